//! The command loses none of a user's files.

use std::fs::{self, File};
use std::process::Command;

use crate::support::{Desk, small_record};

const QUICK: &str = "--range intra-day --models ridge";

#[test]
fn no_output_takes_the_place_of_an_input() {
    let desk = Desk::new();
    let record = small_record(3);
    desk.write("data/station.csv", &record);
    fs::hard_link(desk.path("data/station.csv"), desk.path("alias.csv")).unwrap();
    for words in [
        "run data/station.csv --forecasts data/station.csv",
        "run data --report ./data/../data/station.csv",
        "run data --forecasts alias.csv",
    ] {
        desk.folsom(&format!("{words} {QUICK}"), &[]).fails_with(&["is one of the inputs"]);
    }
    desk.folsom("run data --forecasts out --report out", &[]).fails_with(&["two outputs"]);
    assert_eq!(desk.read("data/station.csv"), record);
}

#[test]
fn features_leaves_no_mix_of_two_records() {
    let desk = Desk::new();
    desk.write("a.csv", small_record(3));
    desk.write("b.csv", small_record(2));
    let features = |words: &str| desk.folsom(&format!("features {words} --out out"), &[]);
    features("a.csv --range intra-day").ok();
    features("a.csv --range day-ahead").ok();
    let contents =
        || desk.list("out").iter().map(|name| fs::read(desk.path(&format!("out/{name}"))).ok()).collect::<Vec<_>>();
    let before = contents();
    features("b.csv --range intra-day").fails_with(&["Target_day-ahead.csv", "other data"]);
    assert!(contents() == before);

    // One of the files cannot be written.
    fs::remove_file(desk.path("out/Target_day-ahead.csv")).unwrap();
    fs::create_dir(desk.path("out/Target_day-ahead.csv")).unwrap();
    let before = contents();
    features("b.csv").fails_with(&["Target_day-ahead.csv", "could not be written"]);
    assert!(contents() == before);

    fs::remove_dir(desk.path("out/Target_day-ahead.csv")).unwrap();
    desk.write("out/Sat_image_features_intra-day.csv", "timestamp,sat\n");
    features("b.csv").fails_with(&["Sat_image_features_intra-day.csv"]);
}

#[cfg(unix)]
#[test]
fn forecasts_to_standard_output_are_added_to_a_log() {
    let desk = Desk::new();
    desk.write("station.csv", small_record(3));
    desk.write("log", "earlier\n");
    let log = File::options().append(true).open(desk.path("log")).unwrap();
    let words = format!("run station.csv --forecasts /dev/stdout --format csv {QUICK}");
    let mut command = Command::new(env!("CARGO_BIN_EXE_folsom"));
    assert!(command.args(words.split(' ')).current_dir(desk.path("")).stdout(log).output().unwrap().status.success());
    let log = desk.read("log");
    assert!(log.starts_with("earlier\nissued,valid,") && log.contains("\nrange,variable,"), "{}", &log[..80]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_leaves_no_draft() {
    use std::os::unix::process::ExitStatusExt;
    let desk = Desk::new();
    fs::create_dir(desk.path("out")).unwrap();
    // Nothing reads this pipe, so the run waits at it for ever, with its other files as drafts.
    assert!(Command::new("mkfifo").arg(desk.path("out/Target_intra-day.csv")).status().unwrap().success());
    desk.write("station.csv", small_record(3));
    let mut command = Command::new(env!("CARGO_BIN_EXE_folsom"));
    command.args("features station.csv --range intra-day --out out".split(' ')).current_dir(desk.path(""));
    for signal in [2, 15] {
        let mut child = command.spawn().unwrap();
        while desk.list("out").len() < 2 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
        assert_eq!(
            (child.wait().unwrap().signal(), desk.list("out")),
            (Some(signal), vec!["Target_intra-day.csv".into()])
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn images_writes_over_neither_pictures_nor_measurements() {
    let desk = Desk::new();
    let picture = fs::read(folsom_testkit::shared("data/folsom/20140101_190706.jpg")).unwrap();
    let labels = "time,ghi\n2014-01-01 19:07,400\n2014-01-01 19:08,410\n";
    desk.write("sky/20140101_190706.jpg", &picture);
    desk.write("out/labels.csv", labels);
    for words in ["--out sky/20140101_190706.jpg", "out/labels.csv --out out/labels.csv", "out/labels.csv --export out"]
    {
        desk.folsom(&format!("images sky {words}"), &[]).fails_with(&["is one of the inputs"]);
    }
    assert_eq!((desk.list("out"), desk.read("out/labels.csv")), (vec!["labels.csv".into()], labels.into()));
    assert!(fs::read(desk.path("sky/20140101_190706.jpg")).unwrap() == picture);
}

#[test]
fn an_archive_gives_its_good_tables_and_names_the_others() {
    let desk = Desk::new();
    desk.write("both.zip", include_bytes!("../fixtures/table-and-notes.zip"));
    let run = desk.folsom("read both.zip --format csv --for both.zip/station.csv:tz=+01:00", &[]).ok();
    assert!(run.out.contains("2024-06-01 11:00:00,500") && run.messages.contains("Passed over both.zip/notes.txt"));
}
