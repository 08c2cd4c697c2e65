//! Hands out the training that is too slow to do in place, and takes its results back.

mod jobs;
mod slot;

use folsom_core::case::Case;
use folsom_core::recipe::FeatureSet;
use folsom_core::time::{DAY, Time};
use folsom_core::{Error, Prepared, Result, Schedule, TestPeriod};
use folsom_learn::{FittedJob, InputSet, Job, JobEvent, Options, Task};
use serde::{Deserialize, Serialize};

pub(crate) use jobs::Jobs;
use jobs::Purpose;
pub use slot::JobKey;
use slot::{Slot, Status};

use crate::{Backtest, Panel, Rows};

/// The results that a caller waits for. Jobs start in the order of these fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Wanted {
    /// The panels to forecast from the latest measurement.
    pub latest: Vec<Panel>,
    /// The panels to score, the most urgent first.
    pub scores: Vec<Panel>,
    /// A model to save.
    pub model: Option<TrainOn>,
}

/// The data that a saved model learns from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum TrainOn {
    /// What comes before the test period. The backtest's scores are then this model's.
    BeforeTest,
    Everything,
}

/// Counts of jobs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    pub done: usize,
    pub total: usize,
}

/// A backtest's jobs.
#[derive(Clone, Copy)]
pub struct Scheduler<'a>(&'a Backtest);

impl Wanted {
    pub fn scores(panels: Vec<Panel>) -> Self {
        Self { scores: panels, ..Self::default() }
    }

    pub fn latest(panels: Vec<Panel>) -> Self {
        Self { latest: panels, ..Self::default() }
    }

    pub fn model(data: TrainOn) -> Self {
        Self { model: Some(data), ..Self::default() }
    }
}

impl TrainOn {
    /// The period that is held back from training.
    pub(crate) fn held_back(self, test: TestPeriod) -> TestPeriod {
        if self == Self::BeforeTest { test } else { TestPeriod::starting(Time::MAX) }
    }
}

impl Backtest {
    pub fn scheduler(&self) -> Scheduler<'_> {
        Scheduler(self)
    }

    /// Lends `act` the task of a panel whose models learn from what comes before `held_back`.
    pub(crate) fn with_task<T>(
        &self,
        panel: Panel,
        held_back: TestPeriod,
        needs_record: bool,
        act: impl FnOnce(&Task) -> Result<T>,
    ) -> Result<T> {
        self.with_task_on(|| self.prepared(panel.range).cloned(), panel, held_back, needs_record, act)
    }

    /// The job of such a task. One that makes its own features from the record needs only the tables' test rows.
    fn job(&self, panel: Panel, held_back: TestPeriod, inputs: InputSet) -> Result<Job> {
        let needs_only_test = self.settings().recipe.features() == FeatureSet::History
            && self.plan.range(panel.range).schedule == Schedule::SunUp
            && held_back == self.plan.period;
        let tables = || match needs_only_test {
            true => self.tables(panel, Rows::From(held_back.from)),
            false => self.prepared(panel.range).cloned(),
        };
        self.with_task_on(tables, panel, held_back, false, |task| task.job(inputs))
    }

    fn with_task_on<T>(
        &self,
        tables: impl FnOnce() -> Result<Prepared>,
        panel: Panel,
        held_back: TestPeriod,
        needs_record: bool,
        act: impl FnOnce(&Task) -> Result<T>,
    ) -> Result<T> {
        let dataset = self.dataset_for(panel.range)?;
        let target = self.plan.target(panel).clone();
        let learns_from_all = needs_record || held_back != self.plan.period;
        let relearnt = if learns_from_all { self.relearnt(panel)? } else { None };
        let prepared = relearnt.as_ref().map_or_else(tables, |(_, tables)| Ok(tables.clone()))?;
        let mut task = Task::new(self.settings(), &dataset, &prepared, target, held_back);
        let needs_record = needs_record || self.settings().recipe.features() == FeatureSet::History;
        task.measurements = needs_record.then(|| self.station.measurements().ok()).flatten();
        if let Some((power, _)) = &relearnt {
            task.measurements = task.measurements.map(|own| own.with_power(Some(power)));
        }
        task.registry = self.registry.clone();
        act(&task)
    }
}

