//! Features reduced to one byte each.

use serde::{Deserialize, Serialize};

use crate::Matrix;

/// Bins of a feature. Bin 0 holds its missing values; a set of bins fits one `u64`.
pub(super) const BINS: usize = 64;
/// Features packed into one word, which is one load when building a histogram.
pub(super) const GROUP: usize = 8;
/// Rows that suffice to place the edges.
const EDGE_SAMPLE: usize = 8192;
/// Rows binned at a time, which stay in the processor's cache from one feature to the next.
const BLOCK: usize = 64;

/// A row's bins of one group of features.
pub(super) type Word = [u8; GROUP];

/// Where each feature is cut into 63 equally filled bins. Trees need them to predict new rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BinEdges(Vec<f32>);

/// Rows of a [`Matrix`] with each value replaced by its bin. Made once, it serves every horizon and tree.
pub struct Binned {
    rows: usize,
    features: usize,
    /// Feature after feature, for splitting rows.
    by_feature: Vec<u8>,
    /// Group after group of features, a word for each row, for histograms.
    by_group: Vec<Word>,
}

impl BinEdges {
    /// Takes the edges from the rows `train` alone.
    pub fn of(matrix: &Matrix, train: &[u32]) -> Self {
        let mut sample = train.to_vec();
        crate::matrix::shuffle(&mut sample, &mut fastrand::Rng::with_seed(0));
        sample.truncate(EDGE_SAMPLE);
        let of_feature = |feature: usize| edges(sample.iter().map(|&row| matrix.row(row as usize)[feature]));
        Self((0..matrix.columns()).flat_map(of_feature).collect())
    }

    /// The number of features.
    pub fn features(&self) -> usize {
        self.0.len() / BINS
    }

    /// Bins these rows of a matrix with the same features. They are numbered from 0 in the order given.
    pub fn bin(&self, matrix: &Matrix, rows: impl ExactSizeIterator<Item = u32>) -> Binned {
        let count = rows.len();
        let features = self.features();
        let groups = features.div_ceil(GROUP);
        let mut by_feature = vec![0; count * features];
        let mut by_group = vec![Word::default(); count * groups];
        let rows: Vec<u32> = rows.collect();
        for (start, rows) in (0..).step_by(BLOCK).zip(rows.chunks(BLOCK)) {
            let rows: Vec<&[f32]> = rows.iter().map(|&row| matrix.row(row as usize)).collect();
            for (feature, edges) in self.0.as_chunks().0.iter().enumerate() {
                let bins = &mut by_feature[feature * count + start..][..rows.len()];
                let words = &mut by_group[feature % groups * count + start..];
                bin_block(edges, feature, &rows, bins);
                words.iter_mut().zip(bins).for_each(|(word, bin)| word[feature / groups % GROUP] = *bin);
            }
        }
        Binned { rows: count, features, by_feature, by_group }
    }
}

impl Binned {
    /// Bins every row of `matrix`, with edges taken from the rows `train` alone.
    pub fn new(matrix: &Matrix, train: &[u32]) -> Self {
        BinEdges::of(matrix, train).bin(matrix, 0..matrix.rows() as u32)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of features.
    pub fn features(&self) -> usize {
        self.features
    }

    pub(super) fn groups(&self) -> usize {
        self.features.div_ceil(GROUP)
    }

    /// The feature in byte `slot` of a group. Neighbours, which tend to be alike, are in different groups.
    pub(super) fn feature_in(&self, group: usize, slot: usize) -> Option<usize> {
        Some(slot * self.groups() + group).filter(|&feature| feature < self.features)
    }

    pub(super) fn feature(&self, feature: usize) -> &[u8] {
        &self.by_feature[feature * self.rows..][..self.rows]
    }

    pub(super) fn group(&self, group: usize) -> &[Word] {
        &self.by_group[group * self.rows..][..self.rows]
    }
}

/// Each bin's lower edge, which it excludes. A value that is repeated often takes a single bin.
fn edges(values: impl Iterator<Item = f32>) -> [f32; BINS] {
    let mut sorted: Vec<f32> = values.filter(|value| !value.is_nan()).collect();
    sorted.sort_unstable_by(f32::total_cmp);
    let mut edges = [f32::INFINITY; BINS];
    edges[..2].fill(f32::NEG_INFINITY);
    let mut rest = sorted.as_slice();
    for (bin, edge) in edges.iter_mut().enumerate().skip(2) {
        let Some(&highest) = rest.get(rest.len() / (BINS + 1 - bin)) else { break };
        rest = &rest[rest.partition_point(|&value| value <= highest)..];
        *edge = rest.first().map_or(f32::INFINITY, |&next| highest.midpoint(next).min(next.next_down()));
    }
    edges
}

/// Not inlined: a browser optimises a function between its calls, never during one.
#[inline(never)]
fn bin_block(edges: &[f32; BINS], feature: usize, rows: &[&[f32]], bins: &mut [u8]) {
    bins.iter_mut().zip(rows).for_each(|(own, row)| *own = bin(edges, row[feature]));
}

/// A binary search without branches. NaN exceeds no edge and so lands in bin 0.
fn bin(edges: &[f32; BINS], value: f32) -> u8 {
    [32, 16, 8, 4, 2, 1].iter().fold(0, |bin, step| bin + step * usize::from(value > edges[(bin + step) % BINS])) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_keep_order_and_set_missing_values_apart() {
        let edges = edges((0..6300).map(|value| value as f32));
        assert_eq!([f32::NAN, -5.0, 3150.0, 1e9].map(|value| bin(&edges, value)), [0, 1, 32, 63]);
    }

    #[test]
    fn a_common_value_leaves_the_other_bins_to_the_rest() {
        let edges = edges((0..10_000).map(|value| (value - 9000).max(0) as f32));
        assert_eq!([0.0, 1.0, 999.0].map(|value| bin(&edges, value)), [1, 2, 63]);
    }
}
