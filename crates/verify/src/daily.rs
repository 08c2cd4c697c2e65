//! How sure a skill is. Errors of one day are alike, so the day, not the row, is the unit of evidence.

use crate::spread::percentile;
use crate::{mean, student};

/// How many resamples a bootstrap draws.
pub const RESAMPLES: usize = 1000;
/// With fewer days than this, no interval or test is given.
const FEWEST_DAYS: usize = 5;
/// Intervals leave out this chance, and tests call a smaller one clear.
const DOUBT: f64 = 0.05;

/// The rows of one horizon.
pub struct Losses {
    /// The number of each row's day.
    pub days: Vec<i64>,
    /// For each model, each row's loss. The first model is the reference.
    pub by_model: Vec<Vec<f32>>,
}

/// What the losses are, which decides how their sums become a skill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// Squared errors: skill compares the roots of their sums.
    Squared,
    /// Such as the CRPS: skill compares their sums.
    Linear,
}

/// A value with the limits of its 95% confidence interval, which are NaN with too few days.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

/// A Diebold-Mariano test of two models.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    /// The first model's skill minus the second's.
    pub lead: f64,
    /// Half the width of the lead's 95% interval.
    pub margin: f64,
    /// The chance of so large a lead, either way, between equally good models. NaN with too few days.
    pub p_value: f64,
}

impl Comparison {
    /// Whether chance is an unlikely explanation.
    pub fn is_clear(&self) -> bool {
        self.p_value < DOUBT
    }
}

/// Losses summed by day, for one or more horizons. A skill is the mean of the horizons' skills.
pub struct DailyLosses {
    loss: Loss,
    days: usize,
    /// By horizon, model and day.
    sums: Vec<Vec<Vec<f64>>>,
}

impl DailyLosses {
    /// Every horizon must have the same models.
    pub fn new(loss: Loss, horizons: &[Losses]) -> Self {
        let mut days: Vec<i64> = horizons.iter().flat_map(|rows| &rows.days).copied().collect();
        days.dedup();
        days.sort_unstable();
        days.dedup();
        let sums = horizons.iter().map(|rows| {
            let places: Vec<usize> = rows.days.iter().map(|day| days.partition_point(|other| other < day)).collect();
            let by_day = |losses: &Vec<f32>| {
                let mut sums = vec![0.0; days.len()];
                places.iter().zip(losses).for_each(|(&place, &loss)| sums[place] += f64::from(loss));
                sums
            };
            rows.by_model.iter().map(by_day).collect()
        });
        Self { loss, days: days.len(), sums: sums.collect() }
    }

    /// The number of days that have rows.
    pub fn days(&self) -> usize {
        self.days
    }

    /// Each model's skill, with a percentile interval from a bootstrap over days. All models and horizons share
    /// each resample.
    pub fn skills(&self, seed: u64) -> Vec<Interval> {
        let models = self.sums.first().map_or(0, Vec::len);
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut resampled = vec![Vec::with_capacity(RESAMPLES); models];
        for _ in (0..RESAMPLES).filter(|_| self.days >= FEWEST_DAYS) {
            let mut counts = vec![0.0; self.days];
            // Unlike `usize` draws, 32-bit ones are the same natively and in wasm.
            (0..self.days).for_each(|_| counts[rng.u32(..self.days as u32) as usize] += 1.0);
            let skills = resampled.iter_mut().zip(self.skills_with(&counts));
            skills.filter(|(_, skill)| skill.is_finite()).for_each(|(skills, skill)| skills.push(skill));
        }
        let interval = |(value, mut skills): (f64, Vec<f64>)| {
            skills.sort_unstable_by(f64::total_cmp);
            Interval { value, low: percentile(&skills, DOUBT / 2.0), high: percentile(&skills, 1.0 - DOUBT / 2.0) }
        };
        self.skills_with(&vec![1.0; self.days]).into_iter().zip(resampled).map(interval).collect()
    }

    /// Each model's skill when each day counts so many times.
    fn skills_with(&self, counts: &[f64]) -> Vec<f64> {
        let total = |sums: &Vec<f64>| self.size(sums.iter().zip(counts).map(|(sum, count)| sum * count).sum());
        let sizes: Vec<Vec<f64>> = self.sums.iter().map(|models| models.iter().map(total).collect()).collect();
        let skill = |model: usize| mean(sizes.iter().map(|sizes| 1.0 - sizes[model] / sizes[0]));
        (0..sizes.first().map_or(0, Vec::len))
            .map(skill)
            .map(|skill| if skill.is_finite() { skill } else { f64::NAN })
            .collect()
    }

