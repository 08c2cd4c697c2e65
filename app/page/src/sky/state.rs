//! What the page knows of the sky images, kept in step with the link, the files and the sky worker.

use std::sync::Arc;

use folsom_browser::blob_of;
use folsom_charts::Chart;
use folsom_core::Table;
use folsom_core::case::Case;
use folsom_core::solar::Site;
use folsom_core::time::Time;
use folsom_sky::{FileRole, FrameList, LensSearch, Picture, stated_site};
use folsom_sky_messages::{AlbumNews, Answer, Phase, Question, Reply, Request, Shot, Status, Wish};
use js_sys::Array;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::Blob;

use super::given::{Given, Images};
use super::labels::{label_column, weather};
use super::line::Line;
use crate::state::{App, Held, Origin, role_of_content};

const STOPPED: &str = "The images' worker was stopped.";

/// What the user wants of the reading.
#[derive(Clone, Copy, PartialEq)]
pub enum Intent {
    Read,
    Pause,
    Cancel,
}

#[derive(Clone, Copy)]
pub struct Sky {
    /// The user's images, or else the sample's. `None` until [`Self::wake`], and while there are none.
    pub frames: RwSignal<Option<Arc<FrameList>>>,
    /// The measured column that labels them, alone in its table.
    pub column: RwSignal<Option<Arc<Table>>>,
    /// The frame in the viewer: its list's id and its index.
    pub shown: RwSignal<Option<(u32, u32)>>,
    /// What a network made of the frames. The Networks tab sets it, and the viewer shows it.
    pub network_cases: RwSignal<Vec<Case>>,
    pub(super) given: Given,
    pub(super) intent: RwSignal<Intent>,
    pub(super) sample_features: RwSignal<bool>,
    /// Whether skill is compared under the two clocks.
    pub(super) compares: RwSignal<bool>,
    pub(super) status: RwSignal<Status>,
    /// The status is that of the latest wish.
    pub(super) is_current: RwSignal<bool>,
    /// The frames are of earlier settings. They stay, dimmed, so that the control in use keeps its place and focus.
    pub(super) is_outdated: RwSignal<bool>,
    /// Why the worker was given up.
    pub(super) failure: RwSignal<Option<String>>,
    /// The notes on the capture times, and the chart of their drift.
    pub(super) timing: RwSignal<(Vec<String>, Option<Chart>)>,
    pub(super) lens_search: RwSignal<Option<LensSearch>>,
    /// The features as a CSV file, once they are all there.
    pub(super) features: RwSignal<Option<Blob>, LocalStorage>,
    pub(super) shot: RwSignal<Option<Result<Arc<Shot>, String>>>,
    is_awake: RwSignal<bool>,
    talk: StoredValue<Talk, LocalStorage>,
    app: App,
}

#[derive(Default)]
struct Talk {
    line: Option<Line>,
    wish: Option<Wish>,
    /// The present wish has already killed one worker.
    has_failed: bool,
    /// The name under which the features were last given to the models.
    fed: Option<String>,
}

/// The one that [`Sky::start`] made.
pub fn use_sky() -> Sky {
    expect_context()
}

impl Sky {
    pub fn start(app: App) {
        let (frames, is_awake) = (RwSignal::new(None), RwSignal::new(false));
        let sky = Self {
            frames,
            column: label_column(app, frames),
            shown: RwSignal::default(),
            network_cases: RwSignal::default(),
            given: Given::new(app),
            intent: RwSignal::new(Intent::Read),
            sample_features: RwSignal::new(false),
            compares: RwSignal::new(false),
            status: RwSignal::default(),
            is_current: RwSignal::new(false),
            is_outdated: RwSignal::new(false),
            failure: RwSignal::default(),
            timing: RwSignal::default(),
            lens_search: RwSignal::default(),
            features: RwSignal::new_local(None),
            shot: RwSignal::default(),
            is_awake,
            talk: StoredValue::new_local(Talk::default()),
            app,
        };
        provide_context(sky);
        Effect::watch(
            move || app.images.get(),
            move |files, _, _| {
                if !files.is_empty() {
                    sky.given.add(files.clone());
                    sky.intent.set(Intent::Read);
                    sky.wake();
                }
            },
            false,
        );
        Effect::watch(
            move || app.forgotten.get(),
            move |_, _, _| {
                sky.talk.set_value(Talk::default());
                sky.given.images.set(Images::default());
                sky.given.earlier.set(Vec::new());
            },
            false,
        );
        // Images that are still being read are in no link yet.
        Effect::watch(
            move || app.address.arrivals.get(),
            move |_, _, _| {
                if sky.features.with_untracked(Option::is_some) || !untrack(|| sky.given.is_in_use() && is_awake.get())
                {
                    sky.given.follow_link();
                }
            },
            false,
        );
        sky.follow_downloads();
        sky.follow_wishes();
        super::clouds::start(app, sky);
    }

