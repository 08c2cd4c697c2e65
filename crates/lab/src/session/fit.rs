//! The references and the paper's linear models, which are quick enough to fit in place.

use std::sync::Arc;

use folsom_core::experiment::{Protocol, Reference};
use folsom_core::models::{MOST_SHARED_TARGETS, linear_models};
use folsom_core::time::format_date;
use folsom_core::{Case, Error, Experiment, Prepared, Result, Split, TestPeriod};
use folsom_learn::Baselines;

use super::doubts::Footing;
use super::{Panel, Session};

pub struct Fitted {
    pub cases: Arc<Vec<Case>>,
    /// Of the horizon with the most test rows.
    pub footing: Footing,
}

/// The settings that these forecasts depend on.
#[derive(PartialEq)]
pub struct Fitting {
    period: TestPeriod,
    linear: Vec<String>,
    ols_cutoff: f64,
    climatology: bool,
    cliper: bool,
}

impl Fitting {
    pub fn of(experiment: &Experiment, period: TestPeriod) -> Self {
        let Experiment { ols_cutoff, protocol, .. } = *experiment;
        let linear = linear_models(&experiment.models(), ols_cutoff);
        let names = linear.iter().filter(|_| protocol == Protocol::Paper).map(|model| model.name().into());
        let wants = |name: &str| experiment.models.iter().any(|model| model == name);
        let cliper = wants("cliper") || experiment.reference == Reference::Cliper;
        Self { period, linear: names.collect(), ols_cutoff, climatology: wants("climatology"), cliper }
    }

    pub fn fit(&self, session: &Session, panel: Panel) -> Result<Fitted> {
        let prepared = &session.tables(panel)?;
        let models = linear_models(&self.linear, self.ols_cutoff);
        let (mut cases, mut footings) = (Vec::new(), Vec::new());
        for horizons in prepared.range.horizons.chunks(MOST_SHARED_TARGETS) {
            let mut splits = Split::several(prepared, panel.variable, horizons, self.period)?;
            splits.retain(|split| !split.test.is_empty());
            footings.extend(splits.iter().max_by_key(|split| split.test.len()).map(Footing::of));
            for (split, fitted) in splits.iter().zip(Split::fit_together(&splits, &models)) {
                let mut case = split.case();
                let wanted =
                    (self.climatology || self.cliper).then(|| Baselines::new(split, self.period, session.site));
                if let Some(baselines) = wanted.flatten() {
                    case.forecasts.extend(self.climatology.then(|| baselines.climatology()));
                    case.forecasts.extend(self.cliper.then(|| baselines.cliper()));
                }
                case.forecasts.extend(fitted);
                cases.push(case);
            }
        }
        let fullest = footings.into_iter().max_by_key(|footing| footing.test_rows);
        Ok(Fitted { cases: Arc::new(cases), footing: fullest.ok_or_else(|| nothing_to_test(session, prepared))? })
    }
}

fn nothing_to_test(session: &Session, prepared: &Prepared) -> Error {
    let (period, range) = (session.period, &prepared.range);
    match (session.days.first(), session.days.last()) {
        (Some(&first), Some(&last)) if !session.days.iter().any(|&day| period.contains(day)) => Error::new(
            format!("There is no data to test on in {}.", period.label()),
            format!("Choose a test year within the record, {} to {}.", format_date(first), format_date(last)),
        ),
        _ => Error::new(
            format!("No {} forecast in {} has all its inputs and a daylight target.", range.name, period.label()),
            match prepared.exogenous {
                Some(_) => format!("Add {} for that period, or switch the exogenous inputs off.", range.source.label()),
                None => "Load a longer record, or check the site and the time zone.".into(),
            },
        ),
    }
}
