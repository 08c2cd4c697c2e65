//! Forecasts that the user brings.

use std::collections::BTreeMap;
use std::fmt::Write;

use folsom_backtest::Backtest;
use folsom_charts::Block;
use folsom_core::case::{Case, write_forecasts};
use folsom_core::time::{HOUR, MINUTE, Time, format_time, year_start};
use folsom_lab::sheets::sheet;

use crate::{AT_FOLSOM, Files, backtest, load, quarter_hours, read, scores};

const AT_BONDVILLE: &str = "lat=40.05192 lon=-88.37309";
const STEP: i64 = 15 * MINUTE;

/// Writes a row from a valid time and a value.
type Layout<'a> = &'a dyn Fn(Time, f64) -> String;

fn bondville() -> Files {
    load("surfrad/bon_15min_qc.csv.gz")
}

fn published(model: &str) -> Files {
    load(&format!("surfrad/bon_forecast_2024_{model}.csv.gz"))
}

/// The valid times of the simulated 2016, each with `value` of its row of the case 15 minutes ahead. Nights are 0.
fn by_valid_time(target: usize, value: impl Fn(&Case, usize) -> f32) -> Vec<(Time, f64)> {
    let backtest = backtest(quarter_hours(), &format!("{AT_FOLSOM} block=15min horizons=15min models=cliper"));
    let case = &backtest.cases(backtest.plan.panels()[target]).unwrap()[0];
    let by_day: BTreeMap<Time, f32> = (0..case.issued.len()).map(|row| (case.valid(row), value(case, row))).collect();
    let times = (year_start(2016) + STEP..year_start(2017)).step_by(STEP as usize);
    times.map(|time| (time, by_day.get(&time).copied().unwrap_or(0.0).into())).collect()
}

/// An honest forecast of GHI.
fn cliper() -> Vec<(Time, f64)> {
    by_valid_time(0, |case, row| case.forecasts[1].values[row])
}

/// The simulated measurements with a file `mine.csv` of this header and these rows.
fn with_file(header: &str, values: &[(Time, f64)], row: impl Fn(Time, f64) -> String, settings: &str) -> Backtest {
    let mut csv = format!("{header}\n");
    values.iter().for_each(|&(time, value)| writeln!(csv, "{}", row(time, value)).unwrap());
    let files = quarter_hours().into_iter().chain([read("mine.csv", csv.as_bytes())]).collect();
    backtest(files, &format!("{AT_FOLSOM} models=persistence {settings}"))
}

fn stamped(shift: i64) -> impl Fn(Time, f64) -> String {
    move |time, value| format!("{},{value}", format_time(time + shift))
}

/// The rows and RMSE of a model 15 minutes ahead.
fn score(backtest: &Backtest, model: &str) -> (usize, f64) {
    let found = scores(backtest).into_iter().find(|score| score.model == model && score.horizon == "15min");
    found.map(|score| (score.n, score.rmse)).unwrap_or_else(|| panic!("{model}: {:?}", warnings(backtest)))
}

fn warnings(backtest: &Backtest) -> Vec<String> {
    let view = crate::view("brought");
    let blocks = sheet(backtest, &view).into_iter().flat_map(|section| section.blocks);
    blocks.filter_map(|block| if let Block::Warning(text) = block { Some(text) } else { None }).collect()
}

