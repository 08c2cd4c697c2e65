//! Ridge regression.

use super::cholesky::Cholesky;
use super::problem::Sameness;
use super::{Fit, Fold, LinearModel, Normal, Problem, least};

const ALPHAS: [f64; 3] = [0.1, 1.0, 10.0];

/// Minimises `SSE + alpha * |w|²`, with the alpha of 0.1, 1 and 10 that has the best mean R² over the folds.
pub struct Ridge;

impl LinearModel for Ridge {
    fn name(&self) -> &'static str {
        "ridge"
    }

    fn fit(&self, problem: &Problem) -> Fit {
        let mut unexplained = [0.0; ALPHAS.len()];
        for fold in &problem.folds {
            let Some(spread) = target_spread(fold) else { continue };
            for (total, alpha) in unexplained.iter_mut().zip(ALPHAS) {
                *total += fold.squared_error(&ridge_weights(&fold.train, alpha)) / spread;
            }
        }
        let alpha = ALPHAS[least(&unexplained)];
        Fit { weights: ridge_weights(&problem.whole, alpha), alpha: Some(alpha), path: Vec::new() }
    }
}

/// The denominator of a fold's R², or `None` if it is zero.
///
/// A fold of constant targets, such as winter nights, should have none. But scikit-learn divides by the rounding error
/// of their mean wherever there is one, so that such folds alone choose alpha. The paper's protocol is what that
/// software computes, and so this rounds as it does.
fn target_spread(fold: &Fold) -> Option<f64> {
    let first = match fold.targets {
        Sameness::Empty => return None,
        Sameness::Varied => return Some(fold.held_out.target_squares),
        Sameness::Constant(value) => value,
    };
    let count = fold.place.len();
    let error = first - pairwise_sum(first, count) / count as f64;
    (error != 0.0).then_some(count as f64 * error * error)
}

/// `count` copies of `value`, added in NumPy's order: by halves, and up to 128 of them in eight lanes.
fn pairwise_sum(value: f64, count: usize) -> f64 {
    if count > 128 {
        let half = count / 16 * 8;
        return pairwise_sum(value, half) + pairwise_sum(value, count - half);
    }
    let add = |start: f64, times: usize| (0..times).fold(start, |sum, _| sum + value);
    add(8.0 * add(0.0, count / 8), count % 8)
}

/// The weights that minimise `SSE + alpha * |w|²`; NaN if the equations hold a NaN.
pub fn ridge_weights(normal: &Normal, alpha: f64) -> Vec<f64> {
    let mut factor = Cholesky::default();
    for feature in 0..normal.width() {
        let row = normal.gram_row(feature);
        if !factor.push(row[..feature].to_vec(), row[feature] + alpha, 0.0) {
            return vec![f64::NAN; normal.width()];
        }
    }
    factor.solve(normal.correlation.clone())
}
