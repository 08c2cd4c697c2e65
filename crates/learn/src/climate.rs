//! What can be said from the averages of the training period. It is the same under every recipe, so that skill
//! against it can be compared.

use folsom_core::case::valid_time;
use folsom_core::persisted::SunAtIssue;
use folsom_core::solar::{Ephemeris, MIN_ELEVATION, Site};
use folsom_core::split::Split;
use folsom_core::time::{DAY, HOUR, Time};
use folsom_core::{Forecast, KT_CAP, MIN_TRAINING_ROWS, TestPeriod};
use serde::{Deserialize, Serialize};

use crate::LEVELS;
use crate::design::is_past;
use crate::features::open_index;
use crate::matrix::weighted_mean;

/// The model name of [`persistence_ensemble`].
pub const PERSISTENCE_ENSEMBLE: &str = "ensemble";
/// An hour of the day with fewer training rows than this borrows those of all hours.
const SMALLEST_ENSEMBLE: usize = 30;

/// A split's daylight training rows.
pub(crate) struct Climate<'a> {
    split: &'a Split<'a>,
    site: Site,
    rows: Vec<usize>,
    /// The clear-sky index with the least squared error in the target's unit.
    pub mean: f32,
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

impl<'a> Climate<'a> {
    /// `None` with too few daylight training rows.
    pub fn new(split: &'a Split<'a>, period: TestPeriod, site: Site) -> Option<Self> {
        let times = &split.prepared.features.times;
        let period = split.prepared.range.tested_issues(period);
        let usable = |&row: &usize| {
            split.elevation[row] >= MIN_ELEVATION
                && split.clear[row] > 0.0
                && is_past(times[row], split.horizon, period.from)
        };
        let mut climate = Self { split, site, rows: split.train.iter().copied().filter(usable).collect(), mean: 0.0 };
        climate.mean = climate.weighted_mean(|row| climate.index(row));
        (climate.rows.len() >= MIN_TRAINING_ROWS).then_some(climate)
    }

    /// The observed clear-sky index of a row, without the paper's cap.
    pub fn index(&self, row: usize) -> f32 {
        let split = self.split;
        open_index(split.observed[row] as f32, split.clear[row] as f32, split.target.envelope.scale())
    }

    /// Over the rows, each weighted by its clear sky squared.
    pub fn weighted_mean(&self, value: impl Fn(usize) -> f32) -> f32 {
        weighted_mean(self.rows.iter().map(|&row| (value(row), self.split.clear[row].powi(2) as f32)))
    }

    pub fn sun_at_issue(&self, row: usize) -> SunAtIssue {
        sun_at_issue(self.split, row)
    }

    /// Whether enough training rows were issued under this sun to fit a weight.
    pub fn has_enough_under(&self, sun: SunAtIssue) -> bool {
        self.rows.iter().filter(|&&row| self.sun_at_issue(row) == sun).count() >= MIN_TRAINING_ROWS
    }

    pub fn persisted_anomalies(&self) -> Vec<f32> {
        persisted_anomalies(self.split, self.site, self.mean)
    }
}

impl Mix {
    /// The forecast for a split's test rows.
    pub fn predict(self, model: &str, split: &Split, site: Site) -> Forecast {
        let values = match self.persistence_weights {
            Some(weights) => {
                let anomalies = persisted_anomalies(split, site, self.mean);
                times_clear_sky(split, |row| self.mean + weights[sun_at_issue(split, row) as usize] * anomalies[row])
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

/// For each row, the persisted index less `mean`. It is 0 where that index is the paper's filler for the night, or
/// missing, which tells nothing.
fn persisted_anomalies(split: &Split, site: Site, mean: f32) -> Vec<f32> {
    if let Some(persisted) = &split.persisted {
        return persisted.index.iter().map(|&index| if index.is_nan() { 0.0 } else { index as f32 - mean }).collect();
    }
    let half_block = split.prepared.range.block_seconds() / 2;
    let night_index = split.target.night_index;
    // Other programs' prepared files may hold more than the cap at night.
    let is_night_index = |kt: f64| kt == night_index || kt >= KT_CAP;
    let mut sun = Ephemeris::new(site);
    let anomaly = |(row, (&kt, &issued)): (usize, (&f64, &Time))| {
        // Finding the sun is slow, and a target in the dark is 0 whatever its index.
        let is_dark = split.clear[row] == 0.0;
        let is_night = is_night_index(kt) && (is_dark || sun.elevation(issued - half_block) < MIN_ELEVATION);
        if is_night { 0.0 } else { kt as f32 - mean }
    };
    split.persisted_index().iter().zip(split.prepared.features.times.iter()).enumerate().map(anomaly).collect()
}

fn times_clear_sky(split: &Split, index: impl Fn(usize) -> f32) -> Vec<f32> {
    split.test.iter().map(|&row| index(row) * split.clear[row] as f32).collect()
}

/// The complete-history persistence ensemble (Yang, 2019): every training index of the target's hour of the day,
/// times the clear sky. Its quantiles are at [`LEVELS`], and its point forecast is the median. `None` with too few
/// daylight training rows.
pub fn persistence_ensemble(split: &Split, period: TestPeriod, site: Site) -> Option<Forecast> {
    let climate = Climate::new(split, period, site)?;
    let times = &split.prepared.features.times;
    let hour = |row: usize| ((valid_time(times[row], split.horizon) - 1).rem_euclid(DAY) / HOUR) as usize;
    let mut members = vec![Vec::new(); 24];
    climate.rows.iter().for_each(|&row| members[hour(row)].push(climate.index(row)));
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
