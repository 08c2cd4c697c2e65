//! Reads the rows into columns. Clean lines take a fast path, which gives what the general one would.

mod fast;
mod general;

use std::collections::BTreeMap;

use folsom_core::time::Time;

use crate::error::Tally;
use crate::layout::Layout;
use crate::limits::{self, MAX_CELLS, MAX_ROWS};
use crate::lines::{Lines, first_line};
use crate::plan::Plan;
use crate::time_column::{OrderEvidence, TimeColumn};
use crate::{ReadError, cells};
use fast::{Slot, slots};

/// From 1900 to 2200: anything else is a slip of the pen or of a clock.
const CREDIBLE: std::ops::Range<Time> = -2_208_988_800..7_258_118_400;

/// The rows in the file's order, with one entry in `times` and `columns` for each of the plan's.
#[derive(Default)]
pub struct Rows {
    pub times: Vec<TimeColumn>,
    pub columns: Vec<Values>,
    pub order: OrderEvidence,
    /// For `.` and `,`.
    pub marks: [Mark; 2],
    /// Lines without a time or a number.
    pub notes: Tally,
    /// Lines with numbers, but no time that can be read.
    pub untimed: Tally,
    pub short: Tally,
    /// Values that SURFRAD flags as bad.
    pub flagged: usize,
}

#[derive(Default)]
pub struct Values {
    /// For a label, the number that `labels` gives it.
    pub numbers: Vec<f64>,
    pub labels: BTreeMap<Vec<u8>, usize>,
    pub unreadable: Tally,
}

/// How a file uses a point or a comma in numbers.
#[derive(Default)]
pub struct Mark {
    /// Whether some number can only be read with it as the decimal mark.
    pub is_decimal: bool,
    /// Until then, by column and row, whether it may have made a number a thousand times too small.
    pub unsure: Vec<Vec<bool>>,
    pub first_unsure: Tally,
}

struct Reader<'a> {
    layout: &'a Layout,
    plan: &'a Plan,
    rows: Rows,
    count: usize,
    line: u64,
    /// Notes and repeated headers.
    text_lines: usize,
    /// Empty if this file has no fast path.
    slots: Vec<Slot>,
    /// The decimal mark for the fast path; a digit, which it never meets as a mark, until one is known.
    mark: u8,
    /// For each time: the last date's text and its midnight, and the row's time.
    times: [([u8; 10], Time, Time); 2],
    values: Vec<f64>,
}

/// Reads to the end of the file. `text_size` is a guess at its length, and `most_cells` what is left of that limit.
pub fn read(
    lines: &mut Lines,
    layout: &Layout,
    plan: &Plan,
    text_size: Option<u64>,
    most_cells: usize,
) -> Result<Rows, ReadError> {
    let mut reader = Reader::new(layout, plan);
    let mut room =
        Room { rows: 0, most_rows: most_cells / (plan.times.len() + plan.columns.len()), bytes_done: 0, text_size };
    loop {
        let (text, readable) = lines.window()?;
        if text.is_empty() {
            return Ok(reader.rows);
        }
        let at = take_lines(&mut reader, text, readable, &mut room)?;
        lines.advance(at);
    }
}

/// How many rows the columns have room for, and what tells how many more to expect.
struct Room {
    rows: usize,
    most_rows: usize,
    bytes_done: u64,
    text_size: Option<u64>,
}

/// Takes the lines that start within `readable` bytes, and gives their length.
///
/// Not inlined: a browser optimises a function between its calls, never during one.
#[inline(never)]
fn take_lines(reader: &mut Reader, text: &[u8], readable: usize, room: &mut Room) -> Result<usize, ReadError> {
    let most_rows = room.most_rows;
    let (mut at, mut cells) = (0, Vec::new());
    while at < readable {
        if reader.count == room.rows {
            room.rows =
                next_room(reader.count, room.bytes_done + at as u64, room.text_size).min(most_rows.min(MAX_ROWS) + 1);
            reader.reserve(room.rows)?;
        }
        at += match reader.clean_row(&text[at..]) {
            Some(length) => length,
            None => {
                let line = first_line(&text[at..], reader.line)?;
                cells::split(line.text, reader.layout.separator, &mut cells);
                reader.any_row(&line, &cells).map_err(|error| error.at(reader.line))?;
                reader.line += line.ends;
                line.length
            }
        };
        // Twice the rows in lines, since some programs write a blank line after each row.
        if reader.count > MAX_ROWS || reader.line > 2 * MAX_ROWS as u64 {
            return Err(limits::exceeded(MAX_ROWS, "rows"));
        } else if reader.count > most_rows {
            return Err(limits::exceeded(MAX_CELLS, "cells"));
        }
    }
    room.bytes_done += at as u64;
    Ok(at)
}

/// How many rows to make room for, so that columns grow seldom and end with little to spare.
fn next_room(rows: usize, bytes: u64, text_size: Option<u64>) -> usize {
    match text_size.filter(|&size| size > bytes && rows > 0) {
        Some(size) => {
            ((1.03 * rows as f64 * size as f64 / bytes as f64) as usize).clamp(rows + rows / 8 + 1, rows * 32)
        }
        None => (rows + rows / 2).max(256),
    }
}

impl<'a> Reader<'a> {
    fn new(layout: &'a Layout, plan: &'a Plan) -> Self {
        let rows = Rows {
            times: plan.times.iter().map(|_| TimeColumn::default()).collect(),
            columns: plan.columns.iter().map(|_| Values::default()).collect(),
            ..Rows::default()
        };
        let (slots, values) = (slots(layout, plan).unwrap_or_default(), vec![0.0; plan.columns.len()]);
        let times = [(*b"1970-01-01", 0, 0); 2];
        Self { layout, plan, rows, count: 0, line: layout.first_line, text_lines: 0, slots, mark: b'0', times, values }
    }

    fn reserve(&mut self, room: usize) -> Result<(), ReadError> {
        let more = room.saturating_sub(self.count);
        let times = self.rows.times.iter_mut().try_for_each(|column| column.local.try_reserve_exact(more));
        let values = self.rows.columns.iter_mut().try_for_each(|column| column.numbers.try_reserve_exact(more));
        let message = "there is not enough memory for this file. Keep only the period and columns you need.";
        times.and(values).map_err(|_| ReadError::new(message))
    }
}
