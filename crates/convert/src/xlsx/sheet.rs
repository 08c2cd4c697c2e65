//! The cells of one sheet.

use std::io::Read;

use folsom_core::time::DAY;

use super::formats::NumberFormat;
use super::xml::{self, Attributes, RichText, Step};
use super::{Workbook, damaged};
use crate::limits::{Budget, check_shape};
use crate::refusal::{Refusal, Result};
use crate::table::{Table, clock_cell, number_cell, text_cell, time_cell};

/// The number of 1 January 1970 in each of the two ways to count days.
const DAY_1970_FROM_1900: f64 = 25_569.0;
const DAY_1970_FROM_1904: f64 = 24_107.0;
/// Rows in a sheet, by the standard.
const MAX_ROWS: usize = 1 << 20;

#[derive(Default)]
struct Cell {
    /// Counted from 0.
    column: usize,
    /// The `t` attribute; a number has none, or `n`.
    kind: String,
    format: NumberFormat,
    value: String,
    is_formula: bool,
}

/// Writes cells at their places. It writes nothing for an empty one, so formatted blank areas cost nothing.
#[derive(Default)]
struct Writer {
    table: Table,
    /// Where the text ends, counted from 0.
    row: usize,
    column: usize,
    /// The last column of each row before that one.
    last_columns: Vec<usize>,
    /// The last row that was counted as one of data.
    counted_row: Option<usize>,
    has_fraction: bool,
    /// Formulas that were saved without a result.
    uncalculated: usize,
}

pub fn read(part: &mut dyn Read, workbook: &Workbook, budget: &mut Budget) -> Result<Table> {
    let mut writer = Writer::default();
    let mut row = None;
    let mut next_column = 0;
    let mut cell = Cell::default();
    let mut text = RichText::default();
    xml::walk(part, budget, |step, budget| {
        text.follow(&step);
        match step {
            Step::Open("row", attributes) => {
                let stated = attributes.number("r").and_then(|number| number.checked_sub(1));
                row = stated.or(row.map(|row: usize| row.saturating_add(1))).or(Some(0));
                next_column = 0;
            }
            Step::Open("c", attributes) => {
                cell = start_cell(&attributes, next_column, workbook)?;
                next_column = cell.column + 1;
            }
            Step::Open("f", _) => cell.is_formula = true,
            Step::Close("v", value) => cell.value = value.into(),
            Step::Close("is", _) => cell.value = text.take(),
            Step::Close("c", _) => writer.write(row.ok_or_else(damaged)?, &cell, workbook, budget)?,
            _ => {}
        }
        Ok(())
    })?;
    writer.finish(budget)
}

fn start_cell(attributes: &Attributes, next_column: usize, workbook: &Workbook) -> Result<Cell> {
    let column =
        attributes.get("r").map_or(Some(next_column), |reference| column_of(&reference)).ok_or_else(damaged)?;
    let format = workbook.formats.get(attributes.number("s").unwrap_or(0)).copied().unwrap_or_default();
    Ok(Cell { column, kind: attributes.get("t").unwrap_or_default().into(), format, ..Cell::default() })
}

/// `A7` gives 0, and `AA7` 26. The last column is `XFD`.
fn column_of(reference: &str) -> Option<usize> {
    let letters = reference.trim_end_matches(|c: char| c.is_ascii_digit()).as_bytes();
    let is_valid = (1..=3).contains(&letters.len()) && letters.iter().all(u8::is_ascii_uppercase);
    is_valid.then(|| letters.iter().fold(0, |column, letter| column * 26 + usize::from(letter - b'A') + 1) - 1)
}

impl Writer {
    fn write(&mut self, row: usize, cell: &Cell, workbook: &Workbook, budget: &mut Budget) -> Result<()> {
        self.uncalculated += usize::from(cell.is_formula && cell.value.is_empty() && cell.kind != "str");
        let text = self.text_of(cell, workbook)?;
        if text.is_empty() {
            return Ok(());
        } else if row >= MAX_ROWS || ((row, cell.column) <= (self.row, self.column) && !self.table.csv.is_empty()) {
            return Err(damaged());
        }
        check_shape(1, cell.column + 1)?;
        let line_feeds = row - self.row;
        let commas = if line_feeds > 0 { cell.column } else { cell.column - self.column };
        budget.spend_csv(line_feeds + commas + text.len())?;
        self.table.csv.extend(std::iter::repeat_n('\n', line_feeds).chain(std::iter::repeat_n(',', commas)));
        self.table.csv.push_str(&text);
        self.last_columns.resize(row, self.column);
        self.row = row;
        self.column = cell.column;
        if text.trim_start_matches(['"', '-']).starts_with(|c: char| c.is_ascii_digit()) {
            self.table.rows += usize::from(self.counted_row.replace(row) != Some(row));
        }
        Ok(())
    }

    fn text_of(&mut self, cell: &Cell, workbook: &Workbook) -> Result<String> {
        let value = cell.value.trim();
        Ok(match cell.kind.as_str() {
            // An error such as `#N/A` is a missing value.
            kind if kind == "e" || value.is_empty() => String::new(),
            "s" => value.parse().ok().and_then(|at: usize| workbook.texts.get(at)).ok_or_else(damaged)?.clone(),
            "" | "n" => {
                let number: f64 = value.parse().map_err(|_| damaged())?;
                let day_1970 = if workbook.counts_from_1904 { DAY_1970_FROM_1904 } else { DAY_1970_FROM_1900 };
                let seconds = number * DAY as f64;
                match cell.format {
                    NumberFormat::Number => {
                        self.has_fraction |= number.fract() != 0.0;
                        number_cell(number)
                    }
                    NumberFormat::Time if seconds.round() > DAY as f64 => {
                        time_cell((number - day_1970) * DAY as f64, false)
                    }
                    NumberFormat::Time | NumberFormat::Duration => clock_cell(seconds),
                }
            }
            _ => text_cell(value),
        })
    }

    fn finish(mut self, budget: &mut Budget) -> Result<Table> {
        if self.uncalculated > 0 {
            let cause = format!("{} formulas were saved without their results", self.uncalculated);
            let way_out = "Open the workbook in a spreadsheet program, and save it again.";
            // So many make up a column, without which the table would be misread or refused for another cause.
            if self.uncalculated >= self.table.rows.max(2) {
                return Err(Refusal::new(format!("{cause}. {way_out}")));
            }
            self.table.warnings.push(format!("{cause}, and count as missing. {way_out}"));
        }
        self.last_columns.push(self.column);
        let csv = padded(&self.table.csv, &self.last_columns, budget)?;
        Ok(Table { csv, has_own_decimal_mark: !self.has_fraction, ..self.table })
    }
}

/// Gives all rows one width, as Excel does in CSV. The reader would take a short row for one that was cut.
fn padded(csv: &str, last_columns: &[usize], budget: &mut Budget) -> Result<String> {
    let widest = last_columns.iter().copied().max().unwrap_or(0);
    let mut padded = String::with_capacity(csv.len());
    for (line, last_column) in csv.lines().zip(last_columns) {
        let commas = if line.is_empty() { 0 } else { widest - last_column };
        budget.spend_csv(commas)?;
        padded.push_str(line);
        padded.extend(std::iter::repeat_n(',', commas));
        padded.push('\n');
    }
    Ok(padded)
}
