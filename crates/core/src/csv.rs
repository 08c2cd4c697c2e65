//! Writing CSV, fast enough for millions of cells.

use crate::Table;
use crate::time::{DAY, HOUR, MINUTE, Time, floor_to, format_date};

/// Builds CSV bytes cell by cell.
#[derive(Default)]
pub struct CsvWriter {
    bytes: Vec<u8>,
    row_started: bool,
    /// The last day written, since formatting a date costs more than the rest of a row.
    day: Option<(Time, String)>,
}

impl CsvWriter {
    /// A cell of text, quoted where needed. A leading apostrophe keeps spreadsheets from running it as a formula.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.separate();
        let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
        let cell = if text.contains([',', ';', '"', '\n', '\r', '\t']) {
            format!("\"{guard}{}\"", text.replace('"', "\"\""))
        } else {
            format!("{guard}{text}")
        };
        self.bytes.extend_from_slice(cell.as_bytes());
        self
    }

    /// A whole row of text cells.
    pub fn header<S: AsRef<str>>(&mut self, names: impl IntoIterator<Item = S>) {
        for name in names {
            self.text(name.as_ref());
        }
        self.end_row();
    }

    /// A cell `YYYY-MM-DD HH:MM:SS`.
    pub fn time(&mut self, time: Time) -> &mut Self {
        self.separate();
        let midnight = floor_to(time, DAY);
        self.day.take_if(|(start, _)| *start != midnight);
        let (_, date) = self.day.get_or_insert_with(|| (midnight, format_date(time)));
        self.bytes.extend_from_slice(date.as_bytes());
        let seconds = time - midnight;
        for (mark, part) in [(b' ', seconds / HOUR), (b':', seconds % HOUR / MINUTE), (b':', seconds % MINUTE)] {
            self.bytes.extend_from_slice(&[mark, b'0' + (part / 10) as u8, b'0' + (part % 10) as u8]);
        }
        self
    }

    /// A number with this many decimals (at most 9). Non-finite values are written `NaN`.
    pub fn number(&mut self, value: f64, decimals: usize) -> &mut Self {
        const POWERS: [f64; 10] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
        self.separate();
        let decimals = decimals.min(9);
        let scaled = value.abs() * POWERS[decimals];
        if !value.is_finite() {
            self.bytes.extend_from_slice(b"NaN");
        } else if scaled >= 9e15 {
            self.bytes.extend_from_slice(format!("{value:.decimals$}").as_bytes());
        } else {
            let mut rest = scaled.round_ties_even() as u64;
            if value < 0.0 && rest > 0 {
                self.bytes.push(b'-');
            }
            let mut digits = [0u8; 20];
            let mut count = 0;
            while rest > 0 || count <= decimals {
                digits[count] = b'0' + (rest % 10) as u8;
                rest /= 10;
                count += 1;
            }
            for place in (0..count).rev() {
                if place + 1 == decimals {
                    self.bytes.push(b'.');
                }
                self.bytes.push(digits[place]);
            }
        }
        self
    }

    pub fn end_row(&mut self) {
        self.bytes.push(b'\n');
        self.row_started = false;
    }

    /// How many bytes wait to be taken.
    pub fn buffered(&self) -> usize {
        self.bytes.len()
    }

    /// Everything written since the last call.
    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }

    /// Hands the waiting bytes to `sink` once there is a megabyte of them.
    pub fn spill(&mut self, sink: &mut dyn std::io::Write) -> std::io::Result<()> {
        if self.bytes.len() >= 1 << 20 {
            sink.write_all(&self.bytes)?;
            self.bytes.clear();
        }
        Ok(())
    }

    fn separate(&mut self) {
        if std::mem::replace(&mut self.row_started, true) {
            self.bytes.push(b',');
        }
    }
}

/// Writes a table in the layout of the prepared files: `timestamp` first, six decimals, `NaN` for missing.
pub fn write_table(table: &Table, sink: &mut dyn std::io::Write) -> std::io::Result<()> {
    let mut csv = CsvWriter::default();
    csv.text("timestamp").header(&table.names);
    for (row, &time) in table.times.iter().enumerate() {
        csv.time(time);
        for column in &table.columns {
            csv.number(column[row], 6);
        }
        csv.end_row();
        csv.spill(sink)?;
    }
    sink.write_all(&csv.take())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_times_are_written_as_in_the_dataset() {
        let mut csv = CsvWriter::default();
        csv.time(1_456_750_862).number(-0.0123456, 6).number(12.6, 0).number(-1e-9, 2).number(f64::INFINITY, 1);
        assert_eq!(csv.take(), b"2016-02-29 13:01:02,-0.012346,13,0.00,NaN");
    }

    #[test]
    fn text_cannot_become_a_formula_or_another_cell() {
        let mut csv = CsvWriter::default();
        csv.header(["=SUM(A1)", "a,\"b\"", "x;=1", "<script>"]);
        assert_eq!(csv.take(), b"'=SUM(A1),\"a,\"\"b\"\"\",\"x;=1\",<script>\n");
    }
}
