//! Writing CSV, fast enough for millions of cells.

use crate::Table;
use crate::time::{DAY, Time, floor_to, format_date};

const ZEROS: u64 = u64::from_le_bytes(*b"00000000");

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
    #[inline]
    pub fn time(&mut self, time: Time) -> &mut Self {
        self.separate();
        self.day.take_if(|(midnight, _)| !(*midnight..*midnight + DAY).contains(&time));
        let (midnight, date) = self.day.get_or_insert_with(|| (floor_to(time, DAY), format_date(time)));
        let seconds = (time - *midnight) as u32;
        let [.., h, hh, m, mm, s, ss] =
            eight_digits(seconds / 3600 * 10_000 + seconds / 60 % 60 * 100 + seconds % 60).to_le_bytes();
        match <&[u8; 10]>::try_from(date.as_bytes()) {
            Ok(usual) => self.bytes.extend_from_slice(usual),
            Err(_) => self.bytes.extend_from_slice(date.as_bytes()),
        }
        self.bytes.extend_from_slice(&[b' ', h, hh, b':', m, mm, b':', s, ss]);
        self
    }

    /// A number with this many decimals (at most 9). Non-finite values are written `NaN`.
    #[inline(always)]
    pub fn number(&mut self, value: f64, decimals: usize) -> &mut Self {
        const POWERS: [u32; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];
        self.separate();
        let power = POWERS.get(decimals).filter(|_| value.abs() < 99_999_999.0).map(|&power| u64::from(power));
        let Some(power) = power else { return self.rare_number(value, decimals.min(9)) };
        // Adding 2^52 rounds to a whole number, ties to even, and leaves it in the low bits.
        let rounded = (value.abs() * power as f64 + (1u64 << 52) as f64).to_bits() & ((1 << 52) - 1);
        if value < 0.0 && rounded > 0 {
            self.bytes.push(b'-');
        }
        let whole = eight_digits((rounded / power) as u32);
        let leading_zeros = ((whole ^ ZEROS).trailing_zeros() as usize / 8).min(7);
        self.append(whole >> (8 * leading_zeros), 8 - leading_zeros);
        if decimals > 0 {
            let fraction = eight_digits((rounded % power) as u32) >> (64 - 8 * decimals);
            self.append(fraction << 8 | u64::from(b'.'), decimals + 1);
        }
        self
    }

    #[cold]
    fn rare_number(&mut self, value: f64, decimals: usize) -> &mut Self {
        let text = if value.is_finite() { format!("{value:.decimals$}") } else { "NaN".into() };
        let zero = text.strip_prefix('-').filter(|size| size.bytes().all(|byte| b"0.".contains(&byte)));
        self.bytes.extend_from_slice(zero.unwrap_or(&text).as_bytes());
        self
    }

    /// Appends the `count` lowest bytes of `word`. Copying all eight first is quicker than a copy of varying length.
    #[inline]
    fn append(&mut self, word: u64, count: usize) {
        let length = self.bytes.len();
        self.bytes.extend_from_slice(&word.to_le_bytes());
        self.bytes.truncate(length + count);
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.bytes.push(b'\n');
        self.row_started = false;
    }

    /// How many bytes wait to be taken.
    #[inline]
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

    #[inline]
    fn separate(&mut self) {
        if std::mem::replace(&mut self.row_started, true) {
            self.bytes.push(b',');
        }
    }
}

/// The ASCII digits of a number under 10⁸, the first in the lowest byte. Each step halves all groups at once.
#[inline]
fn eight_digits(number: u32) -> u64 {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (pairs - 10 * tens) << 8 | ZEROS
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
    fn numbers_of_every_size_agree_with_the_standard_library() {
        // Eighths scale exactly, so ties are true ties.
        for eighths in (0..100_000).chain((0..12).map(|power| 8 * 10i64.pow(power) - 1)) {
            let (value, decimals) = (eighths as f64 / 8.0, eighths as usize % 10);
            assert_eq!(CsvWriter::default().number(value, decimals).take(), format!("{value:.decimals$}").as_bytes());
        }
        assert!((0..10_000).all(|n| eight_digits(n * 10_001).to_le_bytes() == *format!("{n:04}{n:04}").as_bytes()));
    }

    #[test]
    fn text_cannot_become_a_formula_or_another_cell() {
        let mut csv = CsvWriter::default();
        csv.header(["=SUM(A1)", "a,\"b\"", "x;=1", "<script>"]);
        assert_eq!(csv.take(), b"'=SUM(A1),\"a,\"\"b\"\"\",\"x;=1\",<script>\n");
    }
}
