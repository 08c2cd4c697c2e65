//! About how large a download will be, before anything is computed for it.

use folsom_backtest::{Backtest, Panel};
use folsom_core::registry::needs_training;
use folsom_core::time::HOUR;
use folsom_core::{Input, Range, SKY_COLUMNS, Schedule};

/// The hours of a day with the sun above 5°, over a year at middle latitudes.
const DAYLIGHT_HOURS: i64 = 11;
/// A row of the forecasts' CSV, and a number with six decimals and its comma.
const BYTES_IN_A_ROW: u64 = 95;
const BYTES_IN_A_CELL: u64 = 10;
/// Of the improved protocol, with GHI, DNI and DHI at a step of one minute.
const IMPROVED_FEATURES: usize = 110;

/// The bytes of the forecasts of these panels.
pub fn forecasts_size(backtest: &Backtest, panels: &[Panel]) -> u64 {
    let rows = |&panel: &Panel| match backtest.is_fitted(panel).then(|| backtest.cases(panel)) {
        Some(Ok(cases)) => cases.iter().map(|case| case.common_rows().len() * forecast_count(backtest, panel)).sum(),
        Some(Err(_)) => 0,
        None => {
            let range = backtest.plan.range(panel.range);
            let days = backtest.plan.days.iter().filter(|&&day| backtest.plan.period.contains(day)).count();
            days * issues_a_day(range) * range.horizons.len() * forecast_count(backtest, panel)
        }
    };
    panels.iter().map(rows).sum::<usize>() as u64 * BYTES_IN_A_ROW
}

/// The bytes of the prepared files of these panels' ranges.
pub fn prepared_size(backtest: &Backtest, panels: &[Panel]) -> u64 {
    let is_paper = backtest.settings().recipe == folsom_core::recipe::Recipe::PAPER;
    let cells = |panel: &Panel| {
        let range = backtest.plan.range(panel.range);
        let targets = backtest.plan.panels().iter().filter(|other| other.range == panel.range).count();
        let features = if is_paper { 3 * range.blocks as usize } else { IMPROVED_FEATURES };
        let inputs = backtest.inputs(range).iter().map(|input| usual_width(*input, range)).sum::<usize>();
        let columns = targets * (features + 4 * range.horizons.len()) + inputs;
        backtest.plan.days.len() * issues_a_day(range) * columns
    };
    let mut ranges = panels.to_vec();
    ranges.dedup_by_key(|panel| panel.range);
    ranges.iter().map(cells).sum::<usize>() as u64 * BYTES_IN_A_CELL
}

fn issues_a_day(range: &Range) -> usize {
    if range.schedule == Schedule::Daily { 1 } else { (DAYLIGHT_HOURS * HOUR / range.block_seconds()).max(1) as usize }
}

fn forecast_count(backtest: &Backtest, panel: Panel) -> usize {
    let settings = backtest.settings();
    let has_inputs = settings.exogenous && !backtest.inputs(backtest.plan.range(panel.range)).is_empty();
    let learners = settings.models().iter().filter(|id| needs_training(id)).count();
    let external = backtest.external().chosen().filter(|own| own.belongs_in(&backtest.plan, panel)).count();
    1 + learners * if has_inputs { 2 } else { 1 } + external
}

fn usual_width(input: Input, range: &Range) -> usize {
    /// A tile of 10 by 10 pixels.
    const SATELLITE_PIXELS: usize = 100;
    match input {
        Input::Satellite => SATELLITE_PIXELS,
        Input::Nam => 3 * range.horizons.len(),
        _ => SKY_COLUMNS.len(),
    }
}
