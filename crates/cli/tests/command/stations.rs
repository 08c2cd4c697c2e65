//! Stations' files as they are published, and the audit.

use folsom_testkit::shared;

use crate::support::{Desk, scores, small_record};

const AT_DTU: &str = "--lat 55.79064 --lon 12.52505";

#[test]
#[ignore = "needs ../shared"]
fn two_published_months_run_together_and_a_wrong_site_is_named() {
    let june = shared("data/dtu/dtu_2016_06.csv.gz");
    let july = shared("data/dtu/dtu_2016_07.csv.gz");
    let run = |site: &str| {
        Desk::new().folsom(&format!("run {site} --range intra-hour --models ridge --format csv"), &[&june, &july])
    };
    let right = run(AT_DTU).ok();
    assert!(scores(&right.out)["intra-hour,ghi,30min,ridge,endo"][4] > 0.0 && !right.messages.contains("Daylight"));
    assert!(run("").messages.contains("Try --lat=5"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_audit_finds_which_reading_of_v_made_the_files() {
    let june = shared("data/dtu/dtu_2016_06.csv.gz");
    let desk = Desk::new();
    desk.folsom(&format!("audit {AT_DTU}"), &[&june]).fails_with(&["needs a prepared file"]);
    desk.folsom(&format!("features {AT_DTU} --range intra-day --variability blocks --out made"), &[&june]).ok();
    let report = desk.folsom(&format!("audit {AT_DTU} --format csv made"), &[&june]).ok().out;
    assert!(report.starts_with("# The raw files rebuild both prepared files"), "{report}");
    assert!(report.contains("# V fits the reading from block to block"), "{report}");
}

#[test]
fn an_audit_of_simulated_files_says_so() {
    let desk = Desk::new();
    desk.write("Simulated_station.csv", small_record(1));
    desk.folsom("features Simulated_station.csv --range intra-day --out made", &[]).ok();
    let audit = |format: &str| desk.folsom(&format!("audit Simulated_station.csv made --format {format}"), &[]).ok();
    assert!(audit("table").out.contains("(simulated data)"));
    assert!(audit("csv").messages.contains("for simulated data"));
}
