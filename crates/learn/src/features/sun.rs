//! Where the sun is and will be.

use std::f64::consts::TAU;

use folsom_core::time::{DAY, MINUTE, Time};

use super::Columns;
use crate::design::TargetBlocks;

const YEAR: f64 = 365.2422 * DAY as f64;
/// Keeps the relative change of a very dim clear sky tame, W/m².
const TWILIGHT_FLOOR: f32 = 20.0;

/// Days since 1970 by the mean sun at this longitude (degrees east): whole at local midnight.
pub fn solar_days(time: Time, longitude: f64) -> f64 {
    time as f64 / DAY as f64 + longitude / 360.0
}

fn add_cycle(columns: &mut Columns, name: &str, turns: &[f64]) {
    columns.add(format!("{name}, sine"), turns.iter().map(|turn| libm::sin(TAU * turn.fract()) as f32));
    columns.add(format!("{name}, cosine"), turns.iter().map(|turn| libm::cos(TAU * turn.fract()) as f32));
}

/// Adds the time of day `ahead` minutes after each issue time.
pub fn add_hour(columns: &mut Columns, times: &[Time], ahead: u32, longitude: f64) {
    let days: Vec<f64> = times.iter().map(|time| solar_days(time + i64::from(ahead) * MINUTE, longitude)).collect();
    add_cycle(columns, "time of day", &days);
}

pub fn add_season(columns: &mut Columns, times: &[Time]) {
    add_cycle(columns, "season", &times.iter().map(|&time| time as f64 / YEAR).collect::<Vec<_>>());
}

/// Adds the sun's elevation and the clear sky in a target block, named by `when`.
pub fn add_target(columns: &mut Columns, target: &TargetBlocks, when: &str) {
    columns.add(format!("sun elevation {when}"), target.elevation.iter().copied());
    columns.add(format!("clear sky {when}"), target.clear.iter().copied());
}

/// Adds how the sun and the clear sky change from one block to a later one.
pub fn add_trend(columns: &mut Columns, from: &TargetBlocks, to: &TargetBlocks) {
    columns.add("sun elevation, trend", from.elevation.iter().zip(&to.elevation).map(|(from, to)| to - from));
    let floor = TWILIGHT_FLOOR * to.scale;
    let growth = from.clear.iter().zip(&to.clear).map(|(from, to)| (to - from) / (to + from + floor));
    columns.add("clear sky, trend", growth);
}
