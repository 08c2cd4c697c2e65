//! Where every forecast ends, whether built in, external or from images: beside what was observed.

use serde::{Deserialize, Serialize};

use crate::csv::CsvWriter;
use crate::time::{MINUTE, Time};
use crate::{Errors, Score, Target};

/// One range, target and horizon. In a backtest, its rows are the test period's daylight blocks. Values are in the
/// target's unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Case {
    pub range: String,
    pub target: Target,
    /// Minutes. A nowcast's is 0.
    pub horizon: u32,
    /// The horizon as the files write it: `5min`, `26h`.
    pub label: String,
    pub issued: Vec<Time>,
    pub observed: Vec<f32>,
    pub clear: Vec<f32>,
    /// The target block's mean sun elevation, degrees.
    pub elevation: Vec<f32>,
    pub training_rows: usize,
    /// The first is the reference for skill.
    pub forecasts: Vec<Forecast>,
}

impl Case {
    /// A case without rows, `horizon` minutes ahead.
    pub fn new(range: impl Into<String>, target: Target, horizon: u32, label: impl Into<String>) -> Self {
        Self { range: range.into(), target, horizon, label: label.into(), ..Self::default() }
    }

    /// The end of the block that a row forecasts.
    pub fn valid(&self, row: usize) -> Time {
        valid_time(self.issued[row], self.horizon)
    }

    /// The rows that have an observation and a value from every forecast.
    pub fn common_rows(&self) -> Vec<usize> {
        common_rows(&self.observed, &self.forecasts)
    }

    /// One score for each forecast, all on the case's common rows.
    pub fn scores(&self) -> Vec<Score> {
        let forecasts: Vec<&[f32]> = self.forecasts.iter().map(|forecast| &forecast.values[..]).collect();
        self.scores_from(&common_errors(&self.observed, &forecasts))
    }

    /// The score rows for these errors, one for each forecast. It serves a caller that has the case's values in
    /// double precision, and takes their [`common_errors`].
    pub fn scores_from(&self, errors: &[Errors]) -> Vec<Score> {
        let scores = self.forecasts.iter().zip(errors).map(|(forecast, own)| Score {
            range: self.range.clone(),
            variable: self.target.name.to_string(),
            horizon: self.label.clone(),
            model: forecast.model.clone(),
            features: forecast.features.clone(),
            n: own.n,
            mae: own.mae,
            mbe: own.mbe,
            rmse: own.rmse,
            skill: own.skill(&errors[0]),
        });
        scores.collect()
    }
}

/// The end of the block that is forecast `horizon` minutes after `issued`.
pub fn valid_time(issued: Time, horizon: u32) -> Time {
    issued + i64::from(horizon) * MINUTE
}

/// Each forecast's errors on the rows that have an observation and a value from every forecast.
pub fn common_errors<V: Copy + Into<f64>>(observed: &[V], forecasts: &[&[V]]) -> Vec<Errors> {
    let rows = complete_rows(observed, forecasts.iter().copied());
    let errors = |values: &&[V]| Errors::of(rows.iter().map(|&row| (observed[row].into(), values[row].into())));
    forecasts.iter().map(errors).collect()
}

pub(crate) fn common_rows(observed: &[f32], forecasts: &[Forecast]) -> Vec<usize> {
    complete_rows(observed, forecasts.iter().map(|forecast| &forecast.values[..]))
}

fn complete_rows<'a, V: Copy + Into<f64>>(observed: &'a [V], forecasts: impl Iterator<Item = &'a [V]>) -> Vec<usize> {
    let is_finite = |value: &V| (*value).into().is_finite();
    let mut usable: Vec<bool> = observed.iter().map(is_finite).collect();
    for values in forecasts {
        usable.iter_mut().zip(values).for_each(|(usable, value)| *usable &= is_finite(value));
    }
    (0..usable.len()).filter(|&row| usable[row]).collect()
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Forecast {
    pub model: String,
    /// `none`, `endo` (irradiance alone) or `exo` (with exogenous inputs).
    pub features: String,
    /// One for each row of the case; NaN where there is no forecast.
    pub values: Vec<f32>,
    /// Levels between 0 and 1, rising, each with one value a row. Empty for a point forecast.
    pub quantiles: Vec<(f32, Vec<f32>)>,
    pub insight: Insight,
}

