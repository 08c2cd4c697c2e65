//! The improved recipe's rows and features: daylight targets, the record's history, the sun, and outside inputs.

use std::sync::Arc;

use folsom_core::case::valid_time;
use folsom_core::features::input_at;
use folsom_core::split::Split;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, ceil_to};
use folsom_core::{Input, Kind, Range, Record, Schedule, Series, Table, Target, daily_issue_hour};

use super::{Design, FeatureSource, Output, TargetBlocks, folds};
use crate::features::{self, Columns, columns, nam, outside, sun};
use crate::{InputSet, Labels, Matrix, Task};

/// With no more horizons than this, the network also learns another irradiance, which steadies it.
const FEW_HORIZONS: usize = 2;
/// Training issue times closer than this (s) would say much the same.
const SHORTEST_STRIDE: i64 = 10 * MINUTE;

/// Features and target blocks at a list of issue times.
pub(crate) struct FeatureTable {
    source: FeatureSource,
    pub times: Arc<Vec<Time>>,
    pub targets: Vec<TargetBlocks>,
    side_targets: Vec<TargetBlocks>,
    shared: Columns,
    /// For a daily range, whose few issue times are too little for a model a horizon: the columns that differ by
    /// horizon. Its horizons become rows of one set of labels.
    by_horizon: Vec<Columns>,
    /// Issue times in a block.
    overlap: f32,
}

/// The design that forecasts the test rows of `splits`.
pub(crate) fn design(task: &Task, splits: &[Split], inputs: InputSet) -> Design {
    table(task, splits).for_test_rows(task, splits, inputs)
}

/// The training and test times, with the features of the measurements alone.
pub(crate) fn table(task: &Task, splits: &[Split]) -> FeatureTable {
    let prepared = &task.prepared.features;
    let range = &task.prepared.range;
    let slack = range.block_seconds();
    let covers = |(record, _): &(&Record, Series)| {
        prepared.span().is_some_and(|(first, last)| record.start <= first + slack && last <= record.end() + slack)
    };
    match task.series().filter(covers) {
        Some((record, series)) => {
            let needs_sun_up = range.schedule == Schedule::SunUp;
            let mut times = training_times(task, record, &series, task.period.from, needs_sun_up);
            times.extend(&prepared.times[prepared.rows_between(task.period.from, task.period.until)]);
            FeatureTable::of_record(task, record, &series, times)
        }
        None => FeatureTable::of_prepared(task, splits),
    }
}

/// The issue times before `moment` that are learned from.
pub(crate) fn training_times(
    task: &Task,
    record: &Record,
    series: &Series,
    moment: Time,
    needs_sun_up: bool,
) -> Vec<Time> {
    let range = &task.prepared.range;
    let block = range.block_seconds();
    let is_daily = range.schedule == Schedule::Daily;
    let stride = stride(task, record);
    let phase = if is_daily { daily_issue_hour(record.site.longitude) * HOUR } else { 0 };
    let is_measured = |time| series.measured[record.samples(time - block, time)].iter().any(|value| !value.is_nan());
    let leads_to_day = |time: Time| {
        let mut ends = range.horizons.iter().map(|&horizon| valid_time(time, horizon));
        ends.any(|end| record.is_sun_up(end) || record.is_sun_up(end - block / 2))
    };
    let is_lit = |time: Time| if needs_sun_up { record.is_sun_up(time) } else { leads_to_day(time) };
    let first = ceil_to(record.start - phase, stride) + phase;
    let grid = (first..moment.min(record.end())).step_by(stride as usize);
    grid.filter(|&time| is_daily || is_measured(time) && is_lit(time)).collect()
}

/// The seconds between training issue times. Long blocks overlap, which multiplies the examples. That is not
/// possible where exogenous inputs come prepared, one row a block.
fn stride(task: &Task, record: &Record) -> i64 {
    let range = &task.prepared.range;
    let block = range.block_seconds();
    if range.schedule == Schedule::Daily {
        return DAY;
    }
    if task.dataset.table(&Kind::Exogenous(range.name.clone())).is_some() {
        return block;
    }
    let fits = |stride: &i64| block % stride == 0 && stride % record.step == 0 && *stride >= SHORTEST_STRIDE;
    [block / 3, block / 2].into_iter().find(fits).unwrap_or(block)
}

