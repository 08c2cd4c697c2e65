//! Boosted trees and networks are committees. Member `i` is stopped early on fold `i` and learns from the others, so
//! together they use every row, and each gives honest predictions of its fold for the blend.

use folsom_core::models::FOLDS;

use crate::design::Design;
use crate::loss::Loss;
use crate::{Training, gbdt};

/// A committee of boosters has about this many training rows in all. Small records, where one fit is least steady,
/// get the most members.
const ROW_BUDGET: usize = 270_000;
/// A network's steps of training, for each square root of a distinct row. An empirical value.
const STEPS_PER_ROOT_ROW: f32 = 13.0;
/// The fewest rows of a booster's leaf, for each square root of a row. An empirical value.
const LEAF_ROWS_PER_ROOT_ROW: f32 = 0.6;
/// 2^64 over the golden ratio, which spreads neighbouring seeds apart.
const SEED_SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

/// The sizes of the models, which follow from the number of training rows alone.
pub(crate) struct Effort {
    pub boosters: usize,
    pub networks: usize,
    pub steps: usize,
    pub leaf_rows: f32,
    seed: u64,
}

impl Effort {
    pub fn new(design: &Design, seed: u64) -> Self {
        let rows = design.folds.iter().map(Vec::len).sum::<usize>().max(1);
        let boosters = (ROW_BUDGET / rows).clamp(2, FOLDS);
        Self {
            boosters,
            networks: (2 * boosters).min(FOLDS),
            steps: (STEPS_PER_ROOT_ROW * (rows as f32 / design.redundancy).sqrt()) as usize,
            leaf_rows: LEAF_ROWS_PER_ROOT_ROW * (rows as f32 * design.redundancy).sqrt(),
            seed,
        }
    }

    pub fn of(training: &Training) -> Self {
        Self::new(training.design, training.seed())
    }

    /// For one member of the committee that learns the design's labels at `goal`.
    pub fn seed(&self, goal: usize, member: usize) -> u64 {
        self.seed.wrapping_mul(SEED_SPREAD) ^ (goal * FOLDS + member) as u64
    }

    pub fn boosting(&self, loss: Loss, goal: usize, member: usize) -> gbdt::Settings {
        gbdt::Settings { loss, leaf_rows: self.leaf_rows, seed: self.seed(goal, member), ..Default::default() }
    }
}

/// Adds one of `members` to their mean.
pub(super) fn add_share(means: &mut [f32], values: &[f32], members: usize) {
    means.iter_mut().zip(values).for_each(|(mean, value)| *mean += value / members as f32);
}
