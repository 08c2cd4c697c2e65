//! A network's results as CSV files to download, and as tables for the other models.

use folsom_core::case::valid_time;
use folsom_core::csv::CsvWriter;
use folsom_core::derived::{self, DECIMALS};
use folsom_core::solar::ClearSkyModel;
use folsom_core::time::{MINUTE, Time, ceil_to};
use folsom_core::{Kind, LoadedFile, Origin, SIMULATED_PREFIX, Table};

use crate::components::components;
use crate::measurements::clear_sky;
use crate::outputs::Outputs;
use crate::study::Study;

/// Other models issue their ten-minute forecasts this often, in seconds.
const ISSUE_STEP: i64 = 10 * MINUTE;
/// An older image issues nothing.
const STALE: i64 = 5 * MINUTE;
const COMPONENTS: usize = 32;

/// The name under which a result is saved. A CSV file has no other place to say that its data is simulated.
pub fn file_name(name: &str, is_simulated: bool) -> String {
    format!("{}{name}", if is_simulated { SIMULATED_PREFIX } else { "" })
}

/// `issued,valid,variable,model,forecast`. A nowcast stands at its image's time. Forecasts are issued every ten
/// minutes, where they meet those of other models, each with the clear-sky index from the latest image.
pub fn forecasts_csv(study: &Study) -> Vec<u8> {
    let mut csv = CsvWriter::default();
    csv.header(["issued", "valid", "variable", "model", "forecast"]);
    for Issued { issued, valid, value } in issue(study) {
        csv.time(issued).time(valid).text(&study.column).text("cnn").number(value, DECIMALS).end_row();
    }
    csv.take()
}

/// The forecasts as a table to rank, and as their [`forecasts_csv`].
pub fn forecasts_file(study: &Study) -> (LoadedFile, Vec<u8>) {
    let mut rows = issue(study);
    rows.sort_by_key(|row| (row.valid, row.issued));
    let column = |value: fn(&Issued) -> f64| rows.iter().map(value).collect::<Vec<_>>();
    let mut table = Table::new(rows.iter().map(|row| row.valid).collect::<Vec<_>>());
    table.push("valid", column(|row| row.valid as f64));
    table.push("issued", column(|row| row.issued as f64));
    table.push(format!("{} cnn", study.column), column(|row| row.value));
    as_file("cnn_forecasts.csv", Kind::Forecasts, &table, forecasts_csv(study), study.simulated)
}

/// One forecast, in the measured column's unit.
struct Issued {
    issued: Time,
    valid: Time,
    value: f64,
}

fn issue(study: &Study) -> Vec<Issued> {
    let mut forecasts = Vec::new();
    for horizon in &study.horizons {
        let step = if horizon.minutes == 0 { 1 } else { ISSUE_STEP };
        let issue_time = |image: usize| study.times.get(image).map(|&time| ceil_to(time, step));
        let issues = |image: usize| {
            let issued = issue_time(image).filter(|&issued| issue_time(image + 1) != Some(issued))?;
            (issued - study.times[image] < STALE).then_some((image, issued))
        };
        let (images, times): (Vec<usize>, Vec<Time>) = (0..study.times.len()).filter_map(issues).unzip();
        let clear = clear_sky(study.site, &times, horizon.minutes, ClearSkyModel::Solis);
        for ((image, issued), clear) in images.into_iter().zip(times).zip(clear) {
            let value = horizon.cnn[image] / horizon.clear_sky[image] * clear;
            if value.is_finite() {
                forecasts.push(Issued { issued, valid: valid_time(issued, horizon.minutes), value });
            }
        }
    }
    forecasts
}

/// `timestamp,cnn_0,cnn_1,…`: the first 32 principal components of each image's activations.
pub fn activations_csv(outputs: &Outputs) -> Vec<u8> {
    components_csv(&components_table(outputs))
}

/// The activations as a table of features, and as their [`activations_csv`].
pub fn activations_file(outputs: &Outputs, is_simulated: bool) -> (LoadedFile, Vec<u8>) {
    let table = components_table(outputs);
    as_file("cnn_activations.csv", Kind::ImageActivations, &table, components_csv(&table), is_simulated)
}

fn components_table(outputs: &Outputs) -> Table {
    let rows = components(outputs, COMPONENTS);
    let mut table = Table::new(outputs.times.clone());
    for component in 0..rows.first().map_or(0, Vec::len) {
        table.push(format!("cnn_{component}"), rows.iter().map(|row| f64::from(row[component])).collect::<Vec<_>>());
    }
    table
}

fn components_csv(table: &Table) -> Vec<u8> {
    let mut csv = CsvWriter::default();
    csv.text("timestamp").header(&table.names);
    for (row, &time) in table.times.iter().enumerate() {
        csv.time(time);
        for column in &table.columns {
            csv.number(column[row], DECIMALS);
        }
        csv.end_row();
    }
    csv.take()
}

fn as_file(name: &str, kind: Kind, table: &Table, csv: Vec<u8>, is_simulated: bool) -> (LoadedFile, Vec<u8>) {
    let origin = if is_simulated { Origin::DerivedFromSimulated } else { Origin::Derived };
    (derived::file(&file_name(name, is_simulated), kind, table, &csv, origin), csv)
}
