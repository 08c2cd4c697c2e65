//! A variant's held-out errors, seed by seed.

use folsom_core::Errors;
use folsom_nowcast::{ClearTimes, unit_of};
use folsom_outline::words::decimal;

use super::Study;
use super::variants::Variant;
use crate::catalogue::Catalogue;
use crate::job::{Outcome, Outcomes};

/// One held-out image, in the measured unit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub shot: usize,
    pub estimate: f64,
    pub observed: f64,
    /// The observation with the variant's label shift.
    pub shifted: f64,
}

/// Every fold's rows for one seed; `None` until all its folds are finished. A run that diverged has none.
pub(super) fn rows(study: &Study, variant: &Variant, repeat: u32, outcomes: &Outcomes) -> Option<Vec<Row>> {
    let finished: Vec<&Outcome> =
        study.folds_of(variant, repeat).iter().map(|job| outcomes.get(&job.key())).collect::<Option<_>>()?;
    let row = |(shot, numbers): (usize, [f32; 3])| {
        let [estimate, observed, shifted] = numbers.map(f64::from);
        Row { shot, estimate, observed, shifted }
    };
    let has_diverged = finished.iter().any(|outcome| outcome.has_diverged);
    Some(finished.iter().filter(|_| !has_diverged).flat_map(|outcome| outcome.at(0)).map(row).collect())
}

/// Those of each seed that is finished.
pub(super) fn repeats(study: &Study, variant: &Variant, outcomes: &Outcomes) -> Vec<Vec<Row>> {
    (0..study.seeds).filter_map(|repeat| rows(study, variant, repeat, outcomes)).collect()
}

pub(super) fn errors<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Errors {
    Errors::of(rows.into_iter().map(|row| (row.observed, row.estimate)))
}

/// For each shot, whether the sky was clear.
pub(super) fn clear_shots(catalogue: &Catalogue) -> Vec<bool> {
    let mut days = catalogue.days();
    days.dedup();
    let clear = ClearTimes::detect(&catalogue.measurements(), &days);
    catalogue.shots.iter().map(|shot| clear.contains(shot.time)).collect()
}

/// A figure over seeds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spread {
    /// NaN without any.
    pub mean: f64,
    /// The sample standard deviation; NaN with under two.
    pub deviation: f64,
    pub count: usize,
}

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        let count = values.len();
        let mean = values.iter().sum::<f64>() / count as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self { mean, deviation: if count > 1 { (squares / (count - 1) as f64).sqrt() } else { f64::NAN }, count }
    }

    pub fn text(&self, decimals: usize) -> String {
        let mean = decimal(self.mean, decimals);
        if self.deviation.is_finite() { format!("{mean} ± {}", decimal(self.deviation, decimals)) } else { mean }
    }

    /// Whether the two means differ by more than the seeds explain, at the 5% level of a t-test.
    pub fn differs_from(&self, other: &Self) -> bool {
        let error = (self.deviation.powi(2) / self.count as f64 + other.deviation.powi(2) / other.count as f64).sqrt();
        let freedom = (self.count + other.count).saturating_sub(2).max(1);
        (self.mean - other.mean).abs() > folsom_verify::critical(0.05, freedom) * error
    }
}

/// How errors of the measured column are written.
pub(super) struct Amounts {
    pub unit: &'static str,
    pub decimals: usize,
}

impl Amounts {
    pub fn of(catalogue: &Catalogue) -> Self {
        let unit = unit_of(catalogue.measured.name());
        Self { unit, decimals: if unit == "W/m²" { 1 } else { 3 } }
    }

    pub fn with_unit(&self, spread: &Spread) -> String {
        format!("{} {}", spread.text(self.decimals), self.unit).trim_end().into()
    }

    /// A table's title, ending in the unit if that is known.
    pub fn title(&self, words: &str) -> String {
        if self.unit.is_empty() { words.into() } else { format!("{words}, in {}", self.unit) }
    }
}
