//! One model's skill with and without sky images.

use folsom_backtest::Backtest;
use folsom_charts::{Axis, Ink};
use folsom_core::settings::View;
use folsom_core::{Input, Result};
use folsom_outline::words::decimal;

use super::{Figure, bars, control, focus, pooled, unsuited, with_models};

/// The points of skill that part the lesson's answers.
const GAINS: [f64; 2] = [2.0, 5.0];

pub fn figure(backtest: &Backtest, view: &View) -> Result<Figure> {
    let is_on = backtest.settings().exogenous && !backtest.settings().models.is_empty();
    let (control, chosen) = control(view, "Sky camera", &[("off", "Off"), ("on", "On")], is_on.into());
    let backtest = with_models(backtest, &["lasso"], true);
    if backtest.plan.ranges().next().is_none_or(|range| backtest.inputs(range) != [Input::Sky]) {
        return Err(unsuited("The loaded data has no sky images."));
    }
    let focus = focus(&backtest, view)?;
    let blind = 100.0 * pooled(&focus, "lasso (endo)")?.skill;
    let seeing = 100.0 * pooled(&focus, "lasso (exo)")?.skill;
    let rows = [("Past sunlight alone", Ink::Series(0), blind), ("With sky images", Ink::Series(1), seeing)];
    let title = format!("Skill of lasso over {}, {}", focus.reference_name(), focus.title());
    let chart = bars(title, Axis::linear("Skill", "%"), &rows[..=chosen], &[blind, seeing]);

    let mut finding = format!("On the same rows, skill goes from {}% to {}%.", decimal(blind, 1), decimal(seeing, 1));
    if backtest.station.is_simulated() {
        finding += " Do not take that for a fact about cameras. The simulator draws its images and its sunlight from the \
                    same clouds, without glare or dirt, and in the Folsom paper's real data the gain was close to none.";
    }
    let answer = GAINS.iter().filter(|&&gain| seeing - blind >= gain).count();
    Ok(Figure { control, charts: vec![chart], answer, finding })
}
