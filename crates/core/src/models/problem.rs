//! A least-squares problem in standardised features, whole and fold by fold.

use super::moments::{Moments, Sums, fold_ranges};
use super::{FOLDS, Plane, dot};

/// A deviation under this marks a constant column, which stays zero.
const CONSTANT: f64 = 1e-12;

/// The normal equations of some rows, with features and target centred on those rows' means.
pub struct Normal {
    pub rows: f64,
    /// X'X, row-major.
    pub gram: Vec<f64>,
    /// X'y.
    pub correlation: Vec<f64>,
    /// y'y.
    pub target_squares: f64,
    feature_means: Vec<f64>,
    target_mean: f64,
}

impl Normal {
    fn new(sums: &Sums, inverse_scale: &[f64]) -> Self {
        let columns = || (Sums::FIRST_FEATURE..).zip(inverse_scale);
        let scatter_with = |a: usize, scale: f64| columns().map(move |(b, other)| sums.scatter(a, b) * (scale * other));
        Self {
            rows: sums.count(),
            gram: columns().flat_map(|(column, &scale)| scatter_with(column, scale)).collect(),
            correlation: scatter_with(Sums::TARGET, 1.0).collect(),
            target_squares: sums.scatter(Sums::TARGET, Sums::TARGET),
            feature_means: columns().map(|(column, scale)| sums.mean(column) * scale).collect(),
            target_mean: sums.mean(Sums::TARGET),
        }
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        self.correlation.len()
    }

    pub fn gram_row(&self, feature: usize) -> &[f64] {
        &self.gram[feature * self.width()..][..self.width()]
    }

    fn intercept(&self, weights: &[f64]) -> f64 {
        self.target_mean - dot(weights, &self.feature_means)
    }
}

/// One round of cross-validation.
pub struct Fold {
    pub train: Normal,
    pub held_out: Normal,
    /// Where the held-out rows stand among the problem's rows.
    pub(super) place: std::ops::Range<usize>,
    pub(super) targets: Sameness,
}

/// Whether some values are all the same.
#[derive(Clone, Copy, Default)]
pub(super) enum Sameness {
    #[default]
    Empty,
    Constant(f64),
    Varied,
}

impl Sameness {
    /// With these rows of `values` too.
    pub fn with(self, values: &[f64], rows: &[usize]) -> Self {
        let first = match (self, rows.first()) {
            (Self::Constant(first), _) => first,
            (Self::Empty, Some(&row)) => values[row],
            _ => return self,
        };
        if rows.iter().any(|&row| values[row] != first) { Self::Varied } else { Self::Constant(first) }
    }
}

impl Fold {
    /// The summed squared error on the held-out rows of weights fitted, with their intercept, on the others.
    pub fn squared_error(&self, weights: &[f64]) -> f64 {
        let held = &self.held_out;
        let used = weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0);
        let explained: f64 =
            used.map(|(at, weight)| weight * (2.0 * held.correlation[at] - dot(held.gram_row(at), weights))).sum();
        let bias = held.intercept(weights) - self.train.intercept(weights);
        held.target_squares - explained + held.rows * bias * bias
    }
}

/// Features are standardised by the mean and population deviation of all training rows, in every fold.
pub struct Problem<'a> {
    pub whole: Normal,
    pub folds: Vec<Fold>,
    features: &'a [&'a [f64]],
    target: &'a [f64],
    rows: &'a [usize],
    /// Each feature's training mean, and one over its deviation (zero for a constant).
    means: Vec<f64>,
    inverse_scale: Vec<f64>,
    target_mean: f64,
}

impl<'a> Problem<'a> {
    /// `features` are the first of those that `moments` was made from, with the same `target` and `rows`.
    pub fn new(moments: &Moments, features: &'a [&'a [f64]], target: &'a [f64], rows: &'a [usize]) -> Self {
        Self { features, target, rows, ..Self::without_features(moments, features.len(), target, rows) }
    }

    /// [`Self::new`] for the first `width` features, where their columns are not at hand. It cannot [`Self::predict`],
    /// and OLS resolves only what the Gram matrix does.
    #[doc(hidden)]
    pub fn without_features(moments: &Moments, width: usize, target: &[f64], rows: &[usize]) -> Self {
        let mut sameness = [Sameness::Empty; FOLDS];
        sameness.iter_mut().zip(fold_ranges(rows.len())).for_each(|(own, fold)| *own = own.with(target, &rows[fold]));
        Self::of_sums(moments, width, rows.len(), sameness)
    }

    pub(super) fn of_sums(moments: &Moments, width: usize, rows: usize, targets: [Sameness; FOLDS]) -> Self {
        let total = &moments.total;
        let columns = Sums::FIRST_FEATURE..Sums::FIRST_FEATURE + width;
        let deviations = columns.clone().map(|column| (total.scatter(column, column) / total.count()).sqrt());
        let inverse_scale: Vec<f64> = deviations.map(|sd| if sd >= CONSTANT { 1.0 / sd } else { 0.0 }).collect();
        let folds = moments.folds.iter().zip(fold_ranges(rows)).zip(targets).map(|((fold, place), targets)| Fold {
            train: Normal::new(&total.combined(-1.0, fold), &inverse_scale),
            held_out: Normal::new(fold, &inverse_scale),
            place,
            targets,
        });
        let mean = |column: usize| moments.origin[column] + total.mean(column);
        Self {
            whole: Normal::new(total, &inverse_scale),
            folds: folds.collect(),
            features: &[],
            target: &[],
            rows: &[],
            means: columns.map(mean).collect(),
            inverse_scale,
            target_mean: mean(Sums::TARGET),
        }
    }

    /// The fitted target at these rows of the columns.
    pub fn predict(&self, weights: &[f64], rows: &[usize]) -> Vec<f64> {
        self.plane(weights).at(self.features, rows)
    }

    /// These weights in the features' own units.
    pub fn plane(&self, weights: &[f64]) -> Plane {
        let slopes: Vec<f64> = weights.iter().zip(&self.inverse_scale).map(|(weight, scale)| weight * scale).collect();
        Plane { intercept: self.target_mean - dot(&slopes, &self.means), slopes }
    }

    pub(super) fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The standardised feature `column` of the `index`th training row; past the last feature, the centred target.
    pub(super) fn cell(&self, index: usize, column: usize) -> f64 {
        let row = self.rows[index];
        match self.features.get(column) {
            Some(values) => (values[row] - self.means[column]) * self.inverse_scale[column],
            None => self.target[row] - self.target_mean,
        }
    }
}
