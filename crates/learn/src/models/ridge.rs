//! Least squares with a penalty on the weights' squares.

use folsom_core::models::{self, Fit, LinearModel, Problem, ridge_weights};

use super::linear::Planes;
use crate::registry::Method;
use crate::{Learner, Options, Trained, Training};

pub(super) const METHOD: Method = Method::learner::<Ridge>();

/// The penalties to try, for each row. They reach further than the paper's, which hardly touch a hundred features.
const PENALTIES: [f64; 7] = [1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1.0, 10.0];

struct Ridge;

impl Learner for Ridge {
    type Fitted = Planes;

    fn fit(training: &Training) -> Trained<Planes> {
        Planes::fit(training, solve, Some(ridge_weights))
    }

    fn paper_solver(_: &Options) -> Option<Box<dyn LinearModel>> {
        Some(Box::new(models::Ridge))
    }
}

/// Minimises the weighted squared error plus `alpha * |w|²`, with the alpha of least held-out error.
fn solve(problem: &Problem) -> Fit {
    let error = |alpha: f64| -> f64 {
        problem.folds.iter().map(|fold| fold.squared_error(&ridge_weights(&fold.train, alpha))).sum()
    };
    let tried = PENALTIES.map(|penalty| penalty * problem.whole.rows).map(|alpha| (error(alpha), alpha));
    let (_, alpha) = tried.into_iter().fold(tried[0], |best, next| if next.0 < best.0 { next } else { best });
    Fit { weights: ridge_weights(&problem.whole, alpha), alpha: Some(alpha), path: Vec::new() }
}
