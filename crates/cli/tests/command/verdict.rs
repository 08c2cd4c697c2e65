//! Fair references, pooled ranks, and the evidence that goes with them.

use folsom::time::{DAY, HOUR, format_time};

use crate::support::scores;
use crate::weather::{
    Row, SITE, TESTED_DAYS, csv, desk, fair, figure, hour, quarter_hours, summary, test_start, tested,
};

/// A run each day at this hour in UTC, for so many hours ahead.
pub fn daily_runs(issue_hour: i64, hours: std::ops::RangeInclusive<i64>, value: impl Fn(Row, i64) -> f64) -> String {
    let issues = (0..TESTED_DAYS).map(|day| test_start() + day * DAY + issue_hour * HOUR);
    let pairs = issues.flat_map(|issued| hours.clone().map(move |ahead| (issued, ahead)));
    let row = |(issued, ahead): (i64, i64)| {
        let row = hour(issued + ahead * HOUR)?;
        Some((issued, format!("{},{:.2}", format_time(row.end), value(row, ahead))))
    };
    csv("issued,valid,ghi", pairs.filter_map(row))
}

#[test]
fn a_constant_index_has_no_skill_over_cliper_at_any_issue_hour() {
    let desk = desk();
    let training = quarter_hours().iter().filter(|row| row.end <= test_start());
    let (product, square) =
        training.fold((0.0, 0.0), |sums, row| (sums.0 + row.ghi * row.clear, sums.1 + row.clear.powi(2)));
    for issue_hour in 0..24 {
        desk.write("flat.csv", daily_runs(issue_hour, 1..=24, |row, _| product / square * row.clear));
        let (summary, messages) = summary(&desk, "--forecast flat.csv --reference cliper");
        assert!(figure(&summary, "", "flat", "skill_low") <= 0.0, "{issue_hour}: {summary}");
        assert!(!messages.contains("flat"), "{issue_hour}: {messages}");
    }
}

#[test]
fn at_night_persistence_carries_the_last_daylight_forward() {
    let desk = desk();
    desk.write("run.csv", daily_runs(8, 1..=24, |row, _| fair(row)));
    desk.folsom(&format!("score obs.csv {SITE} --forecast run.csv --forecasts out.csv"), &[]).ok();
    let issued = test_start() + 5 * DAY + 8 * HOUR;
    let daylight = (0..24).filter_map(|back| hour(issued - back * HOUR)).filter(|row| row.clear > 50.0);
    let (ghi, clear) = daylight.fold((0.0, 0.0), |sums, row| (sums.0 + row.ghi, sums.1 + row.clear));
    let start = format!("{},{},custom,ghi,12h,persistence,", format_time(issued), format_time(issued + 12 * HOUR));
    let out = desk.read("out.csv");
    let found: f64 =
        out.lines().find(|line| line.starts_with(&start)).unwrap().split(',').nth(7).unwrap().parse().unwrap();
    let expected = ghi / clear * hour(issued + 12 * HOUR).unwrap().clear;
    assert!((found / expected - 1.0).abs() < 0.01, "{found} {expected}");
}

#[test]
fn dawn_hours_do_not_decide_the_ranking() {
    let desk = desk();
    // It is 90 W/m² too high when there is hardly any light, and good otherwise.
    desk.write(
        "vendor.csv",
        daily_runs(12, 26..=39, |row, _| if row.clear < 200.0 { row.ghi + 90.0 } else { fair(row) }),
    );
    let words = format!("score obs.csv {SITE} --forecast vendor.csv --summary summary.csv");
    let table = desk.folsom(&words, &[]).ok().out;
    assert!(table.contains("vendor is number 1 of 3") && table.contains("The paper's mean ± deviation"), "{table}");

    let by_horizon = scores(&desk.folsom(&format!("{words} --format csv"), &[]).ok().out);
    let own = || by_horizon.iter().filter(|(name, _)| name.contains("vendor")).map(|(_, figures)| figures);
    assert!(own().any(|figures| figures[4] < 0.0));
    let rows: f64 = own().map(|figures| figures[0]).sum();
    let pooled = (own().map(|figures| figures[0] * figures[3].powi(2)).sum::<f64>() / rows).sqrt();
    let summary = desk.read("summary.csv");
    assert!((figure(&summary, "", "vendor", "rmse") - pooled).abs() < 1e-4);
    assert_eq!([figure(&summary, "", "vendor", "n"), figure(&summary, "", "persistence", "n")], [rows; 2]);
}

