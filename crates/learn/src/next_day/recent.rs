//! Running means over the last days.

use folsom_core::time::{DAY, Time};
use serde::{Deserialize, Serialize};

/// A day counts half as much as the one this many days after it. On the PVOD plants before 2019-03-15, 5 to 10 days
/// did equally well, and 20 or more clearly worse: a weather model's bias changes within weeks.
const HALF_LIFE_DAYS: f64 = 8.0;
/// Keeps the means of a plant that has been silent for years from vanishing.
const MOST_HALVINGS: f64 = 20.0;

/// Weighted means in which older days count ever less. A saved model holds them, so that it can forecast without
/// measurements.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Recent {
    /// The end of the last day that is in them.
    until: Option<Time>,
    /// The same, of the days that had measurements.
    measured_until: Option<Time>,
    /// Each one's sum and weight, in the order in which the features ask for them.
    means: Vec<(f64, f64)>,
}

/// Gives one day its running means, one after another, and notes what that day will add to each once it is over.
pub(super) struct Tracker {
    before: Vec<(f64, f64)>,
    own: Vec<(f64, f64)>,
    pub is_measured: bool,
}

impl Recent {
    /// Whether it holds nothing that was unknown at `moment`.
    pub(crate) fn is_known_by(&self, moment: Time) -> bool {
        self.until.is_none_or(|until| until <= moment)
    }

    pub(super) fn measured_until(&self) -> Option<Time> {
        self.measured_until
    }

    pub(super) fn tracker(&self) -> Tracker {
        Tracker { before: self.means.clone(), own: Vec::new(), is_measured: false }
    }

    /// Adds the day that ends at `end`, unless it is in already.
    pub(super) fn take_in(&mut self, end: Time, day: Tracker) {
        let is_empty = day.own.iter().all(|(_, weight)| *weight == 0.0);
        if self.until.is_some_and(|until| end <= until) || is_empty {
            return;
        }
        let days = self.until.map_or(0.0, |until| end.saturating_sub(until) as f64 / DAY as f64);
        let decay = libm::exp2(-(days / HALF_LIFE_DAYS).min(MOST_HALVINGS));
        self.means.resize(day.own.len(), (0.0, 0.0));
        for (mean, own) in self.means.iter_mut().zip(day.own) {
            *mean = (decay * mean.0 + own.0, decay * mean.1 + own.1);
        }
        self.until = Some(end);
        self.measured_until = day.is_measured.then_some(end).or(self.measured_until);
    }
}

impl Tracker {
    /// The last days' sum of values over their sum of weights; NaN without any. `pairs` are this day's own values and
    /// weights, of which those with a NaN are passed over.
    pub fn ratio(&mut self, pairs: impl Iterator<Item = (f32, f32)>) -> f32 {
        let present = pairs.filter(|(value, weight)| value.is_finite() && weight.is_finite());
        let own = present.fold((0.0, 0.0), |sums, pair| (sums.0 + f64::from(pair.0), sums.1 + f64::from(pair.1)));
        let before = self.before.get(self.own.len()).filter(|(_, weight)| *weight > 0.0);
        self.own.push(own);
        before.map_or(f32::NAN, |(sum, weight)| (sum / weight) as f32)
    }
}
