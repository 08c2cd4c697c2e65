//! The order of the engine's work: read, draw the open view, train, then answer questions.

use std::collections::VecDeque;

use folsom::{Backtest, JobEvent, Settings, Wanted};
use folsom_browser::device;
use folsom_browser::worker::{Bytes, reply};
use folsom_core::settings::{Link, View};
use folsom_lab::{Tour, clock_comparison, live_blocks, outline, preview, screen};
use folsom_messages::{Answer, Export, Extent, News, Progress, Question, Reply, Request, Run};
use folsom_outline::Section;

use crate::export::{Source, export, sizes, training_data};
use crate::pool::Pool;
use crate::shelf::Shelf;
use crate::stopwatch::Stopwatch;
use crate::{Event, Inbox};

const LARGE_BYTES: f64 = 1e6;
/// Tables are large if they take over one part in so many of the device's memory: eight years of minutes in 4 GiB.
const MEMORY_PARTS: u64 = 32;

pub struct Engine {
    run: Option<(Run, Link)>,
    stage: Stage,
    shelf: Shelf,
    backtest: Option<Backtest>,
    /// The keys of the files, and the settings, that the backtest was planned for.
    planned_for: (Vec<u32>, Settings),
    stopwatch: Stopwatch,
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
        Self {
            run: None,
            stage: Stage::Done,
            shelf: Shelf::new(inbox.clone()),
            backtest: None,
            planned_for: Default::default(),
            stopwatch: Stopwatch::default(),
            tour: None,
            pool: Pool::new(inbox),
            questions: VecDeque::new(),
        }
    }

    pub fn take(&mut self, event: Event) {
        match event {
            Event::Request(Request::Run(run)) => {
                let (link, _) = Link::parse(&run.link);
                if let Some(backtest) = self.backtest.as_ref().filter(|_| !run.may_train) {
                    for key in self.pool.stop_training() {
                        backtest.scheduler().accept(key, JobEvent::Stopped);
                    }
                    self.stopwatch = Stopwatch::default();
                }
                (self.run, self.stage) = (Some((run, link)), Stage::Reading);
            }
            Event::Request(Request::Ask(id, question)) => {
                if self.stage == Stage::Done && matches!(question, Question::Export(..)) {
                    self.stage = Stage::Training;
                }
                self.questions.push_back((id, question));
            }
            Event::Converted => {}
            Event::AskedForMore(key) => self.pool.send_more(key),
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
            let plan = (run.files.iter().map(|input| input.key).collect(), settings.clone());
            let earlier_plan = std::mem::replace(&mut self.planned_for, plan.clone());
            let is_same = earlier_plan == plan;
            let is_of_same_record = |old: &Backtest| {
                let sky = |settings: &Settings| (settings.site(old.station.dataset()), settings.clear_sky_model());
                earlier_plan.0 == plan.0 && sky(&earlier_plan.1) == sky(&settings)
            };
            // A record that is large for this device makes way for the next, so that there are never two.
            self.backtest.take_if(|old| is_large_here(old) && !is_of_same_record(old));
            let backtest = self.backtest.take_if(|_| is_same).unwrap_or_else(|| {
                self.stopwatch = Stopwatch::default();
                Backtest::new(files, settings, self.backtest.as_ref())
            });
            self.pool.keep_only(|key| backtest.scheduler().awaits(key));
            tell(News::Outline(outline(&backtest)));
            tell(News::Zone(screen::site_zone(&backtest).0));
            (self.backtest, self.stage) = (Some(backtest), Stage::Drawing);
            return true;
        }
        let Some(backtest) = &self.backtest else { return false };
        let is_touring = self.tour.as_ref().is_some_and(|tour| tour.is_under_way(&link.view));
        if self.stage == Stage::Drawing {
            if run.may_train {
                backtest.scheduler().resume();
            }
            if !is_touring {
                let sheet = postcard::to_stdvec(&self.sheet(backtest, &link.view)).unwrap_or_default();
                tell(News::Sheet(sheet.as_slice().into()));
            }
            self.stage = Stage::Training;
            return true;
        }
        // An export and a live forecast need their models, so they wait for them; nothing else does.
        let can_answer = |(_, question): &(u32, Question)| {
            self.stage == Stage::Done || !matches!(question, Question::Export(..) | Question::Tomorrow(..))
        };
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
                Question::Tomorrow(now, weather) => {
                    Ok(Answer::Blocks(live_blocks(backtest, &link.settings, &weather, now)))
                }
                Question::Sizes(extent) => Ok(Answer::Sizes(sizes(self.source(backtest, link), only(extent, link)))),
                Question::Export(wanted, extent) => {
                    let answer = export(self.source(backtest, link), wanted, only(extent, link), &working);
                    tell(self.ending(backtest, run, link));
                    answer
                }
            };
            reply(&Reply::Answer(id, answer));
            return true;
        }
        if self.stage == Stage::Done {
            return false;
        }
        let wanted = self.wanted(backtest, run, link);
        let jobs = backtest.scheduler().progress(&wanted);
        if jobs.done < jobs.total && run.may_train {
            let progress = self.stopwatch.progress(backtest.scheduler().share_done(&wanted));
            // A station's results are taken once, so stopping its training must end the whole tour.
            tell(if is_touring { News::Working(progress) } else { News::Training(progress) });
        }
        let next = self.pool.has_room().then(|| backtest.scheduler().next_job(&wanted)).flatten();
        // A latest forecast that cannot be made ends before a trainer gets it, so no event would redraw the view.
        if !wanted.latest.is_empty() && backtest.scheduler().progress(&wanted).done > jobs.done {
            self.stage = Stage::Drawing;
        }
        if let Some((key, job)) = next {
            self.pool.start(key, job, run.may_train);
            return true;
        }
        if self.stage == Stage::Drawing {
            return true;
        }
        if self.pool.is_busy() {
            return false;
        }
        let ending = self.ending(backtest, run, link);
        if let Some(tour) = self.tour.as_mut().filter(|_| is_touring && matches!(ending, News::Done)) {
            tour.add(backtest);
            self.stage = Stage::Reading;
            return true;
        }
        self.pool.close();
        self.stage = Stage::Done;
        self.stopwatch = Stopwatch::default();
        if let Source::Station(backtest) = self.source(backtest, link) {
            tell(News::Unmet(screen::unmet(backtest, &link.view)));
        }
        tell(ending);
        true
    }

    fn ending(&self, backtest: &Backtest, run: &Run, link: &Link) -> News {
        if backtest.scheduler().is_stopped(&self.wanted(backtest, run, link)) { News::Stopped } else { News::Done }
    }

    fn sheet(&self, backtest: &Backtest, view: &View) -> Vec<Section> {
        let Some(tour) = &self.tour else { return screen::of_station(backtest, view) };
        let mut sections = match tour.is_side_by_side(view) {
            true => screen::of_stations(&tour.results, view),
            false => screen::of_station(backtest, view),
        };
        sections.insert(0, Section::new(vec![tour.picker(view)], Vec::new()));
        sections
    }

    fn source<'a>(&'a self, backtest: &'a Backtest, link: &Link) -> Source<'a> {
        let side_by_side = self.tour.as_ref().filter(|tour| tour.is_side_by_side(&link.view));
        side_by_side.map_or(Source::Station(backtest), |tour| Source::Stations(&tour.results))
    }

    /// The jobs of the open view, and those of a model that waits to be saved.
    fn wanted(&self, backtest: &Backtest, run: &Run, link: &Link) -> Wanted {
        if let Source::Stations(_) = self.source(backtest, link) {
            return Wanted::scores(backtest.asked_panels());
        }
        let mut wanted = screen::wanted(backtest, &link.view);
        // Even looking for stored models takes a moment, so after Cancel it waits until they are needed.
        if !run.may_train && !self.questions.iter().any(|(_, question)| matches!(question, Question::Export(..))) {
            wanted.scores.truncate(1);
        }
        let is_retrained = |(_, question): &(u32, Question)| {
            matches!(question, Question::Export(Export::Model { on_everything: true }, _))
        };
        wanted.model = self.questions.iter().any(is_retrained).then(|| training_data(true)).or(wanted.model);
        wanted
    }
}

fn is_large_here(backtest: &Backtest) -> bool {
    let tables = backtest.station.files().iter().map(|file| &file.data.table);
    let cells: usize = tables.map(|table| table.len() * (1 + table.columns.len())).sum();
    (cells * size_of::<f64>()) as u64 > device::memory() / MEMORY_PARTS
}

fn only(extent: Extent, link: &Link) -> Option<&View> {
    (extent == Extent::View).then_some(&link.view)
}
