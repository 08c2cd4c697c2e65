//! Reads the rows into columns. Clean lines take a fast path, which gives what the general one would.

mod fast;
mod general;
mod room;

use std::collections::BTreeMap;

use folsom_core::time::Time;

use crate::error::Tally;
use crate::layout::Layout;
use crate::limits::Budget;
use crate::lines::{Lines, first_line};
use crate::plan::Plan;
use crate::time_column::{OrderEvidence, TimeColumn};
use crate::{ReadError, cells};
use fast::{Slot, slots};
pub use room::Room;

/// From 1900 to 2200: anything else is a slip of the pen or of a clock.
const CREDIBLE: std::ops::Range<Time> = -2_208_988_800..7_258_118_400;

/// The rows in the file's order, with one entry in `times` and `columns` for each of the plan's.
#[derive(Default)]
pub struct Rows {
    pub times: Vec<TimeColumn>,
    pub columns: Vec<Values>,
    pub order: OrderEvidence,
    pub lines: LineNumbers,
    /// For `.` and `,`.
    pub marks: [Mark; 2],
    /// Lines without a time or a number.
    pub notes: Tally,
    /// Lines with numbers, but no time that can be read.
    pub untimed: Tally,
    pub short: Tally,
    /// Whether the review met a value that may be a code or impossible.
    pub has_extremes: bool,
}

/// The line of each row. Only the rows that follow some other line are stored: each one's place, and its line.
#[derive(Default)]
pub struct LineNumbers(Vec<(u32, u32)>);

impl LineNumbers {
    pub fn of(&self, row: usize) -> u64 {
        let earlier = &self.0[..self.0.partition_point(|&(first, _)| first as usize <= row)];
        earlier.last().map_or(0, |&(first, line)| u64::from(line) + (row - first as usize) as u64)
    }

    /// The limit on rows keeps both numbers within 32 bits.
    fn note(&mut self, row: usize, line: u64) {
        match self.0.last_mut() {
            Some((first, own)) if *first as usize == row => *own = line as u32,
            Some(&mut (first, own)) if u64::from(own) + (row - first as usize) as u64 == line => {}
            _ => self.0.push((row as u32, line as u32)),
        }
    }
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

/// Reads to the end of the file.
pub fn read(
    lines: &mut Lines,
    layout: &Layout,
    plan: &Plan,
    mut room: Room,
    budget: &Budget,
) -> Result<Rows, ReadError> {
    let mut reader = Reader::new(layout, plan);
    loop {
        let (text, readable) = lines.window()?;
        if text.is_empty() {
            return Ok(reader.rows);
        } else if budget.can_start_again && room.seems_too_small(reader.count) {
            drop(reader.rows);
            room.count_rest(lines, reader.count, reader.line)?;
            return Err(ReadError::start_again());
        }
        let at = take_lines(&mut reader, text, readable, &mut room)?;
        room.bytes_done += at as u64;
        lines.advance(at);
    }
}

/// Takes the lines that start within `readable` bytes, and gives their length.
///
/// Not inlined: a browser optimises a function between its calls, never during one.
#[inline(never)]
fn take_lines(reader: &mut Reader, text: &[u8], readable: usize, room: &mut Room) -> Result<usize, ReadError> {
    let (mut at, mut cells) = (0, Vec::new());
    while at < readable {
        if reader.count == room.rows {
            reader.reserve(room.grow(at))?;
        }
        at += match reader.clean_row(&text[at..]) {
            Some(length) => length,
            None => {
                let line = first_line(&text[at..], reader.line)?;
                cells::split(line.text, reader.layout.separator, &mut cells);
                reader.any_row(&line, &cells).map_err(|error| error.at(reader.line))?;
                reader.line += line.ends;
                reader.rows.lines.note(reader.count, reader.line);
                line.length
            }
        };
        room.check(reader.count, reader.line)?;
    }
    Ok(at)
}

impl<'a> Reader<'a> {
    fn new(layout: &'a Layout, plan: &'a Plan) -> Self {
        let rows = Rows {
            times: plan.times.iter().map(|_| TimeColumn::default()).collect(),
            columns: plan.columns.iter().map(|_| Values::default()).collect(),
            lines: LineNumbers(vec![(0, layout.first_line as u32)]),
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
