//! Everything numeric in the Folsom benchmark. No browser, file system, clock, threads or GPU.
//!
//! Data flows one way: [`DataFile`] → [`Dataset`] → [`Record`] → [`Prepared`] → [`split::Split`] → [`case::Case`] →
//! [`Score`]. What to forecast, from what and how are the values [`Target`], [`Input`] and [`recipe::Recipe`].

pub mod case;
#[doc(hidden)]
pub mod clouds;
#[doc(hidden)]
pub mod columns;
mod compat;
pub mod csv;
mod dataset;
pub mod derived;
mod error;
pub mod features;
mod file;
pub mod images;
mod input;
mod keys;
mod linear;
mod merge;
pub mod models;
pub mod networks;
pub mod open_meteo;
mod origin;
mod period;
#[doc(hidden)]
pub mod persisted;
pub mod plant;
mod range;
mod reading;
pub mod recipe;
mod record;
pub mod registry;
mod scores;
mod series;
pub mod settings;
pub mod solar;
pub mod split;
mod stations;
mod stray;
mod table;
mod target;
pub mod time;
pub mod training;
mod unit;

pub use case::{Forecast, Insight};
#[allow(deprecated)]
pub use compat::{Case, Split, Variable, experiment, experiment::Experiment, link, write_forecasts};
pub use dataset::{Dataset, NamNode};
pub use error::{Error, Result};
pub use features::{Prepared, Variability};
pub use file::*;
pub use input::{Input, Known};
pub use linear::{LinearInParts, TrainedLinear};
pub use origin::{LoadedFile, Origin, SIMULATED_PREFIX};
pub use period::{TestPeriod, days_with_data};
pub use range::*;
pub use reading::{Basis, ReadAs, ReadSettings, Role};
pub use record::{KT_CAP, MAX_SAMPLES, Record, SMALL_GRID, clear_sky_index};
pub use scores::{Errors, Score, mean_and_deviation, quantile, scores_csv};
pub use series::{Measurements, PlantPower, Series};
pub use split::MIN_TRAINING_ROWS;
pub use stations::{ListedStation, StationTable};
pub use stray::without_strays;
pub use table::{Column, Table};
pub use target::{Envelope, Target};
pub use unit::{IrradianceUnit, LeadUnit};
