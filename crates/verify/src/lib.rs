//! The arithmetic of forecast verification, on plain slices.
//!
//! Slices that are passed together have one finite value for each row; the caller picks the common rows. A measure
//! of no rows is NaN.

mod daily;
mod hexagons;
mod holm;
mod measures;
mod quantiles;
mod ramps;
mod spread;
mod student;
#[doc(hidden)]
pub mod words;

pub use daily::{Comparison, DailyLosses, Interval, Loss, Losses, RESAMPLES};
pub use hexagons::hexagons;
pub use holm::holm;
pub use measures::{Measures, correlation, mean};
pub use quantiles::{Band, Quantiles, pinball};
pub use ramps::{RAMP, Ramps};
pub use spread::box_plot;
#[doc(hidden)]
pub use student::critical;
