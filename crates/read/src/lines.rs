//! A sliding window over the text, and its division into lines.

use std::io::{ErrorKind, Read};

use crate::ReadError;
use crate::limits::{MAX_LINE_BYTES, MAX_TEXT_BYTES};
use crate::size::TextSize;
use crate::text::UTF8_MARK;

/// Room for the longest line and its line end.
pub const LOOKAHEAD: usize = MAX_LINE_BYTES + 2;

pub struct Lines<'a> {
    stream: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    finished: bool,
    total: u64,
    limit: u64,
}

impl<'a> Lines<'a> {
    /// Refuses a stream of over `limit` bytes.
    pub fn new(stream: Box<dyn Read + 'a>, limit: u64) -> Self {
        Self { stream, buffer: vec![0; 3 * LOOKAHEAD], start: 0, end: 0, finished: false, total: 0, limit }
    }

    /// The unread text, and how much of it has [`LOOKAHEAD`] bytes or the end of the file in view. The buffer is
    /// always filled whole, so nothing depends on the sizes in which the source delivers.
    pub fn window(&mut self) -> Result<(&[u8], usize), ReadError> {
        if !self.finished && self.end - self.start <= LOOKAHEAD {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            while !self.finished && self.end < self.buffer.len() {
                match self.stream.read(&mut self.buffer[self.end..]) {
                    Ok(0) => self.finished = true,
                    Ok(count) => (self.end, self.total) = (self.end + count, self.total + count as u64),
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    Err(error) => return Err(error.into()),
                }
            }
            if self.total > self.limit {
                return Err(too_large());
            }
        }
        let text = &self.buffer[self.start..self.end];
        Ok((text, if self.finished { text.len() } else { text.len() - LOOKAHEAD }))
    }

    pub fn advance(&mut self, bytes: usize) {
        self.start = (self.start + bytes).min(self.end);
    }

    /// The size of the whole text, as far as it is known or `size` tells.
    pub fn whole_size(&self, size: TextSize) -> Option<u64> {
        if self.finished { Some(self.total) } else { size.stated.filter(|&stated| stated >= self.total) }
    }

    /// How many bytes have been taken from the stream.
    pub fn position(&self) -> u64 {
        self.total
    }
}

pub fn too_large() -> ReadError {
    let limit = MAX_TEXT_BYTES >> 30;
    ReadError::new(format!("the text is over the limit of {limit} GiB. Keep only the period and columns you need."))
}

pub struct Line<'a> {
    /// Without its line end, a byte-order mark, or the padding that a logger leaves after a power cut.
    pub text: &'a [u8],
    /// Bytes to the start of the next line.
    pub length: usize,
    /// The line ends passed: 0 at the end of a file, and over 1 where a quoted cell holds some.
    pub ends: u64,
}

/// The first line of `text`, which is line `number` of the file.
pub fn first_line(text: &[u8], number: u64) -> Result<Line<'_>, ReadError> {
    const MOST_LINES_IN_A_CELL: u64 = 20;
    let text = &text[..text.len().min(LOOKAHEAD)];
    let line_end = |from: usize| memchr::memchr2(b'\n', b'\r', &text[from..]).map_or(text.len(), |at| from + at);
    let after = |end: usize| (end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 }).min(text.len());
    let odd_quotes = |part: &[u8]| memchr::memchr_iter(b'"', part).count() % 2 == 1;

    let (mut end, mut inner_ends) = (line_end(0), 0);
    if odd_quotes(&text[..end]) && leaves_cell_open(&text[..end]) {
        let mut further = end;
        for count in 1..=MOST_LINES_IN_A_CELL {
            let start = after(further);
            further = line_end(start);
            if odd_quotes(&text[start..further]) {
                // A line that opens a cell of its own does not close this one: both quotes are strays.
                if !leaves_cell_open(&text[start..further]) || text[start..further].starts_with(b"\"") {
                    (end, inner_ends) = (further, count);
                }
                break;
            }
        }
    }
    if end > MAX_LINE_BYTES {
        let message =
            format!("the line is over the limit of {} KiB. Use a table with a row on each line.", MAX_LINE_BYTES >> 10);
        return Err(ReadError::new(message).at(number));
    }
    let mut content = text[..end].strip_prefix(UTF8_MARK).unwrap_or(&text[..end]);
    while let [0 | 0x1a, rest @ ..] | [rest @ .., 0 | 0x1a] = content {
        content = rest;
    }
    Ok(Line { text: content, length: after(end), ends: inner_ends + u64::from(end < text.len()) })
}

/// Whether the last lone quote starts a cell, unlike the one in `5" of snow`.
fn leaves_cell_open(line: &[u8]) -> bool {
    let mut before = line;
    while let Some(at) = memchr::memrchr(b'"', before) {
        match before[..at].strip_suffix(b"\"") {
            Some(earlier) => before = earlier,
            None => return before[..at].last().is_none_or(|byte| b",;\t|".contains(byte)),
        }
    }
    false
}
