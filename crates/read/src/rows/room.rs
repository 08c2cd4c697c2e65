//! How many rows to expect, and whether they are within the limits.

use crate::ReadError;
use crate::limits::{self, MAX_CELLS, MAX_ROWS, MAX_TEXT_BYTES};
use crate::lines::{Lines, first_line, too_large};
use crate::size::TextSize;

/// Bytes of text, read in a fraction of a second, from which the whole is projected.
const TELLING_BYTES: u64 = 96 << 20;
/// A file is refused unseen only if its projection is this many times a limit, since its early rows may be shorter than
/// the later ones. Counting rows up to their limit is quick, so that one has more room.
const MARGIN: f64 = 1.2;
const MARGIN_OF_ROWS: f64 = 2.0;

pub struct Room<'a> {
    /// How many rows the columns can hold now.
    pub rows: usize,
    /// How many the limit on cells allows.
    most_rows: usize,
    pub bytes_done: u64,
    text_size: TextSize<'a>,
}

impl<'a> Room<'a> {
    pub fn new(most_rows: usize, text_size: TextSize<'a>) -> Self {
        Self { rows: 0, most_rows, bytes_done: 0, text_size }
    }

    /// The rows of the whole file, if they go on like the `rows` in its first `bytes`.
    fn expected(&self, rows: usize, bytes: u64) -> Option<f64> {
        let size = self.text_size.projected(bytes).filter(|_| rows > 0)?;
        Some(rows as f64 * size as f64 / bytes as f64)
    }

    /// The new size of full columns, `at` bytes past `bytes_done`, so that they grow seldom and end with little to spare.
    pub fn grow(&mut self, at: usize) -> usize {
        let rows = self.rows;
        let wanted = match self.expected(rows, self.bytes_done + at as u64) {
            Some(expected) => ((1.03 * expected) as usize).clamp(rows + rows / 8 + 1, rows * 32),
            None => (rows + rows / 2).max(256),
        };
        self.rows = wanted.min(self.most_rows.min(MAX_ROWS) + 1);
        self.rows
    }

    /// `line` is the number of the next one.
    #[inline]
    pub fn check(&self, rows: usize, line: u64) -> Result<(), ReadError> {
        // Twice the rows in lines, since some programs write a blank line after each row.
        if rows > MAX_ROWS || line > 2 * MAX_ROWS as u64 {
            Err(limits::exceeded(MAX_ROWS, "rows"))
        } else if rows > self.most_rows {
            Err(limits::exceeded(MAX_CELLS, "cells"))
        } else {
            Ok(())
        }
    }

    /// Whether the file, having given `rows` so far, may well pass a limit. Without its size, that is once it is
    /// larger than thirty years of minutes.
    pub fn seems_too_small(&self, rows: usize) -> bool {
        let is_too_long = self.text_size.projected(self.bytes_done) > Some(MAX_TEXT_BYTES);
        let has_too_many = match self.expected(rows, self.bytes_done) {
            Some(expected) => expected > self.most_rows.min(MAX_ROWS) as f64,
            None => rows > self.most_rows / 3,
        };
        is_too_long || has_too_many
    }

    /// Refuses a file whose first `bytes`, with their `rows`, show that it is well past a limit.
    fn check_projection(&self, rows: usize, bytes: u64) -> Result<(), ReadError> {
        let Some(size) = self.text_size.projected(bytes).filter(|_| bytes >= TELLING_BYTES) else { return Ok(()) };
        let rows = self.expected(rows, bytes).unwrap_or(0.0);
        let refusal = match () {
            _ if rows > MARGIN_OF_ROWS * MAX_ROWS as f64 => limits::exceeded(MAX_ROWS, "rows"),
            _ if self.most_rows < MAX_ROWS && rows > MARGIN * self.most_rows as f64 => {
                limits::exceeded(MAX_CELLS, "cells")
            }
            _ if size as f64 > MARGIN * MAX_TEXT_BYTES as f64 => too_large(),
            _ => return Ok(()),
        };
        Err(ReadError::new(format!("to judge by its first {} MB, {}", bytes / 1_000_000, refusal.message)))
    }

    /// Checks the rest of the file against the limits, taking each line with a digit for a row. That needs no memory,
    /// and a fraction of the time that reading it does.
    pub fn count_rest(&self, lines: &mut Lines, mut rows: usize, mut number: u64) -> Result<(), ReadError> {
        let mut bytes = self.bytes_done;
        loop {
            self.check_projection(rows, bytes)?;
            let (text, readable) = lines.window()?;
            if text.is_empty() {
                return Ok(());
            }
            let mut at = 0;
            while at < readable {
                let line = first_line(&text[at..], number)?;
                rows += usize::from(line.text.iter().any(u8::is_ascii_digit) && !line.text.starts_with(b"#"));
                (at, number) = (at + line.length, number + line.ends);
                self.check(rows, number)?;
            }
            bytes += at as u64;
            lines.advance(at);
        }
    }
}
