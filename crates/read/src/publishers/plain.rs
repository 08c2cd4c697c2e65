//! Rewrites a publisher's rows as a plain table while it is read, so that the limits and checks of any table apply.
//!
//! Each line gives one line, blank if it holds no row, so that messages name the file's own lines.

use std::io::{self, Cursor, Read, Write};
use std::sync::Arc;

use folsom_core::time::format_time;
use folsom_core::{Basis, DataFile, IntervalLabel, LoadedFile, ReadAs, ReadOptions, ReadSettings};

use super::format::{Column, Format};
use crate::aliases::IRRADIANCE_COLUMNS;
use crate::error::{Tally, counted};
use crate::limits::{self, Budget, MAX_COLUMNS};
use crate::lines::{Lines, first_line};
use crate::{ReadError, cells, layout, number, order, preamble, text, zone};

/// What these publishers write for a missing value.
const MISSING: [f64; 7] = [-999.0, -999.9, -7999.0, -9900.0, -9999.0, -9999.9, -99_999.0];
/// The same in narrow fields. Only a quantity that we know cannot really be that low.
const MISSING_IF_KNOWN: [f64; 2] = [-99.0, -99.9];

pub fn read(
    name: &str,
    lines: &mut Lines,
    mut format: Format,
    settings: &ReadSettings,
    budget: &Budget,
) -> Result<LoadedFile, ReadError> {
    if format.headers.len() > MAX_COLUMNS {
        return Err(limits::exceeded(MAX_COLUMNS, "columns"));
    }
    format.warnings.extend(unused_settings(&format, settings)?);
    let mut options = settings.clone();
    options.options = ReadOptions { label: format.label, ..ReadOptions::default() };
    (options.unit, options.forecast_unit) = (None, None);
    options.used_columns = None;
    if settings.is_own("tz") {
        format.offset = 0;
        options.options.time_zone.clone_from(&settings.time_zone);
    }
    if settings.is_own("label") {
        options.options.label = settings.label;
    }
    options.options.columns = settle_columns(&mut format, settings);
    let mut plain = Plain { lines, rows: Rows::new(format), failure: None };
    let file = {
        let mut lines = Lines::new(Box::new(&mut plain), budget.bytes);
        layout::find(&mut lines).and_then(|mut layout| {
            layout.preamble.is_published = true;
            crate::read_plain(name, &mut lines, &layout, Default::default(), &options, budget)
        })
    };
    let Plain { mut rows, failure, .. } = plain;
    let headers = rows.format.headers.iter().filter(|header| !header.is_empty()).cloned().collect();
    let mut file = match failure.map_or_else(|| rows.review(), Err).and(file) {
        Ok(file) => file,
        Err(error) => return Err(ReadError { headers, ..error }),
    };
    file.altitude = rows.format.altitude.filter(preamble::is_elevation);
    file.read_as = Some(read_as(&rows.format, settings));
    let data = Arc::make_mut(&mut file.data);
    data.headers = headers;
    describe(data, rows.format);
    if settings.columns.iter().all(|(role, _)| role != "dni") {
        crate::beam::add_dni(data);
    }
    Ok(file)
}

/// What the file states comes before the settings, which may be meant for another file.
fn unused_settings(format: &Format, options: &ReadSettings) -> Result<Vec<String>, ReadError> {
    let mut warnings = Vec::new();
    let offset = format.offset as i32;
    let set = zone::Zone::parse(&options.time_zone).map_err(|message| ReadError::new(message).resolved_by("tz"))?;
    if set.is_some_and(|set| set != zone::Zone::Fixed(offset)) && !options.is_own("tz") {
        let stated = zone::format_offset(offset);
        warnings.push(format!("This file keeps {stated}, so the time zone setting was not applied to it."));
    }
    if options.label != IntervalLabel::End && options.label != format.label && !options.is_own("label") {
        warnings.push("Its publisher defines this file's times, so the label setting was not applied to it.".into());
    }
    if options.is_own("unit") && options.unit != Some(format.unit) {
        warnings.push("Its publisher defines this file's unit, so the unit setting was not applied to it.".into());
    }
    Ok(warnings)
}

