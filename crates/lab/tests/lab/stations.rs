//! Stations' files as they are published, and what the checks say about them.

use folsom_backtest::Backtest;
use folsom_charts::blocks_to_plain;
use folsom_core::settings::Link;
use folsom_lab::{html_report, outline, sheets};
use folsom_outline::Section;

use crate::{AT_DTU, Files, after, backtest, dtu, load, read, scores};

fn two_months() -> Files {
    [load("dtu/dtu_2016_07.csv.gz"), load("dtu/dtu_2016_06.csv.gz")].concat()
}

fn sheet(backtest: &Backtest, tab: &str) -> Vec<Section> {
    sheets::sheet(backtest, &crate::view(tab))
}

fn text(backtest: &Backtest, tab: &str) -> String {
    sheet(backtest, tab).iter().map(|section| blocks_to_plain(&section.blocks)).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn two_published_months_merge_and_run_with_their_weather() {
    let files = two_months();
    let backtest = backtest(files, &format!("{AT_DTU} range=intra-hour"));
    assert_eq!((backtest.station.record().unwrap().len(), backtest.data_warnings()), (61 * 1440, Vec::new()));
    assert!(scores(&backtest).iter().any(|score| score.model == "lasso" && score.skill > 0.0));
    assert!(
        text(&backtest, "weather").contains("does not use the weather")
            && text(&backtest, "quality").contains("87,840 samples")
    );
    assert!(html_report(&backtest, &Link::default(), "").contains("fail a check"));
}

#[test]
#[ignore = "needs ../shared"]
fn surfrad_runs_fifteen_minutes_ahead_on_its_own_clear_sky() {
    let files = load("surfrad/bon_15min_qc.csv.gz");
    let backtest = backtest(files, "lat=40.05192 lon=-88.37309 block=15min horizons=15min");
    assert!(backtest.station.record().unwrap().own_clear_sky && backtest.data_warnings().is_empty());
    let scores = scores(&backtest);
    assert_eq!((scores.len(), backtest.plan.period.label().as_str()), (8, "2024"));
    // The published climatology-persistence forecast has an RMSE of 73 W/m² over 16,207 rows.
    let ridge = &scores[2];
    assert!(
        (15_500..16_300).contains(&ridge.n) && (68.0..78.0).contains(&ridge.rmse) && ridge.skill > 0.0,
        "{ridge:?}"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn a_danish_file_at_folsom_is_mended_by_one_button() {
    let files = two_months();
    let wrong = backtest(files.clone(), "range=intra-hour");
    assert!(wrong.data_warnings()[0].contains("earlier than the sun") && wrong.data_warnings()[0].contains("--lat="));
    for tab in ["scores", "quality"] {
        let first = &sheet(&wrong, tab)[0];
        assert!(blocks_to_plain(&first.blocks).contains("earlier"), "{tab}");
        let fix: String = first.actions[0].changes.iter().map(|(key, text)| format!("{key}={text} ")).collect();
        assert_eq!(backtest(files.clone(), &fix).station.misfit(), None);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn flagged_values_are_left_out_on_request_and_still_counted() {
    let files = two_months();
    let kept = backtest(files.clone(), AT_DTU);
    let flagged = kept.station.quality().unwrap().flagged();
    let without = after(Some(&kept), files, &format!("{AT_DTU} drop-flagged=on"));
    let missing = |backtest: &Backtest| {
        let record = backtest.station.record().unwrap();
        let columns = [Some(&record.ghi), record.dni.as_ref(), record.dhi.as_ref()];
        columns.into_iter().flatten().flat_map(|column| column.iter()).filter(|value| value.is_nan()).count()
    };
    assert!(flagged > 0);
    assert_eq!((missing(&without) - missing(&kept), without.station.quality().unwrap().flagged()), (flagged, flagged));
    assert!(text(&without, "quality").contains("are left out"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_audit_view_says_what_it_needs_and_what_it_found() {
    let irradiance = dtu();
    let targets = load("layout/prepared/Target_day-ahead.csv.gz");
    assert!(text(&backtest(irradiance.clone(), AT_DTU), "audit").contains("needs a prepared file"));
    let found = text(&backtest([irradiance, targets].concat(), AT_DTU), "audit");
    assert!(
        found.contains("rebuild the prepared file") && found.contains("# Settings: --lat=55.79064 --lon"),
        "{found}"
    );
}

#[test]
fn a_file_of_a_few_rows_merges_but_one_of_another_step_is_named() {
    let day = |date: &str, minutes: &mut dyn Iterator<Item = u32>| {
        let rows: String = minutes.map(|minute| format!("{date} 20:{minute:02},500\n")).collect();
        read(&format!("{date}.csv"), format!("time,ghi\n{rows}").as_bytes())
    };
    let whole = day("2016-02-22", &mut (0..60));
    let with_outage = backtest(vec![day("2016-02-21", &mut [3, 40].into_iter()), whole.clone()], "");
    assert_eq!(with_outage.station.record().unwrap().ghi.iter().filter(|value| !value.is_nan()).count(), 62);
    let mixed = backtest(vec![day("2016-02-21", &mut (0..60).step_by(3)), whole], "");
    assert!(mixed.obstacle().unwrap().cause.contains("2016-02-21.csv has a row every 3 min"));
}

#[test]
fn a_column_that_two_files_have_is_offered_once() {
    let file = |name: &str, header: &str| {
        read(name, format!("time,{header}\n2016-02-22 20:00,9,50,1\n2016-02-22 20:01,9,51,2\n").as_bytes())
    };
    let files = vec![file("station.csv", "air_temp,relhum,ghi"), file("weather.csv", "air_temp,relhum,windsp")];
    let mut columns = outline(&backtest(files, "")).columns;
    columns.sort();
    assert_eq!(columns, ["air_temp", "ghi", "relhum", "windsp"]);
}
