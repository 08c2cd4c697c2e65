//! Sums of gradients by feature and bin, and the best split that they show.

use super::bins::{BINS, GROUP, Word};

/// A gradient (high half) and a weight (low half) in fixed point, so that one exact addition sums both.
pub(super) type Sums = i64;

pub(super) fn pack(gradient: i32, weight: i32) -> Sums {
    (i64::from(gradient) << 32) + i64::from(weight)
}

/// The gradient and the weight.
pub(super) fn unpack(sums: Sums) -> (f32, f32) {
    ((sums >> 32) as i32 as f32, sums as i32 as f32)
}

/// What a leaf must weigh, and the ridge penalty on its value, both in fixed-point weight.
#[derive(Clone, Copy)]
pub(super) struct Restraint {
    pub least_weight: f32,
    pub penalty: f32,
}

impl Restraint {
    /// The loss removed by giving a leaf its best value.
    pub fn score(self, gradient: f32, weight: f32) -> f32 {
        gradient * gradient / (weight + self.penalty)
    }
}

/// The best way to part a leaf's rows by one feature.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    /// Bit `b` is set if bin `b` goes left.
    pub left_bins: u64,
    pub left: Sums,
    /// The summed scores of both sides.
    pub score: f32,
}

/// The cells of one group of features.
const CELLS: usize = GROUP * BINS;
/// Spare cells at the end, so that no byte leads out of bounds and none needs a check.
const SPARE: usize = 256 - BINS;
/// Groups that are summed in one pass over some rows.
const TOGETHER: usize = 3;

/// One leaf's sums by bin, for each feature of the groups that the tree may use.
#[derive(Default)]
pub(super) struct Histogram(Vec<Sums>);

impl Histogram {
    pub fn clear(&mut self, groups: usize) {
        self.0.clear();
        self.0.resize(groups * CELLS + SPARE, 0);
    }

    /// Each group's features.
    pub fn groups(&self) -> &[[[Sums; BINS]; GROUP]] {
        self.0[..self.0.len() - SPARE].as_chunks().0.as_chunks().0
    }

    /// Adds the records that begin at `starts`. Each is a row's [`Sums`], and then a word for each group.
    pub fn add(&mut self, records: &[Word], starts: &[usize]) {
        let groups = self.groups().len();
        let whole = groups - groups % TOGETHER;
        (0..whole).step_by(TOGETHER).for_each(|first| self.add_groups::<TOGETHER>(first, records, starts));
        (whole..groups).for_each(|first| self.add_groups::<1>(first, records, starts));
    }

    /// Most of a tree's time is spent here.
    #[inline(never)]
    fn add_groups<const COUNT: usize>(&mut self, first: usize, records: &[Word], starts: &[usize]) {
        let cells = &mut self.0[first * CELLS..][..COUNT * CELLS + SPARE];
        for &start in starts {
            let sums = Sums::from_le_bytes(records[start]);
            let words = &records[start + 1 + first..][..COUNT];
            for group in 0..COUNT {
                for slot in 0..GROUP {
                    cells[usize::from(words[group][slot])..][group * CELLS + slot * BINS] += sums;
                }
            }
        }
    }

    /// Turns a parent's histogram into that of `child`'s sibling.
    #[inline(always)]
    pub fn subtract(&mut self, child: &Self) {
        for (sums, child) in self.0.iter_mut().zip(&child.0) {
            *sums -= child;
        }
    }
}

/// The best cut of one feature, with its missing values tried on either side.
#[inline(always)]
pub(super) fn best_cut(bins: &[Sums; BINS], total: Sums, restraint: Restraint) -> Option<Cut> {
    let missing = bins[0];
    let mut below = [0; BINS];
    for bin in 1..BINS {
        below[bin] = below[bin - 1] + bins[bin];
    }
    let right = best_threshold(&below, 0, total, restraint);
    if missing == 0 {
        // Values that go missing only later follow the heavier side.
        return right.map(|cut| Cut { left_bins: cut.left_bins | u64::from(is_heavier(cut.left, total)), ..cut });
    }
    let left = best_threshold(&below, missing, total, restraint).map(|cut| Cut { left_bins: cut.left_bins | 1, ..cut });
    left.into_iter().chain(right).max_by(|a, b| a.score.total_cmp(&b.score))
}

fn is_heavier(part: Sums, total: Sums) -> bool {
    2.0 * unpack(part).1 > unpack(total).1
}

#[inline(always)]
fn best_threshold(below: &[Sums; BINS], extra: Sums, total: Sums, restraint: Restraint) -> Option<Cut> {
    // Positive floats order as their bits do. With the bin in the lowest bits, the search is an integer maximum,
    // which compiles to SIMD.
    let mut best = 0;
    let (total_gradient, total_weight) = unpack(total);
    let (gradients, weights) =
        (below.map(|sums| ((sums + extra) >> 32) as i32), below.map(|sums| (sums + extra) as i32));
    for (bin, (&gradient, &weight)) in (0..).zip(gradients.iter().zip(&weights)) {
        let (gradient, weight) = (gradient as f32, weight as f32);
        let score =
            restraint.score(gradient, weight) + restraint.score(total_gradient - gradient, total_weight - weight);
        let allowed = (weight >= restraint.least_weight) & (total_weight - weight >= restraint.least_weight);
        best = best.max(if allowed { score.to_bits() as i32 & -(BINS as i32) | bin } else { 0 });
    }
    let bin = best as usize % BINS;
    (best > 0).then(|| Cut {
        left_bins: (u64::MAX >> (BINS - 1 - bin)) & !1,
        left: below[bin] + extra,
        score: f32::from_bits(best as u32),
    })
}