    /// Reads the images of a Parquet file that the link fetches, as the library reads its measurements.
    fn follow_downloads(self) {
        let downloads = move || {
            let is_download = |file: &Held| matches!(file.origin, Origin::Remote(_));
            self.app.library.in_use().into_iter().filter(is_download)
        };
        let keys = Memo::new(move |_| {
            let is_ready = self.given.is_restored.get();
            (downloads().filter(|_| is_ready).map(|file| file.key).collect::<Vec<_>>(), self.app.address.arrivals.get())
        });
        let look = move |file: Held| async move {
            let has_images = role_of_content(&file.blob).await == FileRole::LabelledImages;
            let is_wanted = keys.with_untracked(|(keys, _)| keys.contains(&file.key));
            if has_images && is_wanted && !untrack(|| self.given.uses(&file.name)) {
                self.given.add_download(file.name, file.blob);
                self.intent.set(Intent::Read);
                self.wake();
            }
        };
        Effect::watch(move || keys.get(), move |_, _, _| downloads().map(look).for_each(spawn_local), false);
    }

    pub fn has_own_images(self) -> bool {
        self.given.is_in_use()
    }

    /// Starts the worker, which nothing else needs.
    pub fn wake(self) {
        if !self.is_awake.get_untracked() {
            self.is_awake.set(true);
        }
    }

    /// The CNN inputs of frames of the list with this id, or for each why it cannot be read.
    pub async fn inputs(self, list: u32, frames: Vec<u32>, side: u32) -> Result<Vec<Result<Picture, String>>, String> {
        match self.ask(list, Question::Inputs { frames, side }).await? {
            Answer::Inputs(inputs) => Ok(inputs),
            _ => Err(STOPPED.into()),
        }
    }

    /// For each frame of the list with this id, its capture time, and its times by name and by modification.
    pub async fn stamps(self, list: u32) -> Result<Vec<(Time, Option<Time>, Option<Time>)>, String> {
        match self.ask(list, Question::Stamps).await? {
            Answer::Stamps(stamps) => Ok(stamps),
            _ => Err(STOPPED.into()),
        }
    }

    pub(super) async fn ask(self, list: u32, question: Question) -> Result<Answer, String> {
        let answer = self
            .talk
            .write_value()
            .line
            .as_mut()
            .map(|line| line.ask(|ticket| Request::Ask { ticket, list, question }));
        answer.ok_or(STOPPED)?.await.map_err(|_| STOPPED)?
    }

