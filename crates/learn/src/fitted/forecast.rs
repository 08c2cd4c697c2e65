//! Forecasting from the latest measurements with models that were trained earlier.

use std::sync::Arc;

use folsom_core::case::Case;
use folsom_core::recipe::Recipe;
use folsom_core::settings::Settings;
use folsom_core::solar::Ephemeris;
use folsom_core::split::Split;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, floor_to, format_time};
use folsom_core::{
    Dataset, Error, Forecast, Input, Measurements, Record, Result, Schedule, Series, Target, TestPeriod,
};

use super::FittedTask;
use crate::design::history::FeatureTable;
use crate::design::{FeatureSource, TargetBlocks, blocks};
use crate::features::{self, outside};
use crate::latest::{latest_issue, open_case};
use crate::{Registry, Task};

/// How often (s) the sun is looked for in a stretch that the record lacks.
const DAYLIGHT_CHECK: usize = 10 * MINUTE as usize;

/// A forecast from the latest measurements.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outlook {
    /// One for each horizon, with one row. Where the sun is down, every model forecasts 0.
    pub cases: Vec<Case>,
    /// Reasons to trust it less, as sentences.
    pub warnings: Vec<String>,
    /// Why there are no cases, where the record is shorter than the features' span.
    pub shortfall: Option<Error>,
}

impl FittedTask {
    /// Forecasts every horizon from the end of the `measurements`. The outside inputs come from `dataset`.
    pub fn forecast(&self, dataset: &Dataset, measurements: Measurements, registry: &Registry) -> Result<Outlook> {
        if self.range.is_next_day() {
            return Err(Error::new(
                "A next-day model needs the local calendar.",
                "Forecast with the whole saved model.",
            ));
        }
        self.check_files(dataset, measurements)?;
        let record = self.without_other_series(measurements.record);
        let measurements = measurements.over(&record);
        let series = measurements.series(&self.target).ok_or_else(|| lacks_series(&self.target))?;
        let latest = latest_issue(&record, &series, &self.range).ok_or_else(|| lacks_series(&self.target))?;
        let block = self.range.block_seconds();
        let issued = if self.needs_blocks() { floor_to(latest, block) } else { latest };
        if let Err(shortfall) = self.check_history(&record, issued) {
            return Ok(Outlook { shortfall: Some(shortfall), ..Outlook::default() });
        }

        let times = Arc::new(self.issue_times(&record, issued));
        let row = times.len() - 1;
        let blocks_at = |&horizon: &u32| TargetBlocks::of_record(&record, &series, &times, block, horizon);
        let targets: Vec<TargetBlocks> = self.range.horizons.iter().map(blocks_at).collect();
        let mut cases: Vec<Case> =
            targets.iter().map(|blocks| open_case(&self.range, &self.target, issued, blocks, row)).collect();
        let mut warnings = Vec::new();
        if cases.iter().any(is_lit) {
            let settings = self.settings_at(&record);
            let required = if settings.exogenous { settings.required_inputs(&self.range) } else { Vec::new() };
            let inputs = self.latest_inputs(&required, dataset, record.site, &times)?;
            let prepared = self.latest_tables(measurements, &times, &targets, inputs)?;
            let mut task = Task::new(&settings, dataset, &prepared, self.target.clone(), TestPeriod::starting(issued));
            task.measurements = Some(measurements);
            task.registry = registry.clone();
            for (horizon, forecast) in self.predict(&task, &record, &series, &cases)? {
                let case = cases.iter_mut().find(|case| case.horizon == horizon);
                case.into_iter().for_each(|case| case.forecasts.push(forecast.clone()));
            }
            warnings = self.warnings(&task, &record, issued);
        }
        self.fill_night(&mut cases);
        Ok(Outlook { cases, warnings, shortfall: None })
    }

