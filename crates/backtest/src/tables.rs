//! A range's features and targets. They are the largest stage, so the linear models get a part at a time.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use folsom_core::features::{Part, check_size};
use folsom_core::time::{DAY, Time, floor_to};
use folsom_core::{Error, Input, Kind, Measurements, PlantPower, Prepared, Result, Schedule, Target};

use crate::{Backtest, Panel};

/// ResNet50's width. The linear models need memory by the square of it, and time by the cube.
const MAX_ACTIVATIONS: usize = 2048;

/// Nearly six years of five-minute blocks, whose training tables take about 80 MB.
const MOST_BLOCKS_AT_ONCE: i64 = 600_000;
/// Whole days, so that each day is counted once.
const PART: i64 = 365 * DAY;

/// Which issue times are needed.
#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Rows {
    All,
    /// Of the targets, these have kt alone.
    TrainingBefore(Time),
    From(Time),
    /// From the first time, and before the second.
    Between(Time, Time),
}

#[derive(Default)]
pub(crate) struct Tables {
    whole: OnceLock<Result<Prepared>>,
    last_used: Mutex<Option<(Target, Rows, Prepared)>>,
}

impl Tables {
    fn last_used(&self) -> MutexGuard<'_, Option<(Target, Rows, Prepared)>> {
        self.last_used.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Backtest {
    /// A range's features, targets and exogenous inputs.
    pub fn prepared(&self, range: usize) -> Result<&Prepared> {
        let build = || self.build_tables(range, &self.plan.planned[range].table_targets(), Rows::All, None);
        self.caches[range].tables.whole.get_or_init(build).as_ref().map_err(Error::clone)
    }

    /// [`Self::prepared`], perhaps without other rows or the other targets' columns. Only the last are kept.
    #[doc(hidden)]
    pub fn tables(&self, panel: Panel, rows: Rows) -> Result<Prepared> {
        let tables = &self.caches[panel.range].tables;
        let target = self.plan.target(panel);
        // Prepared files share their columns, so they cost nothing, and the next day has few rows.
        if tables.whole.get().is_some()
            || self.plan.range(panel.range).is_next_day()
            || self.plan.is_from_files(panel.range)
        {
            return self.prepared(panel.range).cloned();
        }
        if let Some((kept_target, kept_rows, kept)) = &*tables.last_used()
            && kept_target == target
            && [rows, Rows::All].contains(kept_rows)
        {
            return Ok(kept.clone());
        }
        let built = self.build_tables(panel.range, std::slice::from_ref(target), rows, None)?;
        *tables.last_used() = Some((target.clone(), rows, built.clone()));
        Ok(built)
    }

    /// The periods, of a year each, in which to build the rows that were issued before `end`. `None` if they are few
    /// enough to build at once, or have to be.
    pub(crate) fn parts_before(&self, panel: Panel, end: Time) -> Option<Vec<Rows>> {
        let range = self.plan.range(panel.range);
        let is_divisible = range.schedule == Schedule::SunUp
            && !self.plan.is_from_files(panel.range)
            && self.required_inputs(range).is_empty();
        let record = self.station.record().ok().filter(|_| is_divisible)?;
        let last = end.min(record.end() + DAY);
        let part = |from: Time| Rows::Between(from, end.min(from + PART));
        let parts = (floor_to(record.start, DAY)..last).step_by(PART as usize).map(part);
        ((last - record.start) / range.block_seconds() > MOST_BLOCKS_AT_ONCE).then(|| parts.collect())
    }

    /// One of [`Self::parts_before`]. It is not kept.
    pub(crate) fn part(&self, panel: Panel, rows: Rows) -> Result<Prepared> {
        self.build_tables(panel.range, std::slice::from_ref(self.plan.target(panel)), rows, None)
    }

    /// For a plant whose models learn from all the data: the plant as learnt from all of it, and the tables under that.
    pub(crate) fn relearnt(&self, panel: Panel) -> Result<Option<(Arc<PlantPower>, Prepared)>> {
        let target = self.plan.target(panel);
        let Some(power) = target.is_power().then(|| self.station.power_until(Time::MAX)).flatten() else {
            return Ok(None);
        };
        let tables = self.build_tables(panel.range, std::slice::from_ref(target), Rows::All, Some(&power))?;
        Ok(Some((power, tables)))
    }

    /// `power` takes the place of the station's own.
    fn build_tables(
        &self,
        index: usize,
        targets: &[Target],
        rows: Rows,
        power: Option<&PlantPower>,
    ) -> Result<Prepared> {
        self.caches.iter().for_each(|cache| *cache.tables.last_used() = None);
        let range = self.plan.range(index);
        let dataset = self.station.dataset();
        let mut wanted = Part::of(targets);
        wanted.phase = self.plan.planned[index].phase;
        match rows {
            Rows::All => {}
            Rows::TrainingBefore(time) => {
                wanted.issued.end = time;
                wanted.only_kt = true;
            }
            Rows::From(time) => wanted.issued.start = time,
            Rows::Between(from, until) => wanted.issued = from..until,
        }
        let given = self.plan.is_from_files(index).then(|| Prepared::from_files(dataset, &range.name)).flatten();
        let prepared = match given {
            Some(given) => given?,
            None if dataset.table(&Kind::Irradiance).is_none() => {
                return Err(Error::new(
                    format!("The loaded files do not hold the {} range.", range.name),
                    format!("Add the irradiance file, or Irradiance_features_{0}.csv and Target_{0}.csv.", range.name),
                ));
            }
            None => {
                let measurements = self.station.measurements()?.with_power(power.or(self.station.power.as_deref()));
                if range.is_next_day() {
                    return self.next_day_tables(index, measurements, wanted);
                }
                Prepared::build(measurements, range, self.settings().variability, &wanted)?
            }
        };
        let inputs = self.required_inputs(range);
        if inputs.contains(&Input::Sky) {
            self.check_activations(&prepared)?;
        }
        Ok(prepared.with_inputs(&inputs, &self.station.dataset_for(&inputs)?, self.station.site))
    }

    fn next_day_tables(&self, index: usize, measurements: Measurements, mut wanted: Part) -> Result<Prepared> {
        let range = self.plan.range(index);
        let issues = self.station.calendar()?.issues_in(range, measurements.record);
        wanted.phase = issues.first().map_or(0, |first| first.rem_euclid(range.block_seconds()));
        wanted.daily_issues = Some(issues);
        let mut prepared = Prepared::build(measurements, range, self.settings().variability, &wanted)?;
        let dataset = self.dataset_for(index)?;
        for series in wanted.targets.iter().filter_map(|target| measurements.series(target)) {
            folsom_learn::add_references(
                &mut prepared,
                measurements.record,
                &series,
                &dataset,
                &self.used_inputs(range),
            );
        }
        Ok(prepared)
    }

    /// They are the one input whose width a file can choose, and a few rows of them are spread over every issue time.
    fn check_activations(&self, prepared: &Prepared) -> Result<()> {
        let columns = self.station.dataset().table(&Kind::ImageActivations).map_or(0, |table| table.names.len());
        if columns > MAX_ACTIVATIONS {
            return Err(Error::new(
                format!("The network activations have {columns} columns, over the limit of {MAX_ACTIVATIONS}."),
                "Keep fewer, such as their first principal components.",
            ));
        }
        check_size(&prepared.range, prepared.features.len(), columns)
    }
}
