//! What every learner takes: features by row, and labels with a scale for each row.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

/// Rows in a block of a [`Matrix`].
const BLOCK_ROWS: usize = 2048;

/// Features, stored row after row. NaN marks a missing value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Matrix {
    columns: usize,
    rows: usize,
    /// Small blocks fit the gaps in a WebAssembly heap, which never shrinks, and can be sent on one by one.
    pub(crate) blocks: Vec<Block>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "ByteBuf", from = "ByteBuf")]
pub(crate) struct Block(Vec<f32>);

impl Block {
    pub fn into_bytes(self) -> Vec<u8> {
        self.0.into_iter().map(f32::to_le_bytes).collect::<Vec<_>>().into_flattened()
    }
}

impl From<Block> for ByteBuf {
    fn from(block: Block) -> Self {
        block.into_bytes().into()
    }
}

impl From<ByteBuf> for Block {
    fn from(bytes: ByteBuf) -> Self {
        Self(bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect())
    }
}

impl Matrix {
    /// A matrix without rows, which expects `rows` of them.
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        Self { columns, rows: 0, blocks: Vec::with_capacity(rows.div_ceil(BLOCK_ROWS)) }
    }

    /// Appends a row, padded with NaN or cut to the matrix's width. Infinite values become missing.
    pub fn push(&mut self, row: impl IntoIterator<Item = f32>) {
        let finite = row.into_iter().map(finite_or_missing);
        let columns = self.columns;
        self.open_block().extend(finite.chain(std::iter::repeat(f32::NAN)).take(columns));
        self.rows += 1;
    }

    /// [`Self::push`] for these rows of `columns`, of which there is one for each of the matrix's.
    pub(crate) fn push_columns(&mut self, columns: &[&[f32]], mut rows: Range<usize>) {
        /// Rows that stay in the processor's cache from one column to the next.
        const AT_ONCE: usize = 64;
        let width = self.columns;
        while !rows.is_empty() {
            let count = rows.len().min(AT_ONCE).min(BLOCK_ROWS - self.rows % BLOCK_ROWS);
            let block = self.open_block();
            let start = block.len();
            block.resize(start + count * width, f32::NAN);
            for (place, column) in columns.iter().take(width).enumerate() {
                spread(&column[rows.start..][..count], &mut block[start + place..], width);
            }
            self.rows += count;
            rows.start += count;
        }
    }

    /// The block that takes the next row.
    fn open_block(&mut self) -> &mut Vec<f32> {
        if self.rows == self.blocks.len() * BLOCK_ROWS {
            // A small matrix is not to take a whole block.
            let room = if self.rows == 0 { 0 } else { BLOCK_ROWS * self.columns };
            self.blocks.push(Block(Vec::with_capacity(room)));
        }
        &mut self.blocks[self.rows / BLOCK_ROWS].0
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        if self.columns == 0 { 0 } else { self.rows }
    }

    /// The number of features.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One row's features.
    #[inline]
    pub fn row(&self, row: usize) -> &[f32] {
        &self.blocks[row / BLOCK_ROWS].0[row % BLOCK_ROWS * self.columns..][..self.columns]
    }
}

fn finite_or_missing(value: f32) -> f32 {
    if value.is_finite() { value } else { f32::NAN }
}

/// Writes `values` to every `width`th place of `out`.
#[inline(never)]
fn spread(values: &[f32], out: &mut [f32], width: usize) {
    values.iter().enumerate().for_each(|(row, &value)| out[row * width] = finite_or_missing(value));
}

/// What to predict, for each row of a [`Matrix`].
///
/// A loss is taken of `scale * (value - prediction)`. With a clear-sky index as the value and the clear sky as the
/// scale, it is in W/m², and a squared loss weights rows by the clear sky squared.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Labels {
    /// NaN in rows that must not be learned from.
    pub values: Vec<f32>,
    /// Rows whose scale is not positive are not learned from.
    pub scales: Vec<f32>,
}

impl Labels {
    /// Whether `row` can be learned from.
    pub fn is_known(&self, row: u32) -> bool {
        let row = row as usize;
        self.values.get(row).is_some_and(|value| value.is_finite())
            && self.scales.get(row).is_some_and(|scale| scale.is_finite() && *scale > 0.0)
    }

    /// Those of `rows` that can be learned from.
    pub fn known(&self, rows: &[u32]) -> Vec<u32> {
        rows.iter().copied().filter(|&row| self.is_known(row)).collect()
    }

    /// The value and the scale of a row.
    pub fn at(&self, row: u32) -> (f32, f32) {
        (self.values[row as usize], self.scales[row as usize])
    }

    /// The constant with the least squared loss on known `rows`; 0 without rows.
    pub fn mean(&self, rows: &[u32]) -> f32 {
        weighted_mean(rows.iter().map(|&row| self.at(row)).map(|(value, scale)| (value, scale * scale)))
    }

    /// The mean scale of known `rows`; 0 without rows.
    pub fn mean_scale(&self, rows: &[u32]) -> f32 {
        weighted_mean(rows.iter().map(|&row| (self.at(row).1, 1.0)))
    }
}

/// The mean of `(value, weight)` pairs; 0 without weight.
pub(crate) fn weighted_mean(pairs: impl Iterator<Item = (f32, f32)>) -> f32 {
    let (sum, total) = pairs.fold((0.0, 0.0), |(sum, total), (value, weight)| {
        (sum + f64::from(value) * f64::from(weight), total + f64::from(weight))
    });
    if total > 0.0 { (sum / total) as f32 } else { 0.0 }
}

/// Shuffles with 32-bit draws, which unlike `usize` ones are the same natively and in wasm.
pub(crate) fn shuffle<T>(items: &mut [T], rng: &mut fastrand::Rng) {
    for last in 1..items.len() {
        items.swap(last, rng.u32(..=last as u32) as usize);
    }
}
