//! Growing one tree, best leaf first.

use std::ops::Range;

use fastrand::Rng;

use super::bins::Binned;
use super::histogram::{Cut, Histogram, Restraint, Sums, best_cut, pack, unpack};
use super::lottery::Lottery;
use super::sample::Sample;
use super::tree::{Split, Tree};
use crate::simd::widest;

/// What all gradients, and all weights, sum to in fixed point: half of what an `i32` holds.
const FIXED_TOTAL: f32 = (1 << 30) as f32;

/// The size of a tree and the share of the data that it sees.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub leaves: usize,
    /// The least weight of a leaf, in rows of average weight.
    pub leaf_rows: f32,
    /// The ridge penalty on a leaf's value, in rows of average weight.
    pub penalty: f32,
    /// The share of features drawn for the tree.
    pub feature_share: f32,
    /// The share of those that each leaf tries.
    pub leaf_feature_share: f32,
}

/// A leaf that is worth splitting.
struct Bud {
    node: usize,
    rows: Range<usize>,
    total: Sums,
    histogram: Histogram,
    feature: usize,
    cut: Cut,
    gain: f32,
}

/// Grows tree after tree on the same features, reusing its memory.
pub(crate) struct Grower<'a> {
    binned: &'a Binned,
    shape: Shape,
    rng: Rng,
    /// The rows drawn for this tree; each leaf's are contiguous.
    order: Vec<u32>,
    spare: Vec<u32>,
    /// The drawn rows with their weights, then each one's gradient and weight, and those in fixed point.
    drawn: Vec<(u32, f32)>,
    steps: Vec<(f32, f32)>,
    sums: Vec<Sums>,
    sample: Sample,
    unused: Vec<Histogram>,
}

impl<'a> Grower<'a> {
    pub fn new(binned: &'a Binned, shape: Shape, seed: u64) -> Self {
        let (order, drawn, steps, sums, sample, unused) = Default::default();
        let spare = vec![0; binned.rows()];
        Self { binned, shape, rng: Rng::with_seed(seed), order, spare, drawn, steps, sums, sample, unused }
    }

    /// Fits a tree to a draw of rows. `step` gives a row's gradient and weight; a leaf's value is their sums' ratio.
    #[inline(never)]
    pub fn grow(&mut self, lottery: &Lottery, step: impl Fn(u32) -> (f32, f32)) -> Tree {
        self.drawn.resize(lottery.population(), (0, 0.0));
        let count = lottery.draw(&mut self.rng, &mut self.drawn);
        self.order.clear();
        self.order.extend(self.drawn[..count].iter().map(|(row, _)| row));
        self.steps.clear();
        self.steps.extend(self.drawn[..count].iter().map(|&(row, weight)| {
            let (own_gradient, own_weight) = step(row);
            (weight * own_gradient, weight * own_weight)
        }));
        self.grow_drawn(lottery.population())
    }

    fn draw_features(&mut self) {
        let groups = &mut self.sample.groups;
        *groups = (0..self.binned.groups()).collect();
        crate::matrix::shuffle(groups, &mut self.rng);
        // With few features, a tree that lacks whole groups of them would be of little use.
        groups.truncate(((groups.len() as f32 * self.shape.feature_share).round() as usize).max(3));
        groups.sort_unstable();
    }

