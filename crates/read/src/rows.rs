//! Reads the rows into columns. Clean lines take a fast path, which gives what the general one would.

use std::collections::BTreeMap;

use folsom_core::time::{Time, format_date};

use crate::cells::{self, BLANKS};
use crate::error::Tally;
use crate::header::Header;
use crate::layout::Layout;
use crate::limits::{self, MAX_CELLS, MAX_COLUMNS, MAX_ROWS};
use crate::lines::{Line, Lines, first_line};
use crate::number::{self, Number};
use crate::plan::{Content, Plan};
use crate::stamp::{self, Stamp};
use crate::time_column::{OrderEvidence, TimeColumn};
use crate::{ReadError, aliases, forecasts, text};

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
    /// Until then, the column and row of each number that it may have made a thousand times too small.
    pub unsure: Vec<(u32, u32)>,
    pub first_unsure: Tally,
}

/// What the fast path does with a cell.
#[derive(Clone, Copy)]
enum Slot {
    Time(usize),
    Number(usize),
    Skip,
}

struct Reader<'a> {
    layout: &'a Layout,
    plan: &'a Plan,
    rows: Rows,
    count: usize,
    line: u64,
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
    let (mut done, mut room) = (0u64, 0);
    let most_rows = most_cells / (plan.times.len() + plan.columns.len());
    loop {
        let (text, readable) = lines.window()?;
        if text.is_empty() {
            return Ok(reader.rows);
        }
        let (mut at, mut cells) = (0, Vec::new());
        while at < readable {
            if reader.count == room {
                room = next_room(reader.count, done + at as u64, text_size).min(most_rows.min(MAX_ROWS) + 1);
                reader.reserve(room)?;
            }
            at += match reader.clean_row(&text[at..]) {
                Some(length) => length,
                None => {
                    let line = first_line(&text[at..], reader.line)?;
                    cells::split(line.text, layout.separator, &mut cells);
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
        done += at as u64;
        lines.advance(at);
    }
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
        Self { layout, plan, rows, count: 0, line: layout.first_line, slots, mark: b'0', times, values }
    }

    fn reserve(&mut self, room: usize) -> Result<(), ReadError> {
        let more = room.saturating_sub(self.count);
        let times = self.rows.times.iter_mut().try_for_each(|column| column.local.try_reserve_exact(more));
        let values = self.rows.columns.iter_mut().try_for_each(|column| column.numbers.try_reserve_exact(more));
        let message = "there is not enough memory for this file. Keep only the period and columns you need.";
        times.and(values).map_err(|_| ReadError::new(message))
    }

    /// Takes a whole line of `YYYY-MM-DD HH:MM:SS` and plain numbers, and gives its length.
    #[inline]
    fn clean_row(&mut self, text: &[u8]) -> Option<usize> {
        let separator = self.layout.separator;
        let (mut at, last) = (0, self.slots.len().checked_sub(1)?);
        for (index, slot) in self.slots.iter().enumerate() {
            let rest = text.get(at..)?;
            at += match *slot {
                Slot::Number(column) => {
                    let (value, length) = number::plain(rest, self.mark)?;
                    self.values[column] = value;
                    length
                }
                Slot::Time(column) => {
                    let (date, midnight, time) = &mut self.times[column];
                    let (own, rest) = rest.split_first_chunk::<10>()?;
                    if own != date {
                        (*midnight, *date) = (iso_date(own)?, *own);
                    }
                    *time = *midnight + iso_clock(rest)?;
                    19
                }
                Slot::Skip => {
                    rest.iter().position(|&byte| matches!(byte, b'\n' | b'\r' | b'"') || byte == separator)?
                }
            };
            if index < last {
                (text.get(at) == Some(&separator)).then(|| at += 1)?;
            }
        }
        let end = match text.get(at..).filter(|_| at <= limits::MAX_LINE_BYTES)? {
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            _ => return None,
        };
        self.rows.times.iter_mut().zip(&self.times).for_each(|(column, &(_, _, time))| column.push_plain(time));
        self.rows.columns.iter_mut().zip(&self.values).for_each(|(column, &value)| column.numbers.push(value));
        self.count += 1;
        self.line += 1;
        Some(at + end)
    }

    fn any_row(&mut self, line: &Line, cells: &[&[u8]]) -> Result<(), ReadError> {
        let (width, expected) = (cells::width(cells), self.layout.headers.len());
        if width == 0 {
            return Ok(());
        }
        let is_short = cells.len() < expected && self.plan.columns.iter().any(|column| column.at >= cells.len());
        let starts_like_a_row = cells[0].first().is_some_and(|byte| byte.is_ascii_digit());
        if is_short && line.ends == 0 && starts_like_a_row && self.rows.short.count == 0 && self.count > 0 {
            return Err(ReadError::new(
                "the file is cut off in the middle of this row. Download or copy it again, or delete the row.",
            ));
        }
        let mut stamps = [Stamp::default(); 2];
        for (stamp, (_, source)) in stamps.iter_mut().zip(&self.plan.times) {
            match source.read(cells) {
                Some(read) if CREDIBLE.contains(&read.day) => *stamp = read,
                Some(read) => {
                    let date = format_date(read.day);
                    return Err(ReadError::new(format!("the date {date} cannot be right. Mend or delete this row.")));
                }
                None => return self.other_line(line, cells),
            }
        }
        if width > expected {
            let hint = if self.layout.separator == b',' {
                " If its numbers have decimal commas, save it with semicolons."
            } else {
                ""
            };
            return Err(ReadError::new(format!(
                "the row has {width} cells, but the table has {expected} columns. Mend or delete it.{hint}"
            )));
        } else if is_short {
            self.rows.short.add(self.line, line.text);
        }
        for ((column, stamp), (_, source)) in self.rows.times.iter_mut().zip(&stamps).zip(&self.plan.times) {
            column.push(stamp);
            self.rows.order.note(stamp, self.line, cells.get(source.date_column()).unwrap_or(&line.text));
        }
        for (index, column) in self.plan.columns.iter().enumerate() {
            let cell = cells.get(column.at).copied().unwrap_or_default();
            let mut value = match column.content {
                Content::Label => self.label(index, cell)?,
                Content::Horizon => forecasts::horizon_minutes(cell, &self.layout.headers[column.at]),
                Content::Known | Content::Other => self.number(index, cell),
            };
            if self.layout.preamble.is_surfrad && cells.get(column.at + 1).is_some_and(|flag| flag == b"1") {
                self.rows.flagged += 1;
                value = Some(f64::NAN);
            }
            let values = &mut self.rows.columns[index];
            if value.is_none() {
                values.unreadable.add(self.line, cell);
            }
            values.numbers.push(value.unwrap_or(f64::NAN));
        }
        self.count += 1;
        Ok(())
    }

    fn number(&mut self, column: usize, cell: &[u8]) -> Option<f64> {
        match number::parse(cell) {
            Number::Sure(value, mark) => {
                if let Some(mark) = mark {
                    self.rows.marks[usize::from(mark == b',')].is_decimal = true;
                    self.mark = if mark == self.layout.separator { self.mark } else { mark };
                }
                Some(value)
            }
            Number::Unsure(value, mark) => {
                let mark = &mut self.rows.marks[usize::from(mark == b',')];
                if !mark.is_decimal {
                    mark.unsure.push((column as u32, self.count as u32));
                    mark.first_unsure.add(self.line, cell);
                }
                Some(value)
            }
            Number::Missing => Some(f64::NAN),
            Number::Text => None,
        }
    }

    fn label(&mut self, column: usize, cell: &[u8]) -> Result<Option<f64>, ReadError> {
        let labels = &mut self.rows.columns[column].labels;
        let next = labels.len();
        match labels.get(cell) {
            Some(&number) => Ok(Some(number as f64)),
            None if next >= MAX_COLUMNS => Err(limits::exceeded(MAX_COLUMNS, "columns")),
            None => Ok(Some(*labels.entry(cell.to_vec()).or_insert(next) as f64)),
        }
    }

    /// A line without a time: a total, a note, or the header again where files were joined.
    fn other_line(&mut self, line: &Line, cells: &[&[u8]]) -> Result<(), ReadError> {
        let headers = &self.layout.headers;
        if cells.len() > 1
            && cells.iter().any(|cell| number::parse(cell).value().is_some())
            && !line.text.starts_with(b"#")
        {
            self.rows.untimed.add(self.line, line.text);
            return Ok(());
        }
        let own = || cells.iter().take(64).map(|cell| Header::new(&text::decode(cell)));
        let names_time = |own: Header| {
            !own.key.is_empty()
                && headers.iter().take(64).any(|header| header.key == own.key && aliases::is_time(header))
        };
        if self.rows.notes.count > 100_000
            || cells::width(cells) < 2
            || !own().any(names_time)
            || self.layout.separator == BLANKS
        {
            self.rows.notes.add(self.line, line.text);
        } else if own().zip(headers).any(|(own, header)| own.words != header.words) {
            return Err(ReadError::new(
                "a second header starts here, with other columns. Split the file at this line.",
            ));
        }
        Ok(())
    }
}

/// `None` unless each time is in one cell and all else is numbers.
fn slots(layout: &Layout, plan: &Plan) -> Option<Vec<Slot>> {
    let mut slots = vec![Slot::Skip; layout.headers.len()];
    for (index, column) in plan.columns.iter().enumerate() {
        *slots.get_mut(column.at)? =
            matches!(column.content, Content::Known | Content::Other).then_some(Slot::Number(index))?;
    }
    for (index, (_, source)) in plan.times.iter().enumerate() {
        *slots.get_mut(source.whole_cell()?)? = Slot::Time(index);
    }
    let used = slots.iter().filter(|slot| !matches!(slot, Slot::Skip)).count();
    (layout.separator != BLANKS && used == plan.columns.len() + plan.times.len()).then_some(slots)
}

fn iso_date(text: &[u8; 10]) -> Option<Time> {
    let is_iso = text
        .iter()
        .enumerate()
        .all(|(at, byte)| if at == 4 || at == 7 { *byte == b'-' } else { byte.is_ascii_digit() });
    is_iso.then(|| stamp::parse(text))?.map(|stamp| stamp.day).filter(|day| CREDIBLE.contains(day))
}

#[inline(always)]
fn iso_clock(text: &[u8]) -> Option<i64> {
    let &[
        b' ' | b'T',
        h @ b'0'..=b'2',
        hh @ b'0'..=b'9',
        b':',
        m @ b'0'..=b'5',
        mm @ b'0'..=b'9',
        b':',
        s @ b'0'..=b'5',
        ss @ b'0'..=b'9',
        ..,
    ] = text
    else {
        return None;
    };
    let pair = |tens: u8, ones: u8| i64::from((tens - b'0') * 10 + ones - b'0');
    stamp::seconds(pair(h, hh), pair(m, mm), pair(s, ss))
}
