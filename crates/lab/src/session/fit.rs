//! The references and the paper's linear models, which are quick enough to fit in place.

use std::sync::Arc;

use folsom_core::experiment::{Protocol, Reference};
use folsom_core::models::{MOST_SHARED_TARGETS, linear_models};
use folsom_core::time::format_date;
use folsom_core::{Case, Error, Experiment, Prepared, Result, Split, TestPeriod, TrainedLinear, Variable};
use folsom_learn::Baselines;

use super::footing::Footing;
use super::{Panel, Rows, Session};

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

    /// The training rows make way before the test rows are built, unless a baseline needs both at once.
    pub fn fit(&self, session: &Session, panel: Panel) -> Result<Fitted> {
        let (start, has_baselines) = (self.period.from, self.climatology || self.cliper);
        let (earlier, later) =
            if has_baselines { (Rows::All, Rows::All) } else { (Rows::TrainingBefore(start), Rows::From(start)) };
        let trained = self.train(&session.tables(panel, earlier)?, panel.variable)?;
        let prepared = &session.tables(panel, later)?;
        let splits = Split::several(prepared, panel.variable, &prepared.range.horizons, self.period)?;
        let (mut cases, mut footings) = (Vec::new(), Vec::new());
        for (split, (models, mut footing)) in splits.iter().zip(trained).filter(|(split, _)| !split.test.is_empty()) {
            footing.add_test(split, start);
            let mut case = Case { training_rows: footing.training_rows, ..split.case() };
            if let Some(baselines) = has_baselines.then(|| Baselines::new(split, self.period, session.site)).flatten() {
                case.forecasts.extend(self.climatology.then(|| baselines.climatology()));
                case.forecasts.extend(self.cliper.then(|| baselines.cliper()));
            }
            case.forecasts.extend(split.forecasts(models));
            cases.push(case);
            footings.push(footing);
        }
        let fullest = footings.into_iter().max_by_key(|footing| footing.test_rows);
        Ok(Fitted { cases: Arc::new(cases), footing: fullest.ok_or_else(|| nothing_to_test(session, prepared))? })
    }

    /// Each horizon's models.
    fn train(&self, prepared: &Prepared, variable: Variable) -> Result<Vec<(Vec<TrainedLinear>, Footing)>> {
        let (models, mut trained) = (linear_models(&self.linear, self.ols_cutoff), Vec::new());
        for horizons in prepared.range.horizons.chunks(MOST_SHARED_TARGETS) {
            let splits = Split::for_training(prepared, variable, horizons, self.period)?;
            let footings = splits.iter().map(|split| Footing::of_training(split, self.period.from));
            trained.extend(Split::train_together(&splits, &models).into_iter().zip(footings));
        }
        Ok(trained)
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