impl FeatureTable {
    pub fn of_record(task: &Task, record: &Record, series: &Series, times: Vec<Time>) -> Self {
        let range = &task.prepared.range;
        let block = range.block_seconds();
        let blocks_of = |series: &Series, horizon| TargetBlocks::of_record(record, series, &times, block, horizon);
        let all_blocks_of = |series: &Series| range.horizons.iter().map(|&ahead| blocks_of(series, ahead)).collect();
        let has_side_target = range.schedule != Schedule::Daily && range.horizons.len() <= FEW_HORIZONS;
        let mut others = Target::PAPER.iter().filter(|other| has_side_target && **other != series.target);
        let side_series = others.find_map(|other| task.measurements?.series(other));
        let now = blocks_of(series, 0);
        let mut table = Self {
            source: FeatureSource::History,
            targets: all_blocks_of(series),
            side_targets: side_series.as_ref().map(all_blocks_of).unwrap_or_default(),
            shared: features::from_record(record, series, range, &times),
            by_horizon: Vec::new(),
            overlap: (block / stride(task, record)).max(1) as f32,
            times: Arc::new(times),
        };
        table.add_sun(range, task.site().longitude, Some(&now));
        table
    }

    pub fn of_prepared(task: &Task, splits: &[Split]) -> Self {
        let mut table = Self {
            source: FeatureSource::BlocksAndSun,
            times: task.prepared.features.times.clone(),
            targets: splits.iter().map(TargetBlocks::of_split).collect(),
            side_targets: Vec::new(),
            shared: Columns::default(),
            by_horizon: Vec::new(),
            overlap: 1.0,
        };
        table.shared.add_table(&task.prepared.features);
        table.add_sun(&task.prepared.range, task.site().longitude, None);
        table
    }

    fn add_sun(&mut self, range: &Range, longitude: f64, now: Option<&TargetBlocks>) {
        if features::looks_far(range) {
            sun::add_season(&mut self.shared, &self.times);
        }
        if range.schedule == Schedule::Daily {
            for target in &self.targets {
                let mut own = Columns::default();
                sun::add_hour(&mut own, &self.times, target.horizon, longitude);
                sun::add_target(&mut own, target, "at the target");
                self.by_horizon.push(own);
            }
        } else if let (Some(first), Some(last)) = (self.targets.first(), self.targets.last()) {
            sun::add_hour(&mut self.shared, &self.times, 0, longitude);
            sun::add_trend(&mut self.shared, now.unwrap_or(first), last);
            for target in [first, last].into_iter().take(self.targets.len()) {
                sun::add_target(&mut self.shared, target, &format!("in {}", range.label(target.horizon)));
            }
        }
    }

    /// Whether each horizon has rows of its own.
    pub fn is_stacked(&self) -> bool {
        !self.by_horizon.is_empty()
    }

    /// The task's images and NAM forecasts at these issue times.
    pub fn required_inputs(&self, task: &Task) -> Vec<(Input, Table)> {
        let at_times = |input| input_at(input, task.dataset, &task.prepared.range, &self.times, task.site());
        task.required_inputs().into_iter().filter_map(|input| Some((input, at_times(input)?))).collect()
    }

    pub fn add_inputs(&mut self, task: &Task) {
        let range = &task.prepared.range;
        for (input, table) in self.required_inputs(task) {
            if input == Input::Nam {
                let nodes = task.dataset.nam_nodes(task.site());
                nam::add(&mut self.by_horizon, &table, &nodes, range, &self.targets);
            } else {
                outside::add_images(&mut self.shared, &table, range.block_seconds());
            }
        }
        if let Some(weather) = task.weather() {
            outside::add_weather(&mut self.shared, &weather, &self.times);
        }
        self.add_columns(task);
    }

