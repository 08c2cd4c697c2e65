//! What a view that trains knows. Whatever has been computed is kept, so a change of the question loses nothing.

use std::rc::Rc;

use folsom_charts::Block;
use folsom_cnn_messages::training::{Offer, Seen, Stored};
use folsom_core::settings::Link;
use folsom_core::training::{TRAINING_KEYS, other_columns};
use folsom_nowcast::Missing;
use folsom_outline::words::{counted, duration};
use futures::future::{AbortHandle, abortable};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::form::OwnWeights;
use super::running;
use super::session::{Question, Session};
use crate::sky::{Sky, use_sky};
use crate::state::App;

/// A study's button starts it at once if it takes no more seconds than this. A longer one first states its time.
const SHORT_RUN: f64 = 180.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// There is nothing that could run.
    Idle,
    Planning,
    Ready,
    Running,
    Pausing,
    Finished,
}

impl Phase {
    /// For styles and tests.
    pub fn name(self) -> &'static str {
        ["idle", "planning", "ready", "running", "pausing", "finished"][self as usize]
    }
}

#[derive(Clone, Copy)]
pub struct Training {
    pub app: App,
    pub sky: Sky,
    pub phase: RwSignal<Phase>,
    pub description: RwSignal<String>,
    pub status: RwSignal<String>,
    /// Of the work, from 0 to 1.
    pub share: RwSignal<f64>,
    pub failure: RwSignal<Option<String>>,
    pub offer: RwSignal<Option<Offer>>,
    pub seen: RwSignal<Option<Seen>, LocalStorage>,
    pub blocks: RwSignal<Vec<Block>>,
    pub downloads: RwSignal<Vec<(String, String, Stored)>, LocalStorage>,
    /// The key of its view.
    view: &'static str,
    weights: OwnWeights,
    session: StoredValue<Option<Rc<Session>>, LocalStorage>,
    task: StoredValue<Option<AbortHandle>>,
    /// The user has asked for it to start once it is planned.
    is_wanted: StoredValue<bool>,
}

impl Training {
    pub fn start(view: &'static str, weights: OwnWeights) -> Self {
        let training = Self {
            app: App::get(),
            sky: use_sky(),
            phase: RwSignal::new(Phase::Idle),
            description: RwSignal::default(),
            status: RwSignal::default(),
            share: RwSignal::default(),
            failure: RwSignal::default(),
            offer: RwSignal::default(),
            seen: RwSignal::new_local(None),
            blocks: RwSignal::default(),
            downloads: RwSignal::new_local(Vec::new()),
            view,
            weights,
            session: StoredValue::new_local(None),
            task: StoredValue::new(None),
            is_wanted: StoredValue::new(false),
        };
        training.sky.wake();
        training.follow_question();
        training
    }

    fn is_study(self) -> bool {
        self.view == "studies"
    }

