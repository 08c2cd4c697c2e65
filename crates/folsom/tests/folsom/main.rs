//! The library as a program uses it.
#![allow(clippy::unwrap_used)]

mod extending;
mod large;
mod model_file;
mod other_formats;
mod power;
mod publishers;
mod refusals;
mod saved;

use std::sync::{Arc, OnceLock};

use folsom::time::{DAY, HOUR, Time, parse_date};
use folsom::{Backtest, Files, LoadedFile, Model, Origin, Registry, Settings, Station};
use folsom_core::{Kind, Table};
use folsom_sim::Part;

/// `pairs` are `key=value`, separated by spaces.
fn settings(pairs: &str) -> Settings {
    folsom::settings(&pairs.split_whitespace().map(|pair| pair.split_once('=').unwrap()).collect::<Vec<_>>()).unwrap()
}

fn at(day: &str, hour: i64) -> Time {
    parse_date(day).unwrap() + hour * HOUR
}

/// The settings that test the last ten days of [`spring`].
const SPRING: &str = "lat=38.6435 lon=-121.1477 test-from=2014-04-10";

/// Fifty simulated days with every kind of input.
fn spring() -> Files {
    static FILES: OnceLock<Files> = OnceLock::new();
    let simulate = || {
        let dataset = Station::new(Vec::new(), Settings::default(), None).dataset_with(&Part::ALL).unwrap();
        let tables: Vec<_> = dataset.files.into_iter().map(|file| LoadedFile::new(file, Origin::Simulated)).collect();
        between(&tables.into(), at("2014-03-01", 0), at("2014-04-20", 0))
    };
    FILES.get_or_init(simulate).clone()
}

/// Late morning at Folsom, in the test period.
fn issue_time() -> Time {
    at("2014-04-15", 19)
}

/// The rows after one time and up to another.
fn between(files: &Files, after: Time, until: Time) -> Files {
    changed(files, |_, table| {
        let rows = table.rows_between(after + 1, until + 1);
        let mut cut = Table::new(table.times[rows.clone()].to_vec());
        table.iter().for_each(|(name, values)| cut.push(name, values[rows.clone()].to_vec()));
        Some(cut)
    })
}

fn last_days(files: &Files, days: i64, until: Time) -> Files {
    between(files, until - days * DAY, until)
}

/// Each file with another table, or left out.
fn changed(files: &Files, change: impl Fn(&Kind, &Table) -> Option<Table>) -> Files {
    let of_file = |file: &LoadedFile| {
        let mut file = file.clone();
        Arc::make_mut(&mut file.data).table = change(&file.data.kind, &file.data.table)?;
        Some(file)
    };
    files.tables.iter().filter_map(of_file).collect::<Vec<_>>().into()
}

fn reopened(model: &Model, registry: &Registry) -> Model {
    Model::from_bytes("model.folsom", &model.to_bytes().unwrap(), registry).unwrap()
}

/// W/m² by which sums over a shorter record can round differently.
const ROUNDING: f32 = 0.01;

/// Checks that a saved model, given `recent`, forecasts what the backtest did with the most inputs. Returns how many
/// forecasts were compared.
fn assert_repeats(backtest: &Backtest, model: &Model, recent: Files) -> usize {
    let differences = differences(backtest, model, recent);
    assert!(differences.iter().all(|&difference| difference < ROUNDING), "{differences:?}");
    differences.len()
}

/// For each of those forecasts, the most W/m² by which its value or a quantile differs from the backtest's.
fn differences(backtest: &Backtest, model: &Model, recent: Files) -> Vec<f32> {
    let latest = folsom::predict(model, recent, &Settings::default()).unwrap();
    let scored: Vec<_> = backtest.plan.panels().into_iter().map(|panel| backtest.cases(panel).unwrap()).collect();
    let mut differences = Vec::new();
    for case in &latest.cases {
        let is_same = |other: &&folsom::Case| {
            (&other.range, &other.target, other.horizon) == (&case.range, &case.target, case.horizon)
        };
        let Some(tested) = scored.iter().flat_map(|cases| cases.iter()).find(is_same) else { continue };
        let Ok(row) = tested.issued.binary_search(&case.issued[0]) else { continue };
        for own in &case.forecasts {
            let theirs = tested.forecasts.iter().rfind(|other| other.model == own.model).unwrap();
            assert_eq!((&own.features, own.quantiles.len()), (&theirs.features, theirs.quantiles.len()));
            let quantiles = own.quantiles.iter().zip(&theirs.quantiles).map(|(own, theirs)| (own.1[0], theirs.1[row]));
            let apart =
                quantiles.chain([(own.values[0], theirs.values[row])]).map(|(own, theirs)| (own - theirs).abs());
            differences.extend(apart.max_by(f32::total_cmp).map(|most| most / case.target.envelope.scale()));
        }
    }
    differences
}
