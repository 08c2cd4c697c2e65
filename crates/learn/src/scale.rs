//! Features as networks and linear models need them.

use serde::{Deserialize, Serialize};

use crate::Matrix;
use crate::simd::widest;

/// Standardised features are limited to this many deviations, so that one wild reading cannot sway a forecast.
const LIMIT: f32 = 6.0;

/// A view of a [`Matrix`] with zero mean and unit deviation over the training rows.
///
/// A missing value takes the mean. A column that is constant or absent in training stays zero.
pub struct Standardised<'a> {
    matrix: &'a Matrix,
    scaling: Scaling,
}

/// Each feature's training mean, and one over its deviation.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Scaling {
    means: Vec<f32>,
    factors: Vec<f32>,
}

impl Scaling {
    pub fn of(matrix: &Matrix, train: &[u32]) -> Self {
        let mut sums = vec![[0.0f64; 3]; matrix.columns()];
        for &row in train {
            add_row(&mut sums, matrix.row(row as usize));
        }
        let (means, factors) = sums
            .iter()
            .map(|[count, sum, squares]| {
                let mean = sum / count;
                let deviation = (squares / count - mean * mean).sqrt();
                if deviation > 1e-6 * mean.abs().max(1e-3) {
                    (mean as f32, deviation.recip() as f32)
                } else {
                    (0.0, 0.0)
                }
            })
            .unzip();
        Self { means, factors }
    }

    pub fn has_width(&self, features: usize) -> bool {
        self.means.len() == features && self.factors.len() == features
    }

    pub fn apply<'a>(&self, matrix: &'a Matrix) -> Standardised<'a> {
        Standardised { matrix, scaling: self.clone() }
    }
}

/// Not inlined: a browser optimises a function between its calls, never during one.
#[inline(never)]
fn add_row(sums: &mut [[f64; 3]], values: &[f32]) {
    for ([count, sum, squares], &value) in sums.iter_mut().zip(values).filter(|(_, value)| !value.is_nan()) {
        *count += 1.0;
        *sum += f64::from(value);
        *squares += f64::from(value) * f64::from(value);
    }
}

impl<'a> Standardised<'a> {
    /// Takes each column's mean and deviation from the rows `train`.
    pub fn new(matrix: &'a Matrix, train: &[u32]) -> Self {
        Scaling::of(matrix, train).apply(matrix)
    }

    /// The number of features.
    pub fn columns(&self) -> usize {
        self.scaling.means.len()
    }

    /// Writes each row's standardised features to the start of `width` values of `out`.
    pub(crate) fn write_all(&self, rows: &[u32], out: &mut [f32], width: usize) {
        /// Values in a cache line.
        const LINE: usize = 16;
        // The rows lie far apart. Reading a value of each line first lets their fetches overlap.
        let lines =
            |&row: &u32| self.matrix.row(row as usize).iter().step_by(LINE).fold(0, |all, value| all ^ value.to_bits());
        std::hint::black_box(rows.iter().map(lines).fold(0, |all, bits| all ^ bits));
        widest(
            #[inline(always)]
            |_| {
                for (&row, out) in rows.iter().zip(out.chunks_exact_mut(width)) {
                    self.write(row, out);
                }
            },
        );
    }

    /// Writes a row's standardised features to the start of `out`.
    #[inline(always)]
    pub fn write(&self, row: u32, out: &mut [f32]) {
        let columns = self.matrix.row(row as usize).iter().zip(&self.scaling.means).zip(&self.scaling.factors);
        for (out, ((value, mean), factor)) in out.iter_mut().zip(columns) {
            let scaled = (value - mean) * factor;
            *out = if scaled.is_nan() { 0.0 } else { scaled.clamp(-LIMIT, LIMIT) };
        }
    }
}
