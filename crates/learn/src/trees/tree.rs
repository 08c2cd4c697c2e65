//! A grown tree, and sending rows down it.

use serde::{Deserialize, Serialize};

use super::Binned;
use crate::simd::widest;

/// With no more leaves than this, a byte numbers every node.
pub(crate) const MOST_SWEPT_LEAVES: usize = 128;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Split {
    pub feature: usize,
    /// Bit `b` is set if bin `b` goes left.
    pub left_bins: u64,
    /// The left child's node; the right child's is the next.
    pub left: usize,
    /// The weighted squared error that the split removed.
    #[serde(skip)]
    pub gain: f32,
}

impl Split {
    /// The bins that go left are one run, from 0 or from 1: its first bin, and its length.
    #[inline(always)]
    fn run(&self) -> (u8, u8) {
        (self.left_bins.trailing_zeros() as u8, self.left_bins.count_ones() as u8)
    }

    /// Moves the rows that are at `node` on to its children.
    #[inline(always)]
    fn sweep(&self, node: u8, nodes: &mut [u8], bins: &[u8]) {
        let (first, count) = self.run();
        let left = self.left as u8;
        for (at, bin) in nodes.iter_mut().zip(bins) {
            let child = left + u8::from(bin.wrapping_sub(first) >= count);
            *at = if *at == node { child } else { *at };
        }
    }

    /// Moves the rows that go left to the front, keeping each side's order, and returns their count.
    #[inline(never)]
    pub fn partition(&self, binned: &Binned, rows: &mut [u32], spare: &mut [u32]) -> usize {
        const BLOCK: usize = 256;
        let bins = binned.feature(self.feature);
        let (first, count) = self.run();
        let (mut lefts, mut rights) = (0, 0);
        let mut sides = [0; BLOCK];
        let mut own = [0; BLOCK];
        for start in (0..rows.len()).step_by(BLOCK) {
            let block = &rows[start..rows.len().min(start + BLOCK)];
            let length = block.len();
            // The bins are fetched in a loop of their own, so that the fetches overlap.
            sides.iter_mut().zip(block).for_each(|(side, &row)| *side = bins[row as usize]);
            let mut own_lefts = 0;
            let other = &mut spare[rights..rights + length];
            // Writing to both sides avoids a branch that cannot be predicted.
            for (place, (&row, side)) in block.iter().zip(&sides).enumerate() {
                own[own_lefts % BLOCK] = row;
                other[place - own_lefts] = row;
                own_lefts += usize::from(side.wrapping_sub(first) < count);
            }
            rows[lefts..lefts + own_lefts].copy_from_slice(&own[..own_lefts]);
            lefts += own_lefts;
            rights += length - own_lefts;
        }
        rows[lefts..].copy_from_slice(&spare[..rights]);
        lefts
    }
}

/// Nodes by number, the root first.
#[derive(Serialize, Deserialize)]
pub(crate) struct Tree {
    /// `None` at a leaf.
    pub nodes: Vec<Option<Split>>,
    /// What each node predicts.
    pub values: Vec<f32>,
}

impl Tree {
    pub fn splits(&self) -> impl Iterator<Item = &Split> {
        self.nodes.iter().flatten()
    }

    /// Whether a tree that was read from a file has at most `leaves`, and leads every row of `features` to one.
    pub fn is_sound(&self, features: usize, leaves: usize) -> bool {
        let count = self.nodes.len();
        let leads_on = |(node, split): (usize, &Option<Split>)| {
            split.is_none_or(|split| split.feature < features && node < split.left && split.left < count - 1)
        };
        (1..2 * leaves).contains(&count) && self.values.len() == count && self.nodes.iter().enumerate().all(leads_on)
    }

    /// Calls `visit` with each leaf's node and those of `rows` that end in it, if any do.
    pub fn route(&self, binned: &Binned, rows: &[u32], visit: &mut dyn FnMut(usize, &[u32])) {
        let (mut order, mut spare) = (rows.to_vec(), vec![0; rows.len()]);
        let mut pending = vec![(0, order.as_mut_slice())];
        while let Some((node, rows)) = pending.pop() {
            match &self.nodes[node] {
                _ if rows.is_empty() => {}
                None => visit(node, rows),
                Some(split) => {
                    let lefts = split.partition(binned, rows, &mut spare);
                    let (left, right) = rows.split_at_mut(lefts);
                    pending.extend([(split.left, left), (split.left + 1, right)]);
                }
            }
        }
    }

    /// Adds the prediction of a tree of at most [`MOST_SWEPT_LEAVES`] to the total of every row.
    ///
    /// Each split sweeps over all rows, not only its own: comparing 16 bytes at once beats following single rows.
    #[inline(never)]
    pub fn add_to(&self, totals: &mut [f32], binned: &Binned) {
        const CHUNK: usize = 4096;
        let values: [f32; 256] = std::array::from_fn(|node| self.values.get(node).copied().unwrap_or(0.0));
        // A child always comes after its parent.
        let splits = || self.nodes.iter().zip(0..=u8::MAX).filter_map(|(split, node)| Some((node, split.as_ref()?)));
        for (chunk, totals) in totals.chunks_mut(CHUNK).enumerate() {
            let mut nodes = [0; CHUNK];
            for (node, split) in splits() {
                let bins = &binned.feature(split.feature)[chunk * CHUNK..];
                widest(
                    #[inline(always)]
                    |_| split.sweep(node, &mut nodes, bins),
                );
            }
            totals.iter_mut().zip(nodes).for_each(|(total, node)| *total += values[usize::from(node)]);
        }
    }
}
