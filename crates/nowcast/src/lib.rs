//! Irradiance from sky images: what a network expects, ridge heads, folds by day, and scores.
//!
//! ```text
//! Frames --+
//!          +-> drive -> BatchOutputs -> Outputs --+-> Network::study -> Study -> cases, scores, charts, tables
//! Runner --+                         Measurements -+
//! ```
//!
//! The page and the command differ only in their [`Frames`] and their [`Runner`].

mod baseline;
mod ceiling;
mod clear_times;
mod compat;
mod components;
mod driver;
mod encoding;
mod files;
mod folds;
mod manifest;
mod measurements;
mod network;
mod outputs;
mod polar;
mod preparation;
mod ridge;
mod rules;
mod study;
mod vectors;
mod viewer;
mod views;

pub use baseline::{Baseline, Panels};
pub use compat::Aim;
pub use driver::{BatchOutputs, Frames, Image, InputBatch, Needs, Runner, Stop, drive, spread_evenly};
pub use encoding::{Encoding, Layout, Normalisation};
pub use files::{activations_csv, activations_file, file_name, forecasts_csv, forecasts_file};
pub use folds::{FOLD_COUNTS, Folds};
pub use manifest::{FIELDS, Field, Manifest, Target, fields};
pub use measurements::{Measurements, TargetBlocks, rows_near};
pub use network::{Kind, Network};
pub use outputs::Outputs;
pub use polar::{polar_source_side, polar_view, round_view};
pub use preparation::Preparation;
pub use ridge::{Fitted, Head, Problem};
pub use rules::{Missing, Unranked, default_network, network_suits};
pub use study::{Horizon, Sky, Study};
pub use viewer::{nowcast_line, table_at};
#[doc(hidden)]
pub use views::{against_observed, quantity_of, unit_of};
pub use views::{chart_blocks, score_blocks};
#[doc(hidden)]
pub use {ceiling::Ceiling, clear_times::ClearTimes};

/// The nowcast and SolarNet's six horizons, in minutes.
pub const HORIZONS: [u32; 7] = [0, 10, 20, 30, 40, 50, 60];
