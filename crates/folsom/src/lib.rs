//! Solar forecasting from a station's measurements.
//!
//! | To | Call |
//! | --- | --- |
//! | Read files | [`load`], or [`read`] for bytes that are not on a disk |
//! | Train models and score them on later data | [`backtest`] |
//! | Train models to keep | [`fit`] |
//! | Forecast from the latest measurement | [`predict`] |
//! | Store a model, and get it back | [`save`] and [`open`] |
//! | Score forecasts that were made elsewhere | [`verify`] |
//!
//! [`Settings`] says what to forecast and how. Its keys are the flags of the `folsom` command.
//! [`Files::default`] is the simulated sample, which the examples use so that they run anywhere.

/// Runs the README's example as a test.
#[cfg(doctest)]
#[doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
struct Readme;

#[cfg(not(target_arch = "wasm32"))]
#[doc(hidden)]
pub mod disk;
mod error;
mod forecasting;
mod reading;
#[doc(hidden)]
pub mod work;

#[cfg(not(target_arch = "wasm32"))]
pub use disk::{load, open, save};
pub use error::{Error, Result};
pub use folsom_backtest::{
    Backtest, Calendar, Files, JobKey, LatestForecast, LiveBasis, LiveForecast, MODEL_ENDING, Model, ModelFile, Panel,
    Plan, Station, TrainOn, TrainingFile, Wanted, external,
};
pub use folsom_core::case::{Case, write_forecasts};
pub use folsom_core::plant::Plant;
pub use folsom_core::recipe::Recipe;
pub use folsom_core::settings::Settings;
pub use folsom_core::{
    Envelope, Forecast, Input, LoadedFile, Origin, Score, StationTable, Target, open_meteo, scores_csv, time,
};
pub use folsom_learn::{
    Fitted, FittedTask, Job, JobEvent, Labels, Learner, NewRows, Prediction, Registry, Shape, Trained, Training,
};
#[doc(hidden)]
pub use folsom_read::set_zone_resolver;
pub use folsom_read::{ReadError, settle_rivals};
pub use forecasting::{backtest, backtest_with, fit, predict, settings, verify};
pub use reading::{Content, holds_model, read, settled_by_others};
