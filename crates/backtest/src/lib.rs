//! Trains and scores forecasts on one station's files, and saves the trained models.
//!
//! A [`Station`] holds the data, and a [`Plan`] says which ranges and targets run on it. A [`Backtest`] joins the two
//! and computes each stage when it is first asked for. Its [`Scheduler`] hands out the slow training as jobs.
//! A [`Model`] is what was trained, as a value that forecasts from later data.
//!
//! Most programs want the `folsom` crate, which runs all this with one call.

mod backtest;
mod calendar;
mod counts;
mod day_count;
mod export;
pub mod external;
mod files;
mod fit;
mod gather;
mod model;
mod plan;
mod power_warnings;
mod scheduler;
mod stage;
mod station;
mod tables;
mod training;
mod warnings;

pub use backtest::Backtest;
pub use calendar::Calendar;
pub use export::{ONE_WAY_FILES, TrainingFile};
pub use files::{Files, ModelFile};
pub use model::{LatestForecast, LiveBasis, LiveForecast, MODEL_ENDING, Model};
pub use plan::{Panel, Plan};
pub use scheduler::{JobKey, Progress, Scheduler, TrainOn, Wanted};
pub use station::Station;
#[doc(hidden)]
pub use tables::Rows;
