//! The tables of one variable stand in for a range's whole ones, and neither may grow without bound.

use std::sync::Arc;

use folsom_core::{DataFile, Kind, Target};

use crate::{backtest, read, scores};

#[test]
fn scores_and_warnings_are_the_same_from_one_variable_and_from_all() {
    let [lean, whole] = [(); 2].map(|()| backtest(Vec::new(), "test-from=2016-12-20"));
    assert!((0..3).all(|range| Target::PAPER.iter().all(|target| whole.prepared(range).unwrap().holds(target))));
    assert_eq!(scores(&lean), scores(&whole));
    for panel in lean.plan.panels() {
        assert!(lean.panel_warnings(panel)[0].contains("so their scores may not hold"));
        assert_eq!(lean.panel_warnings(panel), whole.panel_warnings(panel));
    }
}

fn activations(columns: usize) -> Arc<DataFile> {
    let header: String = (0..columns).map(|column| format!(",cnn_{column}")).collect();
    let file =
        read("Simulated_cnn.csv", format!("time{header}\n2016-02-21 20:00{}\n", ",1".repeat(columns)).as_bytes());
    assert_eq!(file.kind, Kind::ImageActivations);
    file
}

#[test]
fn one_wide_row_is_not_spread_over_every_issue_time() {
    for (columns, settings, cause) in
        [(2049, "", "over the limit of 2048."), (2048, "block=1min", "over the limit of 500 million cells")]
    {
        let backtest = backtest(vec![activations(columns)], settings);
        let refusal = backtest.cases(backtest.plan.panels()[0]).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
