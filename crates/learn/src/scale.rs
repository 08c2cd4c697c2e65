//! Features as networks and linear models need them.

use crate::Matrix;

/// Standardised features are limited to this many deviations, so that one wild reading cannot sway a forecast.
const LIMIT: f32 = 6.0;

/// A view of a [`Matrix`] with zero mean and unit deviation over the training rows.
///
/// A missing value takes the mean. A column that is constant or absent in training stays zero.
pub struct Standardised<'a> {
    matrix: &'a Matrix,
    means: Vec<f32>,
    factors: Vec<f32>,
}

impl<'a> Standardised<'a> {
    /// Takes each column's mean and deviation from the rows `train`.
    pub fn new(matrix: &'a Matrix, train: &[u32]) -> Self {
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
        Self { matrix, means, factors }
    }

    /// The number of features.
    pub fn columns(&self) -> usize {
        self.means.len()
    }

    /// Writes a row's standardised features to the start of `out`.
    pub fn write(&self, row: u32, out: &mut [f32]) {
        let columns = self.matrix.row(row as usize).iter().zip(&self.means).zip(&self.factors);
        for (out, ((value, mean), factor)) in out.iter_mut().zip(columns) {
            let scaled = (value - mean) * factor;
            *out = if scaled.is_nan() { 0.0 } else { scaled.clamp(-LIMIT, LIMIT) };
        }
    }
}
