//! A file with a fault gives the scores of its clean twin, or a warning whose flags do.

use folsom_core::solar::{ClearSky, ClearSkyModel, Site};
use folsom_core::time::{DAY, MINUTE, Time, format_date, format_time, parse_date};

use crate::support::{Desk, Outcome, scores};

const STEP: i64 = 15 * MINUTE;
const FLAGS: &str = "--lat 55.79 --lon 12.53 --models ridge --block 15min --horizons 15min --format csv";

/// Four weeks of May in Denmark: each interval's end, and its GHI in W/m², a multiple of 4.
fn station() -> Vec<(Time, f64)> {
    let mut sky = ClearSky::new(Site::new(55.79, 12.53), ClearSkyModel::default());
    let start = parse_date("2017-05-01").unwrap();
    let row = |row: i64| {
        let end = start + row * STEP;
        let clouds = 0.75 + 0.25 * (row as f64 * 0.83).sin() * (row as f64 * 0.071).cos();
        (end, (sky.at(end - STEP / 2).ghi * clouds / 4.0).round() * 4.0)
    };
    (0..28 * DAY / STEP).map(row).collect()
}

fn csv(header: &str, rows: impl IntoIterator<Item = (Time, f64)>) -> String {
    let rows: String = rows.into_iter().map(|(time, value)| format!("{},{value}\n", format_time(time))).collect();
    format!("{header}\n{rows}")
}

fn scaled(rows: &[(Time, f64)], factor: f64) -> impl Iterator<Item = (Time, f64)> {
    rows.iter().map(move |&(time, value)| (time, value * factor))
}

fn run(desk: &Desk, words: &str) -> Outcome {
    desk.folsom(&format!("{words} {FLAGS}"), &[]).ok()
}

/// A desk with `clean.csv`, and that file's scores.
fn desk_with_clean_file() -> (Desk, String) {
    let desk = Desk::new();
    desk.write("clean.csv", csv("time,ghi", station()));
    let clean = run(&desk, "run clean.csv");
    assert!(clean.messages.lines().all(|line| line.contains("models learn from 18 days")), "{}", clean.messages);
    assert_eq!(scores(&clean.out).len(), 2);
    (desk, clean.out)
}

#[test]
fn a_unit_is_advised_and_can_be_set() {
    let (desk, clean) = desk_with_clean_file();
    desk.write("sums.csv", csv("time,ghi", scaled(&station(), 0.25)));
    assert!(run(&desk, "run sums.csv").messages.contains("Try --unit=Wh/m2"));
    assert_eq!(run(&desk, "run sums.csv --unit=Wh/m2").out, clean);
}

#[test]
fn so_is_a_forecast_s() {
    let (desk, _) = desk_with_clean_file();
    let forecast: Vec<_> = station().windows(2).map(|pair| (pair[1].0, 0.75 * pair[0].1)).skip(2000).collect();
    let score = |header: &str, factor: f64, flags: &str| {
        desk.write("mine.csv", csv(header, scaled(&forecast, factor)));
        desk.folsom(&format!("score clean.csv --forecast mine.csv {flags} {FLAGS}"), &[])
    };
    let rmse = |outcome: Outcome| scores(&outcome.ok().out).values().map(|row| row[3].round()).sum::<f64>();
    let right = rmse(score("valid,forecast", 1.0, ""));
    assert_eq!(rmse(score("valid,forecast [kW/m2]", 0.001, "")), right);
    assert_eq!(rmse(score("time,ghi", 0.25, "--forecast-unit Wh/m2")), right);
    assert!(score("valid,forecast", 0.25, "").messages.contains("Try --forecast-unit=Wh/m2"));
    score("valid,mine", 0.001, "").fails_with(&["--forecast-unit=kW/m2"]);
}

#[test]
fn flagged_values_are_named_until_they_are_dropped() {
    let desk = Desk::new();
    let dead = station().into_iter().enumerate().map(|(row, (time, ghi))| (time, if row > 2400 { 0.0 } else { ghi }));
    desk.write("dead.csv", csv("time,ghi", dead));
    let messages = run(&desk, "run dead.csv").messages;
    assert!(messages.contains("of GHI stuck") && messages.contains("--drop-flagged=on"), "{messages}");
    assert!(!run(&desk, "run dead.csv --drop-flagged=on").messages.contains("stuck"));
}

#[test]
fn late_times_and_a_stray_date_change_no_score() {
    let (desk, clean) = desk_with_clean_file();
    let late = station().into_iter().map(|(time, ghi)| (time + 1, ghi));
    desk.write("late.csv", csv("time,ghi", late) + "2036-01-01 12:00:00,500\n");
    let outcome = run(&desk, "run late.csv");
    assert_eq!(outcome.out, clean);
    assert!(outcome.messages.contains("line 2690: 2036-01-01"), "{}", outcome.messages);
}

#[test]
fn a_folder_of_days_settles_its_date_order() {
    let (desk, clean) = desk_with_clean_file();
    for (day, rows) in station().chunks(96).enumerate() {
        let text = csv("time,ghi", rows.iter().copied());
        desk.write(&format!("days/{day}.csv"), text.replace(&format_date(rows[0].0), &format!("5/{}/2017", day + 1)));
    }
    assert_eq!(run(&desk, "run days").out, clean);
}