    fn add_columns(&mut self, task: &Task) {
        /// Neighbouring horizons say much the same, so of many, only this many give features.
        const MOST_HORIZONS: usize = 6;
        let chosen = task.columns();
        if chosen.is_empty() {
            return;
        }
        let range = &task.prepared.range;
        let series = task.series().map(|(_, series)| series);
        columns::add_latest(&mut self.shared, chosen, range, &self.times);
        let stride = if self.is_stacked() { 1 } else { self.targets.len().div_ceil(MOST_HORIZONS) };
        for (place, target) in self.targets.iter().enumerate().step_by(stride) {
            let (features, when) = match self.by_horizon.get_mut(place) {
                Some(own) => (own, "at the target".into()),
                None => (&mut self.shared, format!("in {}", range.label(target.horizon))),
            };
            let ahead = columns::Ahead { target, when: &when, times: &self.times, block: range.block_seconds() };
            ahead.add(features, chosen, series.as_ref(), task.site());
        }
    }

    /// The design that learns from the time before the task's test period, and forecasts the test rows of `splits`.
    pub fn for_test_rows(mut self, task: &Task, splits: &[Split], inputs: InputSet) -> Design {
        if inputs == InputSet::Exogenous {
            self.add_inputs(task);
        }
        let row_of = |&row: &usize| self.times.partition_point(|&time| time < task.prepared.features.times[row]);
        let wanted: Vec<Vec<usize>> = splits.iter().map(|split| split.test.iter().map(row_of).collect()).collect();
        self.into_design(task, task.period.from, &wanted)
    }

    /// Learns from targets measured by `moment`, and forecasts for each horizon the issue rows `wanted`.
    pub fn into_design(self, task: &Task, moment: Time, wanted: &[Vec<usize>]) -> Design {
        let recipe = task.settings.recipe;
        let issues = self.times.len();
        let is_stacked = self.is_stacked();
        let no_columns = [Columns::default()];
        let layers = if is_stacked { self.by_horizon.as_slice() } else { &no_columns };
        let names: Vec<String> = self.shared.0.iter().chain(&layers[0].0).map(|(name, _)| name.clone()).collect();
        let mut matrix = Matrix::with_capacity(issues * layers.len(), names.len());
        for own in layers {
            let columns: Vec<&[f32]> =
                self.shared.0.iter().chain(&own.0).map(|(_, values)| values.as_slice()).collect();
            matrix.push_columns(&columns, 0..issues);
        }

        let layers = layers.len();
        drop(self.shared);

        let labels_of = |targets: &[TargetBlocks]| -> Vec<Labels> {
            targets.iter().map(|target| target.labels(&self.times, moment, recipe.weights())).collect()
        };
        let mut labels = labels_of(&self.targets);
        if is_stacked {
            let values = labels.iter().flat_map(|labels| &labels.values).copied().collect();
            let scales = labels.iter().flat_map(|labels| &labels.scales).copied().collect();
            labels = vec![Labels { values, scales }];
        }
        let train = (0..matrix.rows() as u32).filter(|&row| labels.iter().any(|labels| labels.is_known(row)));
        let output = |(place, (target, rows)): (usize, (&TargetBlocks, &Vec<usize>))| Output {
            horizon: target.horizon,
            labels: if is_stacked { 0 } else { place },
            rows: rows.iter().map(|row| (row + if is_stacked { place * issues } else { 0 }) as u32).collect(),
            clear: rows.iter().map(|&row| target.clear[row]).collect(),
        };
        Design {
            source: self.source,
            names,
            folds: folds(train.map(|row| (row, self.times[row as usize % issues])).collect(), task.site().longitude),
            matrix,
            labels,
            side_labels: labels_of(&self.side_targets),
            outputs: self.targets.iter().zip(wanted).enumerate().map(output).collect(),
            highest: recipe.highest_index(&task.prepared.range),
            redundancy: self.overlap * layers as f32,
        }
    }
}
