//! The references, the baselines and the paper's linear models, which are quick enough to fit in place.

use std::sync::Arc;

use folsom_core::case::Case;
use folsom_core::models::MOST_SHARED_TARGETS;
use folsom_core::registry::needs_training;
use folsom_core::split::Split;
use folsom_core::time::{Time, format_date};
use folsom_core::{Error, Prepared, Result, Schedule, TestPeriod};
use folsom_learn::{TableMethods, TableModels};

use crate::counts::SampleCounts;
use crate::{Backtest, Panel, Rows};

pub(crate) struct FittedInPlace {
    pub cases: Arc<Vec<Case>>,
    /// Of the horizon with the most test rows.
    pub counts: SampleCounts,
}

/// CLIPER's forecasts, by horizon in minutes.
pub(crate) type Cliper = Vec<(u32, Vec<f32>)>;

/// The settings that these forecasts depend on.
#[derive(PartialEq)]
pub(crate) struct Fitting {
    period: TestPeriod,
    methods: TableMethods,
}

impl Backtest {
    /// Whether [`Self::cases`] will answer at once.
    pub fn is_fitted(&self, panel: Panel) -> bool {
        self.panel_cache(panel).fitted.get().is_some()
    }

    /// CLIPER's forecast on the rows of a horizon's case, whether or not it is among the models. `None` with too little
    /// to train it on.
    pub fn cliper(&self, panel: Panel, horizon: u32) -> Option<&[f32]> {
        let fitted = self.fitted(panel).ok()?;
        let case = fitted.cases.iter().find(|case| case.horizon == horizon)?;
        if let Some(listed) = case.forecasts.iter().find(|forecast| forecast.model == "cliper") {
            return Some(&listed.values);
        }
        let all = self.panel_cache(panel).cliper.get_or_init(|| self.fit_cliper(panel).unwrap_or_default());
        all.iter().find(|(own, _)| *own == horizon).map(|(_, values)| values.as_slice())
    }

    fn fit_cliper(&self, panel: Panel) -> Result<Cliper> {
        let fitting = Fitting::of_cliper(self);
        let is_whole = self.plan.range(panel.range).schedule != Schedule::SunUp;
        let trained = if is_whole { None } else { Some(fitting.train(self, panel)?) };
        let prepared = self.tables(panel, if is_whole { Rows::All } else { Rows::From(self.plan.period.from) })?;
        let splits = Split::several(&prepared, self.plan.target(panel), &prepared.range.horizons, self.plan.period)?;
        let models = match trained {
            Some(trained) => trained.into_iter().map(|(models, _)| models).collect(),
            None => fitting.methods.fit(&splits, self.plan.period, self.station.site, &self.registry),
        };
        let values = |(split, models): (&Split, TableModels)| {
            Some((split.horizon, models.predict(split, self.station.site, &self.registry).pop()?.values))
        };
        Ok(splits.iter().zip(models).filter_map(values).collect())
    }

    /// The part of [`Self::cases`] that is fitted in place.
    pub(crate) fn fitted(&self, panel: Panel) -> Result<&FittedInPlace> {
        self.panel_cache(panel).fitted.get_or_init(|| Fitting::of(self).fit(self, panel)).as_ref().map_err(Error::clone)
    }
}

impl Fitting {
    pub fn of(backtest: &Backtest) -> Self {
        let settings = backtest.settings();
        let mut ids = settings.models();
        // Every case starts with its reference, whether or not that was asked for.
        ids.retain(|id| needs_training(id));
        ids.extend(backtest.is_against_cliper().then(|| "cliper".into()));
        Self { period: backtest.plan.period, methods: TableMethods::new(&ids, settings, &backtest.registry) }
    }

    /// For CLIPER alone, so that it outlasts a change of the other models.
    pub fn of_cliper(backtest: &Backtest) -> Self {
        let methods = TableMethods::new(&["cliper".into()], backtest.settings(), &backtest.registry);
        Self { period: backtest.plan.period, methods }
    }

