//! The order of the engine's work: read, draw the open view, train, then answer questions.

use std::collections::VecDeque;

use folsom::{Backtest, Wanted};
use folsom_browser::worker::{Bytes, reply};
use folsom_core::settings::{Link, View};
use folsom_lab::{Tour, clock_comparison, outline, preview, sheets};
use folsom_messages::{Answer, Export, Extent, News, Progress, Question, Reply, Request, Run};
use folsom_outline::Section;

use crate::export::{Source, export, sizes, training_data};
use crate::pool::Pool;
use crate::shelf::Shelf;
use crate::{Event, Inbox};

const LARGE_BYTES: f64 = 1e6;

pub struct Engine {
    run: Option<(Run, Link)>,
    stage: Stage,
    shelf: Shelf,
    backtest: Option<Backtest>,
    /// There is one where a table of stations is loaded. The backtest is then that of its current station.
    tour: Option<Tour>,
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
        Self { run: None, stage: Stage::Done, shelf, backtest: None, tour: None, pool, questions: VecDeque::new() }
    }

    pub fn take(&mut self, event: Event) {
        match event {
            Event::Request(Request::Run(run)) => {
                let (link, _) = Link::parse(&run.link);
                (self.run, self.stage) = (Some((run, link)), Stage::Reading);
            }
            Event::Request(Request::Ask(id, question)) => {
                if self.stage == Stage::Done && matches!(question, Question::Export(Export::Model { .. }, _)) {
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
            let is_reading = self.shelf.read_some(&run.files, &link.settings, &working);
            let earlier = self.tour.take();
            self.tour = (self.shelf.stations(&run.files))
                .map(|table| Tour::new(table, self.shelf.table_names(&run.files), &link.settings, earlier));
            let station = self.tour.as_ref().map(|tour| (&tour.results.table, tour.current(&link.view)));
            let is_wanted =
                |name: &str| station.is_none_or(|(table, place)| place.is_some() && table.station_of(name) == place);
            let is_lacking = self.shelf.keep_only(is_wanted, &run.publisher);
            if is_reading || is_lacking {
                return !self.shelf.awaits_converter();
            }
            tell(News::Files(self.shelf.readings(&run.files, &run.publisher)));
            let mut files = self.shelf.files(&run.files);
            files.publisher = run.publisher.clone();
            files.tables.retain(|file| is_wanted(&file.data.name));
            let under_way = self.tour.as_ref().filter(|tour| tour.is_under_way(&link.view)).and_then(Tour::progress);
            match under_way {
                Some(station) => working(&format!("Fitting and scoring {station}"), None),
                None if files.tables.is_empty() => working("Forecasting simulated weather", None),
                None => working("Fitting and scoring", None),
            }
            let mut settings = self.shelf.reading_settings(&run.files, &link.settings);
            if let Some((table, Some(place))) = station {
                settings = table.stations[place].placed(&settings);
            }
            let backtest = Backtest::new(files, settings, self.backtest.as_ref());
            self.pool.keep_only(|key| backtest.scheduler().awaits(key));
            tell(News::Outline(outline(&backtest)));
            (self.backtest, self.stage) = (Some(backtest), Stage::Drawing);
            return true;
        }
        let Some(backtest) = &self.backtest else { return false };
        let is_touring = self.tour.as_ref().is_some_and(|tour| tour.is_under_way(&link.view));
        if self.stage == Stage::Drawing {
            if !is_touring {
                tell(News::Sheet(self.sheet(backtest, &link.view)));
            }
            self.stage = Stage::Training;
            return true;
        }
        // An export holds every model, so it waits for them; nothing else does.
        let can_answer =
            |(_, question): &(u32, Question)| self.stage == Stage::Done || !matches!(question, Question::Export(..));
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
                Question::Sizes(extent) => Ok(Answer::Sizes(sizes(self.source(backtest, link), only(extent, link)))),
                Question::Export(wanted, extent) => {
                    let answer = export(self.source(backtest, link), wanted, only(extent, link), &working);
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
        if let Some(tour) = self.tour.as_mut().filter(|_| is_touring) {
            tour.add(backtest);
            self.stage = Stage::Reading;
            return true;
        }
        self.pool.close();
        self.stage = Stage::Done;
        tell(News::Done);
        true
    }

    fn sheet(&self, backtest: &Backtest, view: &View) -> Vec<Section> {
        let Some(tour) = &self.tour else { return sheets::sheet(backtest, view) };
        let mut sections =
            if tour.is_side_by_side(view) { tour.results.sheet(view) } else { sheets::sheet(backtest, view) };
        sections.insert(0, Section::new(vec![tour.picker(view)], Vec::new()));
        sections
    }

    fn source<'a>(&'a self, backtest: &'a Backtest, link: &Link) -> Source<'a> {
        let side_by_side = self.tour.as_ref().filter(|tour| tour.is_side_by_side(&link.view));
        side_by_side.map_or(Source::Station(backtest), |tour| Source::Stations(&tour.results))
    }

    /// The jobs of the open view, and those of a model that waits to be saved.
    fn wanted(&self, backtest: &Backtest, link: &Link) -> Wanted {
        if let Source::Stations(_) = self.source(backtest, link) {
            return Wanted::scores(backtest.asked_panels());
        }
        let mut wanted = sheets::wanted(backtest, &link.view);
        let is_retrained = |(_, question): &(u32, Question)| {
            matches!(question, Question::Export(Export::Model { on_everything: true }, _))
        };
        wanted.model = self.questions.iter().any(is_retrained).then(|| training_data(true));
        wanted
    }
}

fn only(extent: Extent, link: &Link) -> Option<&View> {
    (extent == Extent::View).then_some(&link.view)
}
