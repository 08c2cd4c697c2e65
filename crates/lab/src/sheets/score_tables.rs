//! The table that ranks the forecasts, and the paper's kind of table beside it.

use folsom_charts::{Row, TextTable};
use folsom_core::recipe::Recipe;
use folsom_core::{Errors, Input, Range, Score};
use folsom_outline::words::{decimal, thousands};

use super::cells::{percent, spaced};
use super::focus::Focus;
use super::pooled::Pooled;
use super::summary::{Summary, figures, model_cells};

pub const ENDO_AND_EXO: &str = "Endo models see past irradiance alone; exo models also see outside inputs.";
pub const ENDO_AND_EXO_OF_POWER: &str = "Endo models see past measurements alone; exo models also see the inputs.";

/// The lowest RMSE first. Each row opens to its horizons.
pub fn pooled_table(focus: &Focus) -> TextTable {
    let pool = focus.pool();
    let is_against_cliper = focus.summaries[0].model == "cliper";
    let cliper = (!is_against_cliper).then(|| pool.cliper(focus)).flatten();
    let best = pool.best().filter(|best| best.skill > 0.0);
    let row = |own: Pooled| {
        let Errors { n, mae, mbe, rmse } = own.errors;
        let is_reference = own.summary.name == focus.summaries[0].name;
        let mut cells = model_cells(own.summary, &focus.outside_inputs(Input::short_label));
        cells.extend([mae, mbe, rmse].map(|error| focus.figure(error)));
        cells.push(if is_reference { "reference".into() } else { percent(own.skill) });
        cells.extend(cliper.map(|cliper| percent(own.errors.skill(&cliper))));
        cells.push(thousands(n));
        let detail = |(horizon, score): &(u32, Score)| {
            let [mae, mbe, rmse, skill] = figures(score);
            let case = focus.cases.iter().find(|case| case.horizon == *horizon);
            let name = case.and_then(|case| focus.local_end(case)).unwrap_or_else(|| spaced(&score.horizon));
            let numbers = [focus.figure(mae), focus.figure(mbe), focus.figure(rmse), decimal(skill, 1)]
                .into_iter()
                .chain(cliper.map(|_| String::new()));
            [name, String::new()].into_iter().chain(numbers).chain([thousands(score.n)]).collect()
        };
        let details = if focus.cases.len() > 1 { own.summary.scores.iter().map(detail).collect() } else { Vec::new() };
        let is_best = best.is_some_and(|best| best.summary.name == own.summary.name);
        Row { cells, model: Some(own.summary.model.clone()), best: is_best, details }
    };
    let mut columns = columns(focus);
    columns.extend(cliper.map(|_| "Over CLIPER (%)".into()));
    columns.push("Rows".into());
    let of_inputs = if focus.target().is_power() { ENDO_AND_EXO_OF_POWER } else { ENDO_AND_EXO };
    let period = focus.backtest.plan.period.label();
    let of_cliper = cliper.map_or(
        "",
        |_| " CLIPER is the best mix of persistence and the average sky, which is harder to beat than either.",
    );
    TextTable {
        title: format!("Scores for {}, {} ahead, tested on {period}", focus.title(), Focus::reach(&pool.cases)),
        caption: format!(
            "Errors are pooled over the same daylight rows for every model, and the lowest RMSE comes first.{of_cliper} \
             MBE is observed minus forecast. {of_inputs}"
        ),
        columns,
        text_columns: 2,
        rows: pool.ranked().into_iter().map(row).collect(),
    }
}

/// Means over the horizons, under the paper's protocol and in its own ranges.
pub fn paper_table(focus: &Focus) -> Option<TextTable> {
    let pool = focus.pool();
    let is_papers =
        focus.backtest.settings().recipe == Recipe::PAPER && Range::PAPER.contains(&focus.range().name.as_str());
    let spread = |(mean, deviation): (f64, f64)| format!("{} ± {}", focus.figure(mean), focus.figure(deviation));
    let row = |(place, own): (usize, &Pooled)| {
        let mut summary = Summary::clone(own.summary);
        summary.scores.retain(|(horizon, _)| pool.cases.iter().any(|case| case.horizon == *horizon));
        let [errors @ .., (skill, deviation)] = summary.figures();
        let [mae, mbe, rmse] = errors.map(spread);
        let skill = format!("{} ± {}", decimal(skill, 1), decimal(deviation, 1));
        let mut cells = model_cells(&summary, &focus.outside_inputs(Input::short_label));
        cells.extend([mae, mbe, rmse, if place == 0 { "reference".into() } else { skill }]);
        Row { model: Some(summary.model), ..cells.into() }
    };
    (is_papers && pool.cases.len() > 1).then(|| TextTable {
        title: format!("The paper's mean ± deviation over horizons, {}", focus.title()),
        caption: "The Folsom paper scores each horizon by itself, and gives the mean and standard deviation of those \
                  scores. A dawn hour then counts as much as noon, so this is for comparing with the paper, and not for \
                  ranking."
            .into(),
        columns: columns(focus),
        text_columns: 2,
        rows: pool.forecasts.iter().enumerate().map(row).collect(),
    })
}

fn columns(focus: &Focus) -> Vec<String> {
    let [mae, mbe, rmse] = ["MAE", "MBE", "RMSE"].map(|error| format!("{error} ({})", focus.unit()));
    vec!["Model".into(), "Inputs".into(), mae, mbe, rmse, "Skill (%)".into()]
}
