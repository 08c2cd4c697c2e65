use folsom_charts::{Block, blocks_to_plain};
use folsom_sim::study::LABEL_SHIFT;
use folsom_train::{Experiment, Report};

use crate::{data, finish, wish};

fn study(words: &str, images: usize) -> Report {
    let experiment = Experiment::new(&wish(words)).unwrap();
    finish(&experiment, &data(&experiment, images)).unwrap()
}

/// Each row's name, and its number in a column of the report's CSV.
fn column(report: &Report, name: &str) -> Vec<(String, f64)> {
    let csv = String::from_utf8(report.csv.clone()).unwrap();
    let from_end = csv.lines().next().unwrap().rsplit(',').position(|own| own == name).unwrap();
    let row = |line: &str| (line.into(), line.rsplit(',').nth(from_end).unwrap().parse().unwrap());
    csv.lines().skip(1).map(row).collect()
}

fn least(report: &Report, name: &str) -> String {
    column(report, name).into_iter().min_by(|one, other| one.1.total_cmp(&other.1)).unwrap().0
}

#[test]
fn the_clock_study_finds_that_the_names_are_wrong() {
    let report = study("study=clock seeds=1 epochs=4", 900);
    assert!(least(&report, "rmse").contains("Trained by modification time, tested by modification time"));
}

#[test]
fn the_label_shift_study_finds_the_cameras_lag() {
    let report = study("study=label-shift seeds=1", 20_000);
    assert!(
        least(&report, "shifted_rmse").starts_with(&format!("−{} s", -LABEL_SHIFT)),
        "{}",
        blocks_to_plain(&report.blocks)
    );
}

#[test]
fn every_other_study_gives_its_table_with_a_spread_and_the_papers_figures() {
    for (words, rows, published) in [
        ("study=architectures compare=small,tiny size=16", 2, "50.12"),
        ("study=target", 5, "65.77"),
        ("study=exposure", 2, "36.46"),
        ("study=sample-interval", 10, "1 to 10 minutes"),
        ("study=sun-mask size=16", 4, "56.60"),
        ("study=search trials=10", 10, "37.21"),
        ("study=solarnet", 42, "34.0"),
    ] {
        let images = if words.contains("interval") { 300 } else { 120 };
        let report = study(&format!("{words} seeds=2 epochs=1"), images);
        let errors = column(&report, "rmse");
        assert!(errors.len() == rows && errors.iter().all(|(_, rmse)| *rmse > 0.0), "{words}: {errors:?}");
        let text = blocks_to_plain(&report.blocks);
        assert!(text.starts_with("Simulated skies.") && text.contains(" ± ") && text.contains(published), "{text}");
        assert!(report.blocks.iter().any(|block| matches!(block, Block::Chart(_))), "{words}");
    }
}
