//! The next local day, block by block: its references, and the rows that its models learn from.
//!
//! A few months of data hold one or two seasons, and the models must serve in another. So no feature tells the season.
//! Each is a clear-sky index, or a difference from the last days' mean, and the chain is scaled to the last days.

mod chain;
mod features;
mod recent;
mod task;

use std::collections::VecDeque;

use folsom_core::case::valid_time;
use folsom_core::columns::{self, InputColumn};
use folsom_core::recipe::HIGHEST_INDEX;
use folsom_core::split::{CHAIN, DAY_BEFORE, LAST_DAY};
use folsom_core::time::{DAY, Time, format_time};
use folsom_core::{Dataset, Error, Input, MIN_TRAINING_ROWS, Prepared, Range, Record, Series};

pub(crate) use chain::{CHAIN_FEATURE, Chain};
pub(crate) use recent::Recent;

use crate::design::{Design, FeatureSource, Output, TargetBlocks, folds};
use crate::features::open_index;
use crate::{InputSet, Labels, Matrix};
use features::{Day, DayFeatures};
use recent::Tracker;

/// Blocks with the sun lower than this many degrees get no row. It leaves a margin under those that are scored.
const LOWEST_SUN: f32 = -2.0;

/// One forecast of a whole day.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Issue {
    /// The time that the range's horizons count from.
    pub at: Time,
    /// It may use what was known by this time. A live forecast knows more, or less, than at the usual time of issue.
    pub known_by: Time,
}

/// What the days are made from.
#[derive(Clone, Copy)]
pub(crate) struct Sources<'a> {
    pub range: &'a Range,
    pub record: &'a Record,
    pub series: &'a Series<'a>,
    pub columns: &'a [InputColumn],
}

/// A range's days, in order.
pub(crate) struct Days {
    pub issues: Vec<Issue>,
    /// One for each horizon.
    pub targets: Vec<TargetBlocks>,
    /// One for each issue.
    pub days: Vec<DayFeatures>,
    pub has_chain: bool,
    /// What each day adds to the running means, with its end. They are not in `recent` yet.
    pending: VecDeque<(Time, Tracker)>,
    recent: Recent,
    longitude: f64,
}

impl Issue {
    pub fn new(at: Time, known_by: Time) -> Self {
        Self { at, known_by }
    }

    pub(crate) fn on_time(times: &[Time]) -> Vec<Self> {
        times.iter().map(|&time| Self::new(time, time)).collect()
    }
}

/// The range's `inputs` as columns.
pub(crate) fn columns_of(inputs: &[Input], dataset: &Dataset, record: &Record) -> Vec<InputColumn> {
    let of_input = |&input: &Input| match input {
        Input::Columns => dataset.input_columns().to_vec(),
        _ => columns::of_named(input, dataset, record.site),
    };
    inputs.iter().flat_map(of_input).collect()
}

pub(crate) fn lacks_forecast(issued: Time) -> Error {
    Error::new(
        format!("The inputs hold no weather forecast for the next day that was known at {} UTC.", format_time(issued)),
        "Add a forecast that reaches that far, or fetch one (--weather open-meteo).",
    )
}

/// Adds to a next-day range's tables the references of one target, given the `inputs` in use.
#[doc(hidden)]
pub fn add_references(prepared: &mut Prepared, record: &Record, series: &Series, dataset: &Dataset, inputs: &[Input]) {
    let columns = columns_of(inputs, dataset, record);
    let sources = Sources { range: &prepared.range, record, series, columns: &columns };
    let days = Days::new(sources, Issue::on_time(&prepared.features.times), Recent::default());
    let name = &series.target.name;
    let column =
        |value: &dyn Fn(&DayFeatures) -> f32| days.days.iter().map(|day| value(day).into()).collect::<Vec<f64>>();
    prepared.features.push(format!("{name}_{LAST_DAY}"), column(&|day| day.last_day));
    for (block, &horizon) in prepared.range.horizons.iter().enumerate() {
        let label = prepared.range.label(horizon);
        prepared.targets.push(format!("{name}_{DAY_BEFORE}_{label}"), column(&|day| day.day_before[block]));
        if days.has_chain {
            prepared.targets.push(format!("{name}_{CHAIN}_{label}"), column(&|day| day.chain[block]));
        }
    }
}

