//! The target blocks of one horizon.

use folsom_core::solar::{ClearSky, MIN_ELEVATION};
use folsom_core::time::{DAY, MINUTE, Time};
use folsom_core::{Record, Split, Variable};

use super::is_past;
use crate::Target;
use crate::features::{mean_present, open_index};

/// For each issue time, the means of the block that ends `horizon` minutes later.
pub(crate) struct Aim {
    pub horizon: u32,
    /// W/m²; NaN unless half the block was measured.
    pub observed: Vec<f32>,
    pub clear: Vec<f32>,
    /// Degrees.
    pub elevation: Vec<f32>,
}

impl Aim {
    pub fn of_split(split: &Split) -> Self {
        let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect();
        let (observed, clear, elevation) = (narrow(split.observed), narrow(split.clear), narrow(split.elevation));
        Self { horizon: split.horizon, observed, clear, elevation }
    }

    /// Blocks are `block` seconds long, and may end after the record does.
    pub fn of_record(record: &Record, variable: Variable, times: &[Time], block: i64, horizon: u32) -> Self {
        let (measured, clear) = (record.measured(variable).unwrap_or_default(), record.clear(variable));
        let mut aim = Self { horizon, observed: Vec::new(), clear: Vec::new(), elevation: Vec::new() };
        let mut sky = ClearSky::new(record.site, record.model.clone());
        for end in times.iter().map(|time| time + i64::from(horizon) * MINUTE) {
            let samples = record.samples(end - block, end);
            let values = measured.get(samples.clone()).unwrap_or_default().iter().map(|&value| value as f32);
            let enough = 2 * values.clone().filter(|value| !value.is_nan()).count() as i64 >= block / record.step;
            aim.observed.push(if enough { mean_present(values) } else { f32::NAN });
            if end <= record.end() {
                aim.clear.push(mean_present(clear[samples.clone()].iter().copied()));
                aim.elevation.push(mean_present(record.elevation[samples].iter().copied()));
            } else {
                let ends = (0..block / record.step).map(|back| end - back * record.step);
                let beyond: Vec<_> = ends.map(|end| sun_and_clear(record, variable, &mut sky, end)).collect();
                aim.elevation.push(mean_present(beyond.iter().map(|sample| sample.0)));
                aim.clear.push(mean_present(beyond.iter().map(|sample| sample.1)));
            }
        }
        aim
    }

    pub fn is_daylight(&self, row: usize) -> bool {
        f64::from(self.elevation[row]) >= MIN_ELEVATION
    }

    /// The uncapped index, scaled by the clear sky, for daylight targets that were measured by `moment`.
    pub fn target(&self, times: &[Time], moment: Time) -> Target {
        let value = |(row, &issued): (usize, &Time)| {
            let usable = self.is_daylight(row) && is_past(issued, self.horizon, moment);
            if usable { open_index(self.observed[row], self.clear[row]) } else { f32::NAN }
        };
        Target { values: times.iter().enumerate().map(value).collect(), scales: self.clear.clone() }
    }
}

/// The elevation and clear sky of the sample that ends at `end`. A file's own clear sky stops with the file, so
/// beyond it the last day's is repeated.
fn sun_and_clear(record: &Record, variable: Variable, sky: &mut ClearSky, end: Time) -> (f32, f32) {
    let (elevation, modelled) = sky.with_elevation(record.sun_time(end));
    let then = end - folsom_core::time::ceil_to((end - record.end()).max(0), DAY);
    let own = record.samples(then - record.step, then).next().filter(|_| record.own_clear_sky);
    let modelled = if variable == Variable::Ghi { modelled.ghi } else { modelled.dni };
    (elevation as f32, own.map_or(modelled as f32, |sample| record.clear(variable)[sample]))
}
