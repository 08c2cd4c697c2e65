//! From an experiment's data to the matrices and targets that a [`Job`] carries.

mod aim;
mod improved;
mod latest;
mod paper;

use folsom_core::experiment::Protocol;
use folsom_core::time::{MINUTE, Time};
use folsom_core::{Dataset, Experiment, Prepared, Record, Result, Split, TestPeriod, Variable};

pub(crate) use aim::Aim;

use crate::Job;
use crate::features::sun::solar_days;
use crate::job::{FOLDS, Options};

/// Everything that one range's jobs are made from.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    /// The settings.
    pub experiment: &'a Experiment,
    /// The files, for weather and for NAM's other nodes.
    pub dataset: &'a Dataset,
    /// The range's tables, which decide the rows that are scored.
    pub prepared: &'a Prepared,
    /// The measurements. Without them, the improved protocol makes do with the prepared features.
    pub record: Option<&'a Record>,
    /// The issue times that are tested.
    pub period: TestPeriod,
}

/// Which inputs a model may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Inputs {
    /// Irradiance and the sun.
    Endogenous,
    /// Also images, NAM and, under the improved protocol, weather.
    Exogenous,
}

impl Inputs {
    /// As in score tables: `endo` or `exo`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Endogenous => "endo",
            Self::Exogenous => "exo",
        }
    }
}

impl Sources<'_> {
    /// The sets of inputs to make a job for; none if the experiment has no model that a job fits.
    pub fn inputs(&self) -> Vec<Inputs> {
        if !Job::is_needed(self.experiment) {
            return Vec::new();
        }
        let weather = self.experiment.protocol == Protocol::Improved && self.weather().is_some();
        let exogenous = (self.prepared.exogenous.is_some() || weather).then_some(Inputs::Exogenous);
        [Inputs::Endogenous].into_iter().chain(exogenous).collect()
    }

    /// The job that forecasts the test rows of every horizon's [`Split`].
    pub fn job(&self, variable: Variable, inputs: Inputs) -> Result<Job> {
        let split = |&horizon: &u32| Split::new(self.prepared, variable, horizon, self.period);
        let splits = self.prepared.range.horizons.iter().map(split).collect::<Result<Vec<_>>>()?;
        let tasks = match self.experiment.protocol {
            Protocol::Paper => paper::tasks(self, &splits, inputs),
            Protocol::Improved => vec![improved::task(self, &splits, variable, inputs)],
        };
        Ok(Job { inputs, options: Options::of(self.experiment), tasks })
    }

    fn weather(&self) -> Option<folsom_core::Table> {
        self.experiment.exogenous.then(|| self.dataset.weather()).flatten()
    }

    fn longitude(&self) -> f64 {
        self.experiment.site(self.dataset).longitude
    }
}

/// Whether a target was measured by `moment`. One that ends later would carry the test period into training.
pub(crate) fn is_past(issued: Time, horizon: u32, moment: Time) -> bool {
    issued + i64::from(horizon) * MINUTE <= moment
}

/// Deals training rows, each with its issue time, into equal folds in runs of whole days: rows of one day are too
/// alike to validate each other, and every fold should see every season.
fn folds(mut rows: Vec<(u32, Time)>, longitude: f64) -> Vec<Vec<u32>> {
    let day = |time: Time| solar_days(time, longitude).floor() as i64;
    let (first, last) = rows.iter().fold((i64::MAX, i64::MIN), |(a, b), row| (a.min(day(row.1)), b.max(day(row.1))));
    let run = (last.saturating_sub(first) / 100).clamp(1, 3);
    rows.sort_by_key(|&(_, time)| (day(time).div_euclid(run).rem_euclid(FOLDS as i64), time));
    let edge = |fold: usize| fold * rows.len() / FOLDS;
    (0..FOLDS).map(|fold| rows[edge(fold)..edge(fold + 1)].iter().map(|row| row.0).collect()).collect()
}
