//! Sums of gradients by feature and bin, and the best split that they show.

use super::bins::{BINS, Binned, GROUP};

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

/// One leaf's sums, for each group of features that the tree may use.
#[derive(Default)]
pub(super) struct Histogram(pub Vec<[[Sums; BINS]; GROUP]>);

impl Histogram {
    pub fn fill(&mut self, binned: &Binned, groups: &[usize], rows: &[u32], sums: &[Sums]) {
        self.0.clear();
        self.0.resize(groups.len(), [[0; BINS]; GROUP]);
        for &row in rows {
            let (words, sums) = (binned.words(row), sums[row as usize]);
            for (features, &group) in self.0.iter_mut().zip(groups) {
                let word = words[group];
                for (slot, bins) in features.iter_mut().enumerate() {
                    bins[(word >> (8 * slot)) as usize % BINS] += sums;
                }
            }
        }
    }

    /// Turns a parent's histogram into that of `child`'s sibling.
    pub fn subtract(&mut self, child: &Self) {
        let ours = self.0.as_flattened_mut().as_flattened_mut();
        for (sums, child) in ours.iter_mut().zip(child.0.as_flattened().as_flattened()) {
            *sums -= child;
        }
    }
}

/// The best cut of one feature, with its missing values tried on either side.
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
