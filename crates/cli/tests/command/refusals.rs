//! Bad input ends in one line that names it, and leaves no file behind.

use std::fs;

use folsom_testkit::shared;

use crate::support::{Desk, small_record};

#[test]
fn a_file_that_cannot_be_used_is_named_with_the_cause() {
    let desk = Desk::new();
    let files: [(&str, &[u8], &str); 4] = [
        ("in/empty.csv", b"", "empty"),
        ("in/sky.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "picture"),
        ("prices.csv", b"time,price\n2016-01-01 00:00,1\n2016-01-01 00:01,2\n", "GHI"),
        ("dates.csv", b"time,ghi\n01/02/2016 12:00,1\n01/02/2016 12:01,2\n", "--date-order"),
    ];
    for (name, content, cause) in files {
        desk.write(name, content);
        assert_eq!(desk.folsom(&format!("run {name}"), &[]).fails_with(&[name, cause]).out, "");
        desk.folsom(&format!("features {name} --out out"), &[]).fails_with(&[name, cause]);
    }
    desk.folsom("run absent.csv", &[]).fails_with(&["absent.csv"]);
    assert!(desk.list("out").is_empty());
}

#[test]
fn a_folder_gives_its_tables_and_never_stands_for_the_sample() {
    let desk = Desk::new();
    for clutter in ["data/README.txt", "data/._station.csv", "data/photo.jpg", "data/sky.tar.bz2"] {
        desk.write(clutter, "clutter");
    }
    desk.folsom("run data", &[]).fails_with(&["data", "no tables"]);
    desk.write("data/2016/station.CSV", small_record(2));
    let scores = |paths: &str| desk.folsom(&format!("run --format csv {paths}"), &[]).ok().out;
    assert_eq!(scores("data"), scores("--drop-flagged off --exogenous data/2016/station.CSV ./data/2016"));
}

#[test]
#[ignore = "needs ../shared"]
fn a_cut_archive_leaves_earlier_output_alone() {
    let month = shared("data/dtu/dtu_2016_06.csv.gz");
    let desk = Desk::new();
    desk.write("cut.csv.gz", &fs::read(month).unwrap()[..300_000]);
    desk.write("forecasts.csv", "earlier");
    desk.folsom("run cut.csv.gz --forecasts forecasts.csv", &[]).fails_with(&["cut.csv.gz", "cut off"]);
    assert_eq!(desk.read("forecasts.csv"), "earlier");
}

#[test]
fn an_export_that_breaks_off_leaves_no_simulated_file_unlabelled() {
    let desk = Desk::new();
    desk.write("Simulated_station.csv", small_record(1));
    desk.write("made/Target_intra-day.csv/in-the-way", "");
    desk.folsom("features Simulated_station.csv --range intra-day --out made", &[])
        .fails_with(&["Target_intra-day.csv could not be written"]);
    assert_eq!(desk.list("made"), ["Target_intra-day.csv"]);
}

#[test]
#[ignore = "needs ../shared"]
fn one_day_is_too_little_to_train_on_but_persistence_is_scored() {
    let day = shared("data/folsom/Folsom_irradiance_2016-02-01.csv");
    let run = Desk::new().folsom("run --format csv", &[&day]).fails_with(&["too little data", "Add measurements"]);
    assert!(run.out.contains("persistence") && !run.out.contains("ridge"), "{}", run.out);
}

#[test]
fn settings_and_destinations_that_cannot_work_say_why() {
    let desk = Desk::new();
    desk.write("station.csv", small_record(2));
    let run = |flags: &str| desk.folsom(&format!("run station.csv {flags}"), &[]);
    run("--lat 91").fails_with(&["--lat", "-90 to 90"]);
    run("--models magic").fails_with(&["--models", "ridge"]);
    run("--test-year 1999").fails_with(&["1999"]);
    run("--range intra-hour").fails_with(&["30-minute data"]);
    run("--report station.csv/report.html").fails_with(&["report.html could not be written"]);
}
