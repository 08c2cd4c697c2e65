//! A grown tree, and sending rows down it.

use super::Binned;

#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub feature: usize,
    /// Bit `b` is set if bin `b` goes left.
    pub left_bins: u64,
    /// The left child's node; the right child's is the next.
    pub left: usize,
    /// The weighted squared error that the split removed.
    pub gain: f32,
}

impl Split {
    /// Moves the rows that go left to the front, keeping each side's order, and returns their count.
    pub fn partition(&self, binned: &Binned, rows: &mut [u32], spare: &mut [u32]) -> usize {
        let bins = binned.feature(self.feature);
        let (mut lefts, mut rights) = (0, 0);
        // Writing to both sides avoids a branch that cannot be predicted.
        for index in 0..rows.len() {
            let row = rows[index];
            let goes_left = (self.left_bins >> (bins[row as usize] % 64)) as usize & 1;
            rows[lefts] = row;
            spare[rights] = row;
            lefts += goes_left;
            rights += 1 - goes_left;
        }
        rows[lefts..].copy_from_slice(&spare[..rights]);
        lefts
    }
}

/// Nodes by number, the root first.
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

    /// Calls `visit` with each leaf's node and those of `rows` that end in it.
    pub fn route(&self, binned: &Binned, rows: &[u32], visit: &mut dyn FnMut(usize, &[u32])) {
        let (mut order, mut spare) = (rows.to_vec(), vec![0; rows.len()]);
        let mut pending = vec![(0, order.as_mut_slice())];
        while let Some((node, rows)) = pending.pop() {
            match &self.nodes[node] {
                None => visit(node, rows),
                Some(split) => {
                    let lefts = split.partition(binned, rows, &mut spare);
                    let (left, right) = rows.split_at_mut(lefts);
                    pending.extend([(split.left, left), (split.left + 1, right)]);
                }
            }
        }
    }

    /// Adds the tree's prediction for `rows` to `totals`, which is indexed by row.
    pub fn add_to(&self, totals: &mut [f32], binned: &Binned, rows: &[u32]) {
        self.route(binned, rows, &mut |leaf, rows| {
            for &row in rows {
                totals[row as usize] += self.values[leaf];
            }
        });
    }
}