    /// What would run now, or what it waits for.
    fn question(self) -> Result<Question, &'static str> {
        let frames = self.sky.frames.get().filter(|frames| frames.settled);
        let frames = frames.ok_or("Waiting for the images. The Sky camera view shows how far they are.")?;
        let column = self.sky.column.get().ok_or(Missing::Measurements.advice_for_page())?;
        Missing::check(&frames.rig, false).map_err(Missing::advice_for_page)?;
        let link = self.app.address.link.with(|whole| self.part_of(whole));
        let columns = self.app.engine.outline.with(|outline| outline.as_ref().map(|outline| outline.columns.clone()));
        let label = column.names.first().map_or("", |name| name);
        // The study camera has measurements of its own.
        let columns = columns.filter(|_| !(self.is_study() && frames.rig.is_simulated())).unwrap_or_default();
        let others = other_columns(&link.training, &columns, label).into_iter().map(Into::into).collect();
        Ok(Question { link, frames, column, others, weights: self.weights.0.get() })
    }

    fn part_of(self, whole: &Link) -> Link {
        let mut link = Link::default();
        let (settings, own) = (&mut link.settings, &whole.settings);
        settings.linke = own.linke.clone();
        settings.tilt = own.tilt;
        settings.azimuth = own.azimuth;
        settings.sample_seed = own.sample_seed;
        settings.cloudiness = own.cloudiness;
        settings.wind = own.wind;
        link.images.sun_mask = whole.images.sun_mask;
        link.networks.backend = whole.networks.backend;
        link.networks.folds = whole.networks.folds;
        link.networks.most_images = whole.networks.most_images;
        link.training = whole.training.clone();
        for key in TRAINING_KEYS.iter().filter(|key| key.is_of_studies() && !self.is_study()) {
            // Any setting can be cleared.
            drop(link.training.set(key.name, ""));
        }
        link
    }

    pub fn waits_for(self) -> Option<&'static str> {
        self.question().err()
    }

    /// A changed question stops the work at once, and is planned when its view is next in sight.
    fn follow_question(self) {
        let is_open = Memo::new(move |_| self.app.address.view().key == self.view);
        Effect::new(move |before: Option<(Option<Question>, u32, bool)>| {
            let question =
                self.question().ok().filter(|own| own.link.training.get("study").is_some() == self.is_study());
            let forgotten = self.app.forgotten.get();
            let unchanged = before.filter(|(own, then, _)| *own == question && *then == forgotten);
            if unchanged.is_none() {
                self.clear();
            }
            let was_planned = unchanged.is_some_and(|(_, _, was_planned)| was_planned);
            if let Some(question) = question.clone().filter(|_| is_open.get() && !was_planned) {
                self.plan(question);
            }
            (question, forgotten, was_planned || is_open.get())
        });
    }

    fn clear(self) {
        self.task.get_value().inspect(AbortHandle::abort);
        self.session.set_value(None);
        self.phase.set(Phase::Idle);
        self.description.set(String::new());
        self.share.set(0.0);
        self.failure.set(None);
        self.offer.set(None);
        self.seen.set(None);
        self.blocks.set(Vec::new());
        self.downloads.set(Vec::new());
    }

    /// Takes the place of any task under way.
    fn spawn(self, task: impl Future<Output = ()> + 'static) {
        self.task.get_value().inspect(AbortHandle::abort);
        let (task, handle) = abortable(task);
        self.task.set_value(Some(handle));
        spawn_local(async move { _ = task.await });
    }

    fn plan(self, question: Question) {
        self.phase.set(Phase::Planning);
        self.status.set("Working out how long it takes…".into());
        self.spawn(async move {
            let opened = Session::open(self, question).await;
            self.phase.set(Phase::Idle);
            match opened {
                Ok(Ok(session)) => {
                    self.description.set(session.opened.description.clone());
                    self.rest(&session);
                    self.session.set_value(Some(Rc::new(session)));
                }
                Ok(Err(offer)) => self.offer.set(Some(offer)),
                Err(cause) => self.failure.set(Some(cause)),
            }
            if self.is_wanted.get_value() {
                self.is_wanted.set_value(false);
                self.run_if_short();
            }
        });
    }

    /// For the question that the link has just been changed to.
    pub fn start_if_short(self) {
        let planned = self.session.get_value().map(|session| session.question.clone());
        let is_planned = planned.is_some() && planned == untrack(|| self.question()).ok();
        if is_planned { self.run_if_short() } else { self.is_wanted.set_value(true) }
    }

    fn run_if_short(self) {
        let is_short = self.session.get_value().is_some_and(|session| seconds_left(&session, None) <= SHORT_RUN);
        if is_short && self.phase.get_untracked() == Phase::Ready {
            self.run();
        }
    }

    pub fn run(self) {
        let Some(session) = self.session.get_value() else { return };
        self.phase.set(Phase::Running);
        self.failure.set(None);
        self.spawn(async move {
            self.failure.set(running::run(self, &session).await.err());
            self.rest(&session);
        });
    }

    /// Each runner ends its slice and leaves a checkpoint.
    pub fn pause(self) {
        self.phase.set(Phase::Pausing);
    }

    fn rest(self, session: &Session) {
        let is_done = session.standing.borrow().as_ref().is_some_and(|standing| standing.pending.is_empty());
        self.phase.set(if is_done { Phase::Finished } else { Phase::Ready });
        self.show_standing(session, None);
    }

    pub(super) fn show_seen(self, seen: Option<Seen>) {
        if seen.is_some() && !self.is_study() {
            self.seen.set(seen);
        }
    }

    /// `pace` is the work that all runners have been seen to do in a second.
    pub(super) fn show_standing(self, session: &Session, pace: Option<f64>) {
        let Some((finished, runs)) = session.standing.borrow().as_ref().map(|own| (own.finished, own.runs)) else {
            return;
        };
        let [work, left] = session.work();
        let share =
            if finished == 0 && session.shares.borrow().is_empty() { 0.0 } else { (1.0 - left / work).max(1e-3) };
        let time = duration(seconds_left(session, pace));
        let device = &session.opened.device.phrase;
        self.share.set(share);
        self.status.set(match self.phase.get_untracked() {
            Phase::Ready if share == 0.0 => format!("{} will take {time} on {device}.", counted(runs, "run")),
            Phase::Ready => {
                format!("{finished} of {} finished and kept. The rest will take {time}.", counted(runs, "run"))
            }
            _ => format!("{finished} of {} finished; {time} left.", counted(runs, "run")),
        });
    }
}

fn seconds_left(session: &Session, pace: Option<f64>) -> f64 {
    let runs = session.standing.borrow().as_ref().map_or(1, |standing| standing.runs - standing.finished);
    session.work()[1] / pace.unwrap_or(session.opened.pace * session.opened.at_once.min(runs).max(1) as f64)
}