impl<'a> Scheduler<'a> {
    /// Builds the next job and marks it as under way. A job can be tens of megabytes, so ask for one only when it can
    /// start.
    pub fn next_job(self, wanted: &Wanted) -> Option<(JobKey, Job)> {
        self.needed(wanted).into_iter().find_map(|(panel, purpose)| self.start(panel, purpose))
    }

    /// Takes in what a job reports, and tells whether there is more to show. A job that is no longer awaited is
    /// ignored.
    pub fn accept(self, key: JobKey, event: JobEvent) -> bool {
        self.running(key).is_some_and(|slot| slot.state().accept(event))
    }

    /// Whether a job is under way and its results are still of use with these files and settings.
    pub fn awaits(self, key: JobKey) -> bool {
        self.running(key).is_some()
    }

    pub fn progress(self, wanted: &Wanted) -> Progress {
        let needed = self.needed(wanted);
        let done = needed.iter().filter(|&&(panel, purpose)| self.slot(panel, purpose).state().has_ended()).count();
        Progress { done, total: needed.len() }
    }

    /// The share of the wanted work that is done, from 0 to 1. A job counts by how many forecasts it makes a day.
    pub fn share_done(self, wanted: &Wanted) -> f64 {
        let mut whole = 0.0;
        let mut done = 0.0;
        for (panel, purpose) in self.needed(wanted) {
            let range = self.0.plan.range(panel.range);
            let issues = if range.schedule == Schedule::Daily { 1 } else { DAY / range.block_seconds() };
            // Long records are thinned for training, so the time grows more slowly than the rows.
            let size = (issues as f64).sqrt() * range.horizons.len() as f64;
            let state = self.slot(panel, purpose).state();
            whole += size;
            done += size * if state.has_ended() { 1.0 } else { f64::from(state.share) };
        }
        if whole > 0.0 { done / whole } else { 1.0 }
    }

    /// Whether any of the wanted jobs ended with [`JobEvent::Stopped`].
    pub fn is_stopped(self, wanted: &Wanted) -> bool {
        self.needed(wanted)
            .into_iter()
            .any(|(panel, purpose)| self.slot(panel, purpose).state().status == Status::Stopped)
    }

    /// Lets every stopped job start again.
    pub fn resume(self) {
        for mut state in self.slots().map(Slot::state).filter(|state| state.status == Status::Stopped) {
            *state = Default::default();
        }
    }

    /// Runs one waiting job on this thread, and tells whether there was one. Several threads may share the work.
    pub fn run_next(self, wanted: &Wanted) -> bool {
        let Some((key, job)) = self.next_job(wanted) else { return false };
        job.execute(&mut |event| _ = self.accept(key, event));
        true
    }

    /// Runs jobs on this thread until none is waiting.
    pub fn run_all(self, wanted: &Wanted) {
        while self.run_next(wanted) {}
    }

    /// Whether [`Backtest::cases`] is still to gain models.
    pub fn is_training(self, panel: Panel) -> bool {
        self.tests(panel).any(|purpose| !self.slot(panel, purpose).state().has_ended())
    }

    /// Whether [`Backtest::cases`] has all the models that it can have.
    pub fn is_complete(self, panel: Panel) -> bool {
        !self.is_training(panel) && !self.is_stopped(&Wanted::scores(vec![panel]))
    }

    /// Why some of a panel's models will not come.
    pub fn failures(self, panel: Panel) -> Vec<Error> {
        let failure = |purpose| self.slot(panel, purpose).state().failure();
        let mut failures: Vec<Error> = self.tests(panel).filter_map(failure).collect();
        failures.dedup();
        failures
    }

