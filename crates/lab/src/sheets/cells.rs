//! Tables and their cells, as several views write them.

use folsom_backtest::Backtest;
use folsom_charts::{Block, Row, TextTable, tell_apart};
use folsom_core::Forecast;
use folsom_outline::words::decimal;
use folsom_verify::Interval;

pub fn table(title: String, caption: impl Into<String>, columns: &[&str], rows: Vec<Row>) -> Block {
    let columns = columns.iter().map(|name| name.to_string()).collect();
    Block::Table(TextTable { title, caption: caption.into(), columns, text_columns: 1, rows })
}

/// A row that starts with a forecast's name and colour.
pub fn forecast_row(forecast: &Forecast, cells: impl IntoIterator<Item = String>) -> Row {
    let cells = [forecast.name()].into_iter().chain(cells).collect();
    Row { cells, model: Some(forecast.model.clone()), ..Row::default() }
}

/// A share as a percentage with one decimal.
pub fn percent(share: f64) -> String {
    decimal(100.0 * share, 1)
}

/// A skill and its interval as two cells, in percent. The reference has no interval.
pub fn skill_cells(skill: Interval) -> [String; 2] {
    let interval = if skill.low.is_nan() || skill.low == skill.high {
        "–".into()
    } else {
        format!("{} to {}", percent(skill.low), percent(skill.high))
    };
    [percent(skill.value), interval]
}

pub fn p_value(chance: f64) -> String {
    if chance < 0.001 { "< 0.001".into() } else { decimal(chance, 3) }
}

/// `15 min` for `15min`.
pub fn spaced(label: &str) -> String {
    let (number, unit) = label.split_at(label.find(char::is_alphabetic).unwrap_or(label.len()));
    format!("{number} {unit}")
}

/// Marks each table and chart as being of simulated data, if it is, so that a copy of it still says so.
pub fn label_simulated(is_simulated: bool, blocks: &mut [Block]) {
    for block in blocks.iter_mut().filter(|_| is_simulated) {
        match block {
            Block::Chart(chart) => chart.stamp = Some("simulated data".into()),
            Block::Table(table) => table.title += " (simulated data)",
            _ => {}
        }
    }
}

/// Makes blocks ready to show: labelled if the data is simulated, and with a style of its own for each external forecast.
pub fn finish(backtest: &Backtest, blocks: &mut [Block]) {
    label_simulated(backtest.station.is_simulated(), blocks);
    tell_apart(&backtest.external().models(), blocks);
    // Unlike GHI, this target's name is a plain word, so it lacks the capital that begins a title.
    for block in blocks {
        if let Block::Chart(chart) = block
            && let Some(rest) = chart.title.strip_prefix("power ")
        {
            chart.title = format!("Power {rest}");
        }
    }
}
