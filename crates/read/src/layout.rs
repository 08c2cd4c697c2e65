//! Finds the separator, the header and the first row among a file's first lines.

use std::cmp::Reverse;

use crate::cells::{self, BLANKS};
use crate::error::quoted;
use crate::header::Header;
use crate::limits::{self, MAX_COLUMNS};
use crate::lines::{Lines, first_line};
use crate::number::{self, Number};
use crate::preamble::{self, Preamble};
use crate::{ReadError, aliases, stamp, text};

/// How many lines that are not blank are looked at.
const SAMPLE_LINES: usize = 300;
/// No more are taken once they hold this many bytes, but for the few that any table needs.
const SAMPLE_BYTES: usize = 48 * 1024;

pub struct Layout {
    pub separator: u8,
    /// One for each column; `column 1` and so on where the file gives no name.
    pub headers: Vec<Header>,
    pub has_header: bool,
    /// The cells of the first rows.
    pub sample: Vec<Vec<Vec<u8>>>,
    /// The number of the line at which the rows start.
    pub first_line: u64,
    pub preamble: Preamble,
}

impl Layout {
    pub fn header_texts(&self) -> Vec<String> {
        self.headers.iter().map(|header| header.text.clone()).collect()
    }

    /// The sample's cells in one column that are not empty.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        self.sample.iter().filter_map(move |row| row.get(column)).map(Vec::as_slice).filter(|cell| !cell.is_empty())
    }

    /// Whether most of the sample's cells in one column pass `test`.
    pub fn mostly(&self, column: usize, test: &dyn Fn(&[u8]) -> bool) -> bool {
        self.cells(column).filter(|cell| test(cell)).count() * 2 > self.cells(column).count()
    }
}

struct SampleLine<'a> {
    text: &'a [u8],
    number: u64,
    offset: usize,
}

/// Leaves `lines` at the first row.
pub fn find(lines: &mut Lines) -> Result<Layout, ReadError> {
    let (text, readable) = lines.window()?;
    let sample = sample_lines(text, readable)?;
    let Some(first) = sample.first() else {
        return Err(ReadError::new("the file is empty. Export or download it again."));
    };
    let separator = find_separator(&sample);
    let rows: Vec<Vec<&[u8]>> = sample.iter().map(|line| split(line.text, separator)).collect();
    if rows.iter().any(|row| cells::width(row) > MAX_COLUMNS) {
        return Err(limits::exceeded(MAX_COLUMNS, "columns"));
    }
    let mut is_data: Vec<bool> = rows.iter().map(|row| values_in(row) > 0).collect();
    let metadata_at = find_metadata(&rows, &is_data);
    if let Some(at) = metadata_at {
        is_data[at] = false;
    }
    let header_at = metadata_at.map(|at| at + 1).or_else(|| find_header(&rows, &is_data));
    let Some(start) = (header_at.map_or(0, |at| at + 1)..rows.len()).find(|&at| is_data[at]) else {
        return Err(no_rows(&sample).at(sample.get(1).unwrap_or(first).number));
    };
    let data: Vec<&Vec<&[u8]>> = (start..rows.len()).filter(|&at| is_data[at]).map(|at| &rows[at]).collect();
    let mut widths: Vec<usize> = data.iter().map(|row| row.len().min(MAX_COLUMNS)).collect();
    widths.sort_unstable();
    let width = widths[widths.len() / 2];

    let names = header_at.map(|at| rows[at].iter().take(MAX_COLUMNS).map(|cell| cells::words(cell)).collect());
    let mut names: Vec<String> = names.unwrap_or_else(|| vec![String::new(); width]);
    if let Some(name) = names.first_mut().filter(|name| name.len() > 1) {
        *name = name.trim_start_matches(['#', ' ']).into();
    }
    if separator == BLANKS && header_at.is_some() {
        align_blank_separated(&mut names, &rows[start]);
    }
    let preamble = preamble::read(&rows[..header_at.unwrap_or(start)]);
    let mut headers = name_columns(&names);
    // A units row is skipped; any other line under the header is a row, whose flaws must be reported.
    let mut begin = header_at.map_or(start, |at| at + 1);
    while begin < start && !rows[begin].iter().any(|cell| number::parse(cell).value().is_some()) {
        for (header, cell) in headers.iter_mut().zip(&rows[begin]).filter(|(header, _)| header.unit.is_empty()) {
            header.unit = cells::words(cell);
        }
        begin += 1;
    }
    let layout = Layout {
        separator,
        headers,
        has_header: header_at.is_some(),
        sample: data.iter().map(|row| row.iter().map(|cell| cell.to_vec()).collect()).collect(),
        first_line: sample[begin].number,
        preamble,
    };
    let offset = sample[begin].offset;
    lines.advance(offset);
    Ok(layout)
}

fn sample_lines(text: &[u8], readable: usize) -> Result<Vec<SampleLine<'_>>, ReadError> {
    let (mut sample, mut offset, mut number, mut bytes) = (Vec::new(), 0, 1, 0);
    while offset < readable && sample.len() < SAMPLE_LINES && (bytes < SAMPLE_BYTES || sample.len() < 12) {
        let line = first_line(&text[offset..], number)?;
        if !line.text.iter().all(|byte| b" \t,;\"".contains(byte)) {
            sample.push(SampleLine { text: line.text, number, offset });
            bytes += line.length;
        }
        (offset, number) = (offset + line.length, number + line.ends);
    }
    Ok(sample)
}

