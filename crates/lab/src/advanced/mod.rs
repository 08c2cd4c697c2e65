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
use folsom_outline::words::decimal;
use folsom_verify::Interval;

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

/// A skill and its interval as two cells, in percent.
fn skill_cells(skill: Interval) -> [String; 2] {
    let interval =
        if skill.low.is_nan() { "–".into() } else { format!("{} to {}", percent(skill.low), percent(skill.high)) };
    [percent(skill.value), interval]
}
