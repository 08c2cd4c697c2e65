//! The order of the engine's work: read, draw the open view, train, then answer questions.

use std::collections::VecDeque;

use folsom_browser::worker::{Bytes, reply};
use folsom_core::link::Link;
use folsom_lab::{Session, compare_clocks, views};
use folsom_messages::{Answer, News, Progress, Question, Reply, Request, Run};

use crate::export::export;
use crate::pool::Pool;
use crate::shelf::Shelf;
use crate::{Event, Inbox};

const LARGE_BYTES: f64 = 1e6;

pub struct Engine {
    run: Option<(Run, Link)>,
    stage: Stage,
    shelf: Shelf,
    session: Option<Session>,
    pool: Pool,
    questions: VecDeque<(u32, Question)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Reading,
    Drawing,
    Training,
    Done,
}

impl Engine {
    pub fn new(inbox: Inbox) -> Self {
        let (shelf, pool) = (Shelf::default(), Pool::new(inbox));
        Self { run: None, stage: Stage::Done, shelf, session: None, pool, questions: VecDeque::new() }
    }

    pub fn take(&mut self, event: Event) {
        match event {
            Event::Request(Request::Run(run)) => {
                let (link, _) = Link::parse(&run.link);
                (self.run, self.stage) = (Some((run, link)), Stage::Reading);
            }
            Event::Request(Request::Ask(id, question)) => self.questions.push_back((id, question)),
            Event::Trained(key, outcome) => {
                self.pool.note(key, &outcome);
                let is_new = self.session.as_ref().is_some_and(|session| session.accept(key, outcome));
                if is_new && self.stage != Stage::Reading {
                    self.stage = Stage::Drawing;
                }
            }
        }
    }

    /// Does one piece of work, and says whether there may be more.
    pub fn step(&mut self) -> bool {
        let Some((run, link)) = &self.run else { return false };
        let tell = |news: News| reply(&Reply::Run(run.id, news));
        let working = |label: &str, share: Option<f64>| tell(News::Working(Progress { label: label.into(), share }));
        if self.stage == Stage::Reading {
            // Wasm's memory never shrinks, so the sample makes way before large files are read, not after.
            let brought: f64 = run.files.iter().filter(|file| !file.is_derived).map(|file| file.blob.size()).sum();
            if self.session.take_if(|session| session.is_sample() && brought > LARGE_BYTES).is_some() {
                self.pool.keep_only(|_| false);
            }
            if self.shelf.read_some(&run.files, &link.experiment.read, &working) {
                return true;
            }
            tell(News::Files(self.shelf.readings(&run.files, &run.publisher)));
            let files = self.shelf.files(&run.files);
            working(if files.is_empty() { "Forecasting simulated weather" } else { "Fitting and scoring" }, None);
            let session = Session::new(files, link.experiment.clone(), run.publisher.clone(), self.session.as_ref());
            self.pool.keep_only(|key| session.awaits(key));
            tell(News::Outline(session.outline()));
            (self.session, self.stage) = (Some(session), Stage::Drawing);
            return true;
        }
        let Some(session) = &self.session else { return false };
        if self.stage == Stage::Drawing {
            tell(News::Sheet(views::sheet(session, &link.view)));
            self.stage = Stage::Training;
            return true;
        }
        // An export holds every model, so it waits for them; nothing else does.
        let can_answer =
            |(_, question): &(u32, Question)| self.stage == Stage::Done || !matches!(question, Question::Export(_));
        if let Some((id, question)) =
            self.questions.iter().position(can_answer).and_then(|at| self.questions.remove(at))
        {
            let answer = match question {
                Question::Column(name) => {
                    session.column(&name).map(Answer::Column).ok_or_else(|| format!("No file has a column {name}."))
                }
                Question::Clocks(Bytes(tables)) => postcard::from_bytes(&tables.to_vec())
                    .map_err(|error| error.to_string())
                    .and_then(|tables| compare_clocks(session, &tables).map_err(|error| error.to_string()))
                    .map(Answer::Blocks),
                Question::Export(wanted) => {
                    let answer = export(session, wanted, &working);
                    tell(News::Done);
                    answer
                }
            };
            reply(&Reply::Answer(id, answer));
            return true;
        }
        if self.stage == Stage::Done {
            return false;
        }
        let jobs = session.progress(&link.view);
        if jobs.done < jobs.total {
            let label = format!("Training models: {} of {} sets done", jobs.done, jobs.total);
            working(&label, Some(jobs.done as f64 / jobs.total as f64));
        }
        if let Some((key, job)) = self.pool.has_room().then(|| session.next_job(&link.view)).flatten() {
            self.pool.start(key, job);
            return true;
        }
        if self.pool.is_busy() {
            return false;
        }
        self.pool.close();
        self.stage = Stage::Done;
        tell(News::Done);
        true
    }
}