fn split(line: &[u8], separator: u8) -> Vec<&[u8]> {
    let mut row = Vec::new();
    cells::split(line, separator, &mut row);
    row
}

/// How many of a row's first cells are times or numbers; 0 if it does not look like a row of data.
fn values_in(row: &[&[u8]]) -> usize {
    let (mut dates, mut numbers, mut words) = (0, 0, 0);
    for cell in row.iter().take(64) {
        match number::parse(cell) {
            Number::Missing => {}
            Number::Text if stamp::parse(cell).is_some() => dates += 1,
            Number::Text if stamp::parse_clock(cell).is_some() => numbers += 1,
            Number::Text => words += 1,
            _ => numbers += 1,
        }
    }
    let is_serial = row.iter().take(2).any(|cell| stamp::parse(cell).is_some());
    let is_data =
        row.len() > 1 && (dates > 0 || (numbers > words && (numbers > 1 || is_serial)) || (is_serial && numbers > 1));
    // Horizons as headers: `issued,15,30,45`.
    let names_time = dates == 0 && row.first().is_some_and(|cell| aliases::is_time(&Header::new(&text::decode(cell))));
    if is_data && !names_time && !row[0].starts_with(b"#") { dates + numbers } else { 0 }
}

/// The separator that yields the most values. Blanks also occur inside dates, so they are the last resort.
fn find_separator(sample: &[SampleLine]) -> u8 {
    let last = &sample[sample.len().saturating_sub(40)..];
    let score = |separator: u8| {
        let lines = sample.iter().take(20).chain(last).filter(|line| line.text.contains(&separator));
        let counts = lines.map(|line| values_in(&split(line.text, separator))).filter(|&count| count > 0);
        counts.fold((0, 0), |(values, rows), count| (values + count, rows + 1))
    };
    let ((_, rows), best) =
        [b'|', b'\t', b',', b';'].map(|separator| (score(separator), separator)).into_iter().max().unwrap_or_default();
    if rows * 4 < score(BLANKS).1 { BLANKS } else { best }
}

/// The values of a station's description, where a row of them stands between its names and the table's header. They
/// can be mostly numbers, and far wider than the table.
fn find_metadata(rows: &[Vec<&[u8]>], is_data: &[bool]) -> Option<usize> {
    let at = is_data.iter().position(|is_data| *is_data)?;
    let names = |row: &[&[u8]]| row.iter().take(64).map(|cell| Header::new(&cells::words(cell))).collect::<Vec<_>>();
    let below = names(rows.get(at + 1).filter(|_| !is_data[at + 1])?);
    let is_header = below.iter().any(|name| aliases::is_time(name) || aliases::is_time_part(name))
        && below.iter().filter(|name| aliases::is_known(name)).count() >= 2;
    // The same header twice is two files joined, of which the first had one row.
    (is_header && !rows[..at].contains(&rows[at + 1]) && is_data.get(at + 2..)?.contains(&true)).then_some(at)
}

/// The row shortly above data with the most known names, then the most names, then the first.
fn find_header(rows: &[Vec<&[u8]>], is_data: &[bool]) -> Option<usize> {
    const MOST_DATED_TITLES: usize = 12;
    let score = |at: usize| {
        let data = (at + 1..rows.len()).take(8).find(|&below| is_data[below])?;
        let mut names: Vec<&[u8]> = rows[at].iter().copied().filter(|cell| !cell.is_empty()).collect();
        let known = names.iter().take(64).filter(|cell| aliases::is_known(&Header::new(&cells::words(cell)))).count();
        let wide_enough = names.len() * 2 >= cells::width(&rows[data]) || known >= 2;
        // A sentence split at blanks has more words than the table has columns.
        let fits = cells::width(&rows[at]) <= rows[data].len() + 1;
        names.dedup();
        (wide_enough && rows[at].len() > 1).then_some((fits || known >= 3, known, names.len(), Reverse(at)))
    };
    let last = (0..rows.len()).filter(|&at| is_data[at]).nth(MOST_DATED_TITLES).unwrap_or(rows.len());
    (0..last).filter(|&at| !is_data[at]).filter_map(score).max().map(|(.., Reverse(at))| at)
}

/// Between blanks, one header often stands over both the date and the time of day.
fn align_blank_separated(names: &mut Vec<String>, row: &[&[u8]]) {
    if names.first().is_some_and(|name| name == "#") {
        names.remove(0);
    }
    if let Some(clock) = row.iter().position(|cell| stamp::parse_clock(cell).is_some())
        && names.len() + 1 == row.len()
    {
        names.insert(clock, "time of day".into());
    }
}

fn name_columns(names: &[String]) -> Vec<Header> {
    let header = |(at, name): (usize, &String)| match name.is_empty() || name.starts_with("Unnamed: ") {
        true => Header { text: format!("column {}", at + 1), ..Header::default() },
        false => Header::new(name),
    };
    names.iter().enumerate().map(header).collect()
}

fn no_rows(sample: &[SampleLine]) -> ReadError {
    let names_columns = |line: &SampleLine| aliases::is_time(&Header::new(&text::decode(line.text)));
    ReadError::new(match sample {
        [.., last] if names_columns(last) => "the file has a header but no rows. Export or download it again.".into(),
        [_, line, ..] | [line] => format!(
            "{} is not a row of a time and numbers, and no other line is. Use a table with a time such as \
             2016-02-01 13:05 and a GHI column, separated by commas, semicolons or tabs.",
            quoted(&text::decode(line.text))
        ),
        [] => String::new(),
    })
}
