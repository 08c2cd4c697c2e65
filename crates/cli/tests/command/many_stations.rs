//! A table of stations.

use folsom_testkit::shared;

use crate::support::Desk;
use crate::weather::{csv, desk, fair, figure, summary, tested};

#[test]
fn each_station_scores_as_it_does_alone_and_the_pooled_row_holds_all_rows() {
    let desk = desk();
    desk.write("sites.csv", "station,latitude,longitude\neast,38.6435,-121.1477\nwest,38.6435,-121.1477\nidle,0,0\n");
    let forecast = |from: usize, factor: f64| {
        csv("valid,ghi", tested()[from..].iter().map(|&row| (row.end, (factor * fair(row)).to_string())))
    };
    desk.write("data/east/2015.csv", desk.read("obs.csv"));
    desk.write("data/WEST_2015.csv", desk.read("obs.csv"));
    desk.write("data/north.csv", "not even a table");
    desk.write("vendor/east_vendor.csv", forecast(0, 1.0));
    desk.write("vendor/west_vendor.csv", forecast(500, 0.8));
    let words = "score data --forecast vendor --stations sites.csv --test-from 2015-02-01 --models ridge";
    let run = desk.folsom(&format!("{words} --format csv --report r.html --svg f.svg --latex t.tex"), &[]).ok();
    assert!(
        run.messages.contains("data/north.csv") && run.messages.contains("No file belongs to idle"),
        "{}",
        run.messages
    );

    let (alone, _) = summary(&desk, "--forecast vendor/west_vendor.csv");
    assert_eq!(figure(&run.out, "west", "vendor", "skill_low"), figure(&alone, "", "west_vendor", "skill_low"));
    let [east, west, pooled] = ["east", "west", "pooled"]
        .map(|station| ["n", "rmse"].map(|column| figure(&run.out, station, "vendor", column)));
    assert_eq!(pooled[0], east[0] + west[0]);
    assert!((pooled[1] - ((east[0] * east[1].powi(2) + west[0] * west[1].powi(2)) / pooled[0]).sqrt()).abs() < 1e-4);
    assert!(["r.html", "f.svg", "t.tex"].iter().all(|name| desk.read(name).contains("pooled")));
    assert!(
        desk.folsom(&format!("{words} --station west"), &[]).ok().out.contains(&format!("an RMSE of {:.2}", west[1]))
    );
    desk.folsom(&format!("{words} --forecasts all.csv"), &[]).fails_with(&["--station"]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_published_submission_is_checked_by_one_command() {
    let paths = [shared("data/surfrad"), shared("data/submission")];
    let summary = Desk::new().folsom("run --reference CLIPER --format csv", &[&paths[0], &paths[1]]).ok().out;
    for (station, cliper, tabpfn, skill) in
        [("bon", 73.02, 69.59, 4.7), ("dra", 59.16, 56.21, 5.0), ("psu", 87.34, 82.13, 6.0)]
    {
        let own = |column| figure(&summary, station, "TabPFN-2.5 csky", column);
        assert!(
            (figure(&summary, station, "CLIPER", "rmse") - cliper).abs() < 0.01 && (own("rmse") - tabpfn).abs() < 0.01
        );
        assert!((100.0 * own("skill") - skill).abs() < 0.05 && own("skill_low") > 0.0);
    }
}
