//! Folds that keep each day whole, since images minutes apart are nearly the same.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use folsom_core::time::Time;
use folsom_core::{Error, Result};

/// How many folds there may be.
pub const FOLD_COUNTS: RangeInclusive<usize> = 2..=20;

/// Days dealt into blocks. A fold is one block, except that two folds take two each, so that the training days can
/// always be split again to choose the penalty.
#[derive(Clone, Debug)]
pub struct Folds {
    pub count: usize,
    pub blocks: usize,
    /// For each image; `None` on a day without labels.
    pub block_of: Vec<Option<usize>>,
}

impl Folds {
    /// Deals the days back and forth in the order of their mean label, so that each fold gets bright and dull ones.
    /// `days` and `labels` have a value for each image.
    pub fn deal(days: &[Time], labels: &[f64], count: usize) -> Result<Self> {
        if !FOLD_COUNTS.contains(&count) {
            return Err(Error::new(format!("There cannot be {count} folds."), "Use 2 to 20."));
        }
        let mut sums = BTreeMap::<Time, (f64, f64)>::new();
        for (&day, label) in days.iter().zip(labels).filter(|(_, label)| label.is_finite()) {
            let sum = sums.entry(day).or_default();
            *sum = (sum.0 + label, sum.1 + 1.0);
        }
        let blocks = if count == 2 { 4 } else { count };
        if sums.len() < blocks {
            return Err(Error::new(
                format!("{count} folds need labelled images from {blocks} days, and these are from {}.", sums.len()),
                if sums.len() < 3 {
                    "Add images of more days."
                } else {
                    "Add images of more days, or use fewer folds."
                },
            ));
        }
        let mut ranked: Vec<(Time, f64)> = sums.into_iter().map(|(day, (sum, images))| (day, sum / images)).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let block =
            |rank: usize| if (rank / blocks).is_multiple_of(2) { rank % blocks } else { blocks - 1 - rank % blocks };
        let dealt: BTreeMap<Time, usize> = ranked.iter().enumerate().map(|(rank, day)| (day.0, block(rank))).collect();
        Ok(Self { count, blocks, block_of: days.iter().map(|day| dealt.get(day).copied()).collect() })
    }

    /// The blocks of one fold, a bit for each.
    pub(crate) fn blocks_of(&self, fold: usize) -> u32 {
        (fold..self.blocks).step_by(self.count).map(|block| 1 << block).sum()
    }
}
