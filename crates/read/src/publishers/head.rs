//! A file's first lines, in which a publisher's layout is recognised.

use crate::lines::first_line;
use crate::{cells, text};

/// The longest header, KNMI's with all its stations, has about 100 lines.
const MOST_LINES: usize = 200;
const MOST_BYTES: usize = 64 * 1024;

/// Lines are counted from 0, blank ones too. One past the last is empty.
pub struct Head {
    lines: Vec<String>,
    /// Lines before line 0: blank ones, and the `sep=;` of a spreadsheet.
    pub passed_over: usize,
}

impl Head {
    pub fn new(mut text: &[u8]) -> Self {
        let mut lines = Vec::new();
        let mut bytes = 0;
        while !text.is_empty() && lines.len() < MOST_LINES && bytes < MOST_BYTES {
            let Ok(line) = first_line(text, 0) else { break };
            lines.push(text::decode(line.text).into_owned());
            bytes += line.length;
            text = &text[line.length..];
        }
        let passed_over = lines.iter().take_while(|line| line.trim().is_empty() || line.starts_with("sep=")).count();
        lines.drain(..passed_over);
        Self { lines, passed_over }
    }

    pub fn lines(&self) -> &[String] {
        &self.lines
    }

    pub fn line(&self, at: usize) -> &str {
        self.lines.get(at).map_or("", String::as_str)
    }

    pub fn cells(&self, at: usize, separator: u8) -> Vec<String> {
        let mut row = Vec::new();
        cells::split(self.line(at).as_bytes(), separator, &mut row);
        row[..cells::width(&row)].iter().map(|cell| cells::words(cell)).collect()
    }

    /// The separator of a header row, which a spreadsheet may have changed.
    pub fn separator(&self, at: usize) -> u8 {
        [b'\t', b';'].into_iter().find(|separator| self.line(at).as_bytes().contains(separator)).unwrap_or(b',')
    }

    /// Whether a line starts with `start`, whatever its separator, case, quotes, blanks and `#`.
    pub fn starts(&self, at: usize, start: &str) -> bool {
        let mut line = bare(self.line(at));
        bare(start).all(|byte| line.next() == Some(byte))
    }

    /// The first line that [`Self::starts`] so.
    pub fn find(&self, start: &str) -> Option<usize> {
        (0..self.lines.len()).find(|&at| self.starts(at, start))
    }

    /// The rest of the first line that holds `key`.
    pub fn after(&self, key: &str) -> Option<&str> {
        self.lines.iter().find_map(|line| Some(line.split_once(key)?.1))
    }

    /// The number in `key 1.5`, `key: 1.5` or `key (remark): 1.5`.
    pub fn number_after(&self, key: &str) -> Option<f64> {
        let rest = self.after(key)?.trim_start();
        let rest = if rest.starts_with('(') { rest.split_once(')')?.1 } else { rest };
        let mut words = rest.split([' ', '\t', ':', '=', ',', ';', '"']);
        number(words.find(|word| !word.is_empty())?)
    }
}

fn bare(text: &str) -> impl Iterator<Item = u8> {
    let kept = text.bytes().filter(|byte| !b" \"#".contains(byte));
    kept.map(|byte| if b";\t".contains(&byte) { b',' } else { byte.to_ascii_lowercase() })
}

pub fn number(text: &str) -> Option<f64> {
    crate::number::parse(text.as_bytes()).value()
}

pub fn number_at(cells: &[String], at: usize) -> Option<f64> {
    number(cells.get(at)?)
}

/// The first of `headers` that is one of `names`, which are separated by `|` with the best first. Case does not count,
/// nor does a unit in brackets.
pub fn place_of(headers: &[String], names: &str) -> Option<usize> {
    let is_named = |header: &str, name: &str| {
        header.split_at_checked(name.len()).is_some_and(|(start, rest)| {
            start.eq_ignore_ascii_case(name) && (rest.is_empty() || rest.trim_start().starts_with(['(', '[']))
        })
    };
    names.split('|').find_map(|name| headers.iter().position(|header| is_named(header, name)))
}