    fn grow_drawn(&mut self, population: usize) -> Tree {
        self.draw_features();
        let (gradients, weights) =
            self.steps.iter().fold((0.0, 0.0), |(g, w), step| (g + f64::from(step.0.abs()), w + f64::from(step.1)));
        let (per_gradient, per_weight) = (FIXED_TOTAL / gradients as f32, FIXED_TOTAL / weights as f32);
        if !(per_gradient.is_normal() && per_weight.is_normal()) {
            return Tree { nodes: vec![None], values: vec![0.0] };
        }
        let fixed =
            |(gradient, weight): &(f32, f32)| pack((gradient * per_gradient) as i32, (weight * per_weight) as i32);
        self.sums.clear();
        self.sums.extend(self.steps.iter().map(fixed));
        let total = self.sums.iter().sum();
        let average_row = FIXED_TOTAL / population as f32;
        let restraint = Restraint {
            least_weight: (self.shape.leaf_rows * average_row).max(1.0),
            penalty: self.shape.penalty * average_row,
        };
        let unit = per_weight / per_gradient;
        let value = |sums| unit * unpack(sums).0 / (unpack(sums).1 + restraint.penalty);

        let mut tree = Tree { nodes: vec![None], values: vec![value(total)] };
        let mut root = self.empty_histogram();
        self.sample.take(self.binned, &self.order, &self.sums, &mut root);
        let mut buds: Vec<Bud> = self.bud(0, 0..self.order.len(), total, root, restraint).into_iter().collect();
        for leaves in 2..=self.shape.leaves {
            let Some(best) = (0..buds.len()).max_by(|&a, &b| buds[a].gain.total_cmp(&buds[b].gain)) else { break };
            let bud = buds.swap_remove(best);
            let gain = bud.gain * unit / per_gradient;
            let split = Split { feature: bud.feature, left_bins: bud.cut.left_bins, left: tree.nodes.len(), gain };
            tree.nodes[bud.node] = Some(split);
            tree.nodes.extend([None, None]);
            tree.values.extend([value(bud.cut.left), value(bud.total - bud.cut.left)]);
            if leaves < self.shape.leaves {
                buds.extend(self.children(bud, &split, restraint).into_iter().flatten());
            } else {
                self.unused.push(bud.histogram);
            }
        }
        self.unused.extend(buds.into_iter().map(|bud| bud.histogram));
        tree
    }

    /// Only the smaller child's rows are read; the other's histogram is the rest of the parent's.
    fn children(&mut self, mut parent: Bud, split: &Split, restraint: Restraint) -> [Option<Bud>; 2] {
        let is_light = |sums| unpack(sums).1 < 2.0 * restraint.least_weight;
        if is_light(parent.cut.left) && is_light(parent.total - parent.cut.left) {
            self.unused.push(parent.histogram);
            return [None, None];
        }
        let middle =
            parent.rows.start + split.partition(self.binned, &mut self.order[parent.rows.clone()], &mut self.spare);
        let mut sides = [
            (split.left, parent.rows.start..middle, parent.cut.left),
            (split.left + 1, middle..parent.rows.end, parent.total - parent.cut.left),
        ];
        if sides[0].1.len() > sides[1].1.len() {
            sides.reverse();
        }
        let [small, large] = sides;
        let mut histogram = self.empty_histogram();
        self.sample.add_to(&mut histogram, &self.order[small.1.clone()]);
        widest(
            #[inline(always)]
            |_| parent.histogram.subtract(&histogram),
        );
        [
            self.bud(small.0, small.1, small.2, histogram, restraint),
            self.bud(large.0, large.1, large.2, parent.histogram, restraint),
        ]
    }

    fn empty_histogram(&mut self) -> Histogram {
        let mut histogram = self.unused.pop().unwrap_or_default();
        histogram.clear(self.sample.groups.len());
        histogram
    }

    fn bud(
        &mut self,
        node: usize,
        rows: Range<usize>,
        total: Sums,
        histogram: Histogram,
        restraint: Restraint,
    ) -> Option<Bud> {
        let (gradient, weight) = unpack(total);
        let mut best: Option<(usize, Cut)> = None;
        if weight >= 2.0 * restraint.least_weight {
            for (features, &group) in histogram.groups().iter().zip(&self.sample.groups) {
                for (slot, bins) in features.iter().enumerate() {
                    let Some(feature) = self.binned.feature_in(group, slot) else { break };
                    if self.rng.f32() < self.shape.leaf_feature_share
                        && let Some(cut) = widest(
                            #[inline(always)]
                            |_| best_cut(bins, total, restraint),
                        )
                        && best.is_none_or(|(_, best)| cut.score > best.score)
                    {
                        best = Some((feature, cut));
                    }
                }
            }
        }
        let unsplit = restraint.score(gradient, weight);
        let Some((feature, cut)) = best.filter(|(_, cut)| cut.score > unsplit * 1.0001) else {
            self.unused.push(histogram);
            return None;
        };
        Some(Bud { node, rows, total, histogram, feature, cut, gain: cut.score - unsplit })
    }
}