#[test]
fn the_summary_the_json_and_the_figures_tell_the_same() {
    let desk = desk();
    desk.write(
        "mine.csv",
        csv(
            "valid,good_ghi,bad_%_ghi",
            tested().iter().map(|&row| (row.end, format!("{},{}", fair(row), 0.5 * fair(row)))),
        ),
    );
    let outputs = "--report r.html --latex t.tex --svg f.svg --figure-title A<b --figure-size 500x300 --figure-series good_ghi,ridge";
    let words =
        format!("score obs.csv {SITE} --forecast mine.csv --reference bad_%_ghi --test-to 2015-03-10 --summary s.csv");
    let json: serde_json::Value =
        serde_json::from_str(&desk.folsom(&format!("{words} {outputs} --format json"), &[]).ok().out).unwrap();
    let summary = desk.read("s.csv");
    assert!(summary.starts_with("station,range,variable,model,features,n,mae,mbe,rmse,skill,skill_low,skill_high,p,crps,coverage_80\n,custom,ghi,bad_%_ghi,"));
    let good = json["summary"].as_array().unwrap().iter().find(|row| row["model"] == "good_ghi").unwrap();
    let [low, skill, high, p] =
        ["skill_low", "skill", "skill_high", "p"].map(|column| figure(&summary, "", "good_ghi", column));
    assert!(
        0.0 < low && low < skill && skill < high && p < 0.001 && (good["skill"].as_f64().unwrap() - skill).abs() < 1e-6
    );
    assert_eq!(json["test_period"], "2015-02-01 to 2015-03-10");

    let (report, latex, svg) = (desk.read("r.html"), desk.read("t.tex"), desk.read("f.svg"));
    assert!(
        report.find("class=\"headline\"") < report.find("<figure class=\"chart\"><figcaption>RMSE skill over")
            && !report.contains("intra-day GHI")
    );
    assert!(
        latex.contains("\\toprule")
            && latex.contains("bad\\_\\%\\_ghi")
            && latex.contains(&format!("{:.1}", 100.0 * skill))
    );
    assert!(
        svg.contains("width=\"500\" height=\"300\"")
            && svg.contains("A&lt;b")
            && svg.contains("ridge")
            && !svg.contains("persistence")
    );
    desk.folsom(&format!("{words} --svg f.svg --figure-series best"), &[])
        .fails_with(&["no series “best”", "good_ghi"]);
    desk.folsom(&format!("{words} --reference best"), &[]).fails_with(&["no forecast “best”", "good_ghi"]);
    desk.folsom(&format!("{words} --test-to 2015-01-10"), &[]).fails_with(&["end before it begins"]);
}

#[test]
fn features_are_those_of_the_protocol_with_each_rows_part() {
    let desk = desk();
    let run = format!("obs.csv {SITE} --range intra-day");
    desk.folsom(&format!("features {run} --protocol improved --out improved"), &[]).ok();
    assert_eq!(desk.list("improved"), ["Improved_features_intra-day_ghi.csv"]);
    let rows = desk.read("improved/Improved_features_intra-day_ghi.csv");
    assert!(
        rows.starts_with("timestamp,split,fold,\"GHI kt, last 15 min\",")
            && rows.lines().next().unwrap().ends_with("elevation_180min")
    );
    let is_misplaced = |line: &str| line.contains(if line < "2015-02-01" { ",test," } else { ",train," });
    assert!(rows.contains(",train,10,") && rows.contains(",test,,") && !rows.lines().any(is_misplaced));

    desk.folsom(&format!("features {run} --splits --out paper"), &[]).ok();
    let tested = desk
        .read("paper/Splits_intra-day_ghi.csv")
        .lines()
        .filter(|line| line.split(',').nth(1) == Some("test"))
        .count();
    let scored = scores(&desk.folsom("run paper --test-from 2015-02-01 --format csv", &[]).ok().out);
    assert_eq!(scored["intra-day,ghi,30min,ridge,endo"][0], tested as f64);
}
