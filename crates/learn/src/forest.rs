//! A random forest that predicts means and whole distributions (Meinshausen's quantile regression forest).

use crate::distribution::{Classes, Distribution};
use crate::trees::{Grower, Shape, Tree, importance};
use crate::{Binned, Target};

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

struct Member {
    tree: Tree,
    /// The fold that it never saw.
    fold: Option<usize>,
    /// The leaf of every row of the features.
    leaves: Vec<u16>,
    /// The distribution of training values in each leaf.
    distributions: Vec<Option<Box<Distribution>>>,
}

/// Trees that each leave out one fold of the training rows, so that those rows too can be predicted honestly.
pub struct Forest {
    members: Vec<Member>,
    classes: Classes,
    /// The fold of each training row.
    folds: Vec<Option<usize>>,
    features: usize,
}

impl Forest {
    /// Grows on the known rows of `folds`. With a single fold, no tree leaves it out.
    pub fn fit(binned: &Binned, target: &Target, folds: &[Vec<u32>], settings: &Settings) -> Self {
        let Settings { leaves, leaf_rows, row_share, feature_share, .. } = *settings;
        let leaves = leaves.min(1 << 15);
        let shape = Shape { leaves, leaf_rows, penalty: 0.0, row_share, feature_share, leaf_feature_share: 0.5 };
        let mut grower = Grower::new(binned, shape, settings.seed);

        let mut fold_of = vec![None; binned.rows()];
        for (fold, rows) in folds.iter().enumerate() {
            target.known(rows).into_iter().for_each(|row| fold_of[row as usize] = Some(fold));
        }
        let every_row: Vec<u32> = (0..binned.rows() as u32).collect();
        let known: Vec<u32> = every_row.iter().copied().filter(|&row| fold_of[row as usize].is_some()).collect();
        let classes = Classes::new(known.iter().map(|&row| target.at(row).0));
        let class_of: Vec<u8> = target.values.iter().map(|&value| classes.of(value) as u8).collect();
        let mean = target.mean(&known);

        let members = (0..settings.trees).map(|number| {
            let fold = (folds.len() > 1).then(|| number % folds.len());
            let seen = |row: &u32| fold_of[*row as usize].is_some_and(|own| Some(own) != fold);
            let train: Vec<u32> = known.iter().copied().filter(seen).collect();
            let mut tree = grower.grow(&train, target, |row| {
                let (value, scale) = target.at(row);
                (scale * scale * (value - mean), scale * scale)
            });
            let mut leaves = vec![0; binned.rows()];
            let mut values = vec![mean; tree.nodes.len()];
            let mut distributions = vec![None; tree.nodes.len()];
            tree.route(binned, &every_row, &mut |leaf, rows| {
                rows.iter().for_each(|&row| leaves[row as usize] = leaf as u16);
                let own: Vec<u32> = rows.iter().copied().filter(seen).collect();
                if !own.is_empty() {
                    values[leaf] = target.mean(&own);
                    let counted = Distribution::count(own.iter().map(|&row| usize::from(class_of[row as usize])));
                    distributions[leaf] = Some(Box::new(counted));
                }
            });
            tree.values = values;
            Member { tree, fold, leaves, distributions }
        });
        Self { members: members.collect(), classes, folds: fold_of, features: binned.features() }
    }

    /// The trees that did not learn from `row`, each with the row's leaf.
    fn strangers(&self, row: u32) -> impl Iterator<Item = (&Member, usize)> {
        let fold = self.folds[row as usize];
        let members = self.members.iter().filter(move |member| fold.is_none() || member.fold == fold);
        members.map(move |member| (member, usize::from(member.leaves[row as usize])))
    }

    /// The mean prediction for a row, by the trees that did not learn from it; NaN if all did.
    pub fn predict(&self, row: u32) -> f32 {
        let values = self.strangers(row).map(|(member, leaf)| member.tree.values[leaf]);
        let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        sum / count
    }

    /// The distribution of a row's value over [`Self::classes`], by the trees that did not learn from it.
    pub fn distribution(&self, row: u32) -> Option<Distribution> {
        Distribution::mix(self.strangers(row).filter_map(|(member, leaf)| member.distributions[leaf].as_deref()))
    }

    /// The classes of value that the distributions count.
    pub fn classes(&self) -> &Classes {
        &self.classes
    }

    /// Each feature's share of the squared error removed.
    pub fn importance(&self) -> Vec<f32> {
        importance(self.members.iter().map(|member| &member.tree), self.features)
    }
}