    /// One row for each horizon past the latest measurement, with `blend` where the sun is up; `None` until its job
    /// has ended.
    pub fn latest(self, panel: Panel) -> Option<Result<Vec<Case>>> {
        let state = self.slot(panel, Purpose::Latest).state();
        match state.status {
            Status::Done => {
                let mut cases = state.cases.clone();
                state.add_to(&mut cases);
                Some(Ok(cases))
            }
            _ => state.failure().map(Err),
        }
    }

    /// What the job for a saved model has trained; `None` if none was needed, or it had too little data.
    pub(crate) fn trained(self, panel: Panel, data: TrainOn) -> Result<Option<FittedJob>> {
        let Some(purpose) = self.for_model(panel, data) else { return Ok(None) };
        let state = self.slot(panel, purpose).state();
        let unfinished = || Error::new("The models are still being trained.", "Wait until they are done.");
        match state.status {
            Status::Done => Ok(state.fitted.clone()),
            _ => Err(state.failure().unwrap_or_else(unfinished)),
        }
    }

    fn slot(self, panel: Panel, purpose: Purpose) -> &'a Slot {
        self.0.panel_cache(panel).jobs.slot(purpose)
    }

    fn slots(self) -> impl Iterator<Item = &'a Slot> {
        self.0.caches.iter().flat_map(|cache| &cache.panels).flat_map(|panel| panel.jobs.slots())
    }

    fn running(self, key: JobKey) -> Option<&'a Slot> {
        self.slots().find(|slot| slot.runs(key))
    }

    /// The sets of inputs that a panel's slower models are trained with, the richest last.
    fn input_sets(self, panel: Panel) -> &'static [InputSet] {
        let settings = self.0.settings();
        if !Options::new(settings, &self.0.registry).has_models() {
            &[]
        } else if settings.exogenous && !self.0.inputs(self.0.plan.range(panel.range)).is_empty() {
            &[InputSet::Endogenous, InputSet::Exogenous]
        } else {
            &[InputSet::Endogenous]
        }
    }

    fn tests(self, panel: Panel) -> impl Iterator<Item = Purpose> {
        self.input_sets(panel).iter().copied().map(Purpose::Test)
    }

    fn for_model(self, panel: Panel, data: TrainOn) -> Option<Purpose> {
        let richest = self.tests(panel).last()?;
        Some(if data == TrainOn::BeforeTest { richest } else { Purpose::TrainOnEverything })
    }

    fn needed(self, wanted: &Wanted) -> Vec<(Panel, Purpose)> {
        let mut needed: Vec<(Panel, Purpose)> = wanted.latest.iter().map(|&panel| (panel, Purpose::Latest)).collect();
        for &panel in &wanted.scores {
            needed.extend(self.tests(panel).map(|purpose| (panel, purpose)));
        }
        for panel in self.0.plan.panels() {
            let job = wanted.model.and_then(|data| self.for_model(panel, data)).map(|purpose| (panel, purpose));
            needed.extend(job.filter(|job| !needed.contains(job)));
        }
        needed
    }

    fn start(self, panel: Panel, purpose: Purpose) -> Option<(JobKey, Job)> {
        let slot = self.slot(panel, purpose);
        let key = slot.claim()?;
        let built = self.build(panel, purpose);
        let mut state = slot.state();
        match built {
            Ok((cases, job)) => {
                state.cases = cases;
                state.horizons = job.horizons();
                if job.has_work() {
                    return Some((key, job));
                }
                state.status = Status::Done;
            }
            Err(error) => state.status = Status::Failed(error),
        }
        None
    }

    fn build(self, panel: Panel, purpose: Purpose) -> Result<(Vec<Case>, Job)> {
        let test = self.0.plan.period;
        let richest = self.input_sets(panel).last().copied().unwrap_or(InputSet::Endogenous);
        let (inputs, held_back) = match purpose {
            Purpose::Latest => return self.0.with_task(panel, test, true, |task| task.latest()),
            Purpose::Test(inputs) => (inputs, test),
            Purpose::TrainOnEverything => (richest, TrainOn::Everything.held_back(test)),
        };
        let job = self.0.job(panel, held_back, inputs)?;
        Ok((Vec::new(), if inputs == richest { job.keeping_models() } else { job }))
    }
}
