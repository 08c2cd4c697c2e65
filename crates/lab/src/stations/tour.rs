//! Which station is to be worked on next, where only one can be in memory at a time.

use folsom_backtest::Backtest;
use folsom_core::StationTable;
use folsom_core::settings::{Settings, View};
use folsom_outline::course::open_lesson;
use folsom_outline::{Picker, view_named};

use super::Stations;
use super::sheet::station_picker;

/// The stations of a table that have files, with the results of those that are done.
pub struct Tour {
    pub results: Stations,
    names: Vec<String>,
    settings: Settings,
    /// The places in the table of the stations that have files.
    places: Vec<usize>,
}

impl Tour {
    /// `names` are those of all the tables of data. The results of an `earlier` tour are kept if nothing has changed.
    pub fn new(table: &StationTable, names: Vec<String>, settings: &Settings, earlier: Option<Self>) -> Self {
        let is_same = |old: &Self| old.results.table == *table && old.names == names && old.settings == *settings;
        if let Some(earlier) = earlier.filter(is_same) {
            return earlier;
        }
        let stations: Vec<Option<usize>> = names.iter().map(|name| table.station_of(name)).collect();
        let places = (0..table.stations.len()).filter(|&place| stations.contains(&Some(place))).collect();
        let mut results = Stations::new(table.clone(), settings.seed);
        results.add_strays(
            names.iter().zip(&stations).filter(|(_, station)| station.is_none()).map(|(name, _)| name.clone()),
        );
        Self { results, names, settings: settings.clone(), places }
    }

    /// Whether `view` shows all stations side by side. Every view but the scores is of one station.
    pub fn is_side_by_side(&self, view: &View) -> bool {
        let is_scores = view_named(&view.tab).is_none_or(|known| known.key == "scores") && open_lesson(view).is_none();
        self.places.is_empty() || is_scores && self.chosen(view).is_none()
    }

    /// The place of the station to work on; `None` if none has files. Once all are done, it stays at the last.
    pub fn current(&self, view: &View) -> Option<usize> {
        match self.is_side_by_side(view) {
            true => self.waiting().next().or(self.places.last().copied()),
            false => self.chosen(view).or(self.places.first().copied()),
        }
    }

    /// Whether `view` waits for more stations.
    pub fn is_under_way(&self, view: &View) -> bool {
        self.is_side_by_side(view) && self.waiting().next().is_some()
    }

    /// `bon (1 of 3)`, for the next station that is waited for.
    pub fn progress(&self) -> Option<String> {
        let next = &self.results.table.stations[self.waiting().next()?];
        Some(format!("{} ({} of {})", next.id, self.places.len() - self.waiting().count() + 1, self.places.len()))
    }

    /// Takes the results of the next station that is waited for.
    pub fn add(&mut self, backtest: &Backtest) {
        let next = self.waiting().next();
        next.into_iter().for_each(|place| self.results.add(place, backtest));
    }

    /// The control that chooses among the stations.
    pub fn picker(&self, view: &View) -> Picker {
        let shown = self.current(view).filter(|_| !self.is_side_by_side(view));
        station_picker(&self.results.table, &self.places, shown)
    }

    fn chosen(&self, view: &View) -> Option<usize> {
        self.results.table.place_of(&view.station).filter(|place| self.places.contains(place))
    }

    fn waiting(&self) -> impl Iterator<Item = usize> {
        self.places.iter().copied().filter(|&place| !self.results.has(place))
    }
}
