//! `folsom fit`, and `folsom forecast --model`.

use crate::support::{Desk, small_record};

/// A desk with `station.csv`, whose column must be named, its last days as `recent.csv`, and `station.folsom`.
fn desk_with_model() -> Desk {
    let desk = Desk::new();
    let record = small_record(1).replace("time,ghi", "time,pyranometer");
    let recent = record.split("2016-01-28 19:30").next().unwrap().split("2016-01-25 23:30").nth(1).unwrap();
    desk.write("recent.csv", format!("time,pyranometer\n{}", recent.split_once('\n').unwrap().1));
    desk.write("station.csv", record);
    let fitted = desk.folsom(&format!("fit station.csv --save station.folsom {FLAGS}"), &[]).ok();
    assert!(fitted.messages.contains("intra-day GHI (ridge, gbdt), trained on 2015-01-01"), "{}", fitted.messages);
    desk
}

const FLAGS: &str =
    "--ghi-column pyranometer --range intra-day --protocol improved --models ridge,gbdt --test-year 2016";

#[test]
fn a_saved_model_brings_its_settings_and_repeats_the_run() {
    let desk = desk_with_model();
    desk.folsom(&format!("run station.csv --forecasts all.csv {FLAGS}"), &[]).ok();
    let all = desk.read("all.csv");
    let out = desk.folsom("forecast recent.csv --model station.folsom --format csv", &[]).ok().out;
    let rows: Vec<Vec<&str>> = out.lines().skip(1).map(|line| line.split(',').collect()).collect();
    assert_eq!((rows.len(), rows[0][0], rows[0][8]), (12, "2016-01-28 19:00:00", ""));
    for row in rows {
        let line = all.lines().find(|line| line.starts_with(&row[..6].join(","))).unwrap();
        let expected: f64 = line.split(',').nth(7).unwrap().parse().unwrap();
        assert!((row[6].parse::<f64>().unwrap() - expected).abs() < 0.06, "{row:?} {line}");
    }
    let table = desk.folsom("forecast recent.csv --model station.folsom", &[]).ok().out;
    assert!(table.contains("gbdt expects") && table.contains("ridge") && !table.contains("NaN"), "{table}");
}

#[test]
fn a_model_is_never_taken_for_data_nor_data_for_a_model() {
    let desk = desk_with_model();
    desk.folsom("run station.folsom", &[]).fails_with(&["is a saved model", "--model"]);
    desk.folsom("forecast recent.csv --model station.csv", &[]).fails_with(&["station.csv is not a saved model"]);
    desk.folsom("forecast --model station.folsom", &[]).fails_with(&["no measurements are loaded"]);
    desk.folsom("forecast recent.csv --model station.folsom --lat 50", &[]).fails_with(&["trained for the site"]);

    let before = desk.read("station.csv");
    desk.folsom(&format!("fit station.csv --save station.csv {FLAGS}"), &[]).fails_with(&["is not a saved model"]);
    assert_eq!(desk.read("station.csv"), before);
    desk.write("cut.folsom", &std::fs::read(desk.path("station.folsom")).unwrap()[..5000]);
    desk.folsom("forecast recent.csv --model cut.folsom", &[]).fails_with(&["cut.folsom has been cut short"]);
}
