//! The training period's mean clear-sky index, times the clear sky.

use crate::climate::{Climate, Mix};
use crate::registry::Method;

pub(super) const METHOD: Method = Method::Baseline(fit);

fn fit(climate: &Climate) -> Mix {
    Mix { mean: climate.mean(), persistence_weights: None }
}
