//! What every learner takes: features by row, and labels with a scale for each row.

use serde::{Deserialize, Serialize};

/// Features, stored row after row. NaN marks a missing value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Matrix {
    columns: usize,
    values: Vec<f32>,
}

impl Matrix {
    /// A matrix without rows, with room for `rows` of them.
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        Self { columns, values: Vec::with_capacity(rows * columns) }
    }

    /// Appends a row, padded with NaN or cut to the matrix's width. Infinite values become missing.
    pub fn push(&mut self, row: impl IntoIterator<Item = f32>) {
        let finite = row.into_iter().map(|value| if value.is_finite() { value } else { f32::NAN });
        self.values.extend(finite.chain(std::iter::repeat(f32::NAN)).take(self.columns));
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.values.len().checked_div(self.columns).unwrap_or(0)
    }

    /// The number of features.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One row's features.
    pub fn row(&self, row: usize) -> &[f32] {
        &self.values[row * self.columns..][..self.columns]
    }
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
