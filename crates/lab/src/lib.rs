//! Turns a [`Backtest`](folsom_backtest::Backtest) into views and reports, as values that the page and the command
//! draw without knowing what they show.

mod cards;
mod clocks;
mod compat;
mod download_size;
mod figure;
mod lessons;
mod live;
mod local_time;
#[doc(hidden)]
pub mod opening;
mod outline;
mod preview;
mod report;
#[doc(hidden)]
pub mod screen;
#[doc(hidden)]
pub mod sheets;
mod stations;
mod understood;
mod verdict;

pub use cards::{file_card, model_card};
pub use clocks::clock_comparison;
#[allow(deprecated)]
pub use compat::{
    JobKey, Panel, Progress, Session, advanced, brought, card, command_line, compare_clocks, is_simulated, report,
    views,
};
pub use download_size::{forecasts_size, prepared_size};
pub use figure::{Figure, FigureKind, latex, ranking_tables};
#[allow(deprecated)]
pub use folsom_learn::{Job, Outcome};
pub use outline::outline;
pub use preview::preview;
pub use report::{html_report, html_report_of, run_command, stations_report};
pub use stations::{Stations, Tour, stations_card};
pub use understood::Understood;
pub use verdict::{POOLED, Standing, Verdict};
#[doc(hidden)]
pub use {cards::ColumnOffer, live::live_blocks};
