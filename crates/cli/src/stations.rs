//! `run` and `score` for the stations of a table, one after another.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use folsom::disk::Listing;
use folsom::{Backtest, Files, Settings, StationTable, Wanted};
use folsom_core::settings::{LINK_HASH_DIGITS, Link};
use folsom_lab::{Stations, Verdict, stations_card};
use folsom_outline::words::listed;

use crate::evidence::Evidence;
use crate::run::{Format, json, text};
use crate::{inputs, output};

#[derive(clap::Args)]
#[command(next_help_heading = "Many stations")]
pub(crate) struct StationFlags {
    /// A table of stations, with a name, a latitude and a longitude for each [default: one among the paths]
    #[arg(long, value_name = "FILE")]
    stations: Option<PathBuf>,
    /// Run just this one of them
    #[arg(long, value_name = "NAME")]
    station: Option<String>,
}

/// Which files a backtest is made of.
pub(crate) enum Scope {
    /// There is no table of stations.
    Everything,
    /// One station, by its place in the table.
    One(StationTable, usize),
    EachOf(StationTable),
}

impl StationFlags {
    /// Takes the table of stations out of the `listing`. A chosen station's site goes into the link's settings.
    pub(crate) fn scope(&self, listing: &mut Listing, link: &mut Link) -> Result<Scope> {
        output::protect(&self.stations);
        let Some(table) = listing.take_stations(self.stations.as_deref())? else {
            ensure!(self.station.is_none(), "--station needs a table of stations. Give it with --stations.");
            return Ok(Scope::Everything);
        };
        let name = self.station.as_ref().unwrap_or(&link.view.station);
        if name.is_empty() {
            return Ok(Scope::EachOf(table));
        }
        let ids: Vec<&str> = table.stations.iter().map(|station| station.id.as_str()).collect();
        let unknown = || format!("{} has no station “{name}”. It has {}.", table.file, listed(&ids));
        let place = table.place_of(name).with_context(unknown)?;
        link.settings = table.stations[place].placed(&link.settings);
        Ok(Scope::One(table, place))
    }
}

impl Scope {
    /// Reads those of the `listing`'s files that are in this scope.
    pub(crate) fn read(&self, listing: &Listing) -> Result<Files> {
        let Self::One(table, place) = self else { return inputs::read(listing) };
        let files = read_station(listing, table, *place, &mut Vec::new())?;
        ensure!(!files.tables.is_empty(), "No file belongs to {}.", table.stations[*place].id);
        Ok(files)
    }
}

/// `strays` gets the entries of archives that belong to no station.
fn read_station(listing: &Listing, table: &StationTable, place: usize, strays: &mut Vec<String>) -> Result<Files> {
    let mut files = inputs::read(&listing.of_station(table, place))?;
    files.tables.retain(|file| {
        let name = &file.data.name;
        let station = if listing.is_from_shared_archive(table, name) { table.station_of(name) } else { Some(place) };
        strays.extend(station.is_none().then(|| name.clone()));
        station == Some(place)
    });
    Ok(files)
}

/// What is to be printed and written.
pub(crate) struct Wishes<'a> {
    pub format: Format,
    pub evidence: &'a Evidence,
    pub link: Link,
    /// The address of the page that the link is for, or empty.
    pub page: &'a str,
}

/// `plan` makes a station's backtest from its files in each of the `listings`. A station that fails is a warning,
/// unless all do.
pub(crate) fn run<const N: usize>(
    table: StationTable,
    listings: [&Listing; N],
    Wishes { format, evidence, mut link, page }: Wishes,
    plan: impl Fn([Files; N], Settings) -> Result<Backtest>,
) -> Result<()> {
    evidence.check_for_stations()?;
    let mut stations = Stations::new(table.clone(), link.settings.seed);
    let mut strays: Vec<String> = listings.iter().flat_map(|listing| listing.strays(&table)).collect();
    for (place, station) in table.stations.iter().enumerate() {
        let mut backtest = || {
            let mut all = std::array::from_fn(|_| Files::default());
            for (files, listing) in all.iter_mut().zip(listings) {
                *files = read_station(listing, &table, place, &mut strays)?;
            }
            if all.iter().all(|files| files.tables.is_empty()) {
                return Ok(None);
            }
            ensure!(!all[0].tables.is_empty(), "It has forecasts, but no measurements.");
            plan(all, station.placed(&link.settings)).map(Some)
        };
        match backtest() {
            Ok(Some(backtest)) => {
                inputs::complete(&backtest, &Wanted::scores(backtest.asked_panels()));
                stations.add(place, &backtest);
            }
            Ok(None) => {}
            Err(error) => stations.add_failure(place, format!("{error:#}")),
        }
    }
    stations.add_strays(strays);
    let warnings = stations.warnings();
    warnings.iter().for_each(output::warn);
    let verdicts = stations.verdicts();
    ensure!(!verdicts.is_empty(), "No station could be scored; the warnings say why.");

    let own_card = stations_card(&table);
    let cards = [&own_card].into_iter().chain(stations.cards());
    link.source.files =
        cards.map(|card| (card.name.clone(), card.md5.chars().take(LINK_HASH_DIGITS).collect())).collect();
    evidence.write_stations(&stations, &link, page)?;
    output::note_simulated(stations.is_simulated() && format == Format::Csv, "scores");
    match format {
        Format::Table => output::print(text::captions_last(stations.blocks(None).concat(), false, &warnings)),
        Format::Csv => output::print(Verdict::csv(&verdicts)),
        Format::Json => output::print(format!("{:#}\n", json::of_stations(&stations, &link))),
    }
}
