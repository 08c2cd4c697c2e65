//! The mix of climatology and smart persistence with the least squared error on the training rows.

use crate::climate::{Climate, Mix, SUNS};
use crate::registry::Method;

pub(super) const METHOD: Method = Method::Baseline(fit);

/// Keeps the weight finite when the persisted index never changes.
const LEAST_VARIANCE: f32 = 1e-12;

fn fit(climate: &Climate) -> Mix {
    let anomalies = climate.persisted_anomalies();
    let weight_where = |counts: &dyn Fn(usize) -> bool| {
        let anomaly = |row: usize| if counts(row) { anomalies[row] } else { 0.0 };
        let covariance = climate.weighted_mean(|row| anomaly(row) * (climate.index(row) - climate.mean));
        let variance = climate.weighted_mean(|row| anomaly(row) * anomaly(row));
        (covariance / variance.max(LEAST_VARIANCE)).clamp(0.0, 1.0)
    };
    let weight = |sun| match climate.has_enough_under(sun) {
        true => weight_where(&|row| climate.sun_at_issue(row) == sun),
        false => weight_where(&|_| true),
    };
    Mix { mean: climate.mean, persistence_weights: Some(SUNS.map(weight)) }
}
