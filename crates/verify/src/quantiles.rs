//! Measures of a quantile forecast.

use crate::mean;

/// The loss that the true quantile at `level` minimises, in the unit of the observation.
pub fn pinball(level: f64, quantile: f64, observed: f64) -> f64 {
    (observed - quantile) * if observed < quantile { level - 1.0 } else { level }
}

/// Rising levels between 0 and 1, each with a value for every row, beside the observations.
#[derive(Clone, Copy)]
pub struct Quantiles<'a> {
    pub levels: &'a [(f32, Vec<f32>)],
    pub observed: &'a [f32],
}

/// A central interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    /// The share of observations that it should hold.
    pub nominal: f64,
    /// The share that it held, its edges included.
    pub coverage: f64,
    /// Its mean width: the sharpness.
    pub width: f64,
}

impl Quantiles<'_> {
    /// Each row's continuous ranked probability score: twice the integral of the pinball loss over all levels.
    /// Quantiles are joined by straight lines and stay level beyond the outermost, so a certain forecast scores its
    /// absolute error.
    pub fn crps(&self) -> Vec<f32> {
        let row_crps = |(row, &observed): (usize, &f32)| {
            let mut knots = self.levels.iter().map(|(level, values)| (f64::from(*level), f64::from(values[row])));
            let Some(first) = knots.next() else { return f32::NAN };
            let area = |from, to| pinball_area(from, to, observed.into());
            let start = (area((0.0, first.1), first), first);
            let (sum, last) = knots.fold(start, |(sum, from), to| (sum + area(from, to), to));
            (2.0 * (sum + area(last, (1.0, last.1)))) as f32
        };
        self.observed.iter().enumerate().map(row_crps).collect()
    }

    /// Each row's CRPS where the values are an ensemble's sorted members, each at the middle level of its share. It is
    /// exactly that of the members' step-shaped distribution.
    pub fn ensemble_crps(&self) -> Vec<f32> {
        let row_crps = |(row, &observed): (usize, &f32)| {
            let losses =
                self.levels.iter().map(|(level, values)| pinball((*level).into(), values[row].into(), observed.into()));
            (2.0 * mean(losses)) as f32
        };
        self.observed.iter().enumerate().map(row_crps).collect()
    }

    /// The central interval that should hold the share `nominal`. Its edges lie on the straight lines between the
    /// levels. `None` if the levels do not reach so far out.
    pub fn band(&self, nominal: f64) -> Option<Band> {
        let edges =
            [0.5 - nominal / 2.0, 0.5 + nominal / 2.0].map(|level| Some((level as f32, self.at(level as f32)?)));
        let levels: Vec<_> = edges.into_iter().collect::<Option<_>>()?;
        Quantiles { levels: &levels, observed: self.observed }.bands().pop()
    }

    /// Each row's quantile at `level`; `None` outside the levels.
    pub fn at(&self, level: f32) -> Option<Vec<f32>> {
        const SAME: f32 = 1e-4;
        let above = self.levels.iter().position(|(own, _)| *own > level - SAME)?;
        let (high_level, high) = &self.levels[above];
        if *high_level < level + SAME {
            return Some(high.clone());
        }
        let (low_level, low) = &self.levels[above.checked_sub(1)?];
        let share = (level - low_level) / (high_level - low_level);
        Some(low.iter().zip(high).map(|(low, high)| low + share * (high - low)).collect())
    }

    /// Each level with its mean pinball loss.
    pub fn pinball(&self) -> Vec<(f64, f64)> {
        self.by_level(pinball)
    }

    /// Each level with the share of observations under its quantile. A tie counts half.
    pub fn reliability(&self) -> Vec<(f64, f64)> {
        self.by_level(|_, quantile, observed| f64::from(observed < quantile).midpoint(f64::from(observed <= quantile)))
    }

    /// The intervals between levels that lie evenly about the median, narrowest first.
    pub fn bands(&self) -> Vec<Band> {
        let pairs = self.levels.iter().zip(self.levels.iter().rev()).take(self.levels.len() / 2).rev();
        let central = pairs.filter(|(lower, upper)| (lower.0 + upper.0 - 1.0).abs() < 1e-4);
        let bands = central.map(|((low_level, lower), (high_level, upper))| {
            let edges = || lower.iter().zip(upper);
            let inside = edges().zip(self.observed).map(|((low, high), observed)| (low..=high).contains(&observed));
            Band {
                nominal: (f64::from(high_level - low_level) * 1e4).round() / 1e4,
                coverage: mean(inside.map(f64::from)),
                width: mean(edges().map(|(low, high)| f64::from(high - low))),
            }
        });
        bands.collect()
    }

    fn by_level(&self, measure: fn(f64, f64, f64) -> f64) -> Vec<(f64, f64)> {
        let at = |(level, values): &(f32, Vec<f32>)| {
            let (level, rows) = (f64::from(*level), values.iter().zip(self.observed));
            (level, mean(rows.map(|(&quantile, &observed)| measure(level, quantile.into(), observed.into()))))
        };
        self.levels.iter().map(at).collect()
    }
}