    /// For styles and tests.
    pub(super) fn phase_name(self) -> &'static str {
        match self.status.with(|status| status.phase) {
            _ if self.failure.with(Option::is_some) => "failed",
            _ if !self.is_current.get() => "opening",
            Phase::Opening => "opening",
            Phase::Reading => "reading",
            Phase::Stopped => "stopped",
            Phase::Finished => "finished",
        }
    }

    fn follow_wishes(self) {
        let App { address, engine, .. } = self.app;
        let wish = Memo::new(move |_| {
            let settings = address.link.with(|link| link.settings.clone());
            // The engine takes Folsom's coordinate for any that neither the files nor the settings give.
            let is_stated =
                |site: &Site| site.latitude != Site::FOLSOM.latitude && site.longitude != Site::FOLSOM.longitude;
            let site = engine.outline.with(|outline| Some(outline.as_ref()?.site)).filter(is_stated);
            (self.is_awake.get() && self.given.is_restored.get()).then(|| Wish {
                id: 0,
                sample: weather(&settings),
                settings: address.link.with(|link| link.images.clone()),
                site: stated_site(&settings, site),
                reading: self.intent.get() == Intent::Read,
                sample_features: self.sample_features.get(),
            })
        });
        let changes = StoredValue::new(0_u32);
        let files = Memo::new(move |_| {
            self.given.images.track();
            self.given.is_set_aside.track();
            changes.update_value(|count| *count += 1);
            (changes.get_value(), untrack(|| self.given.is_in_use()))
        });
        let send =
            move |(wish, files): &(Option<Wish>, (u32, bool)), before: Option<&(Option<Wish>, (u32, bool))>, _| {
                let Some(wish) = wish.clone() else { return };
                let old_files = before.map(|before| before.1);
                if old_files.is_some_and(|old| old.1 != files.1) {
                    // Set aside or not, nothing of the one source may show under the name of the other.
                    let talk = &mut *self.talk.write_value();
                    talk.line = None;
                    talk.fed.take_if(|_| self.given.is_set_aside.get_untracked());
                }
                let id = self.talk.with_value(|talk| talk.wish.as_ref().map_or(0, |old| old.id + 1));
                self.talk.update_value(|talk| (talk.wish, talk.has_failed) = (Some(Wish { id, ..wish }), false));
                self.send(old_files != Some(*files));
            };
        Effect::watch(move || (wish.get(), files.get()), send, true);
    }

    /// Sends the latest wish, to a new worker if there is none.
    pub(super) fn send(self, with_files: bool) {
        let is_new = self.talk.with_value(|talk| talk.line.is_none());
        if is_new {
            self.show(None);
        }
        if is_new || with_files {
            self.status.set(Status::default());
        }
        self.is_current.set(false);
        let attempt = || {
            let talk = &mut *self.talk.write_value();
            let line = talk.line.take().map_or_else(|| Line::open(move |heard| self.hear(heard)), Ok)?;
            let line = talk.line.insert(line);
            if is_new || with_files {
                let images =
                    untrack(|| if self.given.is_in_use() { self.given.images.get() } else { Default::default() });
                line.send(&Request::Files(images.list), images.blobs)?;
            }
            talk.wish.iter().try_for_each(|wish| line.send(&Request::Wish(Box::new(wish.clone())), Array::new()))
        };
        self.failure.set(attempt().err());
    }

    fn hear(self, heard: Result<Reply, String>) {
        match heard {
            Ok(Reply::Status(id, status)) => {
                if self.talk.with_value(|talk| talk.wish.as_ref().is_some_and(|wish| wish.id == id)) {
                    if self.is_outdated.get_untracked() && [Phase::Stopped, Phase::Finished].contains(&status.phase) {
                        self.show(None);
                    }
                    self.status.set(status);
                    self.is_current.set(true);
                }
            }
            Ok(Reply::Album(Some(news))) => self.show(Some(*news)),
            Ok(Reply::Album(None)) => {
                self.feed(None);
                self.features.set(None);
                self.is_outdated.set(true);
            }
            Ok(Reply::Answer(ticket, answer)) => {
                if let Some(line) = &mut self.talk.write_value().line {
                    line.settle(ticket, answer);
                }
            }
            Err(cause) => self.recover(cause),
        }
    }

    fn show(self, news: Option<AlbumNews>) {
        let csv = news.as_ref().and_then(|news| news.csv.as_deref());
        self.feed(news.as_ref().and_then(|news| news.table.as_deref()));
        self.features.set(csv.and_then(|csv| blob_of(csv, "text/csv").ok()));
        if news.is_none() {
            self.shot.set(None);
            self.shown.set(None);
        }
        self.lens_search.set(news.as_ref().and_then(|news| news.lens_search));
        let (list, timing) = news.map(|news| (Arc::new(news.list), (news.notes, news.drift))).unzip();
        self.timing.set(timing.unwrap_or_default());
        self.frames.set(list);
        self.is_outdated.set(false);
    }

    /// Gives the models these features in place of the last.
    fn feed(self, table: Option<&[u8]>) {
        let name = table.map(|_| self.given.images.with_untracked(Images::features_name));
        let old = std::mem::replace(&mut self.talk.write_value().fed, name.clone());
        if let Some(old) = old.filter(|old| name.as_ref() != Some(old)) {
            self.app.library.remove(|file| file.origin == Origin::Derived && file.name == old);
        }
        if let Some((name, table)) = name.zip(table) {
            self.app.add_derived_file(&name, table, Origin::Derived);
        }
    }

    /// Starts a new worker, which goes on from what is stored, but only once: the same work may kill it again.
    fn recover(self, cause: String) {
        self.talk.write_value().line = None;
        if std::mem::replace(&mut self.talk.write_value().has_failed, true) {
            self.show(None);
            self.failure.set(Some(cause));
        } else {
            let notice =
                format!("The images' worker stopped ({cause}) and was restarted. Your files are still loaded.");
            self.app.notices.warn(notice);
            self.send(true);
        }
    }
}
