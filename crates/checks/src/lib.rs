//! Checks of the data, before any forecast: its quality, its clear periods, whether its daylight fits the site and
//! the clock, and whether prepared files follow from raw ones.

mod audit;
mod audit_view;
mod clear;
mod daylight;
mod figures;
mod heat_map;
mod misfit;
mod quality;
mod quality_view;
mod weather;

pub use audit::{Agreement, Audit, FileAudit};
pub use clear::{clear_periods, detect_clear};
pub use misfit::{Fix, Misfit, daylight_misfit};
pub use quality::{Component, Flag, Quality};
pub use weather::weather_blocks;
