//! The order of the engine's work: read, draw the open view, train, then answer questions.

use std::collections::VecDeque;

use folsom::{Backtest, Wanted};
use folsom_browser::worker::{Bytes, reply};
use folsom_core::settings::Link;
use folsom_lab::{clock_comparison, outline, preview, sheets};
use folsom_messages::{Answer, Export, News, Progress, Question, Reply, Request, Run};

use crate::export::{export, training_data};
use crate::pool::Pool;
use crate::shelf::Shelf;
use crate::{Event, Inbox};

const LARGE_BYTES: f64 = 1e6;

pub struct Engine {
    run: Option<(Run, Link)>,
    stage: Stage,
    shelf: Shelf,
    backtest: Option<Backtest>,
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
        let (shelf, pool) = (Shelf::new(inbox.clone()), Pool::new(inbox));
        Self { run: None, stage: Stage::Done, shelf, backtest: None, pool, questions: VecDeque::new() }
    }

    pub fn take(&mut self, event: Event) {
        match event {
            Event::Request(Request::Run(run)) => {
                let (link, _) = Link::parse(&run.link);
                (self.run, self.stage) = (Some((run, link)), Stage::Reading);
            }
            Event::Request(Request::Ask(id, question)) => {
                if self.stage == Stage::Done && matches!(question, Question::Export(Export::Model { .. })) {
                    self.stage = Stage::Training;
                }
                self.questions.push_back((id, question));
            }
            Event::Converted => {}
            Event::Trained(key, event) => {
                self.pool.note(key, &event);
                let is_new = self.backtest.as_ref().is_some_and(|backtest| backtest.scheduler().accept(key, event));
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
            let is_large = self.shelf.unread_bytes(&run.files) > LARGE_BYTES;
            if self.backtest.take_if(|backtest| backtest.station.is_sample() && is_large).is_some() {
                self.pool.keep_only(|_| false);
            }
            if self.shelf.read_some(&run.files, &link.settings, &working) {
                return !self.shelf.awaits_converter();
            }
            tell(News::Files(self.shelf.readings(&run.files, &run.publisher)));
            let mut files = self.shelf.files(&run.files);
            files.publisher = run.publisher.clone();
            working(
                if files.tables.is_empty() { "Forecasting simulated weather" } else { "Fitting and scoring" },
                None,
            );
            let settings = self.shelf.reading_settings(&run.files, &link.settings);
            let backtest = Backtest::new(files, settings, self.backtest.as_ref());
            self.pool.keep_only(|key| backtest.scheduler().awaits(key));
            tell(News::Outline(outline(&backtest)));
            (self.backtest, self.stage) = (Some(backtest), Stage::Drawing);
            return true;
        }
        let Some(backtest) = &self.backtest else { return false };
        if self.stage == Stage::Drawing {
            tell(News::Sheet(sheets::sheet(backtest, &link.view)));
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
                Question::Column(name) => backtest
                    .station
                    .column(&name)
                    .map(Answer::Column)
                    .ok_or_else(|| format!("No file has a column {name}.")),
                Question::Preview(name) => {
                    let file = backtest.station.files().iter().find(|file| file.data.name == name);
                    Ok(Answer::Blocks(file.map(|file| preview(&backtest.station, file)).unwrap_or_default()))
                }
                Question::Clocks(Bytes(tables)) => postcard::from_bytes(&tables.to_vec())
                    .map_err(|error| error.to_string())
                    .and_then(|tables| clock_comparison(backtest, &tables).map_err(|error| error.to_string()))
                    .map(Answer::Blocks),
                Question::Export(wanted) => {
                    let answer = export(backtest, wanted, &working);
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
        let wanted = self.wanted(backtest, link);
        let jobs = backtest.scheduler().progress(&wanted);
        if jobs.done < jobs.total {
            let label = format!("Training models: {} of {} sets done", jobs.done, jobs.total);
            working(&label, Some(jobs.done as f64 / jobs.total as f64));
        }
        if let Some((key, job)) = self.pool.has_room().then(|| backtest.scheduler().next_job(&wanted)).flatten() {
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

    /// The jobs of the open view, and those of a model that waits to be saved.
    fn wanted(&self, backtest: &Backtest, link: &Link) -> Wanted {
        let mut wanted = sheets::wanted(backtest, &link.view);
        let is_retrained = |(_, question): &(u32, Question)| {
            matches!(question, Question::Export(Export::Model { on_everything: true }))
        };
        wanted.model = self.questions.iter().any(is_retrained).then(|| training_data(true));
        wanted
    }
}
