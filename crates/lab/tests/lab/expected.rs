//! The tolerances are those of the benchmark's specification.

use folsom_core::{Score, Table};

use crate::{AT_DTU, backtest, dtu, load, scores};

/// Checks `ours` against every row of a file of expected scores, and gives their number.
fn compare_scores(ours: &[Score], relative: &str) -> usize {
    let text = std::fs::read_to_string(folsom_testkit::shared(&format!("data/{relative}"))).unwrap();
    let mut misses = Vec::new();
    for line in text.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let is_it = |own: &&Score| cells[..5] == [&own.range, &own.variable, &own.horizon, &own.model, &own.features];
        let own = ours.iter().find(is_it).unwrap_or_else(|| panic!("no score for {line}"));
        let [n, mae, mbe, rmse, skill] = [5, 6, 7, 8, 9].map(|at| cells[at].parse::<f64>().unwrap());
        let share = if own.model == "lasso" { 0.005 } else { 0.001 };
        let near = |own: f64, expected: f64, tolerance: f64| (own - expected).abs() <= tolerance;
        let agrees = near(own.n as f64, n, 0.001 * n)
            && near(own.mae, mae, share * mae)
            && near(own.rmse, rmse, share * rmse)
            && near(own.mbe, mbe, share * rmse)
            && near(own.skill, skill, share * (1.0 - skill));
        misses.extend((!agrees).then(|| format!("{line}\n{own:?}")));
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
    text.lines().count() - 1
}

fn compare_rows(ours: &Table, expected: &Table) {
    assert_eq!(ours.names, expected.names);
    assert!(!expected.is_empty() && expected.times.iter().all(|time| ours.times.binary_search(time).is_ok()));
    for ((name, own), expected) in ours.at_times(&expected.times).iter().zip(&expected.columns) {
        let tolerance = match name {
            _ if name.starts_with("elevation") => 0.005,
            _ if name.starts_with("nam_dni") => 0.5,
            _ if !name.contains("_kt") && (name.contains("ghi") || name.contains("dni")) => 0.1,
            _ => 1e-3,
        };
        for (own, expected) in own.iter().zip(expected.iter()) {
            assert!(
                (own - expected).abs() <= tolerance || (own.is_nan() && expected.is_nan()),
                "{name}: {own} {expected}"
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn three_raw_years_give_the_expected_rows_and_scores() {
    let files = dtu();
    let backtest = backtest(files, AT_DTU);
    assert_eq!(backtest.plan.period.label(), "2017");
    for (name, table) in (0..3).flat_map(|range| backtest.prepared(range).unwrap().files()) {
        compare_rows(table, &load(&format!("dtu/expected_rows_{name}"))[0].table);
    }
    let scores = scores(&backtest);
    assert_eq!(compare_scores(&scores, "dtu/expected_metrics.csv"), scores.len());
}

#[test]
#[ignore = "needs ../shared"]
fn the_prepared_files_give_the_expected_scores() {
    let files = load("layout/prepared");
    let scores = scores(&backtest(files, "test-year=2017"));
    assert_eq!((compare_scores(&scores, "layout/expected_metrics.csv"), scores.len()), (364, 364));
}

#[test]
#[ignore = "needs ../shared"]
fn the_small_cutoff_fits_the_rounding_as_the_paper_s_software_did() {
    let files = load("layout/prepared");
    let scores = scores(&backtest(files, "range=day-ahead models=ols ols-cutoff=1e-12"));
    assert_eq!(compare_scores(&scores, "layout/expected_ols_cutoff_1e-12.csv"), 56);
}

#[test]
#[ignore = "needs ../shared"]
fn the_raw_files_give_the_prepared_ones() {
    let irradiance = dtu();
    let raw = load("layout/raw");
    let prepared = load("layout/prepared");
    let backtest = backtest([irradiance, raw].concat(), AT_DTU);
    let rebuilt: Vec<_> = (0..3).flat_map(|range| backtest.prepared(range).unwrap().files()).collect();
    assert_eq!(rebuilt.len(), 9);
    for (name, table) in rebuilt {
        compare_rows(table, &prepared.iter().find(|file| file.name.starts_with(&name)).unwrap().table);
    }
}