    fn predict(&self, task: &Task, record: &Record, series: &Series, cases: &[Case]) -> Result<Vec<(u32, Forecast)>> {
        let times = &task.prepared.features.times;
        let row = times.len() - 1;
        let wanted: Vec<Vec<usize>> = cases.iter().map(|case| Vec::from_iter(is_lit(case).then_some(row))).collect();
        let splits = if self.needs_blocks() { self.latest_splits(task, record, series, &wanted)? } else { Vec::new() };
        let mut forecasts = Vec::new();
        for (split, models) in splits.iter().zip(&self.table_models).filter(|(split, _)| !split.test.is_empty()) {
            let predicted = models.predict(split, record.site, &task.registry);
            forecasts.extend(predicted.into_iter().map(|forecast| (split.horizon, forecast)));
        }
        let (Some(learners), Some(source)) = (&self.learners, self.source()) else { return Ok(forecasts) };
        let designs = match source {
            FeatureSource::Blocks => blocks::designs(task, &splits, learners.inputs),
            FeatureSource::BlocksAndSun => {
                vec![FeatureTable::of_prepared(task, &splits).for_test_rows(task, &splits, learners.inputs)]
            }
            FeatureSource::History | FeatureSource::NextDay => {
                let mut table = FeatureTable::of_record(task, record, series, times.to_vec());
                table.add_inputs(task);
                vec![table.into_design(task, Time::MIN, &wanted)]
            }
        };
        forecasts.extend(learners.predict(&designs, &task.registry)?);
        Ok(forecasts)
    }

