//! The rows of one horizon, for lessons that fit a small model of their own.

use folsom_backtest::{Backtest, Rows};
use folsom_core::models::{LinearModel, Moments, Ols, Problem};
use folsom_core::settings::View;
use folsom_core::solar::MIN_ELEVATION;
use folsom_core::split::Split;
use folsom_core::{Errors, Result};

use super::{too_little_data, with_models};
use crate::sheets::{panel_of, spaced};

/// With fewer training or test rows, a lesson would show little but chance.
const FEWEST_ROWS: usize = 300;

/// Lends `act` the splits of the nearest and of the middle horizon. Their training rows are those in daylight.
pub fn with_splits<T>(backtest: &Backtest, view: &View, act: impl FnOnce(&Split, &Split) -> Result<T>) -> Result<T> {
    let backtest = with_models(backtest, &["persistence"], false);
    let panel = panel_of(&backtest, view)?;
    let prepared = backtest.tables(panel, Rows::All)?;
    let horizons = &prepared.range.horizons;
    let split =
        |place: usize| Split::new(&prepared, backtest.plan.target(panel), horizons[place], backtest.plan.period);
    let mut middle = split((horizons.len() - 1) / 2)?;
    middle.train.retain(|&row| middle.elevation[row] >= MIN_ELEVATION);
    if middle.train.len().min(middle.test.len()) < FEWEST_ROWS {
        return Err(too_little_data());
    }
    act(&split(0)?, &middle)
}

/// `GHI 15 min ahead`.
pub fn title_of(split: &Split) -> String {
    format!("{} {} ahead", split.target.label, spaced(&split.prepared.range.label(split.horizon)))
}

pub fn features<'a>(split: &Split<'a>) -> Vec<&'a [f64]> {
    split.features.iter().map(|(_, column)| *column).collect()
}

/// Least squares on some rows of a split.
pub struct Regression<'a> {
    split: &'a Split<'a>,
    rows: &'a [usize],
    moments: Moments,
    weights: Vec<f64>,
}

impl<'a> Regression<'a> {
    pub fn fit(split: &'a Split, features: &[&[f64]], rows: &'a [usize], cutoff: f64) -> Self {
        let moments = Moments::new(features, split.kt, rows);
        let weights = Ols { cutoff }.fit(&Problem::new(&moments, features, split.kt, rows)).weights;
        Self { split, rows, moments, weights }
    }

    /// In the target's unit, when it is given these `features`.
    pub fn rmse(&self, features: &[&[f64]], rows: &[usize]) -> f64 {
        let predicted = Problem::new(&self.moments, features, self.split.kt, self.rows).predict(&self.weights, rows);
        let pair = |(&row, kt): (&usize, f64)| (self.split.observed[row], self.split.value_of(kt, row).into());
        Errors::of(rows.iter().zip(predicted).map(pair)).rmse
    }
}
