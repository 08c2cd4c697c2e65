//! One target in one range, with the data and the settings to learn it from.

use folsom_core::columns::InputColumn;
use folsom_core::recipe::FeatureSet;
use folsom_core::settings::Settings;
use folsom_core::solar::Site;
use folsom_core::split::Split;
use folsom_core::time::Time;
use folsom_core::{Dataset, Input, Measurements, Prepared, Record, Result, Series, Table, Target, TestPeriod};
use serde::{Deserialize, Serialize};

use crate::design::{blocks, history};
use crate::{Job, Options, Registry};

/// Everything that the models of one range and target are made from.
#[derive(Clone)]
#[non_exhaustive]
pub struct Task<'a> {
    pub settings: &'a Settings,
    /// The files, for the outside inputs.
    pub dataset: &'a Dataset,
    /// The range's tables, which decide the rows that are scored.
    pub prepared: &'a Prepared,
    pub target: Target,
    /// The issue times that are tested. Models learn from what was measured before.
    pub period: TestPeriod,
    /// Without them, the improved recipe makes do with the prepared features.
    pub measurements: Option<Measurements<'a>>,
    pub registry: Registry,
}

/// Which inputs a model may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum InputSet {
    /// The measurements and the sun.
    Endogenous,
    /// Also the outside inputs: images, NAM and weather.
    Exogenous,
}

impl InputSet {
    /// As in score tables: `endo` or `exo`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Endogenous => "endo",
            Self::Exogenous => "exo",
        }
    }
}

impl<'a> Task<'a> {
    /// A task for the built-in models, without measurements.
    pub fn new(
        settings: &'a Settings,
        dataset: &'a Dataset,
        prepared: &'a Prepared,
        target: Target,
        period: TestPeriod,
    ) -> Self {
        Self { settings, dataset, prepared, target, period, measurements: None, registry: Registry::default() }
    }

    /// The sets of inputs to make a job for; none if no model of the settings needs a job.
    pub fn input_sets(&self) -> Vec<InputSet> {
        if !Options::new(self.settings, &self.registry).has_models() {
            return Vec::new();
        }
        [InputSet::Endogenous].into_iter().chain(self.has_inputs().then_some(InputSet::Exogenous)).collect()
    }

    /// The job that trains the slower models, and forecasts the test rows of every horizon's [`Split`].
    pub fn job(&self, inputs: InputSet) -> Result<Job> {
        let splits = self.splits()?;
        let designs = match self.settings.recipe.features() {
            _ if self.prepared.range.is_next_day() => {
                vec![self.next_day_design(&self.days(Time::MAX)?, &splits, inputs)]
            }
            FeatureSet::Blocks => blocks::designs(self, &splits, inputs),
            _ => vec![history::design(self, &splits, inputs)],
        };
        Ok(Job::new(inputs, Options::new(self.settings, &self.registry), designs, self.registry.clone()))
    }

    pub(crate) fn splits(&self) -> Result<Vec<Split<'a>>> {
        Split::several(self.prepared, &self.target, &self.prepared.range.horizons, self.period)
    }

    /// The record and the target's values in it, if they can fill the range's blocks.
    pub(crate) fn series(&self) -> Option<(&'a Record, Series<'a>)> {
        let measurements = self.measurements.filter(|own| self.prepared.range.fits(own.record.step))?;
        Some((measurements.record, measurements.series(&self.target)?))
    }

    /// The inputs without which a row is not scored.
    pub(crate) fn required_inputs(&self) -> Vec<Input> {
        let range = &self.prepared.range;
        let mut inputs = self.settings.required_inputs(range);
        inputs.retain(|input| self.prepared.exogenous.is_some() && input.is_in(self.dataset, range));
        inputs
    }

    pub(crate) fn has_inputs(&self) -> bool {
        self.prepared.exogenous.is_some() || !self.optional_inputs().is_empty()
    }

    /// The inputs at hand that the models take with their gaps.
    pub(crate) fn optional_inputs(&self) -> Vec<Input> {
        let range = &self.prepared.range;
        let required = self.settings.required_inputs(range);
        let mut inputs = self.settings.inputs_for(range);
        inputs.retain(|input| self.settings.exogenous && !required.contains(input) && input.is_in(self.dataset, range));
        inputs
    }

    /// The weather, where it is among [`Self::optional_inputs`].
    pub(crate) fn weather(&self) -> Option<Table> {
        self.optional_inputs().contains(&Input::Weather).then(|| self.dataset.weather()).flatten()
    }

    /// The same for the chosen columns.
    pub(crate) fn columns(&self) -> &'a [InputColumn] {
        if self.optional_inputs().contains(&Input::Columns) { self.dataset.input_columns() } else { &[] }
    }

    pub(crate) fn site(&self) -> Site {
        self.settings.site(self.dataset)
    }
}