/// Applies the columns chosen by hand, adds the others, and gives the choices for reading the plain table.
fn settle_columns(format: &mut Format, options: &ReadOptions) -> Vec<(String, String)> {
    let mut choices = options.columns.clone();
    choices.retain(|(name, _)| name != "time");
    if !format.columns.is_empty() {
        for name in IRRADIANCE_COLUMNS {
            let wanted = choices.iter().rfind(|(own, _)| own == name).map_or("", |(_, header)| header.trim());
            let chosen =
                format.headers.iter().position(|header| !header.is_empty() && header.eq_ignore_ascii_case(wanted));
            if chosen.is_some() || wanted.eq_ignore_ascii_case("none") {
                format.columns.retain(|column| column.name != name);
                format.columns.extend(chosen.map(|at| Column::new(name, at)));
            }
            format.scale(name, format.unit.in_watts(format.summed_over));
            choices.push((name.into(), if format.has(name) { name } else { "none" }.into()));
        }
    }
    let known = format.columns.len();
    for (at, header) in format.headers.iter().enumerate().filter(|_| format.keeps_others) {
        let is_known = format.columns[..known].iter().any(|column| column.at == at && column.plus.is_none());
        if !is_known && !header.is_empty() && at >= format.time.0.end {
            format.columns.push(Column::new("", at));
        }
    }
    choices
}

fn read_as(format: &Format, settings: &ReadSettings) -> ReadAs {
    let mut read_as = ReadAs::from(settings);
    if !settings.is_own("tz") {
        read_as.time_zone = zone::format_offset(format.offset as i32);
        read_as.time_zone_basis = Basis::Fixed;
    }
    if !settings.is_own("label") {
        read_as.label = format.label;
        read_as.label_basis = Basis::Fixed;
    }
    read_as.unit = format.unit;
    read_as.unit_basis = Basis::Fixed;
    read_as
}

/// Adds what the plain table could not carry.
fn describe(file: &mut DataFile, mut format: Format) {
    let time_headers = format.headers.get(format.time.0).filter(|headers| !headers.iter().any(String::is_empty));
    file.mapping.retain(|(name, _)| name != "time");
    file.mapping.insert(0, ("time".into(), time_headers.map_or("time".into(), |headers| headers.join(", "))));
    for column in format.columns.iter().filter(|column| !column.name.is_empty()) {
        let added = column.plus.map(|at| format!(" + {}", format.headers[at])).unwrap_or_default();
        file.mapping.push((column.name.into(), format!("{}{added}", format.headers[column.at])));
    }
    file.position = format.latitude.zip(format.longitude).filter(preamble::is_on_earth).or(file.position);
    file.warnings.retain(|warning| !(format.may_be_typical && warning == order::WERE_SORTED));
    file.warnings.append(&mut format.warnings);
}

/// The plain table's text.
struct Plain<'a, 'b> {
    lines: &'a mut Lines<'b>,
    rows: Rows,
    /// The true cause of an error, which `Read` cannot carry.
    failure: Option<ReadError>,
}

impl Plain<'_, '_> {
    /// Rewrites the next lines, if there are any.
    fn refill(&mut self) -> Result<(), ReadError> {
        const CHUNK: usize = 64 * 1024;
        self.rows.text = Cursor::default();
        let (text, readable) = self.lines.window()?;
        let mut at = 0;
        while at < readable && self.rows.text.get_ref().len() < CHUNK {
            let line = first_line(&text[at..], self.rows.line)?;
            self.rows.take(line.text);
            self.rows.line += line.ends;
            at += line.length;
        }
        self.lines.advance(at);
        Ok(())
    }
}

impl Read for Plain<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.rows.text.position() >= self.rows.text.get_ref().len() as u64 {
            self.failure = self.refill().err();
        }
        if self.failure.is_some() { Err(io::ErrorKind::Other.into()) } else { self.rows.text.read(buffer) }
    }
}

struct Rows {
    format: Format,
    text: Cursor<Vec<u8>>,
    /// The file's next line, counted from 1.
    line: u64,
    lines_taken: usize,
    count: usize,
    /// The cells in the first row.
    width: usize,
    has_ended: bool,
    damaged: Tally,
    short: Tally,
    /// Header rows after the end of the table.
    further_tables: usize,
    flagged: usize,
}

impl Rows {
    fn new(format: Format) -> Self {
        let mut header = String::from("time");
        for column in &format.columns {
            let name = if column.name.is_empty() { &format.headers[column.at] } else { column.name };
            header += &format!(",\"{}\"", name.replace('"', "\"\""));
        }
        // The header shares the first line, unless that is a row.
        header += if format.first_row == 0 { "\n" } else { "" };
        Self {
            format,
            text: Cursor::new(header.into_bytes()),
            line: 1,
            lines_taken: 0,
            count: 0,
            width: 0,
            has_ended: false,
            damaged: Tally::default(),
            short: Tally::default(),
            further_tables: 0,
            flagged: 0,
        }
    }

