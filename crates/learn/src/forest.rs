//! A random forest that predicts means and whole distributions (Meinshausen's quantile regression forest).

use serde::{Deserialize, Serialize};

#[allow(deprecated)]
pub use crate::compat::Forest;
use crate::distribution::{CLASSES, Classes, Distribution};
use crate::trees::{Grower, Lottery, Shape, Tree, importance};
use crate::{Binned, Labels};

/// With no more leaves than this, a `u16` numbers every node and leaves [`UNUSED`] free.
const MOST_LEAVES: usize = 1 << 15;
/// Stands for the leaf of a row in a tree that learned from it.
const UNUSED: u16 = u16::MAX;

/// How to grow a forest.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The number of trees.
    pub trees: usize,
    /// The most leaves of a tree; at most 32,768.
    pub leaves: usize,
    /// The fewest rows of average weight in a leaf.
    pub leaf_rows: f32,
    /// The share of rows that shape each tree. All of them fill its leaves.
    pub row_share: f32,
    /// The share of features drawn for each tree. Each leaf tries half of those.
    pub feature_share: f32,
    /// Seeds the draws.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { trees: 40, leaves: 384, leaf_rows: 30.0, row_share: 0.3, feature_share: 0.4, seed: 0 }
    }
}

#[derive(Serialize, Deserialize)]
struct Member {
    tree: Tree,
    /// The fold that it never saw.
    fold: Option<usize>,
    /// For each node, how many training values fell in each class. Empty where there were none.
    counts: Vec<Vec<u32>>,
}

/// Trees that each leave out one fold of the training rows, so that those rows too can be predicted honestly.
#[derive(Serialize, Deserialize)]
pub struct QuantileForest {
    members: Vec<Member>,
    classes: Classes,
    features: usize,
}

/// What a forest predicts for some rows.
pub struct ForestPredictions(Vec<Leaves>);

/// What one tree predicts.
struct Leaves {
    of_row: Vec<u16>,
    /// By node.
    means: Vec<f32>,
    distributions: Vec<Option<Box<Distribution>>>,
}

impl QuantileForest {
    /// Grows on the known rows of `folds`. With a single fold, no tree leaves it out.
    pub fn fit(binned: &Binned, target: &Labels, folds: &[Vec<u32>], settings: &Settings) -> Self {
        let Settings { leaves, leaf_rows, row_share, feature_share, .. } = *settings;
        let leaves = leaves.min(MOST_LEAVES);
        let shape = Shape { leaves, leaf_rows, penalty: 0.0, feature_share, leaf_feature_share: 0.5 };
        let mut grower = Grower::new(binned, shape, settings.seed);

        let fold_of = fold_of_each_row(binned, target, folds);
        let known: Vec<u32> = (0..binned.rows() as u32).filter(|&row| fold_of[row as usize].is_some()).collect();
        let classes = Classes::new(known.iter().map(|&row| target.at(row).0));
        let class_of: Vec<u8> = target.values.iter().map(|&value| classes.of(value) as u8).collect();
        let mean = target.mean(&known);

        let members = (0..settings.trees).map(|number| {
            let fold = (folds.len() > 1).then(|| number % folds.len());
            let train: Vec<u32> = known.iter().copied().filter(|&row| fold_of[row as usize] != fold).collect();
            let mut tree = grower.grow(&Lottery::new(&train, target, row_share), |row| {
                let (value, scale) = target.at(row);
                (scale * scale * (value - mean), scale * scale)
            });
            let mut means = vec![mean; tree.nodes.len()];
            let mut counts = vec![Vec::new(); tree.nodes.len()];
            tree.route(binned, &train, &mut |leaf, rows| {
                means[leaf] = target.mean(rows);
                counts[leaf] = vec![0; CLASSES];
                rows.iter().for_each(|&row| counts[leaf][usize::from(class_of[row as usize]) % CLASSES] += 1);
            });
            tree.values = means;
            Member { tree, fold, counts }
        });
        Self { members: members.collect(), classes, features: binned.features() }
    }

