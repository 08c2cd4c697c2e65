//! What a file may hold. Each limit lies above thirty years of one-minute rows.

use crate::ReadError;

/// Rows in one table.
pub const MAX_ROWS: usize = 20_000_000;
/// Columns in one table.
pub const MAX_COLUMNS: usize = 8192;
/// Rows times columns, in one file or all the entries of an archive.
pub const MAX_CELLS: usize = 250_000_000;
/// Bytes in one line.
pub const MAX_LINE_BYTES: usize = 256 * 1024;
/// Notes and repeated headers among the rows of one table.
pub const MAX_TEXT_LINES: usize = 100_000;
/// Years from a table's first row to its last.
pub const MAX_SPAN_YEARS: i64 = 40;
/// Bytes after decompression, in one file or all the entries of an archive.
pub const MAX_TEXT_BYTES: u64 = 4 << 30;
/// Bytes of a publisher's JSON, which is held whole. Eighty years of hours with thirty variables fit.
pub const MAX_JSON_BYTES: usize = 128 << 20;
/// Entries in a zip archive.
pub const MAX_ZIP_ENTRIES: usize = 20_000;
/// Of a table of stations.
pub const MAX_STATIONS: usize = 2000;
pub const MAX_STATION_TABLE_BYTES: u64 = 1 << 20;

/// What is left of the limits that the entries of an archive share.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub bytes: u64,
    pub cells: usize,
    /// A file that seems too large may have its rows counted instead of read.
    pub can_start_again: bool,
}

impl Default for Budget {
    fn default() -> Self {
        Self { bytes: MAX_TEXT_BYTES, cells: MAX_CELLS, can_start_again: false }
    }
}

impl Budget {
    /// Reads a source that `attempt` can open twice, so that one past a limit is refused before it fills the memory.
    pub fn read_warily<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<T, ReadError>,
    ) -> Result<T, ReadError> {
        let mut wary = Self { can_start_again: true, ..*self };
        let result = attempt(&mut wary);
        if result.as_ref().is_err_and(ReadError::must_start_again) {
            return attempt(self);
        }
        (self.bytes, self.cells) = (wary.bytes, wary.cells);
        result
    }

    pub fn spend(&mut self, bytes: u64, cells: usize) {
        self.bytes = self.bytes.saturating_sub(bytes);
        self.cells = self.cells.saturating_sub(cells);
    }
}

/// The refusal of a file that holds more than `limit` of `what`.
pub(crate) fn exceeded(limit: usize, what: &str) -> ReadError {
    let limit =
        if limit.is_multiple_of(1_000_000) { format!("{} million", limit / 1_000_000) } else { limit.to_string() };
    ReadError::new(format!("the file is over the limit of {limit} {what}. Keep only the period and columns you need."))
}
