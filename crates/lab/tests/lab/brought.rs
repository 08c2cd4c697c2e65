//! Forecasts that the user brings.

use std::fmt::Write;

use folsom_charts::Block;
use folsom_core::link::View;
use folsom_core::time::{HOUR, MINUTE, Time, format_time, year_start};
use folsom_core::write_forecasts;
use folsom_lab::views::sheet;
use folsom_lab::{Session, brought::Tally};

use crate::{Files, load, read, scores, session};

pub const AT_BONDVILLE: &str = "lat=40.05192 lon=-88.37309";
const STEP: i64 = 15 * MINUTE;

/// Writes a row from a valid time and a value.
type Layout<'a> = &'a dyn Fn(Time, f64) -> String;

pub fn bondville() -> Files {
    load("surfrad/bon_15min_qc.csv.gz")
}

fn published(model: &str) -> Files {
    load(&format!("surfrad/bon_forecast_2024_{model}.csv.gz"))
}

/// The times and values of one column of the published CLIPER file.
fn cliper(column: &str) -> Vec<(Time, f64)> {
    let table = &published("cliper")[0].table;
    let rows = table.times.iter().copied().zip(table.column(column).unwrap().iter().copied());
    rows.filter(|(time, value)| value.is_finite() && *time < year_start(2025)).collect()
}

/// Bondville's measurements with a file `mine.csv` of this header and these rows.
fn with_file(header: &str, values: &[(Time, f64)], row: impl Fn(Time, f64) -> String, settings: &str) -> Session {
    let mut csv = format!("{header}\n");
    values.iter().for_each(|&(time, value)| writeln!(csv, "{}", row(time, value)).unwrap());
    let files = bondville().into_iter().chain([read("mine.csv", csv.as_bytes())]).collect();
    session(files, &format!("{AT_BONDVILLE} models=persistence {settings}"))
}

fn stamped(shift: i64) -> impl Fn(Time, f64) -> String {
    move |time, value| format!("{},{value}", format_time(time + shift))
}

/// The rows and RMSE of a model 15 minutes ahead.
fn score(session: &Session, model: &str) -> (usize, f64) {
    let found = scores(session).into_iter().find(|score| score.model == model && score.horizon == "15min");
    found.map(|score| (score.n, score.rmse)).unwrap_or_else(|| panic!("{model}: {:?}", warnings(session)))
}

fn warnings(session: &Session) -> Vec<String> {
    let view = View { tab: "brought".into(), ..View::default() };
    let blocks = sheet(session, &view).into_iter().flat_map(|section| section.blocks);
    blocks.filter_map(|block| if let Block::Warning(text) = block { Some(text) } else { None }).collect()
}

fn chosen(session: &Session) -> Vec<&str> {
    session.brought().chosen().map(|own| own.key.as_str()).collect()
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
        let session = session(files, AT_BONDVILLE);
        assert_eq!(chosen(&session).len(), 6);
        for (model, rmse) in expected {
            let (rows, found) = score(&session, model);
            assert!(
                (found / rmse - 1.0).abs() < 0.005 && rows.abs_diff(16_207) < 81,
                "{model}: {found} on {rows} rows"
            );
        }
        let doubts = warnings(&session);
        assert!(doubts.iter().all(|doubt| doubt.contains("too little data to train")), "{doubts:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_layout_gives_the_same_score() {
    let values = cliper("pred_GHI_comb");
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
#[ignore = "needs ../shared"]
fn only_the_horizons_that_are_brought_are_ranked() {
    let values = cliper("pred_GHI_comb");
    let session = with_file("issued,ghi_15min", &values, stamped(-STEP), "block=15min variable=ghi");
    assert_eq!(session.range(0).horizons.len(), 6);
    assert!(scores(&session).iter().all(|score| score.horizon == "15min"));
}

#[test]
#[ignore = "needs ../shared"]
fn exported_forecasts_come_back_with_their_own_scores() {
    let station = bondville();
    let settings = format!("{AT_BONDVILLE} models=ridge");
    let first = session(station.clone(), &settings);
    let cases: Vec<_> = first.panels().into_iter().map(|panel| first.cases(panel).unwrap()).collect();
    let mut csv = Vec::new();
    write_forecasts(cases.iter().flat_map(|cases| cases.iter()), &mut csv).unwrap();
    let scores = scores(&session([station, vec![read("all.csv", &csv)]].concat(), &settings));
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
#[ignore = "needs ../shared"]
fn copies_of_the_observations_the_clear_sky_and_the_sun_are_no_forecasts_unless_chosen() {
    let file = published("cliper");
    let table = &file[0].table;
    let row = |time: Time, _| {
        let row = table.rows_between(time, time + 1).start;
        let cells = ["ghi", "ghi_clear", "zenith_angle", "pred_GHI_comb", "pred_DNI_comb"]
            .map(|name| table.column(name).unwrap()[row].to_string());
        format!("{},{}", format_time(time), cells.join(","))
    };
    let values = cliper("pred_GHI_comb");
    let guessed = with_file("valid,a,b,c,d,e", &values, row, "");
    let objections: Vec<_> = guessed
        .brought()
        .candidates
        .iter()
        .filter(|own| own.file == "mine.csv")
        .map(|own| (own.objection, own.variable.name()))
        .collect();
    let expected = [Some("repeats the observations"), Some("is the clear sky"), Some("is the sun's angle")];
    assert_eq!(objections[..3].iter().map(|own| own.0).collect::<Vec<_>>(), expected);
    assert_eq!(objections[3..], [(None, "ghi"), (None, "dni")]);

    let corrected = with_file("valid,a,b,c,d,e", &values, row, "column=b,d,z");
    assert_eq!(chosen(&corrected), ["b", "d"]);
    assert!(warnings(&corrected)[0].contains("“z”"));
}

#[test]
#[ignore = "needs ../shared"]
fn a_shifted_or_leaking_forecast_is_warned_of() {
    let honest = cliper("pred_GHI_comb");
    let observed = cliper("ghi");
    let doubts = |values: &[(Time, f64)], shift| {
        warnings(&with_file("valid,ghi_forecast", values, stamped(shift), "")).join(" ")
    };
    assert_eq!(doubts(&honest, 0), "");
    for shift in [STEP, -STEP, HOUR, -HOUR, -6 * HOUR] {
        assert!(doubts(&honest, shift).contains("looks shifted in time"), "{shift}");
    }
    assert!(doubts(&honest, -STEP).contains("too good to be true"));
    assert!(doubts(&observed, 0).contains("too good to be true"));
    assert!(doubts(&honest, 7 * MINUTE).contains("is not scored"));
}

#[test]
#[ignore = "needs ../shared"]
fn all_models_lose_the_rows_that_a_forecast_lacks_and_those_are_counted() {
    let values = cliper("pred_GHI_comb");
    let whole = score(&with_file("valid,ghi", &values, stamped(0), ""), "mine").0;
    let session = with_file("valid,ghi", &values[5000..], stamped(0), "");
    let (rows, _) = score(&session, "mine");
    assert!(rows < whole - 4000 && rows == score(&session, "persistence").0);
    let cases = session.cases(session.panels()[0]).unwrap();
    let tally = session.brought().chosen().next().unwrap().tally(session.range(0), &cases);
    assert_eq!(
        tally,
        Tally { values: values.len() - 5000, scored: rows, uncommon: 0, missing: cases[0].issued.len() - rows }
    );
}
