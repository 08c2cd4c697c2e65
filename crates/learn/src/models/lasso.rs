//! Least squares with a penalty on the weights' sizes.

use folsom_core::models::{self, LinearModel};

use super::linear::Planes;
use crate::registry::Method;
use crate::{Learner, Options, Trained, Training};

pub(super) const METHOD: Method = Method::learner::<Lasso>();

struct Lasso;

impl Learner for Lasso {
    type Fitted = Planes;

    fn fit(training: &Training) -> Trained<Planes> {
        Planes::fit(training, |problem| models::Lasso.fit(problem), None)
    }

    fn paper_solver(_: &Options) -> Option<Box<dyn LinearModel>> {
        Some(Box::new(models::Lasso))
    }
}
