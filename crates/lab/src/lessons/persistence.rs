//! How the error of persistence grows with the horizon.

use folsom_backtest::Backtest;
use folsom_charts::Chart;
use folsom_core::case::Case;
use folsom_core::settings::View;
use folsom_core::{Errors, Result};
use folsom_outline::words::decimal;
use folsom_outline::{Input, Picker};

use super::{Figure, charts_of, focus, line, too_little_data, unsuited, with_models};
use crate::sheets::{day, spaced};

pub fn figure(backtest: &Backtest, view: &View) -> Result<Figure> {
    let backtest = with_models(backtest, &["persistence"], false);
    let shown = focus(&backtest, view)?;
    let all = &shown.cases;
    if all.len() < 2 {
        return Err(unsuited("The loaded data gives only one horizon."));
    }
    let mut cases = vec![&all[0], &all[(all.len() - 1) / 2], &all[all.len() - 1]];
    cases.dedup_by_key(|case| case.horizon);
    let day_at = |case: &Case| {
        let mut view = view.clone();
        view.horizon = Some(case.horizon);
        charts_of([day::section(&focus(&backtest, &view)?)]).pop().ok_or_else(too_little_data)
    };
    let chosen = cases.iter().find(|case| Some(case.horizon) == view.horizon).unwrap_or(&cases[0]);
    let choices = cases.iter().map(|case| (format!("{}min", case.horizon), spaced(&case.label))).collect();
    let control = Picker::new("ahead", "How far ahead?", format!("{}min", chosen.horizon), Input::Buttons(choices));

    let (near, far) = (cases[0], cases[cases.len() - 1]);
    let (near_error, far_error) = (rmse(&day_at(near)?), rmse(&day_at(far)?));
    let growth = far_error / near_error;
    let reach = f64::from(far.horizon) / f64::from(near.horizon);
    if !growth.is_finite() {
        return Err(too_little_data());
    }
    let finding = format!(
        "On this day its RMSE is {} {unit} at {} and {} {unit} at {}. That is {} times the error, for {} times the horizon.",
        decimal(near_error, 0),
        spaced(&near.label),
        decimal(far_error, 0),
        spaced(&far.label),
        decimal(growth, 1),
        decimal(reach, 0),
        unit = shown.unit(),
    );
    Ok(Figure {
        control,
        charts: vec![day_at(chosen)?],
        answer: usize::from(growth > 1.0) + usize::from(growth >= reach),
        finding,
    })
}

/// Between the chart's two lines.
fn rmse(day: &Chart) -> f64 {
    let observed = line(day, "observed");
    let at = |time: f64| observed.iter().find(|point| point.0 == time && point.1.is_finite());
    let forecasts = line(day, "persistence").iter().filter(|point| point.1.is_finite());
    Errors::of(forecasts.filter_map(|&(time, forecast)| Some((at(time)?.1, forecast)))).rmse
}
