//! Ridge regression.

use super::cholesky::Cholesky;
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
            let Some(spread) = target_spread(problem, fold) else { continue };
            for (total, alpha) in unexplained.iter_mut().zip(ALPHAS) {
                *total += fold.squared_error(&ridge_weights(&fold.train, alpha)) / spread;
            }
        }
        let alpha = ALPHAS[least(&unexplained)];
        Fit { weights: ridge_weights(&problem.whole, alpha), alpha: Some(alpha), path: Vec::new() }
    }
}

/// The denominator of a fold's R². A fold of constant targets, such as winter nights, has none.
fn target_spread(problem: &Problem, fold: &Fold) -> Option<f64> {
    let mut targets = problem.held_out_targets(fold);
    let first = targets.next()?;
    targets.any(|target| target != first).then_some(fold.held_out.target_squares)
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
