//! The state of one job, and the forecasts that it has sent so far.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use folsom_core::case::Case;
use folsom_core::{Error, Forecast};
use folsom_learn::{FittedJob, JobEvent};
use folsom_outline::words::TRAINING_CANCELLED;

/// Names a job that was handed out. No two in one process are equal, whatever their backtests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct JobKey(#[doc(hidden)] pub u64);

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Status {
    #[default]
    Waiting,
    Running(JobKey),
    Done,
    Failed(Error),
    /// The user cancelled it, and it can start again.
    Stopped,
}

#[derive(Default)]
pub struct Slot(Mutex<State>);

#[derive(Default)]
pub struct State {
    pub status: Status,
    /// How far it has come while it runs, from 0 to 1.
    pub share: f32,
    /// How many horizons each model will forecast.
    pub horizons: usize,
    /// For a forecast from the latest measurement, its rows.
    pub cases: Vec<Case>,
    /// The trained models, if the job keeps them.
    pub fitted: Option<FittedJob>,
    forecasts: Vec<(u32, Forecast)>,
}

impl Slot {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Marks the job as under way, unless someone else has.
    pub fn claim(&self) -> Option<JobKey> {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let mut state = self.state();
        let key = (state.status == Status::Waiting).then(|| JobKey(NEXT.fetch_add(1, Ordering::Relaxed)))?;
        state.status = Status::Running(key);
        Some(key)
    }

    pub fn runs(&self, key: JobKey) -> bool {
        self.state().status == Status::Running(key)
    }
}

impl State {
    pub fn has_ended(&self) -> bool {
        matches!(self.status, Status::Done | Status::Failed(_) | Status::Stopped)
    }

    /// Why some of its models will not come, if so.
    pub fn failure(&self) -> Option<Error> {
        match &self.status {
            Status::Failed(error) => Some(error.clone()),
            Status::Stopped => Some(Error::new(TRAINING_CANCELLED, "Run it again.")),
            _ => None,
        }
    }

    /// Whether there is now more to show.
    pub fn accept(&mut self, event: JobEvent) -> bool {
        let shown = self.finished().count();
        match event {
            JobEvent::Forecast(horizon, forecast) => self.forecasts.push((horizon, forecast)),
            JobEvent::Fitted(fitted) => self.fitted = Some(fitted),
            JobEvent::Done => self.status = Status::Done,
            JobEvent::Stopped => self.status = Status::Stopped,
            JobEvent::Progress(share) => self.share = share,
            JobEvent::Failed(why) => {
                let cause = format!("Training stopped: {}.", why.trim_end_matches('.'));
                self.status = Status::Failed(Error::new(cause, "Try fewer models or ranges, or a shorter record."));
            }
            _ => {}
        }
        self.has_ended() || self.finished().count() > shown
    }

    /// The forecasts of the models that have all their horizons: a mean over some of them would mislead.
    pub fn finished(&self) -> impl Iterator<Item = &(u32, Forecast)> {
        let mut arrived = BTreeMap::<&str, usize>::new();
        self.forecasts.iter().for_each(|(_, forecast)| *arrived.entry(&forecast.model).or_default() += 1);
        let is_whole = move |model: &str| self.status == Status::Done || arrived[model] >= self.horizons;
        self.forecasts.iter().filter(move |(_, forecast)| is_whole(&forecast.model))
    }

    /// Adds each finished forecast to the case of its horizon.
    pub fn add_to(&self, cases: &mut [Case]) {
        for (horizon, forecast) in self.finished() {
            let fits = |case: &&mut Case| case.horizon == *horizon && case.issued.len() == forecast.values.len();
            cases.iter_mut().filter(fits).for_each(|case| case.forecasts.push(forecast.clone()));
        }
    }
}
