//! How much data a fit rests on. It is noted while fitting, since the tables are not kept.

use std::ops::Range;

use folsom_core::Split;
use folsom_core::time::{DAY, Time, floor_to};

#[derive(Default)]
pub struct Footing {
    pub training_rows: usize,
    pub training_days: usize,
    pub test_rows: usize,
    pub test_days: usize,
    /// With exogenous inputs: the measured rows, and those of them that lack the inputs.
    coverage: Option<(usize, usize)>,
}

impl Footing {
    /// `start` is that of the test period.
    pub fn of_training(split: &Split, start: Time) -> Self {
        let mut footing =
            Self { training_rows: split.train.len(), training_days: days(split, &split.train), ..Self::default() };
        footing.cover(split, split.prepared.features.rows_between(Time::MIN, start));
        footing
    }

    pub fn add_test(&mut self, split: &Split, start: Time) {
        (self.test_rows, self.test_days) = (split.test.len(), days(split, &split.test));
        self.cover(split, split.prepared.features.rows_between(start, Time::MAX));
    }

    /// The share of the measured rows that lack the exogenous inputs, if there are any.
    pub fn lacking(&self) -> Option<f64> {
        self.coverage.map(|(measured, lacking)| lacking as f64 / measured as f64)
    }

    fn cover(&mut self, split: &Split, rows: Range<usize>) {
        let Some((_, input)) = split.features.get(split.endogenous) else { return };
        let (measured, lacking) = self.coverage.get_or_insert_default();
        for row in rows.filter(|&row| !split.features[0].1[row].is_nan()) {
            *measured += 1;
            *lacking += usize::from(input[row].is_nan());
        }
    }
}

fn days(split: &Split, rows: &[usize]) -> usize {
    let day = |row: &usize| floor_to(split.prepared.features.times[*row], DAY);
    rows.chunk_by(|a, b| day(a) == day(b)).count()
}
