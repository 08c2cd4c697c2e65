//! Gradient-boosted trees on histograms.

use serde::{Deserialize, Serialize};

#[allow(deprecated)]
pub use crate::compat::Gbdt;
use crate::loss::{Loss, refit_variance, weighted_quantile};
use crate::matrix::weighted_mean;
use crate::trees::{Grower, Lottery, MOST_SWEPT_LEAVES, Shape, Tree, importance};
use crate::{Binned, Labels};

/// How to boost. Counts of rows mean rows of average weight.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// What to minimise.
    pub loss: Loss,
    /// The most trees to grow.
    pub rounds: usize,
    /// Stop after this many trees without a lower validation loss.
    pub patience: usize,
    /// The share of each tree's step that is taken.
    pub learning_rate: f32,
    /// The most leaves of a tree; at most 128.
    pub leaves: usize,
    /// The fewest rows in a leaf.
    pub leaf_rows: f32,
    /// The ridge penalty on a leaf's value, in rows.
    pub penalty: f32,
    /// The share of rows drawn for each tree.
    pub row_share: f32,
    /// The share of features drawn for each tree.
    pub feature_share: f32,
    /// Seeds both draws.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            loss: Loss::Squared,
            rounds: 400,
            patience: 20,
            learning_rate: 0.06,
            leaves: 31,
            leaf_rows: 100.0,
            penalty: 50.0,
            row_share: 0.5,
            feature_share: 0.4,
            seed: 0,
        }
    }
}

/// A constant plus a sum of trees.
#[derive(Serialize, Deserialize)]
pub struct BoostedTrees {
    start: f32,
    trees: Vec<Tree>,
    features: usize,
}

impl BoostedTrees {
    /// Boosts on the known rows of `train`, and keeps the trees up to the least loss on those of `validation`.
    /// Without validation rows, every round is kept.
    pub fn fit(binned: &Binned, target: &Labels, train: &[u32], validation: &[u32], settings: &Settings) -> Self {
        Self::fit_and_predict(binned, target, train, validation, settings).0
    }

    /// [`Self::fit`], and [`Self::predict`] of the same rows, which fitting has at hand.
    pub(crate) fn fit_and_predict(
        binned: &Binned,
        target: &Labels,
        train: &[u32],
        validation: &[u32],
        settings: &Settings,
    ) -> (Self, Vec<f32>) {
        let train = target.known(train);
        let validation = target.known(validation);
        let Settings { loss, leaves, leaf_rows, penalty, row_share, feature_share, .. } = *settings;
        let leaves = leaves.min(MOST_SWEPT_LEAVES);
        let shape = Shape { leaves, leaf_rows, penalty, feature_share, leaf_feature_share: 1.0 };
        let lottery = Lottery::new(&train, target, row_share);
        let mut grower = Grower::new(binned, shape, settings.seed);

        let start = match loss.level() {
            Some(level) => weighted_quantile(&mut train.iter().map(|&row| target.at(row)).collect::<Vec<_>>(), level),
            None => target.mean(&train),
        };
        let mut fitted = vec![start; binned.rows()];
        let mut predictions = fitted.clone();
        let mut trees = Vec::new();
        let mut variance = f32::INFINITY;
        let (mut best_loss, mut best_count) = (f32::INFINITY, 0);
        loop {
            let residual = |row: u32| target.at(row).0 - fitted[row as usize];
            let error = |&row: &u32| residual(row) * target.at(row).1;
            if loss == Loss::StudentT {
                variance = refit_variance(train.iter().map(error), variance);
            }
            let validation_loss = weighted_mean(validation.iter().map(|row| (loss.of(error(row), variance), 1.0)));
            if validation_loss < best_loss || validation.is_empty() {
                (best_loss, best_count) = (validation_loss, trees.len());
                predictions.copy_from_slice(&fitted);
            }
            if trees.len() >= settings.rounds || trees.len() > best_count + settings.patience {
                break;
            }

            let mut tree = grower.grow(&lottery, |row| loss.step(residual(row), target.at(row).1, variance));
            if let Some(level) = loss.level() {
                tree.values = leaf_quantiles(&tree, binned, &train, level, &|row| (residual(row), target.at(row).1));
            }
            tree.values.iter_mut().for_each(|value| *value *= settings.learning_rate);
            tree.add_to(&mut fitted, binned);
            trees.push(tree);
        }
        trees.truncate(best_count);
        (Self { start, trees, features: binned.features() }, predictions)
    }

    /// A prediction for each row, which must have been binned by the same edges as the training rows.
    pub fn predict(&self, binned: &Binned) -> Vec<f32> {
        let mut predictions = vec![self.start; binned.rows()];
        self.trees.iter().for_each(|tree| tree.add_to(&mut predictions, binned));
        predictions
    }

    pub(crate) fn is_sound(&self, features: usize) -> bool {
        self.features == features && self.trees.iter().all(|tree| tree.is_sound(features, MOST_SWEPT_LEAVES))
    }

    /// The number of trees kept.
    pub fn trees(&self) -> usize {
        self.trees.len()
    }

    /// Each feature's share of the loss removed.
    pub fn importance(&self) -> Vec<f32> {
        importance(&self.trees, self.features)
    }
}

/// A loss without curvature gives a tree its shape but no step length: each leaf takes its residuals' quantile.
fn leaf_quantiles(
    tree: &Tree,
    binned: &Binned,
    rows: &[u32],
    level: f32,
    pair: &dyn Fn(u32) -> (f32, f32),
) -> Vec<f32> {
    let mut values = vec![0.0; tree.nodes.len()];
    tree.route(binned, rows, &mut |leaf, rows| {
        values[leaf] = weighted_quantile(&mut rows.iter().map(|&row| pair(row)).collect::<Vec<_>>(), level);
    });
    values
}
