//! A backtest whose targets are [`Variable`]s.

use std::sync::Arc;

use folsom_backtest::{Backtest, Files, Wanted};
use folsom_checks::{Audit, Misfit, Quality};
use folsom_core::link::View;
use folsom_core::solar::Site;
use folsom_core::time::Time;
use folsom_core::{
    Case, DataFile, Dataset, Error, Experiment, Forecast, LoadedFile, Prepared, Range, Record, Result, Table,
    TestPeriod, Variable,
};
use folsom_learn::{Job, Outcome};
use folsom_outline::Outline;
use folsom_outline::published::Publisher;
use folsom_sim::Part;

use super::brought::Brought;
use crate::sheets;

#[deprecated = "use `folsom_backtest::Panel`"]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Panel {
    pub range: usize,
    pub variable: Variable,
}

#[deprecated = "use `folsom_backtest::JobKey`"]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct JobKey(pub u64);

#[deprecated = "use `folsom_backtest::Progress`"]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub done: usize,
    pub total: usize,
}

#[deprecated = "use `folsom_backtest::Backtest`"]
pub struct Session {
    pub experiment: Experiment,
    pub publisher: Publisher,
    pub site: Site,
    pub period: TestPeriod,
    pub days: Vec<Time>,
    pub(super) backtest: Backtest,
    brought: Brought,
}

/// Methods that pass their arguments on to a part of the backtest.
macro_rules! pass_on {
    ($($($part:ident).+: fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {$(
        pub fn $name(&self, $($argument: $type),*) -> $result {
            self.$($part).+.$name($($argument),*)
        }
    )+};
}

impl Session {
    pub fn new(
        files: Vec<Arc<DataFile>>,
        mut experiment: Experiment,
        publisher: Publisher,
        earlier: Option<&Session>,
    ) -> Self {
        let mut files = Files::from(files.into_iter().map(LoadedFile::as_named).collect::<Vec<_>>());
        files.publisher = publisher.clone();
        let backtest = Backtest::new(files, (&experiment).into(), earlier.map(|old| &old.backtest));
        experiment.latitude = backtest.settings().latitude;
        experiment.longitude = backtest.settings().longitude;
        Self {
            experiment,
            publisher,
            site: backtest.station.site,
            period: backtest.plan.period,
            days: backtest.plan.days.clone(),
            brought: Brought::released(backtest.external()),
            backtest,
        }
    }

    pass_on! {
        backtest: fn obstacle() -> Option<&Error>;
        backtest: fn dataset_for(range: usize) -> Result<Dataset>;
        backtest: fn prepared(range: usize) -> Result<&Prepared>;
        backtest.plan: fn ranges() -> impl ExactSizeIterator<Item = &Range>;
        backtest.plan: fn range(range: usize) -> &Range;
        backtest.plan: fn is_from_files(range: usize) -> bool;
        backtest.station: fn dataset() -> &Dataset;
        backtest.station: fn dataset_with(parts: &[Part]) -> Result<Dataset>;
        backtest.station: fn is_sample() -> bool;
        backtest.station: fn is_simulated() -> bool;
        backtest.station: fn column(name: &str) -> Option<Table>;
        backtest.station: fn record() -> Result<&Record>;
        backtest.station: fn record_as_read() -> Result<&Record>;
        backtest.station: fn quality() -> Result<&Quality>;
        backtest.station: fn clear_periods() -> Option<(&Record, &[bool])>;
        backtest.station: fn misfit() -> Option<&Misfit>;
        backtest.station: fn audit() -> Result<Audit>;
    }

    pub fn brought(&self) -> &Brought {
        &self.brought
    }

    pub fn outline(&self) -> Outline {
        crate::outline(&self.backtest)
    }

    pub fn panels(&self) -> Vec<Panel> {
        self.backtest.plan.panels().into_iter().map(|panel| self.released(panel)).collect()
    }

    pub fn is_fitted(&self, panel: Panel) -> bool {
        self.backtest.is_fitted(self.opened(panel))
    }

    pub fn cases(&self, panel: Panel) -> Result<Arc<Vec<Case>>> {
        Ok(Arc::new(self.backtest.cases(self.opened(panel))?.iter().cloned().map(Case::released).collect()))
    }

    pub fn persistence_ensemble(&self, panel: Panel, horizon: u32) -> Option<Forecast> {
        self.backtest.persistence_ensemble(self.opened(panel), horizon)
    }

    pub fn data_doubts(&self) -> Vec<String> {
        self.backtest.data_warnings()
    }

    pub fn panel_doubts(&self, panel: Panel) -> Vec<String> {
        self.backtest.panel_warnings(self.opened(panel))
    }

    pub fn untrained(&self, panel: Panel) -> Option<Error> {
        self.backtest.untrained(self.opened(panel))
    }

    pub fn next_job(&self, view: &View) -> Option<(JobKey, Job)> {
        self.backtest.scheduler().next_job(&self.wanted(view)).map(|(key, job)| (JobKey(key.0), job))
    }

    pub fn accept(&self, key: JobKey, outcome: Outcome) -> bool {
        self.backtest.scheduler().accept(folsom_backtest::JobKey(key.0), outcome.into())
    }

    pub fn awaits(&self, key: JobKey) -> bool {
        self.backtest.scheduler().awaits(folsom_backtest::JobKey(key.0))
    }

    pub fn progress(&self, view: &View) -> Progress {
        let progress = self.backtest.scheduler().progress(&self.wanted(view));
        Progress { done: progress.done, total: progress.total }
    }

    pub fn run_jobs(&self, view: &View) {
        self.backtest.scheduler().run_all(&self.wanted(view));
    }

    pub fn run_tests(&self, panel: Panel) {
        self.backtest.scheduler().run_all(&Wanted::scores(vec![self.opened(panel)]));
    }

    pub fn run_latest(&self, panel: Panel) {
        self.backtest.scheduler().run_all(&Wanted::latest(vec![self.opened(panel)]));
    }

    pub fn is_training(&self, panel: Panel) -> bool {
        self.backtest.scheduler().is_training(self.opened(panel))
    }

    pub fn failures(&self, panel: Panel) -> Vec<Error> {
        self.backtest.scheduler().failures(self.opened(panel))
    }

    pub fn latest(&self, panel: Panel) -> Option<Result<Vec<Case>>> {
        let cases = self.backtest.scheduler().latest(self.opened(panel))?;
        Some(cases.map(|cases| cases.into_iter().map(Case::released).collect()))
    }

    fn wanted(&self, view: &View) -> Wanted {
        sheets::wanted(&self.backtest, &super::as_released(view))
    }

    /// Panics if there is no such range, as it always has.
    pub(super) fn opened(&self, panel: Panel) -> folsom_backtest::Panel {
        let plan = &self.backtest.plan;
        let nearest = plan.nearest(&plan.range(panel.range).name, Some(&panel.variable.into()));
        nearest.expect("the range has just been found")
    }

    pub(super) fn released(&self, panel: folsom_backtest::Panel) -> Panel {
        Panel { range: panel.range, variable: self.backtest.plan.target(panel).try_into().unwrap_or_default() }
    }
}
