//! Real plants, and columns that must not be scored against the wrong thing.

use std::collections::HashMap;

use folsom_core::solar::{Ephemeris, Site};
use folsom_core::time::{DAY, HOUR, MINUTE, parse_date};
use folsom_testkit::shared;
use serde_json::Value;

use crate::support::{Desk, small_record};

const NEXT_DAY: &str = "--target power --inputs-lead 40h --range next-day --protocol improved --test-from 2019-03-15";

fn rows(csv: &str) -> impl Iterator<Item = Vec<&str>> {
    csv.lines().skip(1).map(|line| line.split(',').collect())
}

/// On the rows of `plant_reference.py`, which are those with the sun above 5° at their stamp.
#[test]
#[ignore = "needs ../shared"]
fn on_four_plants_the_blend_is_as_good_as_pvlib_and_lightgbm_together() {
    let desk = Desk::new();
    let [plants, expected] =
        ["plants", "expected"].map(|name| std::fs::read_to_string(shared(&format!("data/pvod/{name}.csv"))).unwrap());
    let expected_rows: HashMap<&str, usize> = rows(&expected).map(|row| (row[0], row[1].parse().unwrap())).collect();
    let (mut mean_rmse, mut covered, mut count) = (0.0, 0, 0);
    for plant in rows(&plants) {
        let [name, latitude, longitude, capacity] = plant[..4] else { unreachable!() };
        let site = format!("--lat {latitude} --lon {longitude} --capacity {capacity}MW");
        let words = format!("run {site} {NEXT_DAY} --inputs nwp_* --quantile-forecasts out.csv");
        let outcome = desk.folsom(&words, &[&shared(&format!("data/pvod/{name}.csv.gz"))]).ok();
        assert!(!outcome.messages.contains("Too good"), "{}", outcome.messages);
        let mut sun = Ephemeris::new(Site::new(latitude.parse().unwrap(), longitude.parse().unwrap()));
        let mut errors = Vec::new();
        for row in rows(&desk.read("out.csv")).filter(|row| row[5..7] == ["blend", "exo"]) {
            let clock = |at: usize| row[1][at..at + 2].parse::<i64>().unwrap();
            let valid = parse_date(&row[1][..10]).unwrap() + clock(11) * HOUR + clock(14) * MINUTE;
            let [forecast, observed, low, high] = [7, 8, 11, 17].map(|column| row[column].parse::<f64>().unwrap());
            if sun.elevation(valid) > 5.0 && valid >= parse_date("2019-03-14").unwrap() + DAY {
                errors.push((forecast - observed) / capacity.parse::<f64>().unwrap());
                covered += usize::from((low..=high).contains(&observed));
            }
        }
        assert!(errors.len() >= expected_rows[name], "{name} has {} rows", errors.len());
        count += errors.len();
        mean_rmse += (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt() / 4.0;
    }
    assert!(mean_rmse <= 0.137, "{mean_rmse}");
    assert!((0.74..=0.86).contains(&(covered as f64 / count as f64)), "{covered} of {count}");
}

#[test]
#[ignore = "needs ../shared"]
fn a_pyranometer_that_passes_for_a_forecast_is_found_out() {
    let words =
        format!("run --lat 38.18306 --lon 117.45722 --capacity 20MW {NEXT_DAY} --inputs nwp_*,lmd_* --models ridge");
    let outcome = Desk::new().folsom(&words, &[&shared("data/pvod/station01.csv.gz")]).ok();
    let warning = outcome.messages.lines().find(|line| line.contains("Too good")).unwrap();
    assert!(warning.contains("lmd_totalirrad") && !warning.contains("nwp_"), "{warning}");
}

#[test]
#[ignore = "needs ../shared"]
fn summer_time_under_a_fixed_offset_is_noticed_and_mended() {
    let desk = Desk::new();
    let file = shared("data/pvdaq/system_50_ac_power_2_full_DST.parquet");
    desk.folsom("run", &[&file]).fails_with(&["ac_power_2", "--target"]);
    let words =
        "run --lat 39.7406 --lon -105.1775 --target ac_power_2 --range next-day --models persistence --format json";
    assert!(desk.folsom(words, &[&file]).ok().messages.contains("--summer-time=America/Denver"));
    let mended = desk.folsom(&format!("{words} --summer-time America/Denver"), &[&file]).ok();
    assert!(!mended.messages.contains("Against the sun"), "{}", mended.messages);
    // pvanalytics gives this array as tilted 45° towards 158°.
    let plant = &serde_json::from_str::<Value>(&mended.out).unwrap()["plant"];
    let apart = |key: &str, stated: f64| (plant[key].as_f64().unwrap() - stated).abs();
    assert!(apart("tilt", 45.0) <= 5.0 && apart("azimuth", 158.0) <= 5.0, "{plant}");
}

#[test]
fn power_and_wind_are_not_scored_against_irradiance_even_when_named() {
    let desk = Desk::new();
    let record = small_record(1);
    desk.write("station.csv", &record);
    for (header, reason) in
        [("pv_forecast", "plant's power"), ("forecast_mw", "plant's power"), ("nwp_windspeed", "weather")]
    {
        desk.write("vendor.csv", record.replacen("ghi", header, 1));
        for choice in [String::new(), format!("--column {header}")] {
            desk.folsom(&format!("score station.csv --forecast vendor.csv {choice}"), &[])
                .fails_with(&[header, reason]);
        }
    }
}

#[test]
fn a_header_that_no_file_has_is_refused_with_those_that_there_are() {
    let desk = Desk::new();
    desk.write("plant.csv", small_record(1).replacen("ghi", "pv_w", 1));
    desk.folsom("run plant.csv --target pv", &[]).fails_with(&["“pv”", "“pv_w”"]);
    desk.folsom("run plant.csv --target pv_w --inputs nwp_*", &[]).fails_with(&["nwp_*"]);
    desk.folsom("run plant.csv --target pv_w", &[]).fails_with(&["no site", "--lat"]);
    let words = "run plant.csv --lat 38.6 --lon -121.1 --target pv_w --range next-day --local-tz Mars";
    desk.folsom(words, &[]).fails_with(&["Mars"]);
}
