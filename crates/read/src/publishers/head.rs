//! A file's first lines, in which a publisher's layout is recognised.

use crate::lines::first_line;
use crate::{cells, text};

/// The longest header, KNMI's with all its stations, has about 100 lines.
const MOST_LINES: usize = 200;
const MOST_BYTES: usize = 64 * 1024;

/// Lines are counted from 0, blank ones too. One past the last is empty.
pub struct Head(Vec<String>);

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
        Self(lines)
    }

    pub fn lines(&self) -> &[String] {
        &self.0
    }

    pub fn line(&self, at: usize) -> &str {
        self.0.get(at).map_or("", String::as_str)
    }

    pub fn cells(&self, at: usize, separator: u8) -> Vec<String> {
        let mut row = Vec::new();
        cells::split(self.line(at).as_bytes(), separator, &mut row);
        row[..cells::width(&row)].iter().map(|cell| cells::words(cell)).collect()
    }

    /// The first line that starts with `start`, after any `#` and blanks.
    pub fn find(&self, start: &str) -> Option<usize> {
        self.0.iter().position(|line| line.trim_start_matches(['#', ' ']).starts_with(start))
    }

    /// The rest of the first line that holds `key`.
    pub fn after(&self, key: &str) -> Option<&str> {
        self.0.iter().find_map(|line| Some(line.split_once(key)?.1))
    }

    /// The number in `key 1.5`, `key: 1.5` or `key (remark): 1.5`.
    pub fn number_after(&self, key: &str) -> Option<f64> {
        let rest = self.after(key)?.trim_start();
        let rest = if rest.starts_with('(') { rest.split_once(')')?.1 } else { rest };
        let mut words = rest.split([' ', '\t', ':', '=', ',']);
        number(words.find(|word| !word.is_empty())?)
    }
}

pub fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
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
