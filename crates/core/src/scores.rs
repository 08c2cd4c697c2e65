//! Errors and skill.

use serde::{Deserialize, Serialize};

use crate::csv::CsvWriter;

/// In the unit of the observations. All NaN when `n` is 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Errors {
    pub n: usize,
    pub mae: f64,
    /// Observed minus forecast, as in the Folsom paper.
    pub mbe: f64,
    pub rmse: f64,
}

impl Errors {
    /// From `(observed, forecast)` pairs. Pairs with a NaN are left out.
    pub fn of(pairs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (mut n, mut absolute, mut signed, mut squared) = (0, 0.0, 0.0, 0.0);
        for error in pairs.into_iter().map(|(observed, forecast)| observed - forecast).filter(|error| !error.is_nan()) {
            n += 1;
            absolute += error.abs();
            signed += error;
            squared += error * error;
        }
        let count = n as f64;
        Self { n, mae: absolute / count, mbe: signed / count, rmse: (squared / count).sqrt() }
    }

    /// The share of the reference's RMSE that is removed: 0 is no better, 1 is perfect. NaN against a perfect
    /// reference.
    pub fn skill(&self, reference: &Errors) -> f64 {
        if reference.rmse > 0.0 { 1.0 - self.rmse / reference.rmse } else { f64::NAN }
    }
}

/// One row of the score table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Score {
    pub range: String,
    pub variable: String,
    pub horizon: String,
    pub model: String,
    pub features: String,
    pub n: usize,
    pub mae: f64,
    pub mbe: f64,
    pub rmse: f64,
    pub skill: f64,
}

/// The one of the `values` under which `level` (0 to 1) of them lie; NaN without any. NaN among them is passed over.
#[doc(hidden)]
pub fn quantile(values: impl IntoIterator<Item = f64>, level: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    *values.select_nth_unstable_by((level * last as f64).round() as usize, f64::total_cmp).1
}

/// The mean and the sample standard deviation, which is NaN for a single value.
pub fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt())
}

/// `range,variable,horizon,model,features,n,mae,mbe,rmse,skill`, with six decimals.
pub fn scores_csv(scores: &[Score]) -> Vec<u8> {
    let mut csv = CsvWriter::default();
    csv.header(["range", "variable", "horizon", "model", "features", "n", "mae", "mbe", "rmse", "skill"]);
    for score in scores {
        csv.text(&score.range).text(&score.variable).text(&score.horizon).text(&score.model).text(&score.features);
        csv.number(score.n as f64, 0).number(score.mae, 6).number(score.mbe, 6).number(score.rmse, 6);
        csv.number(score.skill, 6).end_row();
    }
    csv.take()
}
