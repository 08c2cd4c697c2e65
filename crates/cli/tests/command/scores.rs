//! The command's numbers, against the reference program's and against each other.

use std::fs;
use std::path::Path;

use folsom_testkit::shared;
use serde_json::Value;

use crate::support::{Desk, scores, small_record};

const DTU: &str = "--lat 55.79064 --lon 12.52505";

/// Counts within 0.1%; errors within 0.1%, or 0.5% for lasso, whose reference stops early.
fn assert_agrees(csv: &str, expected: &Path, wanted: fn(&str) -> bool) {
    let (mut ours, mut theirs) = (scores(csv), scores(&fs::read_to_string(expected).unwrap()));
    [&mut ours, &mut theirs].into_iter().for_each(|scores| scores.retain(|key, _| wanted(key)));
    assert!(!ours.is_empty() && ours.keys().eq(theirs.keys()), "{:?}", ours.keys());
    for ((key, ours), theirs) in ours.iter().zip(theirs.values()) {
        let share = if key.contains("lasso") { 0.005 } else { 0.001 };
        let allowed = [0.001 * theirs[0], share * theirs[1], share * theirs[3], share * theirs[3], 2.0 * share];
        assert!((0..5).all(|at| (ours[at] - theirs[at]).abs() <= allowed[at]), "{key}: {ours:?}, not {theirs:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn three_measured_years_score_as_in_the_reference() {
    let dtu = shared("data/dtu");
    let run = Desk::new().folsom(&format!("run {DTU} --format csv"), &[&dtu.join("DTU_irradiance.csv.gz")]).ok();
    assert_agrees(&run.out, &dtu.join("expected_metrics.csv"), |_| true);
}

#[test]
#[ignore = "needs ../shared"]
fn a_folder_of_prepared_files_scores_as_in_the_reference() {
    let layout = shared("data/layout");
    let run = |flags: &str| Desk::new().folsom(&format!("run --format csv {flags}"), &[&layout.join("prepared")]).ok();
    assert_agrees(&run("--test-year 2017").out, &layout.join("expected_metrics.csv"), |_| true);
    let small_cutoff = run("--range day-ahead --models ols --ols-cutoff 1e-12").out;
    assert_agrees(&small_cutoff, &layout.join("expected_ols_cutoff_1e-12.csv"), |key| key.contains(",ols,"));
}

#[test]
#[ignore = "needs ../shared"]
fn raw_files_export_as_nine_prepared_files_that_score_the_same() {
    let data = shared("data");
    let (desk, irradiance, raw) = (Desk::new(), data.join("dtu/DTU_irradiance.csv.gz"), data.join("layout/raw"));
    desk.folsom(&format!("features {DTU} --out prepared"), &[&irradiance, &raw]).ok();
    let published = fs::read_to_string(data.join("folsom/md5sums.txt")).unwrap();
    let names = desk.list("prepared");
    assert!(names.len() == 9 && names.iter().all(|name| published.contains(name)), "{names:?}");

    let flags = "--models ridge --variable ghi --format csv";
    let direct = scores(&desk.folsom(&format!("run {DTU} {flags}"), &[&irradiance, &raw]).ok().out);
    let exported = scores(&desk.folsom(&format!("run prepared {flags}"), &[]).ok().out);
    assert!(direct.keys().eq(exported.keys()) && direct.contains_key("intra-day,ghi,30min,ridge,exo"));
    for ((key, direct), exported) in direct.iter().zip(exported.values()) {
        assert!(direct.iter().zip(exported).all(|(a, b)| (a - b).abs() < 1e-4), "{key}: {direct:?}, {exported:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_station_in_the_west_runs_fifteen_minutes_ahead() {
    let station = shared("data/surfrad/bon_15min_qc.csv.gz");
    let words = "run --lat 40.05192 --lon -88.37309 --tz -00:00 --block 15min --horizons 15min --format csv";
    let scores = scores(&Desk::new().folsom(words, &[&station]).ok().out);
    let ridge = &scores["custom,ghi,15min,ridge,endo"];
    assert!(ridge[0] > 15_000.0 && ridge[4] > 0.0, "{ridge:?}");
}

#[test]
fn the_forecasts_file_gives_the_printed_scores_on_any_number_of_threads() {
    let desk = Desk::new();
    desk.write("station.csv", small_record(2));
    let printed = desk.folsom("run station.csv --format csv --forecasts new/forecasts.csv", &[]).ok().out;
    assert_eq!(printed, desk.folsom("run station.csv --format csv --threads 1", &[]).ok().out);
    let file = desk.read("new/forecasts.csv");
    assert_eq!(file.lines().next(), Some("issued,valid,range,variable,horizon,model,features,forecast,observed"));
    let rows: Vec<Vec<&str>> = file.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert!(rows.iter().all(|row| row[0].starts_with("2016") && row[0] < row[1]));
    let (scores, groups) = (scores(&printed), rows.chunk_by(|a, b| a[2..7] == b[2..7]).collect::<Vec<_>>());
    assert_eq!(groups.len(), scores.len());
    for group in groups {
        let error = |row: &Vec<&str>| row[8].parse::<f64>().unwrap() - row[7].parse::<f64>().unwrap();
        let rmse = (group.iter().map(|row| error(row).powi(2)).sum::<f64>() / group.len() as f64).sqrt();
        let score = &scores[&group[0][2..7].join(",")];
        assert!(score[0] == group.len() as f64 && (score[3] - rmse).abs() < 1e-3, "{:?}", group[0]);
    }
}

#[test]
fn the_sample_is_labelled_everywhere_and_its_files_score_the_same() {
    let desk = Desk::new();
    let flags = "--range day-ahead --variable ghi --models ridge";
    let table = desk.folsom(&format!("run {flags} --report report.html"), &[]).ok().out;
    assert!(table.contains("(simulated data)") && table.contains("Skill (%)"), "{table}");
    assert!(desk.read("report.html").contains("(simulated data)</h1>"));

    let built_in = desk.folsom(&format!("run {flags} --sample-seed 7 --format csv"), &[]).ok();
    assert!(built_in.messages.contains("simulated"));
    desk.folsom("sample --seed 7 --out sample", &[]).ok();
    let json = desk.folsom(&format!("run sample {flags} --format json"), &[]).ok().out;
    let json: Value = serde_json::from_str(&json).unwrap();
    assert_eq!((&json["version"], &json["simulated"]), (&1.into(), &true.into()));
    let (expected, rows) = (scores(&built_in.out), json["scores"].as_array().unwrap());
    assert_eq!(rows.len(), expected.len());
    for row in rows {
        let key = ["range", "variable", "horizon", "model", "features"].map(|name| row[name].as_str().unwrap());
        assert!((row["rmse"].as_f64().unwrap() - expected[&key.join(",")][3]).abs() < 1e-6, "{row}");
    }
}