impl Days {
    /// The running means go on from `recent`, with the days that end after it does.
    pub fn new(sources: Sources, issues: Vec<Issue>, recent: Recent) -> Self {
        let Sources { range, record, series, columns } = sources;
        let times: Vec<Time> = issues.iter().map(|issue| issue.at).collect();
        let blocks_at =
            |&horizon: &u32| TargetBlocks::of_record(record, series, &times, range.block_seconds(), horizon);
        let mut chain = Chain::new(series, columns, record.site);
        let mut all = Self {
            issues,
            targets: range.horizons.iter().map(blocks_at).collect(),
            days: Vec::new(),
            has_chain: chain.is_some(),
            pending: VecDeque::new(),
            recent,
            longitude: record.site.longitude,
        };
        for place in 0..times.len() {
            let issue = all.issues[place];
            all.take_in(issue.known_by);
            let day = Day::new(sources, issue, &all.targets, place);
            let mut tracker = all.recent.tracker();
            all.days.push(day.features(chain.as_mut(), &mut tracker));
            all.pending.push_back((day.end(), tracker));
        }
        all
    }

    /// The running means once every day that ends by `moment` is in them.
    pub fn into_recent(mut self, moment: Time) -> Recent {
        self.take_in(moment);
        self.recent
    }

    /// The end of the last measured day that the last issue knew of.
    pub fn measured_until(&self) -> Option<Time> {
        self.recent.measured_until()
    }

    fn take_in(&mut self, moment: Time) {
        while let Some((end, tracker)) = self.pending.pop_front_if(|(end, _)| *end <= moment) {
            self.recent.take_in(end, tracker);
        }
    }

    /// The blocks that have a row, each as the place of its issue and of its horizon.
    pub fn rows(&self) -> Vec<(usize, usize)> {
        let all = (0..self.issues.len()).flat_map(|issue| (0..self.targets.len()).map(move |block| (issue, block)));
        all.filter(|&(issue, block)| self.targets[block].elevation[issue] > LOWEST_SUN).collect()
    }

    /// Learns from the blocks that were measured by `moment`, and forecasts for each horizon the issues `wanted`.
    pub fn design(&self, inputs: InputSet, moment: Time, wanted: &[Vec<usize>]) -> Design {
        let rows = self.rows();
        let names = self.days.first().map(|day| day.columns(inputs).map(|(name, _)| name.clone()).collect());
        let names: Vec<String> = names.unwrap_or_default();
        let mut matrix = Matrix::with_capacity(rows.len(), names.len());
        let mut labels = Labels::default();
        for &(issue, block) in &rows {
            let (day, target) = (&self.days[issue], &self.targets[block]);
            matrix.push(day.columns(inputs).map(|(_, values)| values[block]));
            let lacks_forecast = self.has_chain && inputs == InputSet::Exogenous && day.chain[block].is_nan();
            let is_past = valid_time(self.issues[issue].at, target.horizon) <= moment;
            let index = open_index(target.observed[issue], target.clear[issue], target.scale);
            labels.values.push(if is_past && target.elevation[issue] >= 0.0 && !lacks_forecast {
                index
            } else {
                f32::NAN
            });
            labels.scales.push(target.clear[issue]);
        }
        let issued = |row: u32| self.issues[rows[row as usize].0].at;
        let mut train: Vec<(u32, Time)> =
            (0..rows.len() as u32).filter(|&row| labels.is_known(row)).map(|row| (row, issued(row) + DAY)).collect();
        let days = train.chunk_by(|a, b| a.1 == b.1).count();
        let redundancy = train.len() as f32 / days.max(1) as f32;
        // The blocks of one day share its weather, so a day is what counts as an example.
        if days < MIN_TRAINING_ROWS {
            train.clear();
        }
        let output = |(block, (target, issues)): (usize, (&TargetBlocks, &Vec<usize>))| Output {
            horizon: target.horizon,
            labels: 0,
            rows: issues.iter().map(|&issue| rows.partition_point(|&row| row < (issue, block)) as u32).collect(),
            clear: issues.iter().map(|&issue| target.clear[issue]).collect(),
        };
        Design {
            source: FeatureSource::NextDay,
            names,
            matrix,
            labels: vec![labels],
            side_labels: Vec::new(),
            folds: folds(train, self.longitude),
            outputs: self.targets.iter().zip(wanted).enumerate().map(output).collect(),
            highest: HIGHEST_INDEX,
            redundancy: redundancy.max(1.0),
        }
    }

    /// For each horizon, those of the `issues` that have light in that block.
    pub fn lit(&self, issues: std::ops::Range<usize>) -> Vec<Vec<usize>> {
        let is_lit =
            |target: &TargetBlocks, issue: usize| target.clear[issue] > 0.0 && target.elevation[issue] > LOWEST_SUN;
        self.targets.iter().map(|target| issues.clone().filter(|&issue| is_lit(target, issue)).collect()).collect()
    }
}
