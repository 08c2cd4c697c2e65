//! `--link` and `--report`.

use serde_json::Value;

use crate::support::{Desk, small_record};

#[test]
fn a_link_repeats_a_run_and_checks_its_files() {
    let desk = Desk::new();
    desk.write("station.csv", small_record(2));
    let json = |words: &str| -> (Value, String) {
        let run = desk.folsom(&format!("run --format json {words}"), &[]).ok();
        (serde_json::from_str(&run.out).unwrap(), run.messages)
    };
    let (first, _) = json("station.csv --lon -120.5 --linke 4 --models lasso --range intra-day");
    let link = format!("https://example.org/lab/{}", first["link"].as_str().unwrap());

    let (again, messages) = json(&format!("station.csv --link {link}&colour=red --report report.html"));
    assert_eq!((&again["scores"], &again["simulated"]), (&first["scores"], &false.into()));
    assert!(messages.contains("the same as the link's") && messages.contains("colour=red"), "{messages}");
    assert!(desk.read("report.html").contains(&link.replace('&', "&amp;")));
    assert_ne!(json(&format!("station.csv --link {link} --linke 2")).0["scores"], first["scores"]);

    // The sum of one file's hash is that hash.
    let summary = link.replace("file=station.csv", "file=folder-of-1-files");
    assert!(json(&format!("station.csv --link {summary}")).1.contains("the same as the link's"));

    desk.folsom(&format!("run --link {link}"), &[]).fails_with(&["needs files", "station.csv"]);
    desk.write("station.csv", small_record(3));
    assert!(json(&format!("station.csv --link {link}")).1.contains("station.csv differs"));
    assert!(json(&format!("station.csv --link {summary}")).1.contains("scores may differ"));
}

#[test]
fn a_link_to_the_published_files_says_how_to_get_them() {
    Desk::new().folsom("run --link #v=1&zenodo=intra-day", &[]).fails_with(&["folsom fetch --range intra-day"]);
}
