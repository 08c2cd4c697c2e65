//! Ordinary least squares.

use nalgebra::{DMatrix, DVector};

use super::{Fit, LinearModel, Problem};

/// A Gram matrix squares the singular values, so double precision resolves them down to about this share.
const GRAM_RESOLUTION: f64 = 1e-6;
/// Rows factorised at a time, which bounds the memory.
const CHUNK: usize = 2048;
const MAX_ITERATIONS: usize = 100_000;

/// Minimises the summed squared error, and among equal fits takes the smallest weights.
pub struct Ols {
    /// Singular values under this share of the largest count as zero.
    pub cutoff: f64,
}

impl LinearModel for Ols {
    fn name(&self) -> &'static str {
        "ols"
    }

    fn fit(&self, problem: &Problem) -> Fit {
        let width = problem.whole.width();
        let is_by_rows = self.needs_rows() && problem.row_count() > 0;
        let weights = if is_by_rows { self.by_rows(problem) } else { self.by_gram(problem) };
        Fit { weights: weights.map_or_else(|| vec![f64::NAN; width], |weights| weights.data.into()), ..Fit::default() }
    }
}

impl Ols {
    /// Whether the Gram matrix is too coarse for this cut-off.
    #[doc(hidden)]
    pub fn needs_rows(&self) -> bool {
        self.cutoff < GRAM_RESOLUTION
    }

    fn by_gram(&self, problem: &Problem) -> Option<DVector<f64>> {
        let normal = &problem.whole;
        let gram = DMatrix::from_column_slice(normal.width(), normal.width(), &normal.gram);
        let eigen = gram.try_symmetric_eigen(f64::EPSILON, MAX_ITERATIONS)?;
        let smallest = eigen.eigenvalues.max() * self.cutoff * self.cutoff;
        let along = eigen.eigenvectors.tr_mul(&DVector::from_column_slice(&normal.correlation));
        let scaled =
            along.zip_map(&eigen.eigenvalues, |along, value| if value > smallest { along / value } else { 0.0 });
        Some(eigen.eigenvectors * scaled)
    }

    /// QR of the features beside the target, a chunk at a time, then the SVD of the small triangle.
    fn by_rows(&self, problem: &Problem) -> Option<DVector<f64>> {
        let width = problem.whole.width();
        let mut triangle = DMatrix::zeros(width + 1, width + 1);
        for start in (0..problem.row_count()).step_by(CHUNK) {
            let rows = CHUNK.min(problem.row_count() - start);
            let stacked =
                DMatrix::from_fn(width + 1 + rows, width + 1, |row, column| match row.checked_sub(width + 1) {
                    Some(offset) => problem.cell(start + offset, column),
                    None => triangle[(row, column)],
                });
            triangle = stacked.qr().unpack_r();
        }
        let target = triangle.column(width).rows(0, width).into_owned();
        let features = triangle.view((0, 0), (width, width)).into_owned();
        let svd = features.try_svd(true, true, f64::EPSILON, MAX_ITERATIONS)?;
        svd.solve(&target, svd.singular_values.max() * self.cutoff).ok()
    }
}