/// The integral of the pinball loss between two `(level, quantile)` knots. It is quadratic on either side of the
/// observation, where Simpson's rule is exact.
fn pinball_area(from: (f64, f64), to: (f64, f64), observed: f64) -> f64 {
    let simpson = |a: (f64, f64), b: (f64, f64)| {
        let middle = pinball(a.0.midpoint(b.0), a.1.midpoint(b.1), observed);
        (b.0 - a.0) / 6.0 * (pinball(a.0, a.1, observed) + 4.0 * middle + pinball(b.0, b.1, observed))
    };
    if (from.1 - observed) * (to.1 - observed) >= 0.0 {
        return simpson(from, to);
    }
    let crossing = (from.0 + (to.0 - from.0) * (observed - from.1) / (to.1 - from.1), observed);
    simpson(from, crossing) + simpson(crossing, to)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_certain_forecast_100_off_scores_100() {
        let levels = [0.1, 0.5, 0.9].map(|level| (level, vec![500.0; 3]));
        assert_eq!(Quantiles { levels: &levels, observed: &[400.0, 600.0, 500.0] }.crps(), [100.0, 100.0, 0.0]);
    }

    #[test]
    fn a_uniform_forecast_scores_its_closed_form() {
        let observed = [0.3, 2.0];
        let levels = [0.0, 0.5, 1.0].map(|level| (level, vec![level; 2]));
        let scores = Quantiles { levels: &levels, observed: &observed }.crps();
        assert!((scores[0] - (0.3 * 0.3 - 0.3 + 1.0 / 3.0)).abs() < 1e-6);
        assert!((scores[1] - (2.0 - 2.0 / 3.0)).abs() < 1e-6);
    }

    #[test]
    fn an_ensemble_scores_its_mean_error_less_half_its_spread() {
        let levels =
            [(0.125, 1.0), (0.375, 2.0), (0.625, 4.0), (0.875, 9.0)].map(|(level, value)| (level, vec![value]));
        let ensemble = Quantiles { levels: &levels, observed: &[3.0] };
        assert_eq!(ensemble.ensemble_crps(), [10.0 / 4.0 - 26.0 / 16.0]);
        assert_eq!((ensemble.at(0.5), ensemble.band(0.8)), (Some(vec![3.0]), None));
    }

    #[test]
    fn true_quantiles_are_reliable() {
        let observed: Vec<f32> = (0..100).map(|value| value as f32 + 0.5).collect();
        let levels = [0.1, 0.25, 0.5, 0.75, 0.9].map(|level| (level, vec![100.0 * level; 100]));
        let quantiles = Quantiles { levels: &levels, observed: &observed };
        assert!(quantiles.reliability().iter().all(|(level, share)| (level - share).abs() < 1e-6));
        let expected = [(0.5, 50.0), (0.8, 80.0)].map(|(nominal, width)| Band { nominal, coverage: nominal, width });
        assert_eq!(quantiles.bands(), expected);
        assert_eq!(quantiles.pinball()[2], (0.5, 12.5));
    }
}
