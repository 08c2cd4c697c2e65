//! The first screen: what the result means, skill and error against horizon, and the paper's kind of table.

use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape, TextTable};
use folsom_core::recipe::Recipe;
use folsom_core::time::MINUTE;
use folsom_core::{Input, Range, Result, Score};
use folsom_outline::words::{decimal, thousands};
use folsom_outline::{Action, Section};

use super::cells::spaced;
use super::focus::Focus;
use super::summary::{Summary, figures, model_cells};
use super::uncertainty::Bands;
use super::{day, external, paper};

pub fn view(focus: &Focus) -> Result<Vec<Section>> {
    let mut sections = score_sections(focus);
    sections[0].actions.extend(next_step_action(focus));
    sections[0].actions.extend(invitations(focus));
    // With nothing but the reference to score, the day is the more telling.
    sections.insert(if focus.summaries.len() > 1 { sections.len() } else { 1 }, day::section(focus));
    Ok(sections)
}

/// The headline and warnings, the charts, the table and, for the published files, the paper's figures.
pub fn score_sections(focus: &Focus) -> Vec<Section> {
    let Focus { backtest, panel, .. } = *focus;
    let mut lead: Vec<Block> = headline(focus).map(Block::Headline).into_iter().collect();
    lead.extend(backtest.untrained(panel).map(|error| Block::Warning(error.to_string())));
    lead.extend(backtest.panel_warnings(panel).into_iter().map(Block::Warning));
    let mut sections = vec![lead.into(), charts(focus).into(), Block::Table(table(focus)).into()];
    sections.extend(paper::comparison(backtest, panel, &focus.summaries));
    sections
}

/// The tables that quantiles and external forecasts add to a printed score table.
pub fn extra_tables(focus: &Focus) -> Vec<Block> {
    let bands = Bands::of(focus).map(|bands| bands.table(focus));
    bands.into_iter().chain(external::rows_table(focus)).collect()
}

/// The ways from the first screen to better models and to the account of external forecasts.
fn invitations(focus: &Focus) -> Vec<Action> {
    let settings = focus.backtest.settings();
    let is_plain = settings.recipe == Recipe::PAPER && settings.models.is_empty() && focus.best().is_some();
    let improve = is_plain.then(|| Action::new("Train the improved models", &[("protocol", "improved")]));
    let has_external = external::scored(focus).next().is_some();
    let rank = has_external.then(|| Action::new("See how your forecasts were read", &[("view", "brought")]));
    improve.into_iter().chain(rank).collect()
}

/// A record too coarse for the intra-hour range is usually wanted one step ahead.
fn next_step_action(focus: &Focus) -> Option<Action> {
    let minutes = focus.backtest.station.dataset().irradiance_step().ok()? / MINUTE;
    let step = format!("{minutes}min");
    (minutes > 5 && focus.range().name != "custom")
        .then(|| Action::new(format!("Forecast {minutes} minutes ahead"), &[("block", &step), ("horizons", &step)]))
}

fn reference_name<'a>(focus: &'a Focus) -> &'a str {
    match focus.summaries[0].model.as_str() {
        "persistence" => "smart persistence",
        "nam" => "the NAM forecast",
        other => other,
    }
}

/// `5 to 30 min`.
fn reach(focus: &Focus) -> String {
    match focus.cases.as_slice() {
        [first, .., last] => {
            format!("{} to {}", first.label.trim_end_matches(char::is_alphabetic), spaced(&last.label))
        }
        only => spaced(&only[0].label),
    }
}

fn headline(focus: &Focus) -> Option<String> {
    let best = focus.best()?;
    let outside = focus.outside_inputs(Input::label);
    let inputs = if best.features == "exo" { format!(" with {outside}") } else { String::new() };
    let (model, skill, reference) = (format!("{}{inputs}", best.model), best.skill(), reference_name(focus));
    let task = format!("{} {} ahead", focus.target().label, reach(focus));
    let data = if focus.backtest.station.is_simulated() {
        "On simulated data"
    } else {
        let label = focus.backtest.plan.period.label();
        &format!("{} {label}", if label.ends_with("onwards") { "From" } else { "In" })
    };
    Some(if skill >= 0.05 {
        format!("{data}, {model} forecasts {task} with {skill:.1}% less error than {reference}.")
    } else {
        format!("{data}, no model beats {reference} at {task}: the best, {model}, has {:.1}% more error.", skill.abs())
    })
}

