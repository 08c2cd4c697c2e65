//! Forecasts for the test period, beside what was observed.

use serde::{Deserialize, Serialize};

use crate::Variable;
use crate::time::{MINUTE, Time};

/// One range, variable and horizon. Its rows are the test period's daylight targets; irradiance is in W/m².
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub range: String,
    pub variable: Variable,
    /// Minutes.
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
    /// The end of the block that a row forecasts.
    pub fn valid(&self, row: usize) -> Time {
        self.issued[row] + i64::from(self.horizon) * MINUTE
    }

    /// The rows that have an observation and a value from every forecast.
    pub fn common_rows(&self) -> Vec<usize> {
        let mut usable: Vec<bool> = self.observed.iter().map(|value| value.is_finite()).collect();
        for forecast in &self.forecasts {
            usable.iter_mut().zip(&forecast.values).for_each(|(usable, value)| *usable &= value.is_finite());
        }
        (0..usable.len()).filter(|&row| usable[row]).collect()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Forecast {
    pub model: String,
    /// `none`, `endo` (irradiance alone) or `exo` (with exogenous inputs).
    pub features: String,
    /// One for each row of the case, W/m²; NaN where there is no forecast.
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
