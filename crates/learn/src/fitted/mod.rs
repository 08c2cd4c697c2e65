//! Trained models that outlive their training data.
//!
//! A saved model holds these types as postcard bytes, so their fields cannot change without a new version of that file.

mod forecast;
mod latest_tables;
mod learners;
mod next_day;

use folsom_core::split::Split;
use folsom_core::{Error, Input, MAX_BLOCK, Range, Result, Target, Variability};
use serde::{Deserialize, Serialize};

pub use forecast::Outlook;
pub use learners::FittedJob;
pub(crate) use learners::{FittedDesign, FittedLearner};
pub use next_day::NextDayMemory;

use crate::design::FeatureSource;
use crate::{InputSet, Registry, TableMethods, TableModels, Task};

/// The trained models of one range and target, and what they need to forecast.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedTask {
    range: Range,
    target: Target,
    variability: Variability,
    /// The measured series that the features are made of.
    measured: Vec<Target>,
    inputs: Vec<Input>,
    /// The columns of the prepared inputs, in the order in which they were trained on.
    input_columns: Vec<String>,
    /// One for each horizon.
    table_models: Vec<TableModels>,
    learners: Option<FittedJob>,
    /// A model's file holds it apart, since it came with the second version.
    #[serde(skip)]
    memory: Option<NextDayMemory>,
}

impl FittedTask {
    /// Fits the task's quick models, and joins them to the `learners` that its richest job has trained. Each model is
    /// kept only with the most inputs that it can have.
    pub fn new(task: &Task, learners: Option<FittedJob>) -> Result<Self> {
        let range = &task.prepared.range;
        // A saved next-day model forecasts without the prepared tables that the quick models need.
        let quick_models = if range.is_next_day() { Vec::new() } else { task.settings.models() };
        let methods = TableMethods::new(&quick_models, task.settings, &task.registry);
        let splits = Split::for_training(task.prepared, &task.target, &range.horizons, task.period)?;
        let mut table_models = methods.fit(&splits, task.period, task.site(), &task.registry);
        table_models.iter_mut().for_each(TableModels::keep_richest);

        let has_exogenous_job = learners.as_ref().is_some_and(|own| own.inputs == InputSet::Exogenous);
        let optional = task.optional_inputs().into_iter().filter(|_| has_exogenous_job || range.is_next_day());
        let fitted = Self {
            range: range.clone(),
            target: task.target.clone(),
            variability: task.settings.variability,
            measured: measured_series(task, learners.as_ref().and_then(FittedJob::source)),
            inputs: task.required_inputs().into_iter().chain(optional).collect(),
            input_columns: task.prepared.exogenous.iter().flat_map(|table| table.names.clone()).collect(),
            table_models,
            learners,
            memory: range.is_next_day().then(|| NextDayMemory::of(task)).transpose()?,
        };
        if fitted.model_ids().is_empty() {
            return Err(Error::new(
                format!("There is too little data to train {} models of {} on.", range.name, task.target.label),
                "Add measurements from an earlier period, ideally a year or more, and any inputs for the same days.",
            ));
        }
        Ok(fitted)
    }

    pub fn range(&self) -> &Range {
        &self.range
    }

    pub fn target(&self) -> &Target {
        &self.target
    }

    /// The outside inputs that it needs.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// The ids of the models that it forecasts with.
    pub fn model_ids(&self) -> Vec<&str> {
        let learners = self.learners.iter().flat_map(FittedJob::wanted_ids);
        let mut ids: Vec<&str> = self.memory.iter().flat_map(NextDayMemory::reference_ids).collect();
        for id in self.table_models.iter().flat_map(TableModels::ids).chain(learners) {
            if !ids.contains(&id) {
                ids.push(id);
            }
        }
        ids
    }

    #[doc(hidden)]
    pub fn memory(&self) -> Option<&NextDayMemory> {
        self.memory.as_ref()
    }

    #[doc(hidden)]
    pub fn remember(&mut self, memory: Option<NextDayMemory>) {
        self.memory = memory;
    }

    /// Checks a value that was read from a file. The error is a clause that says what is wrong with it.
    pub fn check(&self, registry: &Registry) -> Result<(), String> {
        let issued = MAX_BLOCK.saturating_sub(self.range.minutes_to_midnight());
        let next_day = || Range::next_day(self.range.block, issued).ok().filter(|_| self.memory.is_some());
        let is_range = Range::preset(&self.range.name)
            .or_else(|| self.range.is_next_day().then(next_day).flatten())
            .or_else(|| Range::custom(self.range.block, &self.range.horizons).ok())
            .is_some_and(|range| range == self.range);
        if !is_range || self.table_models.len() != self.range.horizons.len() {
            return Err("its range is not a valid one".into());
        }
        self.learners.as_ref().map_or(Ok(()), |learners| learners.check(registry))
    }

    fn source(&self) -> Option<FeatureSource> {
        self.learners.as_ref()?.source()
    }

    /// Whether any model works on whole blocks, and so can forecast only from the end of one.
    fn needs_blocks(&self) -> bool {
        let has_table_models = self.table_models.iter().any(|models| models.ids().next().is_some());
        has_table_models || self.source() != Some(FeatureSource::History)
    }
}

fn measured_series(task: &Task, source: Option<FeatureSource>) -> Vec<Target> {
    let is_used = |other: &&Target| match source {
        Some(FeatureSource::History) => task.measurements.is_some_and(|own| own.series(other).is_some()),
        Some(FeatureSource::BlocksAndSun) => task.prepared.holds(other),
        Some(FeatureSource::Blocks | FeatureSource::NextDay) | None => false,
    };
    let others = Target::NAMED.iter().filter(|other| **other != task.target).filter(is_used);
    [&task.target].into_iter().chain(others).cloned().collect()
}

/// The place among `present` of each of `wanted`, or else the first that is missing. Where a name repeats, as `sat`
/// does, the second is matched with the second.
fn places_of<'a>(wanted: &'a [String], present: &[String]) -> Result<Vec<usize>, &'a str> {
    let mut is_taken = vec![false; present.len()];
    let take = |name: &'a String| {
        let place = (0..present.len()).find(|&place| !is_taken[place] && present[place] == *name);
        place.inspect(|&place| is_taken[place] = true).ok_or(name.as_str())
    };
    wanted.iter().map(take).collect()
}

fn lacks_column(name: &str) -> Error {
    Error::new(
        format!("The model was trained with the input “{name}”, which these files do not give."),
        "Load the same kinds of file and column that it was trained on.",
    )
}
