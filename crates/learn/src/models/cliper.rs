//! The mix of climatology and smart persistence with the least squared error on the training rows.

use crate::climate::{Climate, Mix, SUNS};
use crate::registry::Method;

pub(super) const METHOD: Method = Method::Baseline(fit);

/// Keeps the weight finite when the persisted index never changes.
const LEAST_VARIANCE: f32 = 1e-12;

fn fit(climate: &Climate) -> Mix {
    let weight = |sun| {
        let (covariance, variance) = climate.persistence_under(sun);
        (covariance / variance.max(LEAST_VARIANCE)).clamp(0.0, 1.0)
    };
    Mix { mean: climate.mean(), persistence_weights: Some(SUNS.map(weight)) }
}
