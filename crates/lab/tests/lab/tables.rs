//! The tables of one variable stand in for a range's whole ones, and neither may grow without bound.

use std::sync::Arc;

use folsom_core::{DataFile, Kind};

use crate::{read, scores, session};

#[test]
fn scores_and_doubts_are_the_same_from_one_variable_and_from_all() {
    let [lean, whole] = [(); 2].map(|()| session(Vec::new(), "test-from=2016-12-20"));
    assert!((0..3).all(|range| whole.prepared(range).unwrap().variables().len() == 2));
    assert_eq!(scores(&lean), scores(&whole));
    for panel in lean.panels() {
        assert!(lean.panel_doubts(panel)[0].contains("so their scores may not hold"));
        assert_eq!(lean.panel_doubts(panel), whole.panel_doubts(panel));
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
        let session = session(vec![activations(columns)], settings);
        let refusal = session.cases(session.panels()[0]).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