    /// Frees the training rows before it builds the test rows, to halve peak memory.
    fn fit(&self, backtest: &Backtest, panel: Panel) -> Result<FittedInPlace> {
        let start = self.period.from;
        let target = backtest.plan.target(panel);
        let trained = self.train(backtest, panel)?;
        let prepared =
            &backtest.tables(panel, if self.is_whole(backtest, panel) { Rows::All } else { Rows::From(start) })?;
        let splits = Split::several(prepared, target, &prepared.range.horizons, self.period)?;
        let mut cases = Vec::new();
        let mut all_counts = Vec::new();
        for (split, (models, mut counts)) in splits.iter().zip(trained).filter(|(split, _)| !split.test.is_empty()) {
            counts.add_test(split, start, backtest.station.site.longitude);
            let mut case = split.case();
            case.training_rows = counts.training_rows;
            case.forecasts.extend(models.predict(split, backtest.station.site, &backtest.registry));
            cases.push(case);
            all_counts.push(counts);
        }
        let fullest = all_counts.into_iter().max_by_key(|counts| counts.test_rows);
        Ok(FittedInPlace {
            cases: Arc::new(cases),
            counts: fullest.ok_or_else(|| nothing_to_test(backtest, prepared))?,
        })
    }

    /// Whether the training and the test rows must be in one table. At night, persistence looks back to the day before.
    fn is_whole(&self, backtest: &Backtest, panel: Panel) -> bool {
        match backtest.plan.range(panel.range).schedule {
            Schedule::DaylightTarget => true,
            Schedule::SunUp => false,
            _ => self.methods.needs_observations(),
        }
    }

    /// Each horizon's models. A few horizons at a time, since each lists its training rows.
    fn train(&self, backtest: &Backtest, panel: Panel) -> Result<Vec<(TableModels, SampleCounts)>> {
        let start = self.period.from;
        if let Some(parts) = backtest.parts_before(panel, start).filter(|_| self.methods.can_fit_in_parts()) {
            return self.train_in_parts(backtest, panel, &parts);
        }
        let rows = match () {
            _ if self.is_whole(backtest, panel) => Rows::All,
            _ if self.methods.needs_observations() => Rows::Between(Time::MIN, start),
            _ => Rows::TrainingBefore(start),
        };
        let prepared = &backtest.tables(panel, rows)?;
        let target = backtest.plan.target(panel);
        let mut trained = Vec::new();
        for horizons in prepared.range.horizons.chunks(MOST_SHARED_TARGETS) {
            let splits = Split::for_training(prepared, target, horizons, self.period)?;
            let models = self.methods.fit(&splits, self.period, backtest.station.site, &backtest.registry);
            let counts = splits
                .iter()
                .map(|split| SampleCounts::of_training(split, self.period.from, backtest.station.site.longitude));
            trained.extend(models.into_iter().zip(counts));
        }
        Ok(trained)
    }

    fn train_in_parts(
        &self,
        backtest: &Backtest,
        panel: Panel,
        parts: &[Rows],
    ) -> Result<Vec<(TableModels, SampleCounts)>> {
        let mut trained = Vec::new();
        for horizons in backtest.plan.range(panel.range).horizons.chunks(MOST_SHARED_TARGETS) {
            let mut counts = Vec::new();
            let each_part = |visit: &mut dyn FnMut(&[Split])| {
                counts = horizons.iter().map(|_| SampleCounts::default()).collect();
                for &rows in parts {
                    let prepared = backtest.part(panel, rows)?;
                    let splits = Split::for_training(&prepared, backtest.plan.target(panel), horizons, self.period)?;
                    counts
                        .iter_mut()
                        .zip(&splits)
                        .for_each(|(counts, split)| counts.add_training(split, backtest.station.site.longitude));
                    visit(&splits);
                }
                Ok(())
            };
            let site = backtest.station.site;
            let models = self.methods.fit_in_parts(horizons.len(), each_part, self.period, site, &backtest.registry)?;
            trained.extend(models.into_iter().zip(counts));
        }
        Ok(trained)
    }
}

fn nothing_to_test(backtest: &Backtest, prepared: &Prepared) -> Error {
    let period = backtest.plan.period;
    let days = &backtest.plan.days;
    let range = &prepared.range;
    match (days.first(), days.last()) {
        (Some(&first), Some(&last)) if !days.iter().any(|&day| period.contains(day)) => Error::new(
            format!("There is no data to test on in {}.", period.label()),
            format!("Choose a test year within the record, {} to {}.", format_date(first), format_date(last)),
        ),
        _ => Error::new(
            format!("No {} forecast in {} has all its inputs and a daylight target.", range.name, period.label()),
            match prepared.exogenous {
                None if range.is_next_day() && backtest.station.has_forecast_inputs() => {
                    "Check that the weather forecast covers that period, and was known in time (--inputs-lead).".into()
                }
                Some(_) => {
                    format!(
                        "Add {} for that period, or switch the exogenous inputs off.",
                        backtest.required_label(range)
                    )
                }
                None => "Load a longer record, or check the site and the time zone.".into(),
            },
        ),
    }
}