    fn take(&mut self, line: &[u8]) {
        self.lines_taken += 1;
        if self.lines_taken <= self.format.first_row {
        } else if line.iter().all(|byte| b" \t,;\"".contains(byte)) {
            self.has_ended = self.format.ends_at_blank && self.count > 0;
        } else if self.has_ended {
            self.further_tables += usize::from(line.starts_with(b"time"));
        } else if let Some(rewrite) = &mut self.format.rewrite {
            if let Some(row) = rewrite(&text::decode(line)) {
                self.take_row(row.as_bytes(), line);
            }
        } else {
            self.take_row(line, line);
        }
        self.text.get_mut().push(b'\n');
    }

    fn take_row(&mut self, text: &[u8], line: &[u8]) {
        let mut row = Vec::new();
        cells::split(text, self.format.separator, &mut row);
        let is_short = row.len() < self.width;
        // Between blanks, a lost cell moves all that follow it.
        let is_fixed = self.format.separator == cells::BLANKS;
        let Some(time) = self.format.time.parse(&row).filter(|_| !(is_short && is_fixed)) else {
            return self.damaged.add(self.line, line);
        };
        if self.count == 0 {
            self.width = if is_fixed { row.len() } else { row.len().min(self.format.headers.len()) };
        } else if is_short {
            // Its last cell may have lost digits.
            row.pop();
            self.short.add(self.line, line);
        }
        self.count += 1;
        let out = self.text.get_mut();
        out.extend(format_time((self.format.retime)(time - self.format.offset)).bytes());
        out.push(b'Z');
        for column in &self.format.columns {
            out.push(b',');
            let cell = row.get(column.at).copied().unwrap_or_default();
            let value = value_at(&row, column.at, column);
            let added = column.plus.map_or(Some(0.0), |at| value_at(&row, at, column));
            let is_flagged = column.has_flag
                && self.format.bad_flag.is_some_and(|flag| row.get(column.at + 1) == Some(&flag.as_bytes()));
            // Writing to memory cannot fail.
            let _ = match value.zip(added) {
                Some(_) if is_flagged => {
                    self.flagged += 1;
                    Ok(())
                }
                Some((value, added)) => write!(out, "{}", (value + added) * column.scale + column.shift),
                // Text is passed on, to be reported like that in any table.
                None if number::parse(cell) == number::Number::Text => {
                    write!(out, "\"{}\"", text::decode(cell).replace(['"', '\n', '\r'], " "))
                }
                None => Ok(()),
            };
        }
    }

    /// Warns of a few damaged rows, and refuses a file with many.
    fn review(&mut self) -> Result<(), ReadError> {
        let warnings = &mut self.format.warnings;
        let damaged = &self.damaged;
        let lines = counted(damaged.count, "line");
        if damaged.count > 0 && (self.count == 0 || (damaged.count > 5 && damaged.count * 20 > self.count)) {
            let cause =
                format!("{} is not a whole row in its publisher's layout, like {lines} in all", damaged.example);
            return Err(ReadError::new(format!("{cause}. Download the file again.")).at(damaged.line));
        } else if damaged.count > 0 {
            warnings.push(format!("Left out {lines} without a whole row ({}).", damaged.first()));
        }
        if self.short.count > 0 {
            let rows = counted(self.short.count, "short row");
            warnings.push(format!("Took the last cells of {rows} as missing ({}).", self.short.first()));
        }
        if self.flagged > 0 {
            warnings.push(format!("Left out {} that the station flags as bad.", counted(self.flagged, "value")));
        }
        if self.further_tables > 0 {
            warnings.push(format!("Passed over {} after the first.", counted(self.further_tables, "table")));
        }
        Ok(())
    }
}

/// `None` for text, and for the publisher's codes for a missing value.
fn value_at(row: &[&[u8]], at: usize, column: &Column) -> Option<f64> {
    let value = number::parse(row.get(at)?).value()?;
    let is_code = MISSING.contains(&value) || (!column.name.is_empty() && MISSING_IF_KNOWN.contains(&value));
    (!is_code && value < column.missing_from).then_some(value)
}