impl Forecast {
    pub fn new(model: impl Into<String>, features: impl Into<String>, values: Vec<f32>) -> Self {
        Self { model: model.into(), features: features.into(), values, ..Self::default() }
    }

    /// `ridge (exo)`, or the bare name for a model without features.
    pub fn name(&self) -> String {
        if self.features == "none" { self.model.clone() } else { format!("{} ({})", self.model, self.features) }
    }
}

/// What a fitted model can tell about itself. Parts that do not apply are empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Insight {
    pub feature_names: Vec<String>,
    /// Change of kt for one standard deviation of each feature.
    pub coefficients: Vec<f32>,
    /// Each feature's share of the total importance.
    pub importance: Vec<f32>,
    /// The lasso's coefficients at each penalty, largest penalty first.
    pub path: Vec<(f32, Vec<f32>)>,
    /// What training chose, such as `("alpha", 0.1)`.
    pub choices: Vec<(String, f64)>,
}

/// Writes `issued,valid,range,variable,horizon,model,features,forecast,observed` for the rows that are scored.
pub fn write_forecasts<'a>(
    cases: impl IntoIterator<Item = &'a Case>,
    sink: &mut dyn std::io::Write,
) -> std::io::Result<()> {
    let mut csv = CsvWriter::default();
    csv.header(FORECAST_COLUMNS);
    for case in cases {
        let rows = case.common_rows();
        for forecast in &case.forecasts {
            for &row in &rows {
                write_row(&mut csv, case, forecast, row);
                csv.end_row();
                csv.spill(sink)?;
            }
        }
    }
    sink.write_all(&csv.take())
}

/// [`write_forecasts`] for the forecasts that have quantiles, with a further column for each level: `q10` for 0.1.
pub fn write_quantiles(cases: &[&Case], sink: &mut dyn std::io::Write) -> std::io::Result<()> {
    let all = cases.iter().flat_map(|case| &case.forecasts).flat_map(|forecast| &forecast.quantiles);
    let mut levels: Vec<f32> = all.map(|(level, _)| *level).collect();
    levels.sort_by(f32::total_cmp);
    levels.dedup();
    let name = |level: &f32| format!("q{}", (f64::from(*level) * 1e4).round() / 100.0);
    let mut csv = CsvWriter::default();
    csv.header(FORECAST_COLUMNS.map(String::from).into_iter().chain(levels.iter().map(name)));
    for case in cases {
        let rows = case.common_rows();
        for forecast in case.forecasts.iter().filter(|forecast| !forecast.quantiles.is_empty()) {
            let at_level = |level: &f32| forecast.quantiles.iter().find(|(own, _)| own == level);
            let columns: Vec<_> = levels.iter().map(at_level).collect();
            for &row in &rows {
                write_row(&mut csv, case, forecast, row);
                for column in &columns {
                    csv.number(column.map_or(f64::NAN, |(_, values)| values[row].into()), 4);
                }
                csv.end_row();
                csv.spill(sink)?;
            }
        }
    }
    sink.write_all(&csv.take())
}

const FORECAST_COLUMNS: [&str; 9] =
    ["issued", "valid", "range", "variable", "horizon", "model", "features", "forecast", "observed"];

#[inline]
fn write_row(csv: &mut CsvWriter, case: &Case, forecast: &Forecast, row: usize) {
    csv.time(case.issued[row]).time(case.valid(row));
    csv.text(&case.range).text(&case.target.name).text(&case.label);
    csv.text(&forecast.model).text(&forecast.features);
    csv.number(forecast.values[row].into(), 4).number(case.observed[row].into(), 4);
}
