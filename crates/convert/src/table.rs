//! A table as the CSV text that the ordinary reader takes, and the cells that make it up.

use std::fmt::{Display, LowerExp};

use folsom_core::time::{HOUR, MINUTE, Time, format_time};

use crate::limits::{Budget, MAX_CELL_BYTES};
use crate::refusal::Result;
use crate::site::Site;

/// A table with fewer rows than a day of hours may be notes on another, such as a list of instruments.
pub const FEWEST_ROWS_OF_DATA: usize = 24;

#[derive(Default)]
pub struct Table {
    /// Its sheet, key or group, which tells it from the file's other tables.
    pub label: String,
    pub csv: String,
    /// How many rows may hold data.
    pub rows: usize,
    /// Whether all numbers with a fraction were typed as text, so that their decimal mark is the user's.
    pub has_own_decimal_mark: bool,
    pub site: Site,
    /// The columns whose meaning the file states, as (`ghi`, `dni` and so on; header).
    pub roles: Vec<(String, String)>,
    /// What was passed over or assumed, one sentence each.
    pub warnings: Vec<String>,
}

impl Table {
    /// Starts with a row of headers, and one of units if any column has a unit.
    pub fn with_headers(columns: &[Column]) -> Self {
        let row = |text: fn(&Column) -> &str| {
            columns.iter().map(|column| text_cell(text(column))).collect::<Vec<_>>().join(",") + "\n"
        };
        let mut csv = row(|column| &column.header);
        if columns.iter().any(|column| !column.unit.is_empty()) {
            csv += &row(|column| &column.unit);
        }
        Self { csv, ..Self::default() }
    }

    pub fn of_columns(mut columns: Vec<Column>) -> Self {
        let mut table = Self::with_headers(&columns);
        table.take_rows(&mut columns);
        table
    }

    /// Moves the cells of `columns` into rows. A column that is short has empty cells at its end.
    pub fn take_rows(&mut self, columns: &mut [Column]) {
        let rows = columns.iter().map(Column::len).max().unwrap_or(0);
        self.csv.reserve(columns.iter().map(|column| column.cells.len()).sum());
        let mut cells: Vec<_> = columns.iter().map(|column| column.cells.split('\n')).collect();
        for _ in 0..rows {
            for column in &mut cells {
                self.csv.push_str(column.next().unwrap_or_default());
                self.csv.push(',');
            }
            self.csv.pop();
            self.csv.push('\n');
        }
        self.rows += rows;
        for column in columns {
            column.cells = String::new();
            column.len = 0;
        }
    }
}

#[derive(Default)]
pub struct Column {
    pub header: String,
    unit: String,
    /// Each ends with a line feed.
    cells: String,
    len: usize,
}

impl Column {
    pub fn new(header: &str) -> Self {
        Self { header: header.into(), ..Self::default() }
    }

    /// A pure number's unit, `1`, is left out, since it would make the row of units a row of data.
    pub fn with_unit(self, unit: &str) -> Self {
        let unit = unit.trim();
        if unit.parse::<f64>().is_ok() { self } else { Self { unit: unit.into(), ..self } }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// `cell` is empty, or comes from one of this module's functions.
    pub fn push(&mut self, cell: &str, budget: &mut Budget) -> Result<()> {
        budget.spend_csv(cell.len() + 1)?;
        self.cells.push_str(cell);
        self.cells.push('\n');
        self.len += 1;
        Ok(())
    }

    /// Adds empty cells until there are `len`.
    pub fn pad(&mut self, len: usize, budget: &mut Budget) -> Result<()> {
        (self.len..len).try_for_each(|_| self.push("", budget))
    }
}

/// Text on one line, in quotes where CSV needs them.
pub fn text_cell(text: &str) -> String {
    let text = text[..text.floor_char_boundary(MAX_CELL_BYTES)].replace(char::is_control, " ");
    if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// The shortest text that gives the same `f32` or `f64` again, and nothing for NaN.
pub fn number_cell<T: Copy + Into<f64> + Display + LowerExp>(number: T) -> String {
    /// Outside this range, a number without an exponent is mostly zeros.
    const PLAIN: std::ops::Range<f64> = 1e-5..1e19;
    let size = number.into().abs();
    match () {
        _ if size.is_nan() => String::new(),
        _ if size == 0.0 || PLAIN.contains(&size) => number.to_string(),
        _ => format!("{number:e}"),
    }
}

/// `seconds` since 1970 as a date and time, to the nearest second, and nothing for NaN. Without `is_utc` it states no
/// zone.
pub fn time_cell(seconds: f64, is_utc: bool) -> String {
    /// The years 1000 to 9998.
    const CALENDAR: std::ops::Range<f64> = -30_610_224_000.0..253_370_764_800.0;
    if seconds.is_nan() {
        return String::new();
    } else if !CALENDAR.contains(&seconds) {
        return "a time outside the calendar".into();
    }
    format_time(seconds.round() as Time) + if is_utc { "Z" } else { "" }
}

/// `seconds` as a time of day or a length of time, such as `13:05:00`.
pub fn clock_cell(seconds: f64) -> String {
    let whole = seconds.abs().round() as i64;
    let sign = if seconds < 0.0 { "-" } else { "" };
    format!("{sign}{:02}:{:02}:{:02}", whole / HOUR, whole % HOUR / MINUTE, whole % MINUTE)
}
