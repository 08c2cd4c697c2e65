//! The paper's linear models. They share one pass over the rows, which gives a Gram matrix for each fold.

mod cholesky;
mod lasso;
mod moments;
mod ols;
mod parts;
mod plane;
mod problem;
mod ridge;

pub use lasso::{Lasso, lasso_path};
pub use moments::{FOLDS, MOST_SHARED_TARGETS, Moments, fold_ranges};
pub use ols::Ols;
pub(crate) use parts::PartSums;
pub use plane::Plane;
pub use problem::{Fold, Normal, Problem};
pub use ridge::{Ridge, ridge_weights};

use crate::Insight;
#[allow(deprecated)]
pub use crate::compat::{MODELS, ModelInfo};

/// A way to choose the weights of a standardised, centred least-squares problem.
pub trait LinearModel {
    fn name(&self) -> &'static str;
    fn fit(&self, problem: &Problem) -> Fit;
}

/// The linear models among `names`, in the paper's order.
pub fn linear_models(names: &[String], ols_cutoff: f64) -> Vec<Box<dyn LinearModel>> {
    let all: [Box<dyn LinearModel>; 3] = [Box::new(Ols { cutoff: ols_cutoff }), Box::new(Ridge), Box::new(Lasso)];
    all.into_iter().filter(|model| names.iter().any(|name| name == model.name())).collect()
}

#[derive(Clone, Debug, Default)]
pub struct Fit {
    /// Change of the target for one standard deviation of each feature.
    pub weights: Vec<f64>,
    /// The penalty that cross-validation chose.
    pub alpha: Option<f64>,
    /// The weights at each penalty tried, where the model has such a path.
    pub path: Vec<(f64, Vec<f64>)>,
}

impl Fit {
    pub fn into_insight(self, feature_names: impl IntoIterator<Item = String>) -> Insight {
        let narrow = |weights: &[f64]| weights.iter().map(|&weight| weight as f32).collect::<Vec<_>>();
        Insight {
            feature_names: feature_names.into_iter().collect(),
            coefficients: narrow(&self.weights),
            importance: Vec::new(),
            path: self.path.iter().map(|(alpha, weights)| (*alpha as f32, narrow(weights))).collect(),
            choices: self.alpha.map(|alpha| ("alpha".to_string(), alpha)).into_iter().collect(),
        }
    }
}

/// Four running sums, so that the compiler can use vector instructions and every platform gets the same bits.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// `target += scale * source`.
fn add_scaled(target: &mut [f64], scale: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += scale * source);
}

/// The index of the first smallest value.
fn least(values: &[f64]) -> usize {
    (0..values.len()).fold(0, |best, index| if values[index] < values[best] { index } else { best })
}
