//! Measures of a point forecast.

/// In the unit of the observations, but for the two pure numbers. Deviations are those of the population.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measures {
    pub mean_observed: f64,
    pub mae: f64,
    /// Observed minus forecast, as in the Folsom paper.
    pub mbe: f64,
    pub rmse: f64,
    /// The RMSE that is left once the bias is removed.
    pub centred_rmse: f64,
    /// Pearson's r; NaN if either side is constant.
    pub correlation: f64,
    /// One minus the squared error over the observations' variance. Unlike r², it counts bias.
    pub r_squared: f64,
    /// The Kolmogorov-Smirnov integral: the area between the two cumulative distributions.
    pub ksi: f64,
    pub observed_deviation: f64,
    pub forecast_deviation: f64,
}

impl Measures {
    pub fn of(observed: &[f32], forecast: &[f32]) -> Self {
        let mbe = mean(errors(observed, forecast));
        let squared = mean(errors(observed, forecast).map(|error| error * error));
        let variance = covariance(observed, observed);
        Self {
            mean_observed: mean(widened(observed)),
            mae: mean(errors(observed, forecast).map(f64::abs)),
            mbe,
            rmse: squared.sqrt(),
            centred_rmse: mean(errors(observed, forecast).map(|error| (error - mbe).powi(2))).sqrt(),
            correlation: correlation(observed, forecast),
            r_squared: if variance > 0.0 { 1.0 - squared / variance } else { f64::NAN },
            // Between samples of equal size, that area is the mean distance of values of equal rank.
            ksi: mean(errors(&sorted(observed), &sorted(forecast)).map(f64::abs)),
            observed_deviation: variance.sqrt(),
            forecast_deviation: covariance(forecast, forecast).sqrt(),
        }
    }

    /// An error as a share of the mean observation; NaN unless that is positive.
    pub fn normalised(&self, error: f64) -> f64 {
        if self.mean_observed > 0.0 { error / self.mean_observed } else { f64::NAN }
    }
}

/// The arithmetic mean.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// Pearson's r; NaN if either side is constant.
pub fn correlation(a: &[f32], b: &[f32]) -> f64 {
    (covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt()).clamp(-1.0, 1.0)
}

fn covariance(a: &[f32], b: &[f32]) -> f64 {
    let (mean_a, mean_b) = (mean(widened(a)), mean(widened(b)));
    mean(widened(a).zip(widened(b)).map(|(a, b)| (a - mean_a) * (b - mean_b)))
}

fn widened(values: &[f32]) -> impl Iterator<Item = f64> {
    values.iter().map(|&value| value.into())
}

fn errors(observed: &[f32], forecast: &[f32]) -> impl Iterator<Item = f64> {
    widened(observed).zip(widened(forecast)).map(|(observed, forecast)| observed - forecast)
}

pub(crate) fn sorted(values: &[f32]) -> Vec<f32> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f32::total_cmp);
    sorted
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_case_worked_by_hand() {
        let found = Measures::of(&[100.0, 200.0, 300.0, 400.0], &[200.0, 100.0, 400.0, 500.0]);
        assert_eq!((found.mae, found.mbe, found.rmse, found.ksi), (100.0, -50.0, 100.0, 50.0));
        assert_eq!(found.normalised(found.rmse), 0.4);
        assert!((found.centred_rmse - 7500f64.sqrt()).abs() < 1e-9);
        assert!((found.r_squared - 0.2).abs() < 1e-12);
        assert!((found.correlation - 0.72f64.sqrt()).abs() < 1e-12);
    }

    #[test]
    fn the_sides_of_the_taylor_triangle_agree() {
        let found = Measures::of(&[3.0, 9.0, 4.0, 7.0, 1.0], &[5.0, 6.0, 2.0, 8.0, 4.0]);
        let (a, b) = (found.observed_deviation, found.forecast_deviation);
        assert!((a * a + b * b - 2.0 * a * b * found.correlation - found.centred_rmse.powi(2)).abs() < 1e-9);
    }

    #[test]
    fn what_is_undefined_is_nan() {
        assert!(Measures::of(&[], &[]).rmse.is_nan());
        let constant = Measures::of(&[0.0, 0.0], &[1.0, 2.0]);
        assert!(constant.correlation.is_nan() && constant.r_squared.is_nan() && constant.normalised(1.0).is_nan());
    }
}
