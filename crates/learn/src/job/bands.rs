//! Quantiles from the forest's distributions, centred on a point forecast and calibrated on held-out training rows.

use folsom_core::Insight;

use super::committee::Effort;
use super::run::{Goal, Quantiles};
use super::{Estimate, FOLDS, Task};
use crate::distribution::Distribution;
use crate::forest::{self, Forest};
use crate::{Binned, Target};

/// The levels at which quantiles are forecast.
pub const LEVELS: [f32; 11] = [0.02, 0.05, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 0.95, 0.98];
/// With fewer held-out rows than this, calibrating would add more noise than it removes.
const FEWEST_TO_CALIBRATE: usize = 500;

pub(super) struct Bands<'a> {
    task: &'a Task,
    target: &'a Target,
    forest: Forest,
}

impl<'a> Bands<'a> {
    pub fn grow(task: &'a Task, binned: &Binned, goal: &Goal, effort: &Effort) -> Self {
        // Folds are paired, so that a training row is a stranger to a fifth of the trees.
        let folds: Vec<Vec<u32>> = task.folds.chunks(2).map(<[Vec<u32>]>::concat).collect();
        let leaf_rows = (effort.leaf_rows / 4.0).max(5.0);
        let settings = forest::Settings { leaf_rows, seed: effort.seed(goal.target, FOLDS), ..Default::default() };
        let target = &task.targets[goal.target];
        Self { task, target, forest: Forest::fit(binned, target, &folds, &settings) }
    }

    /// The forest's own point forecast.
    pub fn estimate(&self, goal: &Goal) -> Estimate {
        let mut estimate = Estimate::empty(self.task);
        for rows in [&goal.rows, &self.target.known(&self.task.training_rows())] {
            estimate.set(rows, rows.iter().map(|&row| self.forest.predict(row)));
        }
        let (feature_names, importance) = (self.task.names.clone(), self.forest.importance());
        estimate.insight = Insight { feature_names, importance, ..Insight::default() };
        estimate
    }

    fn distribution(&self, row: u32, centre: &Estimate) -> Option<Distribution> {
        let mean = Some(centre.values[row as usize]).filter(|mean| mean.is_finite())?;
        Some(self.forest.distribution(row)?.tilted_to(mean, self.forest.classes()))
    }

    /// Quantiles at [`LEVELS`] for the goal's rows.
    pub fn around(&self, goal: &Goal, centre: &Estimate) -> Quantiles {
        let levels = self.calibrated_levels(centre);
        let mut quantiles: Quantiles = LEVELS.iter().map(|&level| (level, vec![f32::NAN; goal.rows.len()])).collect();
        for (place, &row) in goal.rows.iter().enumerate() {
            let Some(distribution) = self.distribution(row, centre) else { continue };
            for ((_, values), value) in quantiles.iter_mut().zip(distribution.quantiles(&levels, self.forest.classes()))
            {
                values[place] = value;
            }
        }
        quantiles
    }

    /// For each of [`LEVELS`], the level of the forest's distributions that this share of held-out targets fell below.
    fn calibrated_levels(&self, centre: &Estimate) -> [f32; LEVELS.len()] {
        let mut rng = fastrand::Rng::with_seed(0);
        let reached = self.target.known(&self.task.training_rows()).into_iter().filter_map(|row| {
            let (below, up_to) =
                self.distribution(row, centre)?.levels_of(self.target.at(row).0, self.forest.classes());
            Some(below + rng.f32() * (up_to - below))
        });
        let mut reached: Vec<f32> = reached.collect();
        if reached.len() < FEWEST_TO_CALIBRATE {
            return LEVELS;
        }
        reached.sort_unstable_by(f32::total_cmp);
        LEVELS.map(|level| reached[(level * reached.len() as f32) as usize])
    }
}
