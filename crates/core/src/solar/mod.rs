//! Where the sun is, and what a cloudless sky would deliver.

mod clear_sky;
mod disc;
mod position;
mod sweep;

pub use clear_sky::{ClearSky, ClearSkyModel, FOLSOM_MONTHLY_LINKE, Irradiance, Linke, extraterrestrial};
pub use disc::disc;
pub use position::{Ephemeris, Site, Sun, sun};
pub use sweep::Sweep;

/// Under this true elevation (degrees) a time counts as night.
pub const MIN_ELEVATION: f64 = 5.0;

/// Air pressure at sea level, Pa.
const SEA_LEVEL_PRESSURE: f64 = 101_325.0;
