//! What the clear-sky model's haziness does to kt.

use folsom_backtest::Backtest;
use folsom_charts::Chart;
use folsom_core::settings::{ClearSkyChoice, View};
use folsom_core::solar::Linke;
use folsom_core::{Result, Target};
use folsom_outline::words::decimal;
use folsom_verify::mean;

use super::{Figure, charts_of, control, line, unsuited};
use crate::sheets::{explorer, panel_of};

/// Linke turbidities of clean and of hazy air.
const TURBIDITIES: [f64; 2] = [3.0, 6.0];
/// A smaller change of kt does not show in two decimals.
const NO_CHANGE: f64 = 0.005;

pub fn figure(backtest: &Backtest, view: &View) -> Result<Figure> {
    if !Target::NAMED.contains(backtest.plan.target(panel_of(backtest, view)?)) {
        return Err(unsuited("A plant's clear sky is learnt, and takes no notice of a stated haze."));
    }
    let is_hazy = backtest.settings().linke == Linke::Constant(TURBIDITIES[1]);
    let (control, chosen) = control(view, "The air is", &[("3", "Clean"), ("6", "Hazy")], is_hazy.into());
    let days = [day(backtest, view, TURBIDITIES[0])?, day(backtest, view, TURBIDITIES[1])?];
    let kt = |charts: &Vec<Chart>| {
        mean(charts.iter().flat_map(|chart| line(chart, "kt")).map(|point| point.1).filter(|kt| kt.is_finite()))
    };
    let [clean, hazy] = days.each_ref().map(kt);
    if (clean + hazy).is_nan() {
        return Err(unsuited("The day has no measurements in daylight."));
    }
    let answer = if (hazy - clean).abs() < NO_CHANGE {
        1
    } else if hazy > clean {
        0
    } else {
        2
    };
    let finding = format!(
        "The day's mean kt is {} for clean air and {} for hazy air, although the measurements are the same. So kt says \
         as much about the clear-sky model as about the clouds.",
        decimal(clean, 2),
        decimal(hazy, 2),
    );
    Ok(Figure { control, charts: days[chosen].clone(), answer, finding })
}

fn day(backtest: &Backtest, view: &View, turbidity: f64) -> Result<Vec<Chart>> {
    let mut settings = backtest.settings().clone();
    // A file's own clear sky takes no notice of the turbidity.
    if !backtest.station.is_sample() {
        settings.clear_sky = ClearSkyChoice::Ineichen;
    }
    settings.linke = Linke::Constant(turbidity);
    Ok(charts_of(explorer::clear_sky(&backtest.under(settings), view)?))
}
