//! Everything numeric in the Folsom benchmark. No browser, file system, clock, threads or GPU.
//!
//! Data flows one way: [`DataFile`] → [`Dataset`] → [`Record`] → [`Prepared`] → [`Split`] → [`Case`] → [`Score`].

pub mod csv;
mod dataset;
mod error;
pub mod experiment;
pub mod features;
mod file;
pub mod images;
mod keys;
pub mod link;
mod merge;
pub mod models;
pub mod networks;
mod period;
mod protocol;
mod range;
mod record;
mod results;
mod scores;
pub mod solar;
mod table;
pub mod time;
mod training;
mod variable;

pub use dataset::{Dataset, NamNode};
pub use error::{Error, Result};
pub use experiment::Experiment;
pub use features::{Prepared, Variability};
pub use file::*;
pub use period::{TestPeriod, days_with_data};
pub use protocol::{MIN_TRAINING_ROWS, Split};
pub use range::*;
pub use record::{KT_CAP, MAX_SAMPLES, Record, SMALL_GRID, clear_sky_index};
pub use results::{Case, Forecast, Insight};
pub use scores::*;
pub use table::{Column, Table};
pub use training::TrainedLinear;
pub use variable::Variable;
