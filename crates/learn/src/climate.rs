//! What can be said from the averages of the training period. It is the same under every recipe, so that skill
//! against it can be compared.

use folsom_core::case::valid_time;
use folsom_core::persisted::SunAtIssue;
use folsom_core::solar::{Ephemeris, MIN_ELEVATION, Site};
use folsom_core::split::Split;
use folsom_core::time::{DAY, HOUR};
use folsom_core::{Forecast, KT_CAP, MIN_TRAINING_ROWS, TestPeriod};
use serde::{Deserialize, Serialize};

use crate::LEVELS;
use crate::design::is_past;
use crate::features::open_index;

/// The model name of [`persistence_ensemble`].
pub const PERSISTENCE_ENSEMBLE: &str = "ensemble";
/// An hour of the day with fewer training rows than this borrows those of all hours.
const SMALLEST_ENSEMBLE: usize = 30;

/// Sums over the daylight training rows, each weighted by its clear sky squared. They are taken in two passes, either
/// of which may come in parts: [`Self::add_to_mean`], and then [`Self::add_to_spread`].
#[derive(Clone, Default)]
pub(crate) struct Climate {
    rows: usize,
    weight: f64,
    index: f64,
    all: Spread,
    /// One for each of [`SUNS`].
    by_sun: [Spread; SUNS.len()],
}

/// The persisted index's anomaly, times the observed one and times itself.
#[derive(Clone, Copy, Default)]
struct Spread {
    rows: usize,
    products: f64,
    squares: f64,
}

/// A fitted baseline: the mean index, moved some of the way towards the persisted one.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Mix {
    pub mean: f32,
    /// One for each of [`SUNS`].
    pub persistence_weights: Option<[f32; SUNS.len()]>,
}

/// The persisted index is worth less under a low sun, and is yesterday's at night, so each has its own weight.
pub(crate) const SUNS: [SunAtIssue; 3] = [SunAtIssue::High, SunAtIssue::Low, SunAtIssue::Down];

impl Climate {
    #[inline(never)]
    pub fn add_to_mean(&mut self, split: &Split, period: TestPeriod) {
        for row in daylight_rows(split, period) {
            let weight = weight_of(split, row);
            self.rows += 1;
            self.weight += weight;
            self.index += f64::from(index_of(split, row)) * weight;
        }
    }

    #[inline(never)]
    pub fn add_to_spread(&mut self, split: &Split, period: TestPeriod, site: Site) {
        let mean = self.mean();
        let mut anomaly_of = persisted_anomaly(split, site, mean);
        for row in daylight_rows(split, period) {
            let anomaly = anomaly_of(row);
            let weight = weight_of(split, row);
            let product = f64::from(anomaly * (index_of(split, row) - mean)) * weight;
            let square = f64::from(anomaly * anomaly) * weight;
            for spread in [&mut self.all, &mut self.by_sun[sun_at_issue(split, row) as usize]] {
                spread.rows += 1;
                spread.products += product;
                spread.squares += square;
            }
        }
    }

    pub fn has_enough_rows(&self) -> bool {
        self.rows >= MIN_TRAINING_ROWS
    }

    /// The clear-sky index with the least squared error in the target's unit.
    pub fn mean(&self) -> f32 {
        self.averaged(self.index)
    }

    /// The covariance of the persisted and the observed index, and the former's variance, from the rows that were
    /// issued under this sun. Where those are too few, it is from all.
    pub fn persistence_under(&self, sun: SunAtIssue) -> (f32, f32) {
        let own = self.by_sun[sun as usize];
        let spread = if own.rows >= MIN_TRAINING_ROWS { own } else { self.all };
        (self.averaged(spread.products), self.averaged(spread.squares))
    }

    fn averaged(&self, sum: f64) -> f32 {
        if self.weight > 0.0 { (sum / self.weight) as f32 } else { 0.0 }
    }
}

/// A split's daylight training rows.
pub(crate) fn daylight_rows(split: &Split, period: TestPeriod) -> impl Iterator<Item = usize> {
    let times = &split.prepared.features.times;
    let start = split.prepared.range.tested_issues(period).from;
    split.train.iter().copied().filter(move |&row| {
        split.elevation[row] >= MIN_ELEVATION && split.clear[row] > 0.0 && is_past(times[row], split.horizon, start)
    })
}