    /// Each horizon's split, with the rows `wanted` as its test rows and none to train on.
    fn latest_splits<'a>(
        &self,
        task: &Task<'a>,
        record: &Record,
        series: &Series,
        wanted: &[Vec<usize>],
    ) -> Result<Vec<Split<'a>>> {
        let mut splits = task.splits()?;
        let with_night = splits.first().filter(|split| split.persisted.is_some());
        let persisted = with_night.map(|split| Arc::new(self.latest_persisted(split, record, series)));
        for (split, rows) in splits.iter_mut().zip(wanted) {
            split.persisted.clone_from(&persisted);
            let is_missing = |column: &[f64]| rows.iter().any(|&row| !column[row].is_finite());
            if let Some((name, _)) = split.features.iter().find(|(_, column)| is_missing(column)) {
                return Err(Error::new(
                    format!("The {} model needs {name}, which a gap in the latest data leaves empty.", self.range.name),
                    "Fill the gap, or fit a model under the improved protocol, which takes gaps.",
                ));
            }
            split.train.clear();
            split.test.clone_from(rows);
        }
        Ok(splits)
    }

    /// The issue time, after the one before it if training had that. Features of images change from one to the next.
    fn issue_times(&self, record: &Record, issued: Time) -> Vec<Time> {
        let previous = issued - self.range.block_seconds();
        let has_previous = match self.range.schedule {
            Schedule::SunUp => record.is_sun_up(previous),
            Schedule::DaylightTarget => true,
            Schedule::Daily => false,
        };
        has_previous.then_some(previous).into_iter().chain([issued]).collect()
    }

    /// The settings under which the features come out as they did in training.
    fn settings_at(&self, record: &Record) -> Settings {
        let is_improved = self.source().is_some_and(|source| source != FeatureSource::Blocks);
        let mut settings = Settings::default();
        settings.latitude = Some(record.site.latitude);
        settings.longitude = Some(record.site.longitude);
        settings.altitude = Some(record.site.altitude);
        settings.recipe = if is_improved { Recipe::IMPROVED } else { Recipe::PAPER };
        settings.exogenous = !self.inputs.is_empty();
        settings.inputs = self.inputs.clone();
        settings
    }

    /// A series that training did not have would change what other features mean.
    fn without_other_series(&self, record: &Record) -> Record {
        let mut record = record.clone();
        record.dni.take_if(|_| !self.measured.contains(&Target::DNI));
        record.dhi.take_if(|_| !self.measured.contains(&Target::DHI));
        record
    }

    fn check_files(&self, dataset: &Dataset, measurements: Measurements) -> Result<()> {
        if let Some(lacking) = self.measured.iter().find(|target| measurements.series(target).is_none()) {
            return Err(lacks_series(lacking));
        }
        if !self.range.fits(measurements.record.step) {
            return Err(Error::new(
                format!("These measurements cannot fill the model's {}-minute blocks.", self.range.block),
                "Load measurements with the step that it was trained on.",
            ));
        }
        match self.inputs.iter().find(|input| !input.is_in(dataset, &self.range)) {
            Some(lacking) => Err(Error::new(
                format!("The {} model was trained with {}, which these files lack.", self.range.name, lacking.label()),
                "Add that input, or fit a model with the outside inputs switched off.",
            )),
            None => Ok(()),
        }
    }

    /// The record must reach back as far as the features do, unless what it lacks is all night.
    fn check_history(&self, record: &Record, issued: Time) -> Result<()> {
        let range = &self.range;
        let of_blocks = i64::from(range.delay + range.blocks * range.block) * MINUTE;
        let of_history = features::span(range, record.step);
        let has_history = self.source() == Some(FeatureSource::History);
        let begins = record.start - record.step;
        let mut sun = Ephemeris::new(record.site);
        let mut lacked = (issued - of_history..begins).step_by(DAYLIGHT_CHECK);
        let needed = if has_history && lacked.any(|time| sun.elevation(time) > 0.0) {
            of_history
        } else if self.needs_blocks() && issued - of_blocks < begins {
            of_blocks
        } else {
            return Ok(());
        };
        Err(Error::new(
            format!(
                "The {} model looks at the {} before {} UTC, but the measurements begin at {} UTC.",
                range.name,
                duration(needed),
                format_time(issued),
                format_time(record.start),
            ),
            "Add earlier measurements.",
        ))
    }

    fn warnings(&self, task: &Task, record: &Record, issued: Time) -> Vec<String> {
        let name = &self.range.name;
        let mut warnings = Vec::new();
        if self.range.schedule == Schedule::SunUp && !record.is_sun_up(issued) {
            warnings.push(format!(
                "The sun is under 5° at the time of issue. The {name} models were trained only on later times of day, \
                 so they may be far off."
            ));
        }
        if task.weather().is_some_and(|weather| outside::is_stale(&weather, issued)) {
            warnings.push(format!(
                "The {name} models were trained with {}, but have no reading of it from the last two hours.",
                Input::Weather.label()
            ));
        }
        let block = self.range.block_seconds();
        let reach = issued + i64::from(self.range.horizons.last().copied().unwrap_or(0)) * MINUTE;
        for column in task.columns() {
            let latest = match column.is_forecast() {
                true => column.known_at(issued, reach - block, reach).level(reach, block),
                false => column.latest(issued, block),
            };
            if latest.is_nan() {
                warnings.push(format!("The {name} models were trained with {}, which stops too early.", column.name));
            }
        }
        warnings
    }

    /// Gives every model a forecast of 0 where the sun is down, with the quantiles that it has by day.
    fn fill_night(&self, cases: &mut [Case]) {
        let by_day = cases.iter().find(|case| !case.forecasts.is_empty()).map(|case| case.forecasts.clone());
        let bare = || self.model_ids().into_iter().map(|id| Forecast::new(id, "none", Vec::new())).collect();
        let mut zeros: Vec<Forecast> = by_day.unwrap_or_else(bare);
        for forecast in &mut zeros {
            forecast.values = vec![0.0];
            forecast.quantiles.iter_mut().for_each(|(_, values)| *values = vec![0.0]);
        }
        cases.iter_mut().filter(|case| !is_lit(case)).for_each(|case| case.forecasts.clone_from(&zeros));
    }
}

fn is_lit(case: &Case) -> bool {
    case.clear[0] > 0.0
}

pub(super) fn lacks_series(target: &Target) -> Error {
    Error::new(
        format!("The model was trained with measurements of {}, which these files lack.", target.label),
        format!("Load a file with a {} column, or choose that column by its header.", target.label),
    )
}

/// `20 days`, from seconds.
fn duration(seconds: i64) -> String {
    match seconds {
        _ if seconds > DAY && seconds % DAY == 0 => format!("{} days", seconds / DAY),
        _ if seconds > HOUR && seconds % HOUR == 0 => format!("{} hours", seconds / HOUR),
        _ => format!("{} minutes", seconds / MINUTE),
    }
}
