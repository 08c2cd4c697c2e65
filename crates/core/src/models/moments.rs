//! Sums of products of the training rows, fold by fold.

use std::ops::Range;

/// Cross-validation uses this many contiguous folds.
pub const FOLDS: usize = 10;

/// Rows gathered at a time: small enough for the processor's cache.
const CHUNK: usize = 128;

/// Sums over some rows of the products of every pair among: 1, the target, the features.
#[derive(Clone)]
pub(super) struct Sums {
    pub width: usize,
    /// Row-major; only the lower triangle is filled.
    pub products: Vec<f64>,
}

impl Sums {
    pub const ONE: usize = 0;
    pub const TARGET: usize = 1;
    pub const FIRST_FEATURE: usize = 2;

    pub fn product(&self, a: usize, b: usize) -> f64 {
        self.products[a.max(b) * self.width + a.min(b)]
    }

    pub fn count(&self) -> f64 {
        self.products[0]
    }

    pub fn mean(&self, column: usize) -> f64 {
        self.product(column, Self::ONE) / self.count()
    }

    /// The sum of products of two columns' deviations from their means.
    pub fn scatter(&self, a: usize, b: usize) -> f64 {
        self.product(a, b) - self.product(a, Self::ONE) * self.mean(b)
    }

    pub fn combined(&self, sign: f64, other: &Sums) -> Sums {
        let mut products = self.products.clone();
        super::add_scaled(&mut products, sign, &other.products);
        Sums { width: self.width, products }
    }
}

/// What every linear model needs to know of the training rows.
pub struct Moments {
    /// Subtracted from each column of [`Sums`] first. It is the first row's value, so that a constant column
    /// sums to exactly zero.
    pub(super) origin: Vec<f64>,
    pub(super) folds: Vec<Sums>,
    pub(super) total: Sums,
}

impl Moments {
    /// `rows` index the columns, and must not be empty or point at a NaN.
    pub fn new(features: &[&[f64]], target: &[f64], rows: &[usize]) -> Self {
        Self::scaled(features, target, None, rows)
    }

    /// Weights each row by the square of its scale. Those squares should average 1 over `rows`, since their sum
    /// stands for the count of rows.
    pub fn weighted(features: &[&[f64]], target: &[f64], scales: &[f64], rows: &[usize]) -> Self {
        Self::scaled(features, target, Some(scales), rows)
    }

    fn scaled(features: &[&[f64]], target: &[f64], scales: Option<&[f64]>, rows: &[usize]) -> Self {
        let columns: Vec<&[f64]> = [target].into_iter().chain(features.iter().copied()).collect();
        let origin: Vec<f64> = [0.0].into_iter().chain(columns.iter().map(|column| column[rows[0]])).collect();
        let folds: Vec<Sums> =
            fold_ranges(rows.len()).map(|fold| sums(&columns, &origin, scales, &rows[fold])).collect();
        let total = folds[1..].iter().fold(folds[0].clone(), |total, fold| total.combined(1.0, fold));
        Self { origin, folds, total }
    }
}

/// The first `rows % FOLDS` folds are one row longer.
pub(super) fn fold_ranges(rows: usize) -> impl Iterator<Item = Range<usize>> {
    let start = move |fold: usize| fold * (rows / FOLDS) + fold.min(rows % FOLDS);
    (0..FOLDS).map(move |fold| start(fold)..start(fold + 1))
}

fn sums(columns: &[&[f64]], origin: &[f64], scales: Option<&[f64]>, rows: &[usize]) -> Sums {
    let width = origin.len().next_multiple_of(4);
    let mut products = vec![0.0; width * width];
    // Each panel holds four columns, row after row.
    let mut panels = vec![[[0.0; 4]; CHUNK]; width / 4];
    panels[0].iter_mut().for_each(|row| row[Sums::ONE] = 1.0);
    for chunk in rows.chunks(CHUNK) {
        for (index, column) in (Sums::TARGET..).zip(columns) {
            for (cells, &row) in panels[index / 4].iter_mut().zip(chunk) {
                cells[index % 4] = column[row] - origin[index];
            }
        }
        if let Some(scales) = scales {
            panels[0].iter_mut().for_each(|row| row[Sums::ONE] = 1.0);
            for (cells, &row) in panels.iter_mut().flat_map(|panel| panel.iter_mut().zip(chunk)) {
                *cells = cells.map(|cell| cell * scales[row]);
            }
        }
        for (down, left) in panels.iter().enumerate() {
            for (across, right) in panels[..=down].iter().enumerate() {
                for (offset, sums) in tile(&left[..chunk.len()], right).iter().enumerate() {
                    let start = (4 * down + offset) * width + 4 * across;
                    super::add_scaled(&mut products[start..start + 4], 1.0, sums);
                }
            }
        }
    }
    Sums { width, products }
}

/// The sixteen sums of products between two panels, kept in registers.
#[inline(never)]
fn tile(left: &[[f64; 4]], right: &[[f64; 4]]) -> [[f64; 4]; 4] {
    let mut sums = [[0.0; 4]; 4];
    for (left, right) in left.iter().zip(right) {
        for down in 0..4 {
            for across in 0..4 {
                sums[down][across] += left[down] * right[across];
            }
        }
    }
    sums
}
