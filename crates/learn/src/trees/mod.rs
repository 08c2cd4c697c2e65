//! Regression trees grown on histograms, shared by boosting and the forest.

mod bins;
mod grow;
mod histogram;
mod lottery;
mod sample;
mod tree;

pub use bins::{BinEdges, Binned};
pub(crate) use grow::{Grower, Shape};
pub(crate) use lottery::Lottery;
pub(crate) use tree::{MOST_SWEPT_LEAVES, Tree};

/// Each feature's share of the loss that `trees` removed. All zero if they never split.
pub(crate) fn importance<'a>(trees: impl IntoIterator<Item = &'a Tree>, features: usize) -> Vec<f32> {
    let mut gains = vec![0.0; features];
    for split in trees.into_iter().flat_map(Tree::splits) {
        gains[split.feature] += split.gain;
    }
    let total = gains.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    gains.iter().map(|gain| gain / total).collect()
}
