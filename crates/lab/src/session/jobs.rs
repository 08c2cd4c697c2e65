//! Hands out the training that is too slow to do in place, and takes its forecasts back.

use folsom_core::experiment::Protocol;
use folsom_core::link::View;
use folsom_core::{Case, Dataset, Error, Experiment, Result, TestPeriod, Variable};
use folsom_learn::{Inputs, Job, Options, Outcome, Sources};

use super::slot::{JobKey, Slot, Status};
use super::stage::{Identity, Stage};
use super::{Panel, Session};
use crate::views::panel_of;

/// The view that needs a forecast from the latest measurement.
const LATEST_VIEW: &str = "latest";

/// Counts of jobs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub done: usize,
    pub total: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Test(Inputs),
    Latest,
}

#[derive(PartialEq)]
struct SlotKey {
    prepared: Identity,
    variable: Variable,
    purpose: Purpose,
    options: Options,
    test: Option<(Protocol, TestPeriod)>,
}

/// Every job that one range and variable may need.
pub struct Jobs([Stage<SlotKey, Slot>; 3]);

impl Jobs {
    const PURPOSES: [Purpose; 3] =
        [Purpose::Test(Inputs::Endogenous), Purpose::Test(Inputs::Exogenous), Purpose::Latest];

    /// Takes over, finished or under way, each of the `earlier` jobs that would be the same.
    pub fn new(
        prepared: Identity,
        variable: Variable,
        experiment: &Experiment,
        period: TestPeriod,
        earlier: &[&Self],
    ) -> Self {
        Self(Self::PURPOSES.map(|purpose| {
            let (options, test) = match purpose {
                Purpose::Test(_) => (Options::of(experiment), Some((experiment.protocol, period))),
                Purpose::Latest => (Options::for_latest(experiment), None),
            };
            Stage::new(SlotKey { prepared, variable, purpose, options, test }, earlier.iter().flat_map(|jobs| &jobs.0))
        }))
    }

    /// The jobs that forecast the test period.
    pub fn tests(&self) -> impl Iterator<Item = &Slot> {
        self.0[..2].iter().map(|slot| &***slot)
    }
}

impl Session {
    /// Builds the next job and marks it as under way, starting with what `view` shows. A job can be tens of megabytes,
    /// so ask for one only when it can start.
    pub fn next_job(&self, view: &View) -> Option<(JobKey, Job)> {
        self.needed(view).into_iter().find_map(|(panel, purpose)| self.start(panel, purpose))
    }

    /// Takes in what a job reports, and tells whether the views have changed. A job that is no longer awaited is
    /// ignored.
    pub fn accept(&self, key: JobKey, outcome: Outcome) -> bool {
        self.running(key).is_some_and(|slot| slot.state().accept(outcome))
    }

    /// Whether a job is under way and its forecasts are still of use with these files and settings.
    pub fn awaits(&self, key: JobKey) -> bool {
        self.running(key).is_some()
    }

    /// Of the jobs that [`Self::next_job`] gives for this view.
    pub fn progress(&self, view: &View) -> Progress {
        let needed = self.needed(view);
        let done = needed.iter().filter(|&&(panel, purpose)| self.slot(panel, purpose).state().has_ended()).count();
        Progress { done, total: needed.len() }
    }

    /// Runs jobs on this thread until none is waiting. Several threads may share the work.
    pub fn run_jobs(&self, view: &View) {
        while let Some(job) = self.next_job(view) {
            self.run(job);
        }
    }

    /// Runs on this thread what [`Self::cases`] still lacks of one panel.
    pub fn run_tests(&self, panel: Panel) {
        self.tests(panel).filter_map(|purpose| self.start(panel, purpose)).for_each(|job| self.run(job));
    }

    /// Runs on this thread the job behind [`Self::latest`].
    pub fn run_latest(&self, panel: Panel) {
        self.start(panel, Purpose::Latest).into_iter().for_each(|job| self.run(job));
    }

    /// Whether [`Self::cases`] is still to gain models.
    pub fn is_training(&self, panel: Panel) -> bool {
        self.tests(panel).any(|purpose| !self.slot(panel, purpose).state().has_ended())
    }

    /// Why some of a panel's models will not come.
    pub fn failures(&self, panel: Panel) -> Vec<Error> {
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
    pub fn latest(&self, panel: Panel) -> Option<Result<Vec<Case>>> {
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

    /// Whether the `exo` models see the weather.
    pub(crate) fn uses_weather(&self) -> bool {
        self.experiment.protocol == Protocol::Improved && self.dataset().weather().is_some()
    }

    fn run(&self, (key, job): (JobKey, Job)) {
        job.run(&mut |outcome| _ = self.accept(key, outcome));
    }

    fn slot(&self, panel: Panel, purpose: Purpose) -> &Slot {
        let place = Jobs::PURPOSES.iter().position(|other| *other == purpose).unwrap_or(0);
        &self.panel_work(panel).jobs.0[place]
    }

    fn running(&self, key: JobKey) -> Option<&Slot> {
        let slots = self.work.iter().flat_map(|work| &work.panels).flat_map(|panel| &panel.jobs.0);
        slots.map(|slot| &***slot).find(|slot| slot.runs(key))
    }

    fn tests(&self, panel: Panel) -> impl Iterator<Item = Purpose> + use<> {
        let outside = self.uses_weather() || self.has_exogenous(self.range(panel.range));
        let exogenous = self.experiment.exogenous && outside;
        let count = if Job::is_needed(&self.experiment) { 1 + usize::from(exogenous) } else { 0 };
        Jobs::PURPOSES.into_iter().take(count)
    }

    fn needed(&self, view: &View) -> Vec<(Panel, Purpose)> {
        let shown = panel_of(self, view).ok();
        let mut panels = self.panels();
        panels.sort_by_key(|&panel| Some(panel) != shown);
        let latest = shown.filter(|_| view.tab == LATEST_VIEW).map(|panel| (panel, Purpose::Latest));
        let tests = panels.into_iter().flat_map(|panel| self.tests(panel).map(move |purpose| (panel, purpose)));
        latest.into_iter().chain(tests).collect()
    }

    fn start(&self, panel: Panel, purpose: Purpose) -> Option<(JobKey, Job)> {
        let slot = self.slot(panel, purpose);
        let key = slot.claim()?;
        let built = self.dataset_for(panel.range).and_then(|dataset| self.build(panel, purpose, &dataset));
        let mut state = slot.state();
        match built {
            Ok((cases, job)) => {
                (state.cases, state.horizons) = (cases, job.horizons());
                if state.horizons > 0 {
                    return Some((key, job));
                }
                state.status = Status::Done;
            }
            Err(error) => state.status = Status::Failed(error),
        }
        None
    }

    fn build(&self, panel: Panel, purpose: Purpose, dataset: &Dataset) -> Result<(Vec<Case>, Job)> {
        let uses_record = purpose == Purpose::Latest || self.experiment.protocol == Protocol::Improved;
        let record = uses_record.then(|| self.record().ok()).flatten();
        let (experiment, prepared, period) = (&self.experiment, self.prepared(panel.range)?, self.period);
        let sources = Sources { experiment, dataset, prepared, record, period };
        match purpose {
            Purpose::Test(inputs) => Ok((Vec::new(), sources.job(panel.variable, inputs)?)),
            Purpose::Latest => sources.latest(panel.variable),
        }
    }
}
