//! The results of many stations, gathered one station after another.

mod sheet;
mod tour;

use folsom_backtest::Backtest;
use folsom_core::settings::View;
use folsom_core::{Errors, StationTable, Target};
use folsom_outline::Card;
use folsom_outline::published::Publisher;
use folsom_outline::words::{counted, listed};

use crate::sheets::Focus;
use crate::sheets::own_rows::OwnRows;
use crate::{Verdict, file_card};

pub use tour::Tour;

/// How many names a sentence lists.
const NAMES_LISTED: usize = 8;

/// Keeps the verdicts of each station, and none of its data.
pub struct Stations {
    pub table: StationTable,
    seed: u64,
    /// By place in the table.
    outcomes: Vec<Option<Outcome>>,
    /// The files that belong to no station.
    strays: Vec<String>,
}

#[derive(Default)]
struct Outcome {
    panels: Vec<PanelOutcome>,
    warnings: Vec<String>,
    cards: Vec<Card>,
    external_models: Vec<String>,
    period: String,
    is_simulated: bool,
}

struct PanelOutcome {
    verdict: Verdict,
    own_rows: Vec<OwnRows>,
    /// Of the built-in CLIPER, on the verdict's rows.
    cliper: Option<Errors>,
}

/// The stations that have one range and target.
pub(crate) struct Group<'a> {
    pub verdicts: Vec<&'a Verdict>,
    /// `None` for a single station.
    pub pooled: Option<Verdict>,
}

impl Stations {
    /// `seed` is that of the settings.
    pub fn new(table: StationTable, seed: u64) -> Self {
        Self { outcomes: table.stations.iter().map(|_| None).collect(), table, seed, strays: Vec::new() }
    }

    /// Takes the verdicts of the station at a place in the table, from a backtest whose work is done.
    pub fn add(&mut self, place: usize, backtest: &Backtest) {
        let view = View::default();
        let mut outcome = Outcome {
            warnings: backtest
                .obstacle()
                .map(ToString::to_string)
                .into_iter()
                .chain(backtest.data_warnings())
                .collect(),
            cards: backtest.station.files().iter().map(|file| file_card(file, &Publisher::default())).collect(),
            external_models: backtest.external().models(),
            period: backtest.plan.period.label(),
            is_simulated: backtest.station.is_simulated(),
            ..Outcome::default()
        };
        for panel in backtest.asked_panels() {
            let focus = Focus::new(backtest, &view, panel);
            let failure = focus.as_ref().err().cloned().or_else(|| backtest.untrained(panel));
            for warning in failure.iter().map(ToString::to_string).chain(backtest.panel_warnings(panel)) {
                outcome.warnings.extend((!outcome.warnings.contains(&warning)).then_some(warning));
            }
            if let Some((focus, mut verdict)) = focus.as_ref().ok().and_then(|focus| Some((focus, Verdict::of(focus)?)))
            {
                verdict.station.clone_from(&self.table.stations[place].id);
                outcome.panels.push(PanelOutcome {
                    verdict,
                    own_rows: OwnRows::all(focus),
                    cliper: focus.pool().cliper(focus),
                });
            }
        }
        self.outcomes[place] = Some(outcome);
    }

    /// Notes why the station at a place has no results.
    pub fn add_failure(&mut self, place: usize, cause: String) {
        self.outcomes[place] = Some(Outcome { warnings: vec![cause], ..Outcome::default() });
    }

    /// Notes the files that belong to no station.
    pub fn add_strays(&mut self, names: impl IntoIterator<Item = String>) {
        self.strays.extend(names);
        self.strays.sort();
        self.strays.dedup();
    }

    /// Whether the station at a place has been added.
    pub fn has(&self, place: usize) -> bool {
        self.outcomes[place].is_some()
    }

    /// For each range and target, those of the stations and then the pooled one.
    pub fn verdicts(&self) -> Vec<Verdict> {
        self.groups().into_iter().flat_map(|group| group.verdicts.into_iter().cloned().chain(group.pooled)).collect()
    }

    /// The strays, the stations without files, and each station's own warnings.
    pub fn warnings(&self) -> Vec<String> {
        let stations = || self.table.stations.iter().zip(&self.outcomes);
        let bare: Vec<String> =
            stations().filter(|(_, outcome)| outcome.is_none()).map(|(own, _)| own.id.clone()).collect();
        let file = &self.table.file;
        let mut warnings = Vec::new();
        if !self.strays.is_empty() {
            let strays = listed(&self.strays);
            warnings.push(format!(
                "No station of {file} is named in the name or the folder of {strays}, so that is not used."
            ));
        }
        warnings.extend((!bare.is_empty()).then(|| format!("No file belongs to {}.", some_of(&bare))));
        for (station, outcome) in stations().filter_map(|(station, outcome)| Some((station, outcome.as_ref()?))) {
            warnings.extend(outcome.warnings.iter().map(|warning| format!("{}: {warning}", station.id)));
        }
        let unpooled = self.groups().into_iter().filter(|group| group.verdicts.len() > 1 && group.pooled.is_none());
        warnings.extend(unpooled.map(|group| {
            format!("The stations have different references in {}, so they are not pooled.", group.verdicts[0].range)
        }));
        warnings
    }

    pub fn is_simulated(&self) -> bool {
        self.done().any(|outcome| outcome.is_simulated)
    }

    /// The files of all stations.
    pub fn cards(&self) -> impl Iterator<Item = &Card> {
        self.done().flat_map(|outcome| &outcome.cards)
    }

    fn done(&self) -> impl Iterator<Item = &Outcome> {
        self.outcomes.iter().flatten()
    }

    pub(crate) fn groups(&self) -> Vec<Group<'_>> {
        let mut groups: Vec<Group> = Vec::new();
        for PanelOutcome { verdict, .. } in self.done().flat_map(|outcome| &outcome.panels) {
            match groups.iter_mut().find(|group| kind_of(group.verdicts[0]) == kind_of(verdict)) {
                Some(group) => group.verdicts.push(verdict),
                None => groups.push(Group { verdicts: vec![verdict], pooled: None }),
            }
        }
        for group in groups.iter_mut().filter(|group| group.verdicts.len() > 1) {
            group.pooled = Verdict::pooled(&group.verdicts, self.seed);
        }
        groups
    }
}

fn kind_of(verdict: &Verdict) -> (&str, u32, &Target) {
    (&verdict.range, verdict.block, &verdict.target)
}

fn some_of(names: &[String]) -> String {
    let more = (names.len() > NAMES_LISTED).then(|| format!("{} more", names.len() - NAMES_LISTED));
    listed(&names.iter().take(NAMES_LISTED).cloned().chain(more).collect::<Vec<_>>())
}

/// What a table of stations holds.
pub fn stations_card(table: &StationTable) -> Card {
    let ids: Vec<String> = table.stations.iter().map(|station| station.id.clone()).collect();
    Card {
        name: table.file.clone(),
        kind: "Table of stations".into(),
        facts: vec![format!("{}: {}", counted(ids.len(), "station"), some_of(&ids))],
        mapping: Vec::new(),
        warnings: Vec::new(),
        setting: None,
        headers: Vec::new(),
        md5: table.md5.clone(),
    }
}
