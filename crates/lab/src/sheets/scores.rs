//! What the result means, skill and error against horizon, and the tables.

use folsom_charts::{Axis, Block, Chart, Ink, Shape};
use folsom_core::{Input, Range, Score};
use folsom_outline::Section;

use super::bands::Bands;
use super::cells::{percent, spaced};
use super::energy::PowerScores;
use super::focus::Focus;
use super::pooled::{Pool, Pooled};
use super::score_tables::{paper_table, pooled_table};
use super::summary::Summary;
use super::{camera, external, own_rows, paper};

/// A skill that shows as 0.1%.
const SMALLEST_GAIN: f64 = 0.0005;

/// The headline and warnings, the charts, the tables and, for the published files, the paper's figures.
pub fn score_sections(focus: &Focus) -> Vec<Section> {
    let lead: Vec<Block> = headline(focus).into_iter().chain(warnings(focus)).collect();
    let tables: Vec<Block> = [pooled_table(focus)].into_iter().chain(paper_table(focus)).map(Block::Table).collect();
    let mut sections = vec![lead.into(), charts(focus).into(), tables.into()];
    sections.extend(paper::comparison(focus.backtest, focus.panel, &focus.summaries));
    sections
}

/// What a reader should doubt about one range and target.
pub fn warnings(focus: &Focus) -> Vec<Block> {
    let Focus { backtest, panel, .. } = *focus;
    let apart =
        |name: &str| format!("{name} shares no horizon with the other forecasts, so it is not ranked with them.");
    let untrained = backtest.untrained(panel).map(|error| error.to_string());
    let all =
        untrained.into_iter().chain(backtest.panel_warnings(panel)).chain(focus.pool().left_out.into_iter().map(apart));
    all.map(Block::Warning).collect()
}

/// The tables that quantiles, external forecasts and sky images add to a printed score table.
pub fn extra_tables(focus: &Focus) -> Vec<Block> {
    let bands = Bands::of(focus).map(|bands| bands.table(focus));
    let power = PowerScores::of(focus).map(|scores| scores.table());
    let tables = power.into_iter().chain(bands).chain(own_rows::table(focus)).chain(external::rows_table(focus));
    tables.chain(camera::blocks(focus)).collect()
}

/// The best forecast's gain over the reference, and over CLIPER.
pub fn headline(focus: &Focus) -> Option<Block> {
    let pool = focus.pool();
    let best = pool.best().filter(|best| best.skill.is_finite())?;
    let outside = focus.outside_inputs(Input::label);
    let inputs = if best.summary.features == "exo" { format!(" with {outside}") } else { String::new() };
    let model = format!("{}{inputs}", best.summary.model);
    let reference = focus.reference_name();
    let task = format!("{} {} ahead", focus.target().label, Focus::reach(&pool.cases));
    let data = match focus.backtest.plan.period.label() {
        _ if focus.backtest.station.is_simulated() => "On simulated data".into(),
        label => format!("{} {label}", if label.contains(' ') { "From" } else { "In" }),
    };
    Some(Block::Headline(if best.skill >= SMALLEST_GAIN {
        let over_cliper =
            over_cliper(focus, &pool, best).map(|gain| format!(", and {} than CLIPER", less_or_more(gain)));
        let gain = percent(best.skill);
        format!(
            "{data}, {model} forecasts {task} with {gain}% less RMSE than {reference}{}.",
            over_cliper.unwrap_or_default()
        )
    } else {
        format!(
            "{data}, no model beats {reference} at {task}: the best, {model}, has {}% more RMSE.",
            percent(best.skill.abs())
        )
    }))
}

/// A forecast's skill over the built-in CLIPER, unless either it or the reference is a CLIPER.
pub fn over_cliper(focus: &Focus, pool: &Pool, own: Pooled) -> Option<f64> {
    let is_cliper = |summary: &Summary| summary.model.eq_ignore_ascii_case("cliper");
    let cliper = (!is_cliper(own.summary) && !is_cliper(&focus.summaries[0])).then(|| pool.cliper(focus))??;
    Some(own.errors.skill(&cliper))
}

fn less_or_more(gain: f64) -> String {
    format!("{}% {}", percent(gain.abs()), if gain < 0.0 { "more" } else { "less" })
}

fn charts(focus: &Focus) -> Vec<Block> {
    let skill = (focus.summaries.len() > 1).then(|| skill_chart(focus));
    skill.into_iter().chain([rmse_chart(focus)]).map(Block::from).collect()
}

pub fn skill_chart(focus: &Focus) -> Chart {
    against_horizon(focus, "Skill", "%", |score| 100.0 * score.skill).captioned(format!(
        "Skill is the share of the RMSE of {} that a model removes. Higher is better.",
        focus.reference_name()
    ))
}

pub fn rmse_chart(focus: &Focus) -> Chart {
    against_horizon(focus, "RMSE", focus.unit(), |score| score.rmse)
        .captioned("RMSE is the root of the mean squared error. Lower is better.")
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
    if range.block.is_multiple_of(60) || range.is_next_day() { (60.0, "h") } else { (1.0, "min") }
}
