//! The losses that boosting can minimise.

use crate::matrix::weighted_mean;

/// Degrees of freedom of the Student-t loss: tails heavy enough to discount cloud edges, with a finite variance.
const FREEDOM: f32 = 4.0;

/// A loss of the error `e = scale * (value - prediction)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Loss {
    /// `e²`: predicts the mean.
    Squared,
    /// `|e|`: predicts the median.
    Absolute,
    /// The negative log-likelihood of Student's t with 4 degrees of freedom, whose spread is fitted along the way.
    StudentT,
    /// The pinball loss: predicts the quantile at this level, between 0 and 1.
    Quantile(f32),
}

impl Loss {
    /// The level of the quantile that minimises the loss, for the two losses without curvature.
    pub(crate) fn level(self) -> Option<f32> {
        match self {
            Self::Absolute => Some(0.5),
            Self::Quantile(level) => Some(level),
            Self::Squared | Self::StudentT => None,
        }
    }

    /// One row's loss. `variance` is the squared spread of Student's t.
    pub(crate) fn of(self, error: f32, variance: f32) -> f32 {
        match self {
            Self::Squared => error * error,
            Self::Absolute => error.abs(),
            Self::StudentT => {
                libm::logf(variance) + (FREEDOM + 1.0) * libm::log1pf(error * error / (FREEDOM * variance))
            }
            Self::Quantile(level) => error * if error < 0.0 { level - 1.0 } else { level },
        }
    }

    /// The downhill gradient and the weight of a row whose value exceeds its prediction by `residual`.
    pub(crate) fn step(self, residual: f32, scale: f32, variance: f32) -> (f32, f32) {
        if let Some(level) = self.level() {
            return (scale * if residual < 0.0 { level - 1.0 } else { level }, scale);
        }
        let trust = if self == Self::StudentT { trust(residual * scale, variance) } else { 1.0 };
        let weight = scale * scale * trust;
        (weight * residual, weight)
    }
}

/// The weight that Student's t gives an error, against that of a normal distribution.
fn trust(error: f32, variance: f32) -> f32 {
    (FREEDOM + 1.0) / (FREEDOM + error * error / variance)
}

/// One expectation-maximisation step for the squared spread of Student's t. An infinite `variance` starts it.
pub(crate) fn refit_variance(errors: impl Iterator<Item = f32>, variance: f32) -> f32 {
    weighted_mean(errors.map(|error| (trust(error, variance) * error * error, 1.0))).max(1e-12)
}

/// The value below which `level` of the weight of `(value, weight)` pairs lies; 0 without pairs.
pub(crate) fn weighted_quantile(mut pairs: &mut [(f32, f32)], level: f32) -> f32 {
    let weight = |pairs: &[(f32, f32)]| pairs.iter().map(|pair| f64::from(pair.1)).sum::<f64>();
    let mut wanted = f64::from(level) * weight(pairs);
    while pairs.len() > 1 {
        let middle = pairs.len() / 2;
        pairs.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
        let (lower, upper) = pairs.split_at_mut(middle);
        let below = weight(lower);
        (pairs, wanted) = if wanted < below { (lower, wanted) } else { (upper, wanted - below) };
    }
    pairs.first().map_or(0.0, |pair| pair.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weighted_quantile_follows_the_weights() {
        let mut pairs = [(3.0, 1.0), (1.0, 1.0), (4.0, 6.0), (2.0, 2.0)];
        assert_eq!([0.05, 0.2, 0.35, 0.5].map(|level| weighted_quantile(&mut pairs, level)), [1.0, 2.0, 3.0, 4.0]);
    }
}
