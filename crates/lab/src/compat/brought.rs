//! External forecasts whose targets are [`Variable`]s.

use folsom_backtest::external::{self, ExternalForecasts};
use folsom_core::time::Time;
use folsom_core::{Case, DataFile, Dataset, Experiment, Forecast, Range, TestPeriod, Variable};

use super::session::{Panel, Session};

pub const NO_COLUMN: &str = external::NO_COLUMN;

#[derive(Default)]
pub struct Brought {
    pub candidates: Vec<Candidate>,
    pub unknown: Vec<String>,
}

pub struct Candidate {
    pub key: String,
    pub model: String,
    pub file: String,
    pub variable: Variable,
    pub objection: Option<&'static str>,
    pub is_chosen: bool,
    inner: external::Candidate,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub values: usize,
    pub scored: usize,
    pub uncommon: usize,
    pub missing: usize,
}

pub fn as_forecasts(file: DataFile) -> DataFile {
    external::as_forecasts(file)
}

pub fn without_forecasts(file: DataFile) -> Option<DataFile> {
    external::without_forecasts(file)
}

impl Tally {
    pub fn left_out(&self) -> usize {
        self.values.saturating_sub(self.scored)
    }
}

impl Brought {
    pub fn find(dataset: &Dataset, experiment: &Experiment) -> Self {
        Self::released(&ExternalForecasts::find(dataset, &experiment.into()))
    }

    pub fn chosen(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates.iter().filter(|candidate| candidate.is_chosen)
    }

    pub fn doubts(&self, session: &Session) -> Vec<String> {
        self.opened().warnings(&session.backtest.plan)
    }

    pub fn ranges(&self, longitude: f64) -> Vec<Range> {
        self.opened().ranges(longitude)
    }

    pub fn test_period(&self, usual: TestPeriod, days: &[Time]) -> TestPeriod {
        self.opened().test_period(usual, days)
    }

    pub(super) fn released(forecasts: &ExternalForecasts) -> Self {
        let candidate = |inner: &external::Candidate| Candidate {
            key: inner.key.clone(),
            model: inner.model.clone(),
            file: inner.file.clone(),
            variable: (&inner.target).try_into().unwrap_or_default(),
            objection: inner.objection,
            is_chosen: inner.is_chosen,
            inner: inner.clone(),
        };
        Self { candidates: forecasts.candidates.iter().map(candidate).collect(), unknown: forecasts.unknown.clone() }
    }

    fn opened(&self) -> ExternalForecasts {
        let mut forecasts = ExternalForecasts::default();
        forecasts.candidates = self.candidates.iter().map(Candidate::opened).collect();
        forecasts.unknown = self.unknown.clone();
        forecasts
    }
}

impl Candidate {
    pub fn belongs_in(&self, session: &Session, panel: Panel) -> bool {
        self.variable == panel.variable && self.opened().belongs_in(&session.backtest.plan, session.opened(panel))
    }

    pub fn in_case<'a>(&self, case: &'a Case) -> Option<&'a Forecast> {
        case.forecasts.iter().find(|forecast| forecast.model == self.model && case.variable == self.variable)
    }

    pub fn tally(&self, range: &Range, cases: &[Case]) -> Tally {
        let external::Tally { values, scored, uncommon, missing, .. } =
            self.opened().tally(range, &super::opened(cases));
        Tally { values, scored, uncommon, missing }
    }

    pub fn reach(&self) -> String {
        self.inner.reach()
    }

    pub fn states_horizon(&self) -> bool {
        self.inner.states_horizon()
    }

    /// With what a caller may have changed.
    fn opened(&self) -> external::Candidate {
        let mut candidate = self.inner.clone();
        candidate.key.clone_from(&self.key);
        candidate.model.clone_from(&self.model);
        candidate.target = self.variable.into();
        candidate.is_chosen = self.is_chosen;
        candidate
    }
}
