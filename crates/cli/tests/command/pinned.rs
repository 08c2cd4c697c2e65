//! Outputs, to the byte. Those in `verdicts.txt` are this version's, and all others are those of release 0.1.0.
//!
//! Each line of a file in `tests/pinned` is an MD5 and the arguments that gave it. The sum is of standard output
//! followed by the files written to `out`, in order of name. It may change only with a result that was wrong.

use crate::support::{Desk, md5};

/// The slower models run on the sample's days before this one.
const SHORT_SAMPLE_ENDS: &str = "2014-02-05";

/// A desk with the folder `short`.
pub fn desk_with_short_sample() -> Desk {
    let desk = Desk::new();
    desk.folsom("sample --out sample", &[]).ok();
    for name in desk.list("sample") {
        let content = desk.read(&format!("sample/{name}"));
        let kept = content.split_inclusive('\n').filter(|line| !(SHORT_SAMPLE_ENDS.."2100").contains(line));
        desk.write(&format!("short/{name}"), kept.collect::<String>());
    }
    desk
}

/// The release's JSON has no `summary`.
fn without_summary(output: &str) -> String {
    let mut is_inside = false;
    let is_kept = |line: &&str| {
        let is_dropped = is_inside || line.starts_with("  \"summary\": [");
        is_inside = is_dropped && !line.starts_with("  ]") && !line.contains(": [],");
        !is_dropped
    };
    output.split_inclusive('\n').filter(is_kept).collect()
}

fn assert_pinned(desk: &Desk, pins: &str, is_of_release: bool) {
    let differs = |line: &&str| {
        let (sum, words) = line.split_once(' ').unwrap();
        let _ = std::fs::remove_dir_all(desk.path("out"));
        let mut output = desk.folsom(words, &[]).ok().out;
        if is_of_release {
            output = without_summary(&output);
        }
        output.extend(desk.list("out").iter().map(|name| desk.read(&format!("out/{name}"))));
        md5(output.as_bytes()) != sum
    };
    assert!(pins.lines().count() > 5);
    assert_eq!(pins.lines().filter(differs).collect::<Vec<_>>(), Vec::<&str>::new());
}

#[test]
fn every_range_export_and_link_on_the_sample() {
    assert_pinned(&desk_with_short_sample(), include_str!("../pinned/sample.txt"), true);
}

#[test]
fn every_model_under_both_protocols() {
    assert_pinned(&desk_with_short_sample(), include_str!("../pinned/models.txt"), true);
}

#[test]
fn tables_reports_and_ranges_that_issue_at_night() {
    assert_pinned(&desk_with_short_sample(), include_str!("../pinned/verdicts.txt"), false);
}

#[cfg(unix)]
#[test]
#[ignore = "needs ../shared"]
fn real_records() {
    let desk = Desk::new();
    std::os::unix::fs::symlink(folsom_testkit::shared("data"), desk.path("shared")).unwrap();
    assert_pinned(&desk, include_str!("../pinned/real.txt"), true);
}
