//! Features as networks and linear models need them.

use serde::{Deserialize, Serialize};

use crate::Matrix;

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
            for ([count, sum, squares], &value) in sums.iter_mut().zip(matrix.row(row as usize)) {
                if !value.is_nan() {
                    *count += 1.0;
                    *sum += f64::from(value);
                    *squares += f64::from(value) * f64::from(value);
                }
            }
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

impl<'a> Standardised<'a> {
    /// Takes each column's mean and deviation from the rows `train`.
    pub fn new(matrix: &'a Matrix, train: &[u32]) -> Self {
        Scaling::of(matrix, train).apply(matrix)
    }

    /// The number of features.
    pub fn columns(&self) -> usize {
        self.scaling.means.len()
    }

    /// Writes a row's standardised features to the start of `out`.
    pub fn write(&self, row: u32, out: &mut [f32]) {
        let columns = self.matrix.row(row as usize).iter().zip(&self.scaling.means).zip(&self.scaling.factors);
        for (out, ((value, mean), factor)) in out.iter_mut().zip(columns) {
            let scaled = (value - mean) * factor;
            *out = if scaled.is_nan() { 0.0 } else { scaled.clamp(-LIMIT, LIMIT) };
        }
    }
}
