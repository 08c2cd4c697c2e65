//! The views that open on demand: verification, uncertainty, what the models learned, brought forecasts and the
//! forecast from the latest measurement.

pub mod breakdown;
pub mod brought;
pub mod compare;
mod groups;
pub mod latest;
mod rows;
mod taylor;
pub mod uncertainty;
pub mod verify;
pub mod weights;

use folsom_charts::{Block, Row, TextTable};
use folsom_core::Forecast;
use folsom_core::experiment::Protocol;
use folsom_outline::Action;
use folsom_outline::words::decimal;
use folsom_verify::Interval;

use crate::views::Focus;

/// The tables that quantiles and brought forecasts add to a printed score table.
pub fn extra_tables(focus: &Focus) -> Vec<Block> {
    let bands = uncertainty::Bands::of(focus).map(|bands| bands.table(focus));
    bands.into_iter().chain(brought::rows_table(focus)).collect()
}

/// The ways from the first screen to better models and to the account of brought forecasts.
pub(crate) fn invitations(focus: &Focus) -> Vec<Action> {
    let experiment = &focus.session.experiment;
    let is_plain = experiment.protocol == Protocol::Paper && experiment.models.is_empty() && focus.best().is_some();
    let improve = is_plain.then(|| Action::new("Train the improved models", &[("protocol", "improved")]));
    let has_brought = brought::scored(focus).next().is_some();
    let rank = has_brought.then(|| Action::new("See how your forecasts were read", &[("view", "brought")]));
    improve.into_iter().chain(rank).collect()
}

fn table(title: String, caption: impl Into<String>, columns: &[&str], rows: Vec<Row>) -> Block {
    let columns = columns.iter().map(|name| name.to_string()).collect();
    Block::Table(TextTable { title, caption: caption.into(), columns, text_columns: 1, rows })
}

/// A row that starts with a forecast's name and colour.
fn forecast_row(forecast: &Forecast, cells: impl IntoIterator<Item = String>) -> Row {
    let cells = [forecast.name()].into_iter().chain(cells).collect();
    Row { cells, model: Some(forecast.model.clone()), ..Row::default() }
}

/// A share as a percentage with one decimal.
fn percent(share: f64) -> String {
    decimal(100.0 * share, 1)
}

/// A skill and its interval as two cells, in percent. The reference has no interval.
fn skill_cells(skill: Interval) -> [String; 2] {
    let interval = if skill.low.is_nan() || skill.low == skill.high {
        "–".into()
    } else {
        format!("{} to {}", percent(skill.low), percent(skill.high))
    };
    [percent(skill.value), interval]
}
