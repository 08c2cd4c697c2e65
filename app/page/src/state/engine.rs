//! The page's end of the engine worker: it sends what is wanted, and shows only what answers that.

use folsom_browser::worker::{Bytes, Worker};
use folsom_core::Table;
use folsom_core::settings::Link;
use folsom_messages::{Answer, News, Progress, Question, Reply, Request, Run};
use folsom_outline::gallery::spelled_out;
use folsom_outline::published::Publisher;
use folsom_outline::{Outline, Section, view_named};
use folsom_read::LocalTime;
use futures_channel::oneshot;
use gloo::timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{Address, Library, Notices};

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    /// The link's files are not at hand.
    Waiting,
    Working(Progress),
    Done,
    Cancelled,
    Failed(String),
}

#[derive(Clone, Copy)]
pub struct Engine {
    pub status: RwSignal<Status>,
    pub outline: RwSignal<Option<Outline>>,
    pub site_zone: RwSignal<LocalTime>,
    pub sheet: RwSignal<Vec<Section>>,
    /// The sheet is of earlier settings, and its successor is on the way.
    pub is_stale: RwSignal<bool>,
    line: StoredValue<Line, LocalStorage>,
    address: Address,
    library: Library,
    notices: Notices,
}

#[derive(Default)]
struct Line {
    worker: Option<Worker<Request>>,
    run: Option<Run>,
    last_id: u32,
    /// The first run with the present files, settings and tab. Its sheet is good while a slider moves on.
    first_alike: u32,
    /// The keys of the files that the outline describes.
    outlined: Vec<u32>,
    /// The present run has already killed one worker.
    has_failed: bool,
    /// The engine is training, which it can stop by itself.
    is_training: bool,
    asked: Vec<(u32, oneshot::Sender<Result<Answer, String>>)>,
}

impl Line {
    fn file_keys(&self) -> Vec<u32> {
        self.run.iter().flat_map(|run| &run.files).map(|file| file.key).collect()
    }
}

impl Engine {
    pub fn new(address: Address, library: Library, notices: Notices, publisher: Publisher) -> Self {
        let engine = Self {
            status: RwSignal::new(starting()),
            outline: RwSignal::new(None),
            site_zone: RwSignal::default(),
            sheet: RwSignal::default(),
            is_stale: RwSignal::new(false),
            line: StoredValue::new_local(Line::default()),
            address,
            library,
            notices,
        };
        // It loads while storage is looked through. If it cannot start, the first run says so.
        let worker = engine.spawn().ok();
        engine.line.update_value(|line| line.worker = worker);
        let keys =
            Memo::new(move |_| library.inputs().map(|all| all.iter().map(|input| input.key).collect::<Vec<_>>()));
        let link = Memo::new(move |_| address.link.with(computed_part));
        let wanted = move || (keys.get(), link.get(), library.is_restored.get());
        let start = move |(keys, link, is_restored): &(_, Link, bool), before: Option<&(_, Link, bool)>, _| {
            let Some(files) = untrack(|| library.inputs()) else {
                return if *is_restored {
                    engine.wait()
                };
            };
            let before = before.filter(|(old_keys, old, _)| old_keys == keys && old.settings == link.settings);
            let before = before.map(|(_, old, _)| &old.view);
            let is_alike = before.is_some_and(|old| old.tab == link.view.tab && old.lesson == link.view.lesson);
            // Cancel holds until the user asks for other work.
            let asks_nothing_new = before.is_some_and(|old| old.trains_latest || !link.view.trains_latest);
            let may_train = !(asks_nothing_new && engine.is_cancelled());
            engine
                .start(Run { id: 0, files, link: link.fragment(), publisher: publisher.clone(), may_train }, is_alike);
        };
        Effect::watch(wanted, start, true);
        engine
    }

