//! Whole runs on the simulated sample, and on real files against the independent reference in `../shared`.
#![allow(clippy::unwrap_used)]

mod clocks;
mod expected;
mod export;
mod external;
mod future;
mod improved;
mod jobs;
mod keeping;
mod lessons;
mod opening;
mod screen;
mod stations;
mod tables;

use std::sync::{Arc, OnceLock};

use folsom_backtest::Backtest;
use folsom_core::settings::{Settings, View};
use folsom_core::time::parse_date;
use folsom_core::{DataFile, LoadedFile, ReadOptions, Score, Table};
use folsom_sim::Part;

type Files = Vec<Arc<DataFile>>;

const AT_DTU: &str = "lat=55.79064 lon=12.52505";

/// A file of `../shared/data`, or all those of a folder.
fn load(relative: &str) -> Files {
    let path = folsom_testkit::shared(&format!("data/{relative}"));
    let paths = match std::fs::read_dir(&path) {
        Ok(entries) => entries.map(|entry| entry.unwrap().path()).collect(),
        Err(_) => vec![path],
    };
    let name = |path: &std::path::Path| path.file_name().unwrap().to_str().unwrap().to_string();
    paths.iter().map(|path| read(&name(path), &std::fs::read(path).unwrap())).collect()
}

fn read(name: &str, bytes: &[u8]) -> Arc<DataFile> {
    folsom_read::read_stream(name, bytes, &ReadOptions::default(), &mut |_| true).unwrap().into()
}

/// Three years of minutes, read once.
fn dtu() -> Files {
    static FILES: OnceLock<Files> = OnceLock::new();
    FILES.get_or_init(|| load("dtu/DTU_irradiance.csv.gz")).clone()
}

/// The rows of each file from one midnight up to another.
fn between(files: &Files, from: &str, to: &str) -> Files {
    let cut = |file: &Arc<DataFile>| {
        let rows = file.table.rows_between(parse_date(from).unwrap(), parse_date(to).unwrap());
        let mut table = Table::new(file.table.times[rows.clone()].to_vec());
        file.table.iter().for_each(|(name, values)| table.push(name, values[rows.clone()].to_vec()));
        Arc::new(DataFile { table, ..DataFile::clone(file) })
    };
    files.iter().map(cut).collect()
}

/// `settings` are `key=value`, separated by spaces.
fn settings(pairs: &str) -> Settings {
    let mut settings = Settings::default();
    for (key, text) in pairs.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
        settings.set(key, text).unwrap();
    }
    settings
}

fn backtest(files: Files, pairs: &str) -> Backtest {
    after(None, files, pairs)
}

/// A backtest that takes over what it can from an `earlier` one.
fn after(earlier: Option<&Backtest>, files: Files, pairs: &str) -> Backtest {
    Backtest::new(files.into_iter().map(LoadedFile::as_named).collect::<Vec<_>>().into(), settings(pairs), earlier)
}

fn view(tab: &str) -> View {
    let mut view = View::default();
    view.tab = tab.into();
    view
}

/// The sample's three years at Folsom, with its sky, satellite and NAM files.
fn simulated() -> Files {
    static FILES: OnceLock<Files> = OnceLock::new();
    let parts = [Part::SkyFeatures, Part::Satellite, Part::Nam];
    FILES.get_or_init(|| backtest(Vec::new(), "").station.dataset_with(&parts).unwrap().files).clone()
}

const AT_FOLSOM: &str = "lat=38.6435 lon=-121.1477";

/// The sample's GHI and DNI in 2015 and 2016, as means over 15 minutes.
fn quarter_hours() -> Files {
    static FILES: OnceLock<Files> = OnceLock::new();
    let average = || {
        let minutes = between(&simulated(), "2015-01-01", "2017-01-01");
        let minutes = minutes.iter().find(|file| file.kind == folsom_core::Kind::Irradiance).unwrap();
        let ends = minutes.table.times.iter().copied().filter(|time| time % 900 == 0).skip(1).collect::<Vec<_>>();
        let table = folsom_core::features::image_means(&minutes.table, &Arc::new(ends), 900);
        vec![Arc::new(DataFile { table, ..DataFile::clone(minutes) })]
    };
    FILES.get_or_init(average).clone()
}

fn scores(backtest: &Backtest) -> Vec<Score> {
    let of_panel = |panel| backtest.cases(panel).unwrap().iter().flat_map(|case| case.scores()).collect::<Vec<_>>();
    backtest.plan.panels().into_iter().flat_map(of_panel).collect()
}
