//! The numbers behind a chart, as a table and as CSV.

use folsom_core::csv::CsvWriter;

use super::{describe, series};
use crate::plot::Plot;
use crate::{Axis, Chart, Mark, Row, Scale, Shape, TextTable, text};

/// A longer table would only slow the page down. The CSV has every row.
const MOST_ROWS: usize = 400;
const CSV_DECIMALS: usize = 4;

pub struct Numbers {
    title: String,
    columns: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

#[derive(Clone)]
enum Cell {
    Text(String),
    /// NaN is an empty cell.
    Number(f64),
}

impl Numbers {
    pub(super) fn of(chart: &Chart) -> Self {
        let stamp = chart.stamp.as_ref().map(|stamp| format!(" ({stamp})")).unwrap_or_default();
        let (columns, rows) = side_by_side(chart).unwrap_or_else(|| one_after_another(chart));
        Self { title: format!("The numbers of “{}”{stamp}", chart.title), columns, rows }
    }

    pub fn table(&self) -> TextTable {
        let words = |cell: &Cell| match cell {
            Cell::Text(words) => words.clone(),
            Cell::Number(value) if value.is_finite() => text::number(*value),
            Cell::Number(_) => String::new(),
        };
        let cut = format!("The first {MOST_ROWS} of {} rows. The CSV file has all.", self.rows.len());
        let first = self.rows.first().into_iter().flatten();
        TextTable {
            title: self.title.clone(),
            caption: if self.rows.len() > MOST_ROWS { cut } else { String::new() },
            columns: self.columns.clone(),
            text_columns: first.take_while(|cell| matches!(cell, Cell::Text(_))).count(),
            rows: self
                .rows
                .iter()
                .take(MOST_ROWS)
                .map(|row| Row::from(row.iter().map(words).collect::<Vec<_>>()))
                .collect(),
        }
    }

    pub fn csv(&self) -> Vec<u8> {
        let mut csv = CsvWriter::default();
        csv.header(&self.columns);
        for row in &self.rows {
            for cell in row {
                match cell {
                    Cell::Text(words) => csv.text(words),
                    Cell::Number(value) if value.is_finite() => csv.number(*value, CSV_DECIMALS),
                    Cell::Number(_) => csv.text(""),
                };
            }
            csv.end_row();
        }
        csv.take()
    }
}

fn heading(title: &str, unit: &str) -> String {
    if unit.is_empty() { title.into() } else { format!("{title} ({unit})") }
}

fn cell(axis: &Axis, value: f64) -> Cell {
    match axis.scale {
        Scale::Linear | Scale::Log => Cell::Number(value),
        _ => Cell::Text(describe(&Axis { unit: String::new(), ..axis.clone() }, value)),
    }
}

/// A row for each x, and a column for each line or edge of a band. `None` where a series has two values at one x.
fn side_by_side(chart: &Chart) -> Option<(Vec<String>, Vec<Vec<Cell>>)> {
    let stops = Some(series::stops(chart)).filter(|stops| !stops.is_empty())?;
    let mut columns = vec![heading(&chart.x.title, &chart.x.unit)];
    let mut rows: Vec<Vec<Cell>> = stops.iter().map(|&x| vec![cell(&chart.x, x)]).collect();
    for mark in &chart.marks {
        let values = series::values(&mark.shape);
        if !values.is_sorted_by(|a, b| a.0 < b.0) {
            return None;
        }
        let is_band = matches!(mark.shape, Shape::Band(_) | Shape::Intervals(_));
        let edges: &[&str] = if is_band { &[", low", ", high"] } else { &[""] };
        let name = if mark.label.is_empty() { &chart.y.title } else { &mark.label };
        for (edge, suffix) in edges.iter().enumerate().filter(|_| !values.is_empty()) {
            columns.push(heading(&format!("{name}{suffix}"), &chart.y.unit));
            for (row, x) in rows.iter_mut().zip(&stops) {
                let found = values.binary_search_by(|value| value.0.total_cmp(x)).ok().map(|place| values[place]);
                row.push(Cell::Number(found.map_or(f64::NAN, |(_, low, high)| [low, high][edge])));
            }
        }
    }
    Some((columns, rows))
}

/// A row for each value, with its series and what kind of value it is.
fn one_after_another(chart: &Chart) -> (Vec<String>, Vec<Vec<Cell>>) {
    let plot = Plot::new(chart);
    let (along, up) = plot.bar_rulers();
    let mut columns = vec!["Series".into()];
    columns.extend([along.axis, up.axis].map(|axis| heading(&axis.title, &axis.unit)));
    let mut rows = Vec::new();
    for mark in &chart.marks {
        for (part, position, value, third) in entries(&plot, mark) {
            let name = [mark.label.as_str(), part].into_iter().filter(|words| !words.is_empty()).collect::<Vec<_>>();
            let mut row = vec![Cell::Text(name.join(", ")), cell(along.axis, position), cell(up.axis, value)];
            row.extend(third.map(Cell::Number));
            rows.push(row);
        }
        match &mark.shape {
            Shape::Heat(heat) if columns.len() == 3 => columns.push(heading("Value", &heat.unit)),
            Shape::Hexagons { .. } if columns.len() == 3 => columns.push("Count".into()),
            _ => {}
        }
    }
    rows.iter_mut().for_each(|row| row.resize(columns.len(), Cell::Number(f64::NAN)));
    (columns, rows)
}

/// Each value's part of its mark, its position, its height, and what its colour stands for.
fn entries(plot: &Plot, mark: &Mark) -> Vec<(&'static str, f64, f64, Option<f64>)> {
    const BOX: [&str; 5] = ["lower whisker", "lower quartile", "median", "upper quartile", "upper whisker"];
    let mut entries: Vec<_> = match &mark.shape {
        Shape::Line(points) | Shape::Dashed(points) | Shape::Points(points) | Shape::Bars(points) => points
            .iter()
            .map(|point| plot.turned(*point))
            .map(|(position, value)| ("", position, value, None))
            .collect(),
        Shape::Band(spans) | Shape::Intervals(spans) => {
            spans.iter().flat_map(|&(at, low, high)| [("low", at, low, None), ("high", at, high, None)]).collect()
        }
        Shape::Boxes(boxes) => {
            let parts = |&(at, levels): &(f64, [f64; 5])| {
                BOX.into_iter().zip(levels).map(move |(part, level)| (part, at, level, None))
            };
            boxes.iter().flat_map(parts).collect()
        }
        Shape::Hexagons { cells, .. } => cells.iter().map(|&(x, y, count)| ("", x, y, Some(count.into()))).collect(),
        Shape::Heat(heat) => {
            let cells = (0..heat.columns()).flat_map(|column| (0..heat.rows).map(move |row| (column, row)));
            let entry = |(column, row)| {
                let (x, y) = heat.centre(column, row);
                ("", x, y, Some(heat.value(column, row)))
            };
            cells.map(entry).collect()
        }
        Shape::Guide(_) | Shape::Span(..) | Shape::Label(..) => Vec::new(),
    };
    entries.retain(|(_, position, value, _)| (position + value).is_finite());
    entries
}
