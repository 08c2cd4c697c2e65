//! The checks, on real measurements.
#![allow(clippy::unwrap_used)]

mod advice;
mod audit;
mod clear;
mod daylight;
mod quality;

use std::sync::{Arc, OnceLock};

use folsom_core::solar::{ClearSkyModel, Site};
use folsom_core::time::parse_date;
use folsom_core::{DataFile, ReadOptions, Record, Table};

const DTU: Site = Site::new(55.79064, 12.52505);

fn load(relative: &str) -> Arc<DataFile> {
    let file = std::fs::File::open(folsom_testkit::shared(&format!("data/{relative}"))).unwrap();
    folsom_read::read(relative, file, &ReadOptions::default(), &mut |_| true).remove(0).unwrap().into()
}

/// Three years of minutes, read once.
fn dtu() -> &'static Arc<DataFile> {
    static FILE: OnceLock<Arc<DataFile>> = OnceLock::new();
    FILE.get_or_init(|| load("dtu/DTU_irradiance.csv.gz"))
}

fn record(table: &Table, site: Site) -> Record {
    Record::new(table, table.step().unwrap(), site, ClearSkyModel::default(), true).unwrap()
}

/// The rows from one midnight up to another.
fn days(table: &Table, from: &str, to: &str) -> Table {
    let rows = table.rows_between(parse_date(from).unwrap(), parse_date(to).unwrap());
    table.at_times(&table.times[rows].to_vec().into())
}
