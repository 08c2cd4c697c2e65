//! Runs a session's jobs on workers until they are done or the user pauses.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};

use folsom_browser::worker::Bytes;
use folsom_cnn_messages::ModelFile;
use folsom_cnn_messages::training::{Answer, Pending, Request, Seen};
use folsom_outline::backbones::BACKBONES;
use futures::future::try_join_all;
use js_sys::Date;
use leptos::prelude::*;

use super::kept::Reached;
use super::session::Session;
use super::state::{Phase, Training};
use crate::networks::{ChosenNetwork, NetworkWorker, UNEXPECTED};

/// A runner reports after about this many seconds.
const SLICE: f64 = 0.3;
/// Between two checkpoints or two reports lie this many milliseconds at least, and this many times what the last took.
const LEAST_WAIT: f64 = 2000.0;
const WAIT_FACTOR: f64 = 20.0;

struct Running<'a> {
    training: Training,
    session: &'a Session,
    queue: RefCell<VecDeque<Pending>>,
    /// The first weights, by architecture.
    weights: HashMap<String, ModelFile>,
    /// The job that is shown.
    watched: RefCell<Option<String>>,
    /// When the jobs began, in milliseconds, and the work that was left then.
    began: (f64, f64),
    next_report: Cell<f64>,
    /// The user has been told that the storage is full.
    has_warned: Cell<bool>,
}

fn is_pausing(training: Training) -> bool {
    training.phase.get_untracked() == Phase::Pausing
}

/// When to do again what began at this time and has just ended.
fn next_turn(began: f64) -> f64 {
    Date::now() + LEAST_WAIT.max(WAIT_FACTOR * (Date::now() - began))
}

pub async fn run(training: Training, session: &Session) -> Result<(), String> {
    let mut ready = 0.0;
    while ready < 1.0 {
        if is_pausing(training) {
            return Ok(());
        }
        training.status.set(format!("Preparing the images: {:.0}%", 100.0 * ready));
        ready = session.prepare(training).await?;
    }
    let pending = || session.standing.borrow().as_ref().map(|standing| standing.pending.clone()).unwrap_or_default();
    let mut running = Running {
        training,
        session,
        queue: RefCell::default(),
        weights: HashMap::new(),
        watched: RefCell::default(),
        began: (Date::now(), session.work()[1]),
        next_report: Cell::new(0.0),
        has_warned: Cell::new(false),
    };
    let mut runners = Vec::new();
    while !is_pausing(training) && !pending().is_empty() {
        running.fetch_weights(&pending()).await?;
        running.queue.replace(pending().into());
        let wanted = session.opened.at_once.min(pending().len());
        runners.extend(try_join_all((runners.len()..wanted).map(|_| running.runner())).await?);
        try_join_all(runners.iter_mut().map(|runner| running.work_through_queue(runner))).await?;
    }
    session.learn(training, Vec::new(), true).await
}

