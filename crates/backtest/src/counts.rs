//! How much data a fit rests on. It is noted while fitting, since the tables are not kept.

use std::ops::Range;

use folsom_core::Input;
use folsom_core::split::Split;
use folsom_core::time::Time;

use crate::day_count::count_days;

#[derive(Default)]
pub struct SampleCounts {
    pub training_rows: usize,
    pub training_days: usize,
    pub test_rows: usize,
    pub test_days: usize,
    /// With exogenous inputs: the measured rows, and those of them that lack the inputs.
    coverage: Option<(usize, usize)>,
}

impl SampleCounts {
    /// `start` is that of the test period.
    pub fn of_training(split: &Split, start: Time, longitude: f64) -> Self {
        let mut counts = Self {
            training_rows: split.train.len(),
            training_days: days(split, &split.train, longitude),
            ..Self::default()
        };
        counts.cover(split, split.prepared.features.rows_between(Time::MIN, start));
        counts
    }

    /// For training rows without exogenous inputs that come in parts of whole days.
    pub fn add_training(&mut self, split: &Split, longitude: f64) {
        self.training_rows += split.train.len();
        self.training_days += days(split, &split.train, longitude);
    }

    pub fn add_test(&mut self, split: &Split, start: Time, longitude: f64) {
        self.test_rows = split.test.len();
        self.test_days = days(split, &split.test, longitude);
        self.cover(split, split.prepared.features.rows_between(start, Time::MAX));
    }

    /// The share of the measured rows that lack the exogenous inputs, if there are any.
    pub fn lacking(&self) -> Option<f64> {
        self.coverage.map(|(measured, lacking)| lacking as f64 / measured as f64)
    }

    fn cover(&mut self, split: &Split, rows: Range<usize>) {
        // An input's columns come and go together, so its first stands for all.
        let inputs = split.features[split.endogenous..].chunk_by(|a, b| Input::of_column(a.0) == Input::of_column(b.0));
        let firsts: Vec<&[f64]> = inputs.map(|columns| columns[0].1).collect();
        if firsts.is_empty() {
            return;
        }
        let (measured, lacking) = self.coverage.get_or_insert_default();
        for row in rows.filter(|&row| !split.features[0].1[row].is_nan()) {
            *measured += 1;
            *lacking += usize::from(firsts.iter().any(|column| column[row].is_nan()));
        }
    }
}

fn days(split: &Split, rows: &[usize], longitude: f64) -> usize {
    count_days(rows.iter().map(|&row| split.prepared.features.times[row]), longitude)
}