fn chosen(backtest: &Backtest) -> Vec<&str> {
    backtest.external().chosen().map(|own| own.key.as_str()).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn the_published_files_score_as_published_with_or_without_the_station_file() {
    let station = bondville();
    let cliper = published("cliper");
    let tabpfn = published("tabpfn");
    let expected = [
        ("pred_GHI_comb", 73.02),
        ("pred_DNI_comb", 122.66),
        ("pred_GHI_tabpfn_csky", 69.59),
        ("pred_DNI_tabpfn_csky", 117.12),
    ];
    for files in [[station, cliper.clone(), tabpfn.clone()].concat(), [cliper, tabpfn].concat()] {
        let backtest = backtest(files, AT_BONDVILLE);
        assert_eq!(chosen(&backtest).len(), 6);
        for (model, rmse) in expected {
            let (rows, found) = score(&backtest, model);
            assert!(
                (found / rmse - 1.0).abs() < 0.005 && rows.abs_diff(16_207) < 81,
                "{model}: {found} on {rows} rows"
            );
        }
        let doubts = warnings(&backtest);
        assert!(doubts.iter().all(|doubt| doubt.contains("too little data to train")), "{doubts:?}");
    }
}

#[test]
fn every_layout_gives_the_same_score() {
    let values = cliper();
    let (valid, issued) = (format_time, |time| format_time(time - STEP));
    let expected = score(&with_file("time,ghi_forecast", &values, stamped(0), ""), "mine");
    let layouts: [(&str, Layout); 7] = [
        ("valid,ghi", &stamped(0)),
        ("issued,ghi", &stamped(-STEP)),
        ("issue_time,ghi_15min", &stamped(-STEP)),
        ("time,ghi_forecast_15min,ghi_forecast_30min", &|time, value| format!("{},{value},{value}", issued(time))),
        ("issued,horizon,forecast", &|time, value| format!("{},15min,{value}", issued(time))),
        ("valid,lead_time,forecast", &|time, value| format!("{},15,{value}", valid(time))),
        ("issued,valid,variable,forecast", &|time, value| format!("{},{},ghi,{value}", issued(time), valid(time))),
    ];
    for (header, row) in layouts {
        assert_eq!(score(&with_file(header, &values, row, ""), "mine"), expected, "{header}");
    }
    assert_eq!(score(&with_file("time,lucky", &values, stamped(0), ""), "lucky"), expected);
}

#[test]
fn only_the_horizons_that_are_brought_are_ranked() {
    let values = cliper();
    let backtest = with_file("issued,ghi_15min", &values, stamped(-STEP), "block=15min variable=ghi");
    assert_eq!(backtest.plan.range(0).horizons.len(), 6);
    assert!(scores(&backtest).iter().all(|score| score.horizon == "15min"));
}

#[test]
fn exported_forecasts_come_back_with_their_own_scores() {
    let station = quarter_hours();
    let settings = format!("{AT_FOLSOM} models=ridge");
    let first = backtest(station.clone(), &settings);
    let cases: Vec<_> = first.plan.panels().into_iter().map(|panel| first.cases(panel).unwrap()).collect();
    let mut csv = Vec::new();
    write_forecasts(cases.iter().flat_map(|cases| cases.iter()), &mut csv).unwrap();
    let scores = scores(&backtest([station, vec![read("all.csv", &csv)]].concat(), &settings));
    let built_in: Vec<_> = scores.iter().filter(|score| score.model == "ridge").collect();
    assert!(built_in.len() > 12);
    for own in built_in {
        let is_copy = |other: &&folsom_core::Score| {
            (&other.range, &other.variable, &other.horizon) == (&own.range, &own.variable, &own.horizon)
                && other.model.starts_with("ridge endo")
        };
        let copies: Vec<_> = scores.iter().filter(is_copy).collect();
        assert!(copies.len() == 1 && (copies[0].rmse - own.rmse).abs() < 1e-3, "{own:?} {copies:?}");
    }
}

#[test]
fn copies_of_the_observations_the_clear_sky_and_the_sun_are_no_forecasts_unless_chosen() {
    let columns = [
        by_valid_time(0, |case, row| case.observed[row]),
        by_valid_time(0, |case, row| case.clear[row]),
        by_valid_time(0, |case, row| 90.0 - case.elevation[row]),
        cliper(),
        by_valid_time(1, |case, row| case.forecasts[1].values[row]),
    ];
    let row = |time: Time, _| {
        let row = columns[0].partition_point(|&(other, _)| other < time);
        format!("{},{}", format_time(time), columns.each_ref().map(|column| column[row].1.to_string()).join(","))
    };
    let mut values = cliper();
    values.retain(|&(_, value)| value > 0.0);
    let guessed = with_file("valid,a,b,c,d,e", &values, row, "");
    let objections: Vec<_> = guessed
        .external()
        .candidates
        .iter()
        .filter(|own| own.file == "mine.csv")
        .map(|own| (own.objection, own.target.name.as_ref()))
        .collect();
    let expected = [Some("repeats the observations"), Some("is the clear sky"), Some("is the sun's angle")];
    assert_eq!(objections[..3].iter().map(|own| own.0).collect::<Vec<_>>(), expected);
    assert_eq!(objections[3..], [(None, "ghi"), (None, "dni")]);

    let corrected = with_file("valid,a,b,c,d,e", &values, row, "column=b,d,z");
    assert_eq!(chosen(&corrected), ["b", "d"]);
    assert!(warnings(&corrected)[0].contains("“z”"));
}

#[test]
fn a_shifted_or_leaking_forecast_is_warned_of() {
    let honest = cliper();
    let observed = by_valid_time(0, |case, row| case.observed[row]);
    let doubts = |values: &[(Time, f64)], shift| {
        warnings(&with_file("valid,ghi_forecast", values, stamped(shift), "")).join(" ")
    };
    assert_eq!(doubts(&honest, 0), "");
    for shift in [STEP, -STEP, HOUR, -HOUR, -6 * HOUR] {
        assert!(doubts(&honest, shift).contains("looks shifted in time"), "{shift}");
    }
    let leaking: Vec<_> = honest.iter().zip(&observed).map(|(own, seen)| (own.0, 0.3 * own.1 + 0.7 * seen.1)).collect();
    assert!(doubts(&leaking, 0).contains("too good to be true"));
    assert!(doubts(&observed, 0).contains("too good to be true"));
    assert!(doubts(&honest, 7 * MINUTE).contains("is not scored"));
}

#[test]
fn all_models_lose_the_rows_that_a_forecast_lacks_and_those_are_counted() {
    let values = cliper();
    let whole = score(&with_file("valid,ghi", &values, stamped(0), ""), "mine").0;
    let backtest = with_file("valid,ghi", &values[5000..], stamped(0), "");
    let (rows, _) = score(&backtest, "mine");
    assert!(rows < whole - 1500 && rows == score(&backtest, "persistence").0);
    let cases = backtest.cases(backtest.plan.panels()[0]).unwrap();
    let tally = backtest.external().chosen().next().unwrap().tally(backtest.plan.range(0), &cases);
    assert_eq!(
        (tally.values, tally.scored, tally.uncommon, tally.missing),
        (values.len() - 5000, rows, 0, cases[0].issued.len() - rows)
    );
}