/// The observed clear-sky index of a row, without the paper's cap.
fn index_of(split: &Split, row: usize) -> f32 {
    open_index(split.observed[row] as f32, split.clear[row] as f32, split.target.envelope.scale())
}

fn weight_of(split: &Split, row: usize) -> f64 {
    f64::from(split.clear[row].powi(2) as f32)
}

impl Mix {
    /// The forecast for a split's test rows.
    pub fn predict(self, model: &str, split: &Split, site: Site) -> Forecast {
        let values = match self.persistence_weights {
            Some(weights) => {
                let mut anomaly = persisted_anomaly(split, site, self.mean);
                times_clear_sky(split, |row| self.mean + weights[sun_at_issue(split, row) as usize] * anomaly(row))
            }
            None => times_clear_sky(split, |_| self.mean),
        };
        let mut forecast = Forecast::new(model, "none", values);
        let weight = self.persistence_weights.map(|[weight, ..]| ("weight of persistence".into(), weight.into()));
        forecast.insight.choices = weight.into_iter().chain([("mean kt".into(), self.mean.into())]).collect();
        forecast
    }
}

/// The paper's ranges have one weight for all their rows.
fn sun_at_issue(split: &Split, row: usize) -> SunAtIssue {
    split.persisted.as_ref().map_or(SunAtIssue::High, |persisted| persisted.sun[row])
}

/// Gives a row's persisted index less `mean`. It is 0 where that index is the paper's filler for the night, or
/// missing, which tells nothing.
fn persisted_anomaly(split: &Split, site: Site, mean: f32) -> impl FnMut(usize) -> f32 {
    let half_block = split.prepared.range.block_seconds() / 2;
    let indices = split.persisted_index();
    let mut sun = Ephemeris::new(site);
    move |row| {
        let kt = indices[row];
        let tells_nothing = if split.persisted.is_some() {
            kt.is_nan()
        } else {
            // Other programs' prepared files may hold more than the cap at night.
            let is_night_index = kt == split.target.night_index || kt >= KT_CAP;
            // Finding the sun is slow, and a target in the dark is 0 whatever its index.
            let is_dark = split.clear[row] == 0.0;
            let middle = split.prepared.features.times[row] - half_block;
            is_night_index && (is_dark || sun.elevation(middle) < MIN_ELEVATION)
        };
        if tells_nothing { 0.0 } else { kt as f32 - mean }
    }
}

fn times_clear_sky(split: &Split, mut index: impl FnMut(usize) -> f32) -> Vec<f32> {
    split.test.iter().map(|&row| index(row) * split.clear[row] as f32).collect()
}

/// The complete-history persistence ensemble (Yang, 2019): every training index of the target's hour of the day,
/// times the clear sky. Its quantiles are at [`LEVELS`], and its point forecast is the median. `None` with too few
/// daylight training rows.
pub fn persistence_ensemble(split: &Split, period: TestPeriod, _site: Site) -> Option<Forecast> {
    daylight_rows(split, period).nth(MIN_TRAINING_ROWS - 1)?;
    let times = &split.prepared.features.times;
    let hour = |row: usize| ((valid_time(times[row], split.horizon) - 1).rem_euclid(DAY) / HOUR) as usize;
    let mut members = vec![Vec::new(); 24];
    daylight_rows(split, period).for_each(|row| members[hour(row)].push(index_of(split, row)));
    let quantiles = |mut indices: Vec<f32>| {
        indices.sort_unstable_by(f32::total_cmp);
        LEVELS.map(|level| indices[(level * indices.len() as f32) as usize])
    };
    let all_day = quantiles(members.concat());
    let by_hour: Vec<_> =
        members.into_iter().map(|own| if own.len() < SMALLEST_ENSEMBLE { all_day } else { quantiles(own) }).collect();
    let at = |level: usize| times_clear_sky(split, |row| by_hour[hour(row)][level]);
    let mut forecast = Forecast::new(PERSISTENCE_ENSEMBLE, "none", at(LEVELS.len() / 2));
    forecast.quantiles = LEVELS.iter().enumerate().map(|(place, &level)| (level, at(place))).collect();
    Some(forecast)
}