    fn size(&self, total: f64) -> f64 {
        if self.loss == Loss::Squared { total.sqrt() } else { total }
    }

    /// Tests the days' differences in loss, with horizons weighted so that the differences sum to the lead in skill.
    /// The variance is Newey and West's, since weather lasts for days, and the statistic is held against Student's t.
    pub fn compare(&self, first: usize, second: usize) -> Comparison {
        let mut differences = vec![0.0; self.days];
        for models in &self.sums {
            let size = |model: usize| self.size(models[model].iter().sum());
            let both = if self.loss == Loss::Squared { (size(first) + size(second)).max(1e-30) } else { 1.0 };
            let weight = (both * size(0) * self.sums.len() as f64).recip();
            for (difference, (first, second)) in differences.iter_mut().zip(models[first].iter().zip(&models[second])) {
                *difference += weight * (second - first);
            }
        }
        let lead: f64 = differences.iter().sum();
        if self.days < FEWEST_DAYS || !lead.is_finite() {
            return Comparison { lead, margin: f64::NAN, p_value: f64::NAN };
        }
        let error = variance_of_sum(&differences).sqrt();
        Comparison {
            lead,
            margin: error * student::critical(DOUBT, self.days - 1),
            p_value: if lead == 0.0 { 1.0 } else { student::two_sided_p(lead / error, self.days - 1) },
        }
    }
}

/// With Bartlett's weights on lags under the cube root of the count.
fn variance_of_sum(values: &[f64]) -> f64 {
    let (count, centre) = (values.len() as f64, mean(values.iter().copied()));
    let products =
        |lag: usize| values.iter().zip(&values[lag..]).map(|(a, b)| (a - centre) * (b - centre)).sum::<f64>();
    let lags = (1..).take_while(|lag| lag * lag * lag <= values.len()).count();
    let lagged: f64 = (1..lags).map(|lag| 2.0 * (1.0 - lag as f64 / lags as f64) * products(lag)).sum();
    (products(0) + lagged).max(0.0) * count / (count - 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Days of ten rows that all share their day's error, for models whose errors are `sizes` times a uniform draw.
    fn weather(days: i64, sizes: &[f32], seed: u64) -> Losses {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut losses = |size: &f32| (0..days).flat_map(|_| [(size * rng.f32()).powi(2); 10]).collect();
        Losses {
            days: (0..days).flat_map(|day| [day; 10]).collect(),
            by_model: sizes.iter().map(&mut losses).collect(),
        }
    }

    #[test]
    fn intervals_hold_the_true_skill_95_times_in_100() {
        let holds = |&seed: &u64| {
            let skill = DailyLosses::new(Loss::Squared, &[weather(100, &[1.0, 0.8], seed)]).skills(seed)[1];
            (skill.low..skill.high).contains(&0.2)
        };
        let held = (0..300).filter(holds).count();
        assert!((273..=295).contains(&held), "{held}");
    }

    #[test]
    fn equal_models_differ_clearly_5_times_in_100() {
        let clear =
            |&seed: &u64| DailyLosses::new(Loss::Squared, &[weather(200, &[1.0; 3], seed)]).compare(1, 2).is_clear();
        let found = (0..1000).filter(clear).count();
        assert!((30..=75).contains(&found), "{found}");
    }

    #[test]
    fn the_lead_is_the_difference_of_mean_skills() {
        for loss in [Loss::Squared, Loss::Linear] {
            let losses =
                DailyLosses::new(loss, &[weather(200, &[1.0, 0.6, 0.9], 1), weather(150, &[5.0, 3.0, 4.0], 2)]);
            let (skills, comparison) = (losses.skills(1), losses.compare(1, 2));
            assert!((comparison.lead - (skills[1].value - skills[2].value)).abs() < 1e-12);
            assert!(comparison.is_clear() && comparison.margin < comparison.lead);
            assert!(!losses.compare(1, 1).is_clear());
        }
    }

    #[test]
    fn a_few_days_give_a_value_but_no_verdict() {
        let losses = DailyLosses::new(Loss::Squared, &[weather(3, &[1.0, 0.1], 1)]);
        assert!(losses.skills(1)[1].value > 0.0 && losses.skills(1)[1].low.is_nan());
        assert!(losses.compare(0, 1).p_value.is_nan());
        assert!(DailyLosses::new(Loss::Linear, &[]).skills(1).is_empty());
    }
}