impl Running<'_> {
    async fn fetch_weights(&mut self, jobs: &[Pending]) -> Result<(), String> {
        for architecture in jobs.iter().filter_map(|job| job.starts_from.as_ref()) {
            if self.weights.contains_key(architecture) {
                continue;
            }
            let published =
                BACKBONES.iter().find(|published| published.id == architecture).copied().map(ChosenNetwork::Backbone);
            let network =
                self.session.question.weights.clone().map(ChosenNetwork::Own).or(published).ok_or(UNEXPECTED)?;
            let file = network.file(&|label, _| self.training.status.set(label)).await?;
            self.weights.insert(architecture.clone(), file);
        }
        Ok(())
    }

    async fn runner(&self) -> Result<NetworkWorker, String> {
        let mut runner = NetworkWorker::spawn()?;
        runner
            .train(Request::Load {
                catalogue: self.session.opened.catalogue.clone(),
                pictures: self.session.pictures(),
            })
            .await?;
        Ok(runner)
    }

    async fn work_through_queue(&self, runner: &mut NetworkWorker) -> Result<(), String> {
        while !is_pausing(self.training) {
            let Some(job) = self.queue.borrow_mut().pop_front() else { break };
            let outcome = self.work_on(&job, runner).await?;
            self.watched.borrow_mut().take_if(|key| *key == job.key);
            let Some(outcome) = outcome else { break };
            self.warn_if_unkept(self.session.kept.keep_outcome(&job.key, &outcome).await);
            let began = Date::now();
            let wants_report = began >= self.next_report.get();
            self.session.learn(self.training, vec![(job.key, outcome)], wants_report).await?;
            if wants_report {
                self.next_report.set(next_turn(began));
            }
        }
        Ok(())
    }

    /// Without an outcome, it was paused.
    async fn work_on(&self, job: &Pending, runner: &mut NetworkWorker) -> Result<Option<Bytes>, String> {
        let session = self.session;
        self.begin(job, runner).await?;
        let mut next_checkpoint = Date::now() + LEAST_WAIT;
        loop {
            let answer = runner.train(Request::Work { seconds: SLICE, utc_offset: session.utc_offset }).await?;
            let Answer::Worked(worked) = answer else { return Err(UNEXPECTED.into()) };
            session.shares.borrow_mut().insert(job.key.clone(), worked.share);
            self.show(job, worked.seen.clone());
            if worked.outcome.is_some() {
                return Ok(worked.outcome);
            }
            let began = Date::now();
            let is_last = is_pausing(self.training);
            if is_last || began >= next_checkpoint {
                if let Answer::Checkpoint(Some(checkpoint)) = runner.train(Request::Checkpoint).await? {
                    let reached = Reached { share: worked.share, seen: worked.seen };
                    self.warn_if_unkept(session.kept.keep_checkpoint(&job.key, &checkpoint, &reached).await);
                }
                next_checkpoint = next_turn(began);
            }
            if is_last {
                return Ok(None);
            }
        }
    }

    async fn begin(&self, job: &Pending, runner: &mut NetworkWorker) -> Result<(), String> {
        let session = self.session;
        let has_begun = session.shares.borrow().contains_key(&job.key);
        let checkpoint = if has_begun { session.kept.checkpoint(&job.key).await } else { None };
        let weights = job.starts_from.as_ref().and_then(|architecture| self.weights.get(architecture));
        let backend = session.question.link.networks.backend;
        runner.train(Request::Begin { job: job.job.clone(), weights: weights.cloned(), checkpoint, backend }).await?;
        // A download is kept once it has been seen to work.
        let published = BACKBONES.iter().find(|published| job.starts_from.as_deref() == Some(published.id));
        if let Some((published, file)) = published.zip(weights).filter(|_| session.question.weights.is_none()) {
            ChosenNetwork::Backbone(*published).keep(file).await;
        }
        Ok(())
    }

    /// One job is watched from its start to its end. One without held-out days is shown only if no other has been.
    fn show(&self, job: &Pending, seen: Option<Seen>) {
        let training = self.training;
        let has_pictures = |seen: &Option<Seen>| seen.as_ref().is_some_and(|seen| !seen.pictures.is_empty());
        let is_worth_showing = has_pictures(&seen) || !training.seen.with_untracked(has_pictures);
        if is_worth_showing && *self.watched.borrow_mut().get_or_insert_with(|| job.key.clone()) == job.key {
            training.show_seen(seen);
        }
        let (began, work_then) = self.began;
        let pace = (work_then - self.session.work()[1]) / ((Date::now() - began) / 1e3);
        training.show_standing(
            self.session,
            Some(pace).filter(|pace| *pace > 0.0 && Date::now() - began > 2.0 * LEAST_WAIT),
        );
    }

    fn warn_if_unkept(&self, kept: Result<(), String>) {
        if let Err(cause) = kept
            && !self.has_warned.replace(true)
        {
            self.training.app.notices.warn(format!("This training will not survive a pause or a reload: {cause}."));
        }
    }
}