    /// Predicts new rows, which must have been binned by the same edges as the training rows.
    pub fn predict(&self, binned: &Binned) -> ForestPredictions {
        self.predict_by_fold(binned, &vec![None; binned.rows()])
    }

    /// Predicts the rows that were given to [`Self::fit`], each by the trees that did not learn from it.
    pub fn predict_out_of_fold(&self, binned: &Binned, target: &Labels, folds: &[Vec<u32>]) -> ForestPredictions {
        self.predict_by_fold(binned, &fold_of_each_row(binned, target, folds))
    }

    fn predict_by_fold(&self, binned: &Binned, fold_of: &[Option<usize>]) -> ForestPredictions {
        let leaves = |member: &Member| {
            let is_unseen = |&row: &u32| fold_of[row as usize].is_none() || fold_of[row as usize] == member.fold;
            let unseen: Vec<u32> = (0..binned.rows() as u32).filter(is_unseen).collect();
            let mut of_row = vec![UNUSED; binned.rows()];
            let mut distributions = vec![None; member.counts.len()];
            member.tree.route(binned, &unseen, &mut |leaf, rows| {
                rows.iter().for_each(|&row| of_row[row as usize] = leaf as u16);
                distributions[leaf] = member.counts[leaf].as_array().map(Distribution::of_counts).map(Box::new);
            });
            Leaves { of_row, means: member.tree.values.clone(), distributions }
        };
        ForestPredictions(self.members.iter().map(leaves).collect())
    }

    /// The classes of value that the distributions count.
    pub fn classes(&self) -> &Classes {
        &self.classes
    }

    /// Each feature's share of the squared error removed.
    pub fn importance(&self) -> Vec<f32> {
        importance(self.members.iter().map(|member| &member.tree), self.features)
    }

    /// Frees what only distributions need.
    pub(crate) fn keep_only_means(&mut self) {
        self.members.iter_mut().for_each(|member| member.counts.fill(Vec::new()));
    }

    pub(crate) fn is_sound(&self, features: usize) -> bool {
        let is_sound = |member: &Member| {
            member.tree.is_sound(features, MOST_LEAVES) && member.counts.len() == member.tree.nodes.len()
        };
        self.features == features && self.members.iter().all(is_sound)
    }
}

impl ForestPredictions {
    /// The mean of a row; NaN if every tree learned from it.
    pub fn mean(&self, row: u32) -> f32 {
        let means = self.out_of_fold(row).map(|(leaves, leaf)| leaves.means[leaf]);
        let (sum, count) = means.fold((0.0, 0.0), |(sum, count), mean| (sum + mean, count + 1.0));
        sum / count
    }

    /// The distribution of a row's value over [`QuantileForest::classes`].
    pub fn distribution(&self, row: u32) -> Option<Distribution> {
        Distribution::mix(self.out_of_fold(row).filter_map(|(leaves, leaf)| leaves.distributions[leaf].as_deref()))
    }

    /// The trees that did not learn from `row`, each with the row's leaf.
    fn out_of_fold(&self, row: u32) -> impl Iterator<Item = (&Leaves, usize)> {
        let all = self.0.iter().map(move |leaves| (leaves, leaves.of_row[row as usize]));
        all.filter(|&(_, leaf)| leaf != UNUSED).map(|(leaves, leaf)| (leaves, usize::from(leaf)))
    }
}

/// `None` for a row that is not learned from.
fn fold_of_each_row(binned: &Binned, target: &Labels, folds: &[Vec<u32>]) -> Vec<Option<usize>> {
    let mut fold_of = vec![None; binned.rows()];
    for (fold, rows) in folds.iter().enumerate() {
        target.known(rows).into_iter().for_each(|row| fold_of[row as usize] = Some(fold));
    }
    fold_of
}
