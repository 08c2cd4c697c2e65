//! Whole runs on real files, against the values of the independent reference in `../shared`.
#![allow(clippy::unwrap_used)]

mod brought;
mod clocks;
mod expected;
mod export;
mod future;
mod improved;
mod jobs;
mod stations;
mod tables;

use std::sync::{Arc, OnceLock};

use folsom_core::time::parse_date;
use folsom_core::{DataFile, Experiment, ReadOptions, Score};
use folsom_lab::Session;
use folsom_outline::published::Publisher;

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
        let mut table = folsom_core::Table::new(file.table.times[rows.clone()].to_vec());
        file.table.iter().for_each(|(name, values)| table.push(name, values[rows.clone()].to_vec()));
        Arc::new(DataFile { table, ..DataFile::clone(file) })
    };
    files.iter().map(cut).collect()
}

/// `settings` are `key=value`, separated by spaces.
fn experiment(settings: &str) -> Experiment {
    let mut experiment = Experiment::default();
    for (key, text) in settings.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
        experiment.set(key, text).unwrap();
    }
    experiment
}

fn session(files: Files, settings: &str) -> Session {
    Session::new(files, experiment(settings), Publisher::default(), None)
}

fn scores(session: &Session) -> Vec<Score> {
    let of_panel = |panel| session.cases(panel).unwrap().iter().flat_map(|case| case.scores()).collect::<Vec<_>>();
    session.panels().into_iter().flat_map(of_panel).collect()
}
