//! Forecasting whole days with models that were trained earlier.

use folsom_core::case::Case;
use folsom_core::columns::InputColumn;
use folsom_core::split::{CHAIN, DAY_BEFORE};
use folsom_core::time::{DAY, Time, format_date};
use folsom_core::{Dataset, Forecast, Measurements, Range, Result, Target};
use serde::{Deserialize, Serialize};

use super::forecast::lacks_series;
use super::{FittedTask, Outlook, lacks_column};
use crate::next_day::{Days, Issue, Recent, Sources, columns_of, lacks_forecast};
use crate::{Registry, Task};

/// A forecast whose last measured day is older than this (s) may be scaled to another season.
const STALE: i64 = 30 * DAY;

/// What a next-day model keeps beside its learners. A model's file holds it from version 2 on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct NextDayMemory {
    recent: Recent,
    /// The names of the inputs' columns, in the order of the running means.
    columns: Vec<String>,
    has_chain: bool,
}

impl NextDayMemory {
    pub(super) fn of(task: &Task) -> Result<Self> {
        let (record, _) = task.series().ok_or_else(|| lacks_series(&task.target))?;
        let columns = columns_of(&task.optional_inputs(), task.dataset, record);
        let moment = task.next_day_training_end().min(record.end());
        let days = task.days(moment)?;
        let columns = columns.into_iter().map(|column| column.name).collect();
        Ok(Self { has_chain: days.has_chain, recent: days.into_recent(moment), columns })
    }

    pub(super) fn reference_ids(&self) -> impl Iterator<Item = &'static str> {
        self.has_chain.then_some(CHAIN).into_iter()
    }
}

impl FittedTask {
    /// A next-day task that has learnt nothing, and so forecasts by the physical chain on these `columns` alone.
    #[doc(hidden)]
    pub fn of_chain(range: Range, target: Target, columns: Vec<String>) -> Self {
        Self {
            table_models: vec![Default::default(); range.horizons.len()],
            range,
            measured: vec![target.clone()],
            target,
            variability: Default::default(),
            inputs: vec![folsom_core::Input::Columns],
            input_columns: Vec::new(),
            learners: None,
            memory: Some(NextDayMemory { columns, has_chain: true, recent: Recent::default() }),
        }
    }

    /// Forecasts the last `count` of the `issues`, which are in order and a day apart. The earlier ones bring the running
    /// means up to date. Each case has a row for each of those days.
    #[doc(hidden)]
    pub fn forecast_days(
        &self,
        dataset: &Dataset,
        measurements: Measurements,
        issues: Vec<Issue>,
        count: usize,
        registry: &Registry,
    ) -> Result<Outlook> {
        let memory = self.memory.clone().unwrap_or_default();
        let series = measurements.series(&self.target).ok_or_else(|| lacks_series(&self.target))?;
        let at_hand = columns_of(&self.inputs, dataset, measurements.record);
        let find =
            |name: &String| at_hand.iter().find(|own| own.name == *name).cloned().ok_or_else(|| lacks_column(name));
        let columns: Vec<InputColumn> = memory.columns.iter().map(find).collect::<Result<_>>()?;
        let shown = issues.len().saturating_sub(count)..issues.len();
        let Some(&first) = issues.get(shown.start) else { return Ok(Outlook::default()) };
        let recent = Some(memory.recent).filter(|recent| recent.is_known_by(first.known_by)).unwrap_or_default();
        let sources = Sources { range: &self.range, record: measurements.record, series: &series, columns: &columns };
        let days = Days::new(sources, issues, recent);

        let mut wanted = days.lit(shown.clone());
        let lit = wanted.clone();
        for (block, issues) in wanted.iter_mut().enumerate().filter(|_| memory.has_chain) {
            issues.retain(|&issue| !days.days[issue].chain[block].is_nan());
        }
        if wanted.iter().all(Vec::is_empty) && !lit.iter().all(Vec::is_empty) {
            return Err(lacks_forecast(first.known_by));
        }
        let predicted = match &self.learners {
            Some(learners) => learners.predict(&[days.design(learners.inputs, Time::MIN, &wanted)], registry)?,
            None => Vec::new(),
        };
        let mut warnings = Vec::new();
        if wanted != lit {
            warnings.push("The weather forecast has gaps, and the blocks in them have no forecast.".into());
        }
        if let Some(until) = days.measured_until().filter(|until| first.known_by - until > STALE) {
            warnings.push(format!(
                "The forecast is scaled to measurements that end on {}. Newer ones would follow the season better.",
                format_date(until - DAY / 2)
            ));
        }
        let rows = DayRows { days: &days, shown, lit, wanted, predicted };
        let cases = (0..self.range.horizons.len()).map(|block| rows.case(self, block)).collect();
        Ok(Outlook { cases, warnings, shortfall: None })
    }
}

/// The days that are forecast. For each block, `lit` holds the issues with light in it, and `wanted` those of them
/// that have their inputs.
struct DayRows<'a> {
    days: &'a Days,
    shown: std::ops::Range<usize>,
    lit: Vec<Vec<usize>>,
    wanted: Vec<Vec<usize>>,
    /// With their horizons, and a value for each of `wanted`.
    predicted: Vec<(u32, Forecast)>,
}

impl DayRows<'_> {
    fn case(&self, task: &FittedTask, block: usize) -> Case {
        let Self { days, shown, .. } = self;
        let blocks = &days.targets[block];
        let mut case =
            Case::new(&task.range.name, task.target.clone(), blocks.horizon, task.range.label(blocks.horizon));
        case.issued = days.issues[shown.clone()].iter().map(|issue| issue.at).collect();
        case.observed = blocks.observed[shown.clone()].into();
        case.clear = self.by_day(block, |issue| blocks.clear[issue]);
        case.elevation = blocks.elevation[shown.clone()].into();
        if shown.clone().any(|issue| days.days[issue].day_before.iter().any(|value| !value.is_nan())) {
            let values = self.by_day(block, |issue| days.days[issue].day_before[block]);
            case.forecasts.push(Forecast::new(DAY_BEFORE, "none", values));
        }
        if days.has_chain {
            case.forecasts.push(Forecast::new(
                CHAIN,
                "none",
                self.by_day(block, |issue| days.days[issue].chain[block]),
            ));
        }
        // Any block with a forecast shows which models there are, and which quantiles each gives.
        let first_horizon = self.predicted.first().map(|(horizon, _)| *horizon);
        for (_, like) in self.predicted.iter().filter(|(horizon, _)| Some(*horizon) == first_horizon) {
            let own = self.predicted.iter().find(|(horizon, own)| *horizon == case.horizon && own.model == like.model);
            let spread = |values: &dyn Fn(&Forecast) -> Option<&Vec<f32>>| {
                let value = |issue: usize| {
                    let place = self.wanted[block].iter().position(|&other| other == issue)?;
                    values(&own?.1)?.get(place).copied()
                };
                self.by_day(block, |issue| value(issue).unwrap_or(f32::NAN))
            };
            let mut forecast = Forecast::new(&like.model, &like.features, spread(&|own| Some(&own.values)));
            for (place, (level, _)) in like.quantiles.iter().enumerate() {
                forecast.quantiles.push((*level, spread(&|own| Some(&own.quantiles.get(place)?.1))));
            }
            case.forecasts.push(forecast);
        }
        case
    }

    /// A value for each day: 0 where the block is dark.
    fn by_day(&self, block: usize, value: impl Fn(usize) -> f32) -> Vec<f32> {
        self.shown.clone().map(|issue| if self.lit[block].contains(&issue) { value(issue) } else { 0.0 }).collect()
    }
}
