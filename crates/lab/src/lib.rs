//! Turns a [`Backtest`](folsom_backtest::Backtest) into views and reports, as values that the page and the command
//! draw without knowing what they show.

mod cards;
mod clocks;
mod compat;
mod outline;
mod preview;
mod report;
#[doc(hidden)]
pub mod sheets;
mod understood;

pub use cards::{file_card, model_card};
pub use clocks::clock_comparison;
#[allow(deprecated)]
pub use compat::{
    JobKey, Panel, Progress, Session, advanced, brought, card, command_line, compare_clocks, is_simulated, report,
    views,
};
#[allow(deprecated)]
pub use folsom_learn::{Job, Outcome};
pub use outline::outline;
pub use preview::preview;
pub use report::{html_report, run_command};
pub use understood::Understood;
