//! Forecasts that need no more than a few averages. They are the same under either protocol, so that skill against
//! them can be compared.

use folsom_core::solar::{Ephemeris, MIN_ELEVATION, Site};
use folsom_core::time::{DAY, HOUR, MINUTE};
use folsom_core::{Forecast, KT_CAP, MIN_TRAINING_ROWS, Schedule, Split, TestPeriod};

use crate::LEVELS;
use crate::design::is_past;
use crate::features::open_index;
use crate::matrix::weighted_mean;

/// An hour of the day with fewer training rows than this borrows those of all hours.
const SMALLEST_ENSEMBLE: usize = 30;

/// A case's daylight training rows, and what can be said from them alone.
pub struct Baselines<'a> {
    split: &'a Split<'a>,
    site: Site,
    rows: Vec<usize>,
    /// The index with the least squared error in W/m².
    mean: f32,
}

impl<'a> Baselines<'a> {
    /// `None` with too few daylight training rows.
    pub fn new(split: &'a Split<'a>, period: TestPeriod, site: Site) -> Option<Self> {
        let times = &split.prepared.features.times;
        let usable = |&row: &usize| {
            split.elevation[row] >= MIN_ELEVATION
                && split.clear[row] > 0.0
                && is_past(times[row], split.horizon, period.from)
        };
        let mut baselines = Self { split, site, rows: split.train.iter().copied().filter(usable).collect(), mean: 0.0 };
        baselines.mean = baselines.weighted(|row| baselines.index(row));
        (baselines.rows.len() >= MIN_TRAINING_ROWS).then_some(baselines)
    }

    fn index(&self, row: usize) -> f32 {
        open_index(self.split.observed[row] as f32, self.split.clear[row] as f32)
    }

    fn weighted(&self, value: impl Fn(usize) -> f32) -> f32 {
        weighted_mean(self.rows.iter().map(|&row| (value(row), self.split.clear[row].powi(2) as f32)))
    }

    fn irradiance(&self, index: impl Fn(usize) -> f32) -> Vec<f32> {
        self.split.test.iter().map(|&row| index(row) * self.split.clear[row] as f32).collect()
    }

    /// The mean clear-sky index, weighted by the clear sky squared, times the clear sky.
    pub fn climatology(&self) -> Forecast {
        let mut forecast = Forecast::new("climatology", "none", self.irradiance(|_| self.mean));
        forecast.insight.choices = vec![("mean kt".into(), self.mean.into())];
        forecast
    }

    /// The mix of climatology and smart persistence with the least squared error in W/m² on the training rows.
    /// Where the persisted block is night, it is climatology.
    pub fn cliper(&self) -> Forecast {
        let (range, times) = (&self.split.prepared.range, &self.split.prepared.features.times);
        let persisted = if range.schedule == Schedule::Daily { range.blocks as usize - 1 } else { 0 };
        let mut sun = Ephemeris::new(self.site);
        let anomaly = |(&kt, &issued): (&f64, &i64)| {
            let night = kt >= KT_CAP && sun.elevation(issued - range.block_seconds() / 2) < MIN_ELEVATION;
            if night { 0.0 } else { kt as f32 - self.mean }
        };
        let anomalies: Vec<f32> = self.split.features[persisted].1.iter().zip(times.iter()).map(anomaly).collect();
        let covariance = self.weighted(|row| anomalies[row] * (self.index(row) - self.mean));
        let weight = (covariance / self.weighted(|row| anomalies[row] * anomalies[row]).max(1e-12)).clamp(0.0, 1.0);
        let mut forecast = Forecast::new("cliper", "none", self.irradiance(|row| self.mean + weight * anomalies[row]));
        forecast.insight.choices =
            vec![("weight of persistence".into(), weight.into()), ("mean kt".into(), self.mean.into())];
        forecast
    }

    /// The complete-history persistence ensemble (Yang, 2019): every training index of the target's hour of the day,
    /// times the clear sky. Its quantiles are at [`LEVELS`]; its point forecast is the median.
    pub fn persistence_ensemble(&self) -> Forecast {
        let times = &self.split.prepared.features.times;
        let hour =
            |row: usize| ((times[row] + i64::from(self.split.horizon) * MINUTE - 1).rem_euclid(DAY) / HOUR) as usize;
        let mut members = vec![Vec::new(); 24];
        self.rows.iter().for_each(|&row| members[hour(row)].push(self.index(row)));
        let quantiles = |mut indices: Vec<f32>| {
            indices.sort_unstable_by(f32::total_cmp);
            LEVELS.map(|level| indices[(level * indices.len() as f32) as usize])
        };
        let all_day = quantiles(members.concat());
        let by_hour: Vec<_> = members
            .into_iter()
            .map(|own| if own.len() < SMALLEST_ENSEMBLE { all_day } else { quantiles(own) })
            .collect();
        let at = |level: usize| self.irradiance(|row| by_hour[hour(row)][level]);
        let mut forecast = Forecast::new(PERSISTENCE_ENSEMBLE, "none", at(LEVELS.len() / 2));
        forecast.quantiles = LEVELS.iter().enumerate().map(|(index, &level)| (level, at(index))).collect();
        forecast
    }
}

/// The model name of [`Baselines::persistence_ensemble`].
pub const PERSISTENCE_ENSEMBLE: &str = "ensemble";
