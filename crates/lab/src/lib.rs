//! Runs an experiment on loaded files, and turns the results into views and reports. The command and the page's worker
//! are both thin shells around this crate.
//!
//! A [`Session`] computes each stage when it is first asked for, and takes over from an earlier session every stage
//! whose inputs have not changed.

pub mod advanced;
pub mod brought;
mod cards;
mod clocks;
mod outline;
mod paper;
mod report;
mod session;
pub mod views;

pub use cards::card;
pub use clocks::compare_clocks;
pub use folsom_learn::{Job, Outcome};
pub use report::{command_line, report};
pub use session::{JobKey, Panel, Progress, Session, is_simulated};
