//! No forecast depends on anything measured after its issue time.

use std::sync::Arc;

use folsom_core::DataFile;
use folsom_core::case::Case;
use folsom_core::time::{HOUR, Time, parse_date};

use crate::{AT_FOLSOM, Files, backtest, between, simulated};

/// Every value of every file after `moment` is changed: irradiance, images, and NAM runs that start later.
fn rewritten_after(files: &Files, moment: Time) -> Files {
    let rewrite = |file: &Arc<DataFile>| {
        let mut file = DataFile::clone(file);
        let later = file.table.times.partition_point(|&time| time <= moment);
        for (name, column) in file.table.names.iter().zip(&mut file.table.columns) {
            if name != "valtime" {
                Arc::make_mut(column)[later..].iter_mut().for_each(|value| *value *= 0.5);
            }
        }
        Arc::new(file)
    };
    files.iter().map(rewrite).collect()
}

fn cases(files: Files, settings: &str) -> Vec<Case> {
    let backtest = backtest(files, settings);
    backtest.plan.panels().into_iter().flat_map(|panel| backtest.cases(panel).unwrap().to_vec()).collect()
}

/// Every model's forecasts that were issued in these times.
fn issued(case: &Case, times: impl std::ops::RangeBounds<Time>) -> Vec<Vec<f32>> {
    let rows = (0..case.issued.len()).filter(|&row| times.contains(&case.issued[row]));
    rows.map(|row| case.forecasts.iter().map(|forecast| forecast.values[row]).collect()).collect()
}

/// For each case, whether a forecast issued by `moment` changes with what is measured after it.
fn sees_the_future(settings: &str, moment: Time) -> Vec<bool> {
    let files = between(&simulated(), "2016-04-01", "2016-06-20");
    let settings = format!("{AT_FOLSOM} test-from=2016-06-01 {settings}");
    let (honest, tampered) = (cases(files.clone(), &settings), cases(rewritten_after(&files, moment), &settings));
    assert_eq!(honest.len(), tampered.len());
    let compare = |(honest, tampered): (&Case, &Case)| {
        let name = format!("{} {} {}", honest.range, honest.target.name, honest.label);
        assert!(honest.forecasts.len() == 7 && !issued(honest, ..=moment).is_empty(), "{name}");
        assert!(issued(honest, moment + 1..) != issued(tampered, moment + 1..), "{name} did not see the change");
        issued(honest, ..=moment) != issued(tampered, ..=moment)
    };
    honest.iter().zip(&tampered).map(compare).collect()
}

fn at(day: &str, hour: i64) -> Time {
    parse_date(day).unwrap() + hour * HOUR
}

#[test]
fn no_forecast_depends_on_a_later_measurement() {
    for (settings, moment) in [
        ("", at("2016-06-10", 19)),
        ("block=15min variability=blocks clear-sky=solis", at("2016-06-10", 19)),
        ("range=day-ahead", at("2016-06-02", 12)),
    ] {
        let sees = sees_the_future(settings, moment);
        assert!(!sees.contains(&true), "{settings}: {sees:?}");
    }
}

/// The paper splits by issue time, so the last training row's target can fall after the first test forecast's issue.
#[test]
fn the_paper_s_split_makes_one_exception_within_a_horizon_of_its_start() {
    let sees = sees_the_future("range=day-ahead", at("2016-06-01", 12));
    assert!(sees.contains(&true));
}
