//! Checks of the data, before any forecast: its quality, its clear periods, whether its daylight fits the site and
//! the clock, and whether prepared files follow from raw ones.

mod audit;
mod audit_view;
mod clear;
mod clock;
mod daylight;
mod figures;
mod flagged;
mod heat_map;
mod misfit;
mod power;
mod provenance;
mod quality;
mod quality_view;
mod scale;
mod weather;

pub use audit::{Agreement, Audit, FileAudit};
pub use clear::{clear_periods, detect_clear};
pub use misfit::{Fix, Misfit, daylight_misfit, misfits};
pub use power::power_misfit;
pub use provenance::Provenance;
pub use quality::{Component, Flag, Quality};
pub use scale::forecast_misfit;
pub use weather::weather_blocks;
