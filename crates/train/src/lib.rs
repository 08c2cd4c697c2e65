//! Trains networks on sky images, and repeats the studies of the papers on them.
//!
//! ```text
//! Wish -> Experiment -> Job -> Run -> Outcome -> Experiment::report
//!             |                 |
//!         Catalogue --------- Data (the catalogue and its pictures)
//! ```
//!
//! An [`Experiment`] says which jobs it still needs, given the [`Outcomes`] so far. The page and the command differ only
//! in where they run those jobs and where they keep the outcomes, so either can stop and go on later.

mod budget;
mod catalogue;
pub mod device_check;
mod examples;
mod experiment;
mod exported;
mod fitting;
mod job;
mod pictures;
mod recipe;
mod rivals;
mod simulated;
mod stored;
mod studies;
mod watch;

pub use budget::{Plan, TooLarge, measure_pace};
pub use catalogue::{Catalogue, Measured, Shot, Sieve};
pub use experiment::{Experiment, Report, Wish};
pub use exported::Exports;
pub use job::{Data, Job, Outcome, Outcomes, Run};
pub use pictures::{Look, Pictures};
pub use simulated::study_camera;
pub use stored::fingerprint;
pub use watch::{WATCHED_SIDE, Watch};
