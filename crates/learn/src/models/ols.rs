//! Ordinary least squares.

use folsom_core::models::{self, LinearModel};

use super::linear::Planes;
use crate::registry::Method;
use crate::{Learner, Options, Trained, Training};

pub(super) const METHOD: Method = Method::learner::<Ols>();

/// The core resolves smaller cut-offs from the rows, which it would do without their weights.
const LEAST_WEIGHTED_CUTOFF: f64 = 1e-6;

struct Ols;

impl Learner for Ols {
    type Fitted = Planes;

    fn fit(training: &Training) -> Trained<Planes> {
        let solver = models::Ols { cutoff: training.options.ols_cutoff.max(LEAST_WEIGHTED_CUTOFF) };
        Planes::fit(training, |problem| solver.fit(problem), None)
    }

    fn paper_solver(options: &Options) -> Option<Box<dyn LinearModel>> {
        Some(Box::new(models::Ols { cutoff: options.ols_cutoff }))
    }
}
