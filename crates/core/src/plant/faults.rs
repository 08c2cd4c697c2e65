//! Stretches in which a plant did not deliver what the weather allowed.

use super::Plant;
use crate::time::HOUR;

/// Even the darkest overcast leaves more than this share of the plant's size while the sun is high.
const DEAD: f64 = 0.002;
/// The sun is high where the clear sky gives this share of the size.
const HIGH_SUN: f64 = 0.25;
/// Power is held if it stays within this share of its own level.
const HELD: f64 = 0.01;
/// Meanwhile the clear sky must change by this share, or the flat top of any day would count.
const CHANGE_OF_CLEAR_SKY: f64 = 0.08;
/// Under this share of the size, a meter's last digit can hold a value still.
const LOWEST_HELD: f64 = 0.1;
const SHORTEST: i64 = 2 * HOUR;
const FEWEST_SAMPLES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// No power for hours under a high sun: a tripped inverter, snow, or a logger that writes 0.
    Outage,
    /// Power held at one level, under the inverter's limit, while the sun moved on. A stuck logger looks the same.
    Curtailment,
}

/// The fault, if any, of each sample of `power`. `clear` holds the plant's clear sky, and `step` is in seconds.
pub fn faults(plant: &Plant, power: &[f64], clear: &[f32], step: i64) -> Vec<Option<Fault>> {
    let shortest = (SHORTEST / step) as usize;
    let mut faults = vec![None; power.len()];
    let mut start = 0;
    while start < power.len() {
        let level = power[start];
        let is_dead = |value: f64| value <= DEAD * plant.size;
        let goes_on = |&sample: &usize| match is_dead(level) {
            true => is_dead(power[sample]) && clear[sample] > 0.0,
            false => (power[sample] - level).abs() <= HELD * level,
        };
        let run = start..start + (start..power.len()).take_while(goes_on).count().max(1);
        let clear_sky = || clear[run.clone()].iter().map(|&value| f64::from(value));
        let fault = if is_dead(level) {
            (clear_sky().filter(|&value| value > HIGH_SUN * plant.size).count() >= shortest).then_some(Fault::Outage)
        } else {
            let highest = clear_sky().fold(0.0, f64::max);
            let has_sun_moved = clear_sky().any(|value| value < (1.0 - CHANGE_OF_CLEAR_SKY) * highest);
            let is_under_limit = plant.limit.is_none_or(|limit| level < (1.0 - 3.0 * HELD) * limit);
            let is_long = run.len() >= shortest.max(FEWEST_SAMPLES);
            (is_long && has_sun_moved && is_under_limit && level > LOWEST_HELD * plant.size)
                .then_some(Fault::Curtailment)
        };
        start = run.end;
        faults[run].fill(fault);
    }
    faults
}