    /// Stops at once. The models that have been trained are kept, and only results of the present settings stay on screen.
    pub fn cancel(self) {
        self.line.update_value(|line| line.run.iter_mut().for_each(|run| run.may_train = false));
        if self.line.with_value(|line| line.is_training) {
            self.line.update_value(|line| line.asked.clear());
            self.restart();
        } else {
            self.stop(Status::Cancelled);
        }
    }

    /// Runs again what was cancelled or failed.
    pub fn resume(self) {
        self.line.update_value(|line| line.run.iter_mut().for_each(|run| run.may_train = true));
        self.restart();
    }

    pub fn is_cancelled(self) -> bool {
        self.line.with_value(|line| line.run.as_ref().is_some_and(|run| !run.may_train))
    }

    /// Ends the worker, so that its trainers store nothing more. Once the link has been emptied, another starts.
    pub(super) fn forget(self) {
        self.stop(starting());
        spawn_local(async move {
            TimeoutFuture::new(0).await;
            if self.line.with_value(|line| line.worker.is_none()) {
                self.resume();
            }
        });
    }

    fn restart(self) {
        if let Some(run) = self.line.with_value(|line| line.run.clone()) {
            self.start(run, true);
        }
    }

    pub async fn ask(self, question: Question) -> Result<Answer, String> {
        if self.line.with_value(|line| line.worker.is_none()) {
            self.restart();
        }
        let (sender, answer) = oneshot::channel();
        let id = {
            let mut line = self.line.write_value();
            line.run.as_ref().ok_or("No data is loaded yet.")?;
            line.last_id += 1;
            let id = line.last_id;
            line.asked.push((id, sender));
            id
        };
        self.send(&Request::Ask(id, question));
        answer.await.unwrap_or_else(|_| Err("The work was stopped before it was done.".into()))
    }

    /// What a setting that is left automatic has come to.
    pub fn automatic(self, key: &str) -> Option<String> {
        self.outline.with(|outline| Some(outline.as_ref()?.automatic.iter().find(|(own, _)| own == key)?.1.clone()))
    }

    /// A measured column with its times, by a name from [`Outline::columns`].
    pub async fn column(self, name: &str) -> Result<Table, String> {
        match self.ask(Question::Column(name.into())).await? {
            Answer::Column(table) => Ok(table),
            _ => Err("The engine answered another question.".into()),
        }
    }

    fn start(self, mut run: Run, is_alike: bool) {
        self.line.update_value(|line| {
            line.last_id += 1;
            run.id = line.last_id;
            if !is_alike {
                line.first_alike = run.id;
            }
            (line.run, line.has_failed) = (Some(run.clone()), false);
            line.is_training &= run.may_train;
        });
        self.is_stale.set(true);
        self.status.set(starting());
        if run.files.is_empty() && run.link == Link::default().fragment() && self.sheet.read_untracked().is_empty() {
            self.show_prepared();
        }
        self.send(&Request::Run(run));
    }

    /// The sample takes seconds to simulate. Meanwhile this shows the same scores, as the engine has computed them ahead.
    fn show_prepared(self) {
        const PREPARED: &[u8] = include_bytes!("../../../../public/opening/scores.postcard");
        if let Ok((outline, sheet)) = postcard::from_bytes(PREPARED) {
            self.line.update_value(|line| line.outlined.clear());
            self.outline.set(Some(outline));
            self.sheet.set(sheet);
            self.is_stale.set(false);
        }
    }

    fn wait(self) {
        // A worker that has had no run holds nothing, and can go on loading until the files come.
        let mut unused = None;
        self.line.update_value(|line| {
            if line.run.take().is_none() {
                unused = line.worker.take();
            }
        });
        self.is_stale.set(true);
        self.outline.set(None);
        self.stop(Status::Waiting);
        self.line.update_value(|line| line.worker = unused);
    }

