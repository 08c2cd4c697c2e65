//! Quantiles from a forest's distributions, centred on a point forecast and calibrated on held-out training rows.

use std::sync::Arc;

use folsom_core::models::FOLDS;
use serde::{Deserialize, Serialize};

use super::Effort;
use crate::distribution::Distribution;
use crate::forest::{ForestPredictions, QuantileForest, Settings};
use crate::{Labels, Training};

/// The levels at which quantiles are forecast.
pub const LEVELS: [f32; 11] = [0.02, 0.05, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 0.95, 0.98];
/// With fewer held-out rows than this, calibrating would add more noise than it removes.
const FEWEST_TO_CALIBRATE: usize = 500;
/// A forest averages its trees, so its leaves can be this many times smaller than a booster's.
const SMALLER_LEAVES: f32 = 4.0;
const FEWEST_LEAF_ROWS: f32 = 5.0;

/// A forest, and the level of its distributions that stands for each of [`LEVELS`].
#[derive(Serialize, Deserialize)]
pub(super) struct Bands {
    pub forest: Arc<QuantileForest>,
    levels: [f32; LEVELS.len()],
}

/// One forest for each set of labels. The forest model and the blend's bands share them.
pub(super) fn forests<'a>(training: &'a Training) -> &'a [Arc<QuantileForest>] {
    let grow = |goal: usize| {
        let effort = Effort::of(training);
        let leaf_rows = (effort.leaf_rows / SMALLER_LEAVES).max(FEWEST_LEAF_ROWS);
        let settings = Settings { leaf_rows, seed: effort.seed(goal, FOLDS), ..Settings::default() };
        let labels = &training.design.labels[goal];
        let mut forest = QuantileForest::fit(&training.binned().1, labels, &paired_folds(training), &settings);
        if !training.options.quantiles {
            forest.keep_only_means();
        }
        Arc::new(forest)
    };
    training.forests.get_or_init(|| training.each_goal().map(grow).collect())
}

/// In pairs, so that a fifth of the trees leave out each training row.
fn paired_folds(training: &Training) -> Vec<Vec<u32>> {
    training.design.folds.chunks(2).map(<[Vec<u32>]>::concat).collect()
}

/// The forest's predictions of its training rows, each by the trees that left it out.
pub(super) fn out_of_fold(training: &Training, forest: &QuantileForest, labels: &Labels) -> ForestPredictions {
    forest.predict_out_of_fold(&training.binned().1, labels, &paired_folds(training))
}

impl Bands {
    /// The forest's own levels.
    pub fn uncalibrated(forest: Arc<QuantileForest>) -> Self {
        Self { forest, levels: LEVELS }
    }

    /// Takes for each of [`LEVELS`] the level that this share of the held-out `labels` fell below. `centres` holds
    /// the point forecast's out-of-fold predictions, by row.
    pub fn calibrated(mut self, held_out: &ForestPredictions, labels: &Labels, centres: &[f32]) -> Self {
        let mut rng = fastrand::Rng::with_seed(0);
        let level_reached = |row: u32| {
            let distribution = self.distribution(held_out, row, centres[row as usize])?;
            let (below, up_to) = distribution.levels_of(labels.at(row).0, self.forest.classes());
            Some(below + rng.f32() * (up_to - below))
        };
        let known = (0..centres.len() as u32).filter(|&row| labels.is_known(row));
        let mut reached: Vec<f32> = known.filter_map(level_reached).collect();
        if reached.len() >= FEWEST_TO_CALIBRATE {
            reached.sort_unstable_by(f32::total_cmp);
            self.levels = LEVELS.map(|level| reached[(level * reached.len() as f32) as usize]);
        }
        self
    }

    /// Quantiles at [`LEVELS`] for the rows that the forest has `predicted`, around their point forecasts.
    pub fn around(&self, predicted: &ForestPredictions, centres: &[f32]) -> Vec<(f32, Vec<f32>)> {
        let mut quantiles: Vec<_> = LEVELS.iter().map(|&level| (level, vec![f32::NAN; centres.len()])).collect();
        for (row, &centre) in centres.iter().enumerate() {
            let Some(distribution) = self.distribution(predicted, row as u32, centre) else { continue };
            let of_row = distribution.quantiles(&self.levels, self.forest.classes());
            quantiles.iter_mut().zip(of_row).for_each(|((_, values), value)| values[row] = value);
        }
        quantiles
    }

    fn distribution(&self, predicted: &ForestPredictions, row: u32, centre: f32) -> Option<Distribution> {
        let distribution = centre.is_finite().then(|| predicted.distribution(row))??;
        Some(distribution.tilted_to(centre, self.forest.classes()))
    }
}
