//! `folsom run` with sky images.

use folsom_testkit::shared;
use serde_json::Value;

use crate::support::Desk;

const STANFORD: &str = "--lat 37.4241 --lon -122.1742";

/// The row of `image_gain` for one forecast.
fn gain<'a>(results: &'a Value, method: &str, forecast: &str) -> &'a Value {
    let mut rows = results["image_gain"].as_array().unwrap().iter();
    rows.find(|row| row["method"] == method && row["forecast"] == forecast).unwrap()
}

fn number(row: &Value, key: &str) -> f64 {
    row[key].as_f64().unwrap()
}

#[test]
fn on_the_simulator_motion_improves_on_the_15_features() {
    let flags = "run --clouds --range intra-hour --variable ghi --models ridge --format json";
    let results: Value = serde_json::from_str(&Desk::new().folsom(flags, &[]).ok().out).unwrap();
    let [features, cover, motion] =
        ["+ sky features", "+ cloud cover", "+ cloud motion"].map(|name| gain(&results, "by-day", name));
    assert!(number(motion, "rmse") < 0.95 * number(features, "rmse").min(number(cover, "rmse")), "{motion} {features}");
    assert!(number(motion, "ramps_caught") > number(features, "ramps_caught"));
    assert!(number(motion, "gain_low") > number(features, "gain"));
    assert!(number(gain(&results, "test", "ridge (exo)"), "gain") > 0.0);
}

#[test]
#[ignore = "needs ../shared"]
fn stanfords_power_is_forecast_from_its_folder_and_beats_persistence_by_day() {
    let (desk, folder) = (Desk::new(), shared("data/stanford"));
    let outcome = desk.folsom(&format!("run {STANFORD} --format json"), &[&folder]).ok();
    assert!(outcome.messages.contains("pv_kw") && outcome.messages.contains("averaged over every 5 minutes"));
    let results: Value = serde_json::from_str(&outcome.out).unwrap();
    let scores = results["scores"].as_array().unwrap();
    assert!(
        scores.iter().any(|row| row["variable"] == "power" && row["horizon"] == "60min" && row["features"] == "exo")
    );
    let joined = gain(&results, "by-day", "+ cloud motion");
    assert!(joined["days"] == 18 && number(joined, "skill") > 0.0, "{joined}");

    // The tables can be kept, and give the same results without the images.
    desk.folsom(&format!("images {STANFORD} --out features.csv --clouds clouds.csv"), &[&folder]).ok();
    let flags = format!("run features.csv clouds.csv {STANFORD} --target pv_kw");
    let power = folder.join("Stanford_pv.csv");
    let again: Value =
        serde_json::from_str(&desk.folsom(&format!("{flags} --format json"), &[&power]).ok().out).unwrap();
    assert_eq!((&again["scores"], &again["image_gain"]), (&results["scores"], &results["image_gain"]));
    let text = desk.folsom(&flags, &[&power]).ok().out;
    assert!(text.contains("the best forecast without them") && text.contains("Ramps caught"), "{text}");
}

#[test]
fn pictures_in_a_folder_of_irradiance_change_nothing_unless_they_are_asked_for() {
    let desk = Desk::new();
    desk.write("station/ghi.csv", crate::support::small_record(2));
    let flags = "run station --range intra-day --format csv";
    let before = desk.folsom(flags, &[]).ok().out;
    desk.write("station/photo.jpg", "not read");
    let after = desk.folsom(flags, &[]).ok();
    assert!(after.out == before && after.messages.contains("--clouds"));
    desk.folsom("run station --clouds", &[]).fails_with(&["No image could be read"]);
    desk.folsom("run station/photo.jpg", &[]).fails_with(&["no measurements"]);
}