fn charts(focus: &Focus) -> Vec<Block> {
    let skill = against_horizon(focus, "Skill", "%", |score| 100.0 * score.skill).captioned(format!(
        "Skill is the share of the RMSE of {} that a model removes. Higher is better.",
        reference_name(focus)
    ));
    let rmse = against_horizon(focus, "RMSE", focus.unit(), |score| score.rmse)
        .captioned("RMSE is the root of the mean squared error. Lower is better.");
    if focus.summaries.len() > 1 { vec![skill.into(), rmse.into()] } else { vec![rmse.into()] }
}

fn against_horizon(focus: &Focus, name: &str, unit: &str, value: fn(&Score) -> f64) -> Chart {
    let (minutes, time_unit) = horizon_unit(focus.range());
    let title = format!("{name} against horizon, {}", focus.title());
    let has_exogenous = focus.summaries.iter().any(|summary| summary.features == "exo");
    let empty = Chart::new(title, Axis::linear("Horizon", time_unit), Axis::linear(name, unit));
    if let [only] = focus.cases.as_slice() {
        let names = focus.summaries.iter().map(|summary| summary.name.clone()).collect();
        let bar = |chart: Chart, (place, summary): (usize, &Summary)| {
            chart.with(
                "",
                Ink::Model(summary.model.clone()),
                Shape::Bars(vec![(value(&summary.scores[0].1), place as f64)]),
            )
        };
        let title = format!("{name} {} ahead, {}", spaced(&only.label), focus.target().label);
        return focus
            .summaries
            .iter()
            .enumerate()
            .fold(Chart::new(title, empty.y, Axis::categories("Model", names)), bar);
    }
    focus.summaries.iter().fold(empty, |chart, summary| {
        let points =
            summary.scores.iter().map(|(horizon, score)| (f64::from(*horizon) / minutes, value(score))).collect();
        let shape =
            if has_exogenous && summary.features == "endo" { Shape::Dashed(points) } else { Shape::Line(points) };
        chart.with(&summary.name, Ink::Model(summary.model.clone()), shape)
    })
}

/// How many minutes one unit of the horizon axis is, and its name.
fn horizon_unit(range: &Range) -> (f64, &'static str) {
    if range.block.is_multiple_of(60) { (60.0, "h") } else { (1.0, "min") }
}

fn table(focus: &Focus) -> TextTable {
    let spread = |(mean, deviation): (f64, f64)| {
        if deviation.is_nan() { decimal(mean, 1) } else { format!("{} ± {}", decimal(mean, 1), decimal(deviation, 1)) }
    };
    let row = |(index, summary): (usize, &Summary)| {
        let mut cells = model_cells(summary, &focus.outside_inputs(Input::short_label));
        cells.extend(summary.figures().map(spread));
        if index == 0 {
            cells[5] = "reference".into();
        }
        cells.push(thousands(summary.scores.iter().map(|(_, score)| score.n).sum()));
        let detail = |(_, score): &(u32, Score)| {
            let numbers = figures(score).map(|value| decimal(value, 1));
            [spaced(&score.horizon), String::new()].into_iter().chain(numbers).chain([thousands(score.n)]).collect()
        };
        let details = if focus.cases.len() > 1 { summary.scores.iter().map(detail).collect() } else { Vec::new() };
        let best = focus.best().is_some_and(|best| best.name == summary.name && best.skill() > 0.0);
        Row { cells, model: Some(summary.model.clone()), best, details }
    };
    let [mae, mbe, rmse] = ["MAE", "MBE", "RMSE"].map(|error| format!("{error} ({})", focus.unit()));
    let horizons = if focus.cases.len() > 1 { "Mean ± standard deviation over the horizons. " } else { "" };
    TextTable {
        title: format!(
            "Scores for {}, {} ahead, tested on {}",
            focus.title(),
            reach(focus),
            focus.backtest.plan.period.label()
        ),
        caption: format!(
            "{horizons}All models are scored on the same daylight rows. MBE is observed minus forecast. Endo models see \
             past irradiance alone; exo models also see outside inputs."
        ),
        columns: ["Model", "Inputs", &mae, &mbe, &rmse, "Skill (%)", "Rows"].map(String::from).into(),
        text_columns: 2,
        rows: focus.summaries.iter().enumerate().map(row).collect(),
    }
}
