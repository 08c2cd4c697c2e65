//! Irradiance from sky images: what a network expects, ridge heads, folds by day, and scores.
//!
//! ```text
//! file -> Network -> (engine, on every image) -> Outputs -+-> Study::of_head  -> scores, charts, a model to save
//!                                            Measurements -+-> Study::of_model -> scores, charts
//! ```

mod clear_times;
mod components;
mod encoding;
mod files;
mod folds;
mod manifest;
mod measurements;
mod network;
mod outputs;
mod ridge;
mod study;
mod vectors;
mod views;

pub use encoding::{Encoding, Layout, Normalisation};
pub use files::{activations_csv, forecasts_csv};
pub use folds::{FOLD_COUNTS, Folds};
pub use manifest::{FIELDS, Field, Manifest, Target};
pub use measurements::{Aim, Measurements};
pub use network::{Kind, Network};
pub use outputs::Outputs;
pub use ridge::{Fitted, Head, Problem};
pub use study::{Horizon, Sky, Study};
pub use views::{chart_blocks, score_blocks};

/// The nowcast and SolarNet's six horizons, in minutes.
pub const HORIZONS: [u32; 7] = [0, 10, 20, 30, 40, 50, 60];
