//! The names of release 0.1.0 that have successors. Each converts to its successor and calls that.

#![allow(deprecated)]

#[deprecated = "use the `folsom` crate"]
pub mod advanced;
#[deprecated = "use `folsom_backtest::external`"]
pub mod brought;
mod session;
#[deprecated = "use the `folsom` crate"]
pub mod views;

use folsom_charts::Block;
use folsom_core::link::Link;
use folsom_core::{Case, DataFile, LoadedFile, Origin, Result, Table, case};
use folsom_outline::Card;
use folsom_outline::published::Publisher;

pub use session::{JobKey, Panel, Progress, Session};

#[deprecated = "use `file_card`"]
pub fn card(file: &DataFile, publisher: &Publisher) -> Card {
    crate::file_card(&LoadedFile::as_named(file.clone()), publisher)
}

#[deprecated = "use `clock_comparison`"]
pub fn compare_clocks(session: &Session, features: &[Table; 2]) -> Result<Vec<Block>> {
    crate::clock_comparison(&session.backtest, features)
}

#[deprecated = "use `run_command`"]
pub fn command_line(link: &Link) -> String {
    crate::run_command(&link.into())
}

#[deprecated = "use `html_report`"]
pub fn report(session: &Session, link: &Link, page: &str) -> String {
    crate::html_report(&session.backtest, &link.into(), page)
}

#[deprecated = "use `folsom_core::Origin`"]
pub fn is_simulated(name: &str) -> bool {
    Origin::of_name(name).is_simulated()
}

fn opened(cases: &[Case]) -> Vec<case::Case> {
    cases.iter().map(Into::into).collect()
}

/// The first release trained the latest forecast unasked, and showed times in UTC.
fn as_released(view: &folsom_core::link::View) -> folsom_core::settings::View {
    let mut view = folsom_core::settings::View::from(view);
    view.trains_latest = true;
    view.in_utc = true;
    view
}
