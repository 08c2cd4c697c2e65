//! Hands out the training that is too slow to do in place, and takes its results back.

mod slot;

use folsom_core::case::Case;
use folsom_core::recipe::{FeatureSet, Recipe};
use folsom_core::time::Time;
use folsom_core::{Error, Input, Result, Target, TestPeriod};
use folsom_learn::{FittedJob, InputSet, Job, JobEvent, Options, Task};
use serde::{Deserialize, Serialize};

pub use slot::JobKey;
use slot::{Slot, Status};

use crate::stage::{Identity, Stage};
use crate::{Backtest, Panel};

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

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Test(InputSet),
    Latest,
    TrainOnEverything,
}

const PURPOSES: [Purpose; 4] = [
    Purpose::Test(InputSet::Endogenous),
    Purpose::Test(InputSet::Exogenous),
    Purpose::Latest,
    Purpose::TrainOnEverything,
];

#[derive(PartialEq)]
struct SlotKey {
    tables: Identity,
    target: Target,
    purpose: Purpose,
    options: Options,
    /// Those asked for, while outside inputs are switched on.
    inputs: Option<Vec<Input>>,
    recipe: Option<Recipe>,
    period: Option<TestPeriod>,
}

/// One slot for each of [`PURPOSES`], in one range and target.
pub(crate) struct Jobs([Stage<SlotKey, Slot>; PURPOSES.len()]);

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

impl Jobs {
    /// Takes over, finished or under way, each of the `earlier` jobs that would be the same.
    pub fn new(backtest: &Backtest, tables: Identity, target: &Target, earlier: &[&Self]) -> Self {
        let settings = backtest.settings();
        Self(PURPOSES.map(|purpose| {
            let is_latest = purpose == Purpose::Latest;
            let key = SlotKey {
                tables,
                target: target.clone(),
                purpose,
                options: if is_latest { Options::latest(settings) } else { Options::new(settings, &backtest.registry) },
                inputs: settings.exogenous.then(|| settings.inputs.clone()),
                recipe: (!is_latest).then_some(settings.recipe),
                period: matches!(purpose, Purpose::Test(_)).then_some(backtest.plan.period),
            };
            Stage::new(key, earlier.iter().flat_map(|jobs| &jobs.0))
        }))
    }

    /// The jobs that forecast the test period.
    pub fn tests(&self) -> impl Iterator<Item = &Slot> {
        let tests = PURPOSES.iter().zip(&self.0).filter(|(purpose, _)| matches!(purpose, Purpose::Test(_)));
        tests.map(|(_, slot)| &***slot)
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
        let dataset = self.dataset_for(panel.range)?;
        let target = self.plan.target(panel).clone();
        let mut task = Task::new(self.settings(), &dataset, self.prepared(panel.range)?, target, held_back);
        let needs_record = needs_record || self.settings().recipe.features() == FeatureSet::History;
        task.measurements = needs_record.then(|| self.station.measurements().ok()).flatten();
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

    /// Why some of a panel's models will not come.
    pub fn failures(self, panel: Panel) -> Vec<Error> {
        let failure = |purpose| match &self.slot(panel, purpose).state().status {
            Status::Failed(error) => Some(error.clone()),
            _ => None,
        };
        let mut failures: Vec<Error> = self.tests(panel).filter_map(failure).collect();
        failures.dedup();
        failures
    }

    /// One row for each horizon past the latest measurement, with `blend` where the sun is up; `None` until its job
    /// has ended.
    pub fn latest(self, panel: Panel) -> Option<Result<Vec<Case>>> {
        let state = self.slot(panel, Purpose::Latest).state();
        match &state.status {
            Status::Failed(error) => Some(Err(error.clone())),
            Status::Done => {
                let mut cases = state.cases.clone();
                state.add_to(&mut cases);
                Some(Ok(cases))
            }
            _ => None,
        }
    }

    /// What the job for a saved model has trained; `None` if none was needed, or it had too little data.
    pub(crate) fn trained(self, panel: Panel, data: TrainOn) -> Result<Option<FittedJob>> {
        let Some(purpose) = self.for_model(panel, data) else { return Ok(None) };
        let state = self.slot(panel, purpose).state();
        match &state.status {
            Status::Failed(error) => Err(error.clone()),
            Status::Done => Ok(state.fitted.clone()),
            _ => Err(Error::new("The models are still being trained.", "Wait until they are done.")),
        }
    }

    fn slot(self, panel: Panel, purpose: Purpose) -> &'a Slot {
        let place = PURPOSES.iter().position(|other| *other == purpose).unwrap_or(0);
        &self.0.panel_cache(panel).jobs.0[place]
    }

    fn running(self, key: JobKey) -> Option<&'a Slot> {
        let slots = self.0.caches.iter().flat_map(|cache| &cache.panels).flat_map(|panel| &panel.jobs.0);
        slots.map(|slot| &***slot).find(|slot| slot.runs(key))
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
        let job = self.0.with_task(panel, held_back, false, |task| task.job(inputs))?;
        Ok((Vec::new(), if inputs == richest { job.keeping_models() } else { job }))
    }
}
