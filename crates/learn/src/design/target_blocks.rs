//! The target blocks of one horizon.

use folsom_core::case::valid_time;
use folsom_core::plant::Plant;
use folsom_core::recipe::Weights;
use folsom_core::solar::{ClearSky, MIN_ELEVATION};
use folsom_core::split::Split;
use folsom_core::time::{DAY, Time, ceil_to};
use folsom_core::{Record, Series};

use super::{is_past, scale_of};
use crate::Labels;
use crate::features::{mean_present, open_index};

/// For each issue time, the means of the block that ends `horizon` minutes later.
pub(crate) struct TargetBlocks {
    pub horizon: u32,
    /// In the target's unit; NaN unless half the block was measured.
    pub observed: Vec<f32>,
    pub clear: Vec<f32>,
    /// Degrees.
    pub elevation: Vec<f32>,
    /// The target's units per W/m².
    pub scale: f32,
}

impl TargetBlocks {
    pub fn of_split(split: &Split) -> Self {
        let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect();
        Self {
            horizon: split.horizon,
            observed: narrow(split.observed),
            clear: narrow(split.clear),
            elevation: narrow(split.elevation),
            scale: split.target.envelope.scale(),
        }
    }

    /// Blocks are `block` seconds long, and may end after the record does.
    pub fn of_record(record: &Record, series: &Series, times: &[Time], block: i64, horizon: u32) -> Self {
        let scale = series.target.envelope.scale();
        let mut blocks = Self { horizon, observed: Vec::new(), clear: Vec::new(), elevation: Vec::new(), scale };
        let mut sky = ClearSky::new(record.site, record.model.clone());
        let mut plant = series.plant.map(Plant::sky);
        for end in times.iter().map(|&time| valid_time(time, horizon)) {
            let samples = record.samples(end - block, end);
            let values = series.measured[samples.clone()].iter().map(|&value| value as f32);
            let enough = 2 * values.clone().filter(|value| !value.is_nan()).count() as i64 >= block / record.step;
            blocks.observed.push(if enough { mean_present(values) } else { f32::NAN });
            if (record.start..=record.end()).contains(&end) {
                blocks.clear.push(mean_present(series.clear[samples.clone()].iter().copied()));
                blocks.elevation.push(mean_present(record.elevation[samples].iter().copied()));
            } else {
                let ends = (0..block / record.step).map(|back| end - back * record.step);
                let beyond: Vec<_> = ends
                    .map(|end| {
                        let (elevation, clear) = sun_and_clear(record, series, &mut sky, end);
                        (elevation, plant.as_mut().map_or(clear, |plant| plant.clear(end, record.step) as f32))
                    })
                    .collect();
                blocks.elevation.push(mean_present(beyond.iter().map(|sample| sample.0)));
                blocks.clear.push(mean_present(beyond.iter().map(|sample| sample.1)));
            }
        }
        blocks
    }

    /// The uncapped index of the daylight targets that were measured by `moment`.
    pub fn labels(&self, times: &[Time], moment: Time, weights: Weights) -> Labels {
        let value = |(row, &issued): (usize, &Time)| {
            let usable = f64::from(self.elevation[row]) >= MIN_ELEVATION && is_past(issued, self.horizon, moment);
            if usable { open_index(self.observed[row], self.clear[row], self.scale) } else { f32::NAN }
        };
        Labels {
            values: times.iter().enumerate().map(value).collect(),
            scales: self.clear.iter().map(|&clear| scale_of(weights, clear)).collect(),
        }
    }
}

/// The elevation and clear sky of the sample that ends at `end`. A file's own clear sky stops with the file, so
/// beyond it the last day's is repeated.
fn sun_and_clear(record: &Record, series: &Series, sky: &mut ClearSky, end: Time) -> (f32, f32) {
    let (elevation, modelled) = sky.with_elevation(record.sun_time(end));
    let then = end - ceil_to((end - record.end()).max(0), DAY);
    let own = record.samples(then - record.step, then).next().filter(|_| record.own_clear_sky);
    (elevation as f32, own.map_or(series.target.envelope.under(modelled), |sample| series.clear[sample]))
}