    fn stop(self, status: Status) {
        self.line.update_value(|line| (line.worker, line.asked, line.is_training) = (None, Vec::new(), false));
        if self.is_stale.get_untracked() {
            self.sheet.set(Vec::new());
            self.is_stale.set(false);
        }
        if self.line.with_value(|line| line.outlined != line.file_keys()) {
            self.outline.set(None);
        }
        self.status.set(status);
    }

    fn spawn(self) -> Result<Worker<Request>, String> {
        Worker::spawn("folsom-engine", move |heard| match heard {
            Ok(Reply::Run(id, news)) => self.hear(id, news),
            Ok(Reply::Answer(id, answer)) => self.line.update_value(|line| {
                if let Some(place) = line.asked.iter().position(|(asked, _)| *asked == id) {
                    drop(line.asked.remove(place).1.send(answer));
                }
            }),
            Err(cause) => self.recover(cause),
        })
    }

    fn send(self, request: &Request) {
        let attempt = || {
            let mut line = self.line.write_value();
            let worker = line.worker.take().map_or_else(|| self.spawn(), Ok)?;
            line.worker.insert(worker).send(request)
        };
        if let Err(cause) = attempt() {
            self.stop(Status::Failed(cause));
        }
    }

    fn hear(self, id: u32, news: News) {
        let (is_alike, is_latest) =
            self.line.with_value(|line| (id >= line.first_alike, line.run.as_ref().is_some_and(|run| run.id == id)));
        if is_latest && matches!(news, News::Working(_) | News::Training(_) | News::Done | News::Stopped) {
            self.line.update_value(|line| line.is_training = matches!(news, News::Training(_)));
        }
        match news {
            _ if !is_alike => {}
            News::Working(progress) | News::Training(progress) => self.status.set(Status::Working(progress)),
            News::Files(readings) => self.library.accept(readings),
            News::Outline(outline) => {
                self.line.update_value(|line| line.outlined = line.file_keys());
                if self.outline.with_untracked(|old| old.as_ref() != Some(&outline)) {
                    self.outline.set(Some(outline));
                }
            }
            News::Zone(zone) => self.site_zone.maybe_update(|old| std::mem::replace(&mut old.0, zone.clone()) != zone),
            News::Sheet(Bytes(sheet)) => {
                self.sheet.set(postcard::from_bytes(&sheet.to_vec()).unwrap_or_default());
                self.is_stale.set(!is_latest);
            }
            News::Done if is_latest => self.status.set(Status::Done),
            News::Stopped if is_latest => self.status.set(Status::Cancelled),
            // A value that the user's own clicks left behind needs no notice.
            News::Unmet(notices) if is_latest && std::mem::take(&mut *self.address.is_as_arrived.write_value()) => {
                notices.into_iter().for_each(|notice| self.notices.warn(notice));
            }
            News::Done | News::Stopped | News::Unmet(_) => {}
        }
    }

    /// Starts a new worker on the same files, but only once: the same work may kill it again.
    fn recover(self, cause: String) {
        let gives_up = self.line.with_value(|line| line.has_failed || line.run.is_none());
        self.stop(Status::Failed(cause.clone()));
        if !gives_up {
            self.notices.warn(format!("The worker stopped ({cause}) and was restarted. Your files are still loaded."));
            self.restart();
            self.line.update_value(|line| line.has_failed = true);
        }
    }
}

fn starting() -> Status {
    Status::Working(Progress { label: "Working".into(), share: None })
}

/// A link without the parts that change nothing the engine draws.
fn computed_part(link: &Link) -> Link {
    let mut computed = Link::to(spelled_out(link).settings);
    computed.view = link.view.clone();
    // The scores are what a way into the workbench leads to.
    if view_named(&link.view.tab).is_some_and(|view| view.is_entrance()) {
        computed.view.tab.clear();
    }
    // Every other view sends all its points.
    computed.view.zoom.take_if(|_| link.view.tab != "record");
    computed.view.title.clear();
    computed.view.note.clear();
    computed.view.hide.clear();
    computed
}
