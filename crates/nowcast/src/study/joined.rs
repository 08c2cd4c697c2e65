//! Joins a network's forecasts to the measurements' history. One image says less of the next hour than the last
//! measurement does, so a network earns its place only beside that.

use folsom_core::solar::{ClearSky, ClearSkyModel, Ephemeris};
use folsom_core::time::{MINUTE, Time};

use super::Study;
use super::make::weights;
use crate::ceiling::Ceiling;
use crate::folds::Folds;
use crate::measurements::{Measurements, TargetBlocks};
use crate::ridge::Problem;

/// The names of the forecast from the measurements alone, and of that from the network's forecast too.
pub(crate) const HISTORY: &str = "history";
pub(crate) const JOINED: &str = "joined";

/// The minutes before an image over which the clear-sky index is averaged.
const WINDOWS: [i64; 3] = [20, 40, 60];
/// A sample under a dimmer clear sky, in W/m², has too wild an index.
const DIMMEST: f64 = 20.0;

impl Study {
    /// Adds [`HISTORY`] and [`JOINED`] to the horizon of so many minutes, if there is one and the folds allow it.
    ///
    /// A network that was fitted on these folds must give its `nested` indices; see [`Joining::forecasts`].
    pub(super) fn join(
        &mut self,
        measurements: &Measurements,
        minutes: u32,
        folds: &Folds,
        nested: Option<&[Vec<f64>]>,
    ) {
        let Some(horizon) = self.horizons.iter_mut().rfind(|horizon| horizon.minutes == minutes) else { return };
        let blocks = measurements.targets(&self.times, minutes);
        let Some(joining) = Joining::new(measurements, &self.times, &blocks, folds) else { return };
        let indices = horizon.cnn.iter().zip(&horizon.clear_sky).map(|(value, clear)| value / clear).collect();
        let alike = vec![indices; folds.count];
        for (model, mut values) in joining.forecasts(nested.unwrap_or(&alike)).into_iter().flatten() {
            Ceiling::of(measurements).cap(&self.times, minutes, &mut values);
            horizon.references.push((model, values));
        }
    }
}

/// Ridge regressions of one horizon's change from persistence, to which their penalty thus draws them.
struct Joining<'a> {
    blocks: &'a TargetBlocks,
    folds: &'a Folds,
    /// For each image, the index that persistence carries forward, and the features of the measurements.
    persisted: Vec<f64>,
    history: Vec<Vec<f64>>,
}

impl<'a> Joining<'a> {
    /// `times` are those of the images. `None` for a nowcast, which stands in for the measurements.
    fn new(measurements: &Measurements, times: &[Time], blocks: &'a TargetBlocks, folds: &'a Folds) -> Option<Self> {
        let persisted: Vec<f64> =
            blocks.persistence.iter().zip(&blocks.clear).map(|(value, clear)| value / clear).collect();
        let mut sky = ClearSky::new(measurements.site, ClearSkyModel::Solis);
        let mut sun = Ephemeris::new(measurements.site);
        let of_image = |((&time, &persisted), later_sun): ((&Time, &f64), &[f32])| {
            let (past, values) = measurements.labels.between(time - WINDOWS[WINDOWS.len() - 1] * MINUTE, time);
            let samples = past.iter().zip(values).map(|(&time, &value)| (time, value, sky.at(time).ghi));
            let samples: Vec<_> = samples.filter(|(_, value, clear)| value.is_finite() && *clear >= DIMMEST).collect();
            let change = |samples: &[(Time, f64, f64)]| {
                let (value, clear) = samples.iter().fold((0.0, 0.0), |sums, own| (sums.0 + own.1, sums.1 + own.2));
                if samples.is_empty() { 0.0 } else { value / clear - persisted }
            };
            let within = |minutes: i64| &samples[samples.partition_point(|own| own.0 <= time - minutes * MINUTE)..];
            let mut features = vec![persisted, change(&samples[samples.len().saturating_sub(1)..])];
            features.extend(WINDOWS.map(|minutes| change(within(minutes))));
            // A tilted array's index follows the sun's path, in proportion to how clear the sky is.
            for (now, &later) in sun.direction(time).into_iter().zip(later_sun) {
                features.extend([later.into(), persisted * (f64::from(later) - now)]);
            }
            features
        };
        let history: Vec<_> = times.iter().zip(&persisted).zip(blocks.sun.chunks(3)).map(of_image).collect();
        (!history.is_empty()).then_some(Self { blocks, folds, persisted, history })
    }

    /// [`HISTORY`] and [`JOINED`] in the measured unit, each predicted for a fold from the others. `network` holds, for
    /// each fold, an index for every image that rests neither on that fold nor on the image's own.
    fn forecasts(&self, network: &[Vec<f64>]) -> Option<[(&'static str, Vec<f64>); 2]> {
        let mut joined = vec![f64::NAN; self.persisted.len()];
        for (fold, indices) in network.iter().enumerate() {
            let is_held_out = |block: &Option<usize>| block.unwrap_or(0) % self.folds.count == fold;
            for ((own, value), block) in joined.iter_mut().zip(self.regress(Some(indices))?).zip(&self.folds.block_of) {
                if is_held_out(block) {
                    *own = value;
                }
            }
        }
        Some([(HISTORY, self.regress(None)?), (JOINED, joined)])
    }

    fn regress(&self, network: Option<&[f64]>) -> Option<Vec<f64>> {
        let TargetBlocks { training, clear, .. } = self.blocks;
        let images = || 0..self.persisted.len();
        let row = |image: usize| {
            let change = network.map(|indices| indices[image] - self.persisted[image]);
            self.history[image].iter().copied().chain(change).map(|value| value as f32)
        };
        let features: Vec<f32> = images().flat_map(row).collect();
        let targets: Vec<f64> = images().map(|image| training[image] / clear[image] - self.persisted[image]).collect();
        let problem =
            Problem { features: &features, width: row(0).count(), targets: &targets, weights: &weights(clear) };
        let changes = problem.cross_validate(self.folds)?.predictions;
        let value = |image: usize| (self.persisted[image] + changes[image]).clamp(0.0, f64::INFINITY) * clear[image];
        Some(images().map(value).collect())
    }
}
