//! Each lesson's control, figure and answer, computed from the loaded data.

mod bands;
mod camera;
mod clear_sky;
mod leakage;
mod overfitting;
mod persistence;
mod reference;
mod regression;
mod shrinkage;
mod significance;

use std::sync::Arc;

use folsom_backtest::Backtest;
use folsom_backtest::external::NO_COLUMN;
use folsom_charts::{Axis, Block, Chart, Ink, Shape};
use folsom_core::recipe::Recipe;
use folsom_core::settings::{Reference, Settings, View};
use folsom_core::{Error, Result, Schedule};
use folsom_outline::course::COURSE;
use folsom_outline::words::decimal;
use folsom_outline::{Input, Picker, Section};

use crate::sheets::pooled::Pooled;
use crate::sheets::{Focus, data, label_simulated, panel_of};

struct Figure {
    control: Picker,
    charts: Vec<Chart>,
    /// A place among the lesson's answers.
    answer: usize,
    /// Why, with figures that the charts show.
    finding: String,
}

type Draw = fn(&Backtest, &View) -> Result<Figure>;

/// In the order of [`COURSE`].
const FIGURES: [Draw; COURSE.len()] = [
    clear_sky::figure,
    persistence::figure,
    shrinkage::figure,
    camera::figure,
    overfitting::figure,
    leakage::figure,
    reference::figure,
    significance::figure,
    bands::figure,
];

/// The sections of the lesson at a place in the course. The last holds the right answer as a heading, and the finding.
/// Where the data does not suit the lesson, the sample stands in.
pub fn sheet(backtest: &Backtest, view: &View, place: usize) -> Vec<Section> {
    let mut sections = data::misfits(backtest);
    let mut is_simulated = backtest.station.is_simulated();
    let figure = check_range(backtest, view).and_then(|()| FIGURES[place](backtest, view)).or_else(|error| {
        sections = vec![Block::Warning(format!("{} So this lesson uses the simulated sample.", error.cause)).into()];
        is_simulated = true;
        let mut view = view.clone();
        view.day = None;
        FIGURES[place](&backtest.of_sample(Settings::default()), &view)
    });
    let Figure { control, charts, answer, finding } = match figure {
        Ok(figure) => figure,
        Err(error) => return vec![Block::Warning(error.to_string()).into(), Section::default()],
    };
    let mut blocks: Vec<Block> = charts.into_iter().map(Block::from).collect();
    label_simulated(is_simulated, &mut blocks);
    sections.push(Section::new(vec![control], blocks));
    sections.push(vec![Block::Heading(COURSE[place].answers[answer].into()), Block::Text(finding)].into());
    sections
}

/// Every lesson builds on persistence, which means little a day ahead.
fn check_range(backtest: &Backtest, view: &View) -> Result<()> {
    let range = backtest.plan.range(panel_of(backtest, view)?.range);
    match range.schedule == Schedule::Daily || range.is_next_day() {
        true => Err(unsuited("The loaded data is forecast a day ahead, and the lessons are about the next hours.")),
        false => Ok(()),
    }
}

/// Buttons for the link's `try`, and the place of the one that is pressed. Until one is, that is `usual`.
fn control(view: &View, label: &str, choices: &[(&str, &str)], usual: usize) -> (Picker, usize) {
    let place = choices.iter().position(|(value, _)| *value == view.trial).unwrap_or(usual);
    let buttons = choices.iter().map(|&(value, label)| (value.into(), label.into())).collect();
    (Picker::new("try", label, choices[place].0, Input::Buttons(buttons)), place)
}

/// The same data with these `models` alone, under the paper's protocol, whose models need no long training.
fn with_models(backtest: &Backtest, models: &[&str], exogenous: bool) -> Arc<Backtest> {
    let mut settings = backtest.settings().clone();
    settings.recipe = Recipe::PAPER;
    settings.models = models.iter().map(|id| id.to_string()).collect();
    settings.exogenous = exogenous;
    settings.quantiles = false;
    settings.reference = Reference::Paper;
    settings.external_reference.clear();
    settings.forecast_columns = vec![NO_COLUMN.into()];
    backtest.under(settings)
}

fn focus<'a>(backtest: &'a Backtest, view: &'a View) -> Result<Focus<'a>> {
    Focus::new(backtest, view, panel_of(backtest, view)?)
}

/// The pooled errors of the forecast with this name.
fn pooled<'a>(focus: &'a Focus, name: &str) -> Result<Pooled<'a>> {
    focus.pool().forecasts.into_iter().find(|own| own.summary.name == name).ok_or_else(too_little_data)
}

fn too_little_data() -> Error {
    unsuited("The loaded record is too short to train and test on.")
}

fn unsuited(cause: &str) -> Error {
    Error::new(cause, "Load a longer record, or try one of the gallery's.")
}

/// One bar for each name, with its value beside it. The axis has room for all the `possible` values, so that it stays
/// still while the control moves.
fn bars(title: String, axis: Axis, rows: &[(&str, Ink, f64)], possible: &[f64]) -> Chart {
    /// Room for a label beyond the longest bar.
    const ROOM: f64 = 1.25;
    let least = possible.iter().copied().fold(0.0, f64::min);
    let most = possible.iter().copied().fold(0.0, f64::max);
    let names = Axis::categories("", rows.iter().map(|(name, ..)| name.to_string()).collect());
    let mut chart = Chart::new(title, axis.between(ROOM * least, ROOM * most), names);
    for (place, (_, ink, value)) in rows.iter().enumerate() {
        let label = Shape::Label(value.max(0.0), place as f64, decimal(*value, 1));
        chart = chart.with("", ink.clone(), Shape::Bars(vec![(*value, place as f64)])).with("", Ink::Strong, label);
    }
    chart
}

/// The points of the line with this label.
fn line<'a>(chart: &'a Chart, label: &str) -> &'a [(f64, f64)] {
    let points = chart.marks.iter().filter(|mark| mark.label == label).find_map(|mark| match &mark.shape {
        Shape::Line(points) => Some(points.as_slice()),
        _ => None,
    });
    points.unwrap_or_default()
}

fn charts_of(sections: impl IntoIterator<Item = Section>) -> Vec<Chart> {
    let blocks = sections.into_iter().flat_map(|section| section.blocks);
    blocks.filter_map(|block| if let Block::Chart(chart) = block { Some(*chart) } else { None }).collect()
}
