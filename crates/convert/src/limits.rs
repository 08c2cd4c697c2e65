//! What a converted file may hold. The limits of [`folsom_read::limits`] apply to its tables as well.

use folsom_read::limits::{MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_TEXT_BYTES};

use crate::refusal::{Refusal, Result};

pub(crate) const MIB: usize = 1 << 20;

/// Bytes in a file that is held whole, after gzip or bzip2: any file here but a tar archive or a plain
/// Parquet file, and each entry of an archive.
pub const MAX_FILE_BYTES: usize = 512 * MIB;
/// Bytes in a JSON file, whose index takes several times its size.
pub const MAX_JSON_BYTES: usize = 128 * MIB;
/// Bytes that the tables of one file take as CSV text.
pub const MAX_CSV_BYTES: usize = 512 * MIB;
/// Bytes in one piece that is unpacked whole: a Parquet page, a NetCDF chunk, or a workbook's shared texts.
pub const MAX_PIECE_BYTES: usize = 128 * MIB;
/// Bytes kept of one cell's text. No time, number or header is longer.
pub const MAX_CELL_BYTES: usize = 1024;
/// Sheets in a workbook, tables in a JSON file, or groups in a NetCDF file.
pub const MAX_TABLES: usize = 1000;

/// What is left of the limits.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// Bytes after decompression, which the entries of an archive share.
    unpacked: u64,
    /// Cells of the tables that are kept, which they share too.
    cells: usize,
    /// Bytes of CSV text for the file in hand.
    csv: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { unpacked: MAX_TEXT_BYTES, cells: MAX_CELLS, csv: MAX_CSV_BYTES }
    }
}

impl Budget {
    /// The text of the file before has been freed.
    pub fn start_file(&mut self) {
        self.csv = MAX_CSV_BYTES;
    }

    pub fn spend_unpacked(&mut self, bytes: u64) -> Result<()> {
        let left = self.unpacked.checked_sub(bytes);
        self.unpacked = left.unwrap_or(0);
        left.map(drop).ok_or_else(|| Refusal::over_limit(format!("{} GiB when unpacked", MAX_TEXT_BYTES >> 30)))
    }

    pub fn spend_cells(&mut self, cells: usize) -> Result<()> {
        let left = self.cells.checked_sub(cells);
        self.cells = left.ok_or_else(|| Refusal::over_limit(format!("{} million cells", MAX_CELLS / 1_000_000)))?;
        Ok(())
    }

    pub fn spend_csv(&mut self, bytes: usize) -> Result<()> {
        self.csv = self.csv.checked_sub(bytes).ok_or_else(|| too_many_bytes(MAX_CSV_BYTES, "as text"))?;
        self.spend_unpacked(bytes as u64)
    }
}

pub(crate) fn too_many_bytes(limit: usize, of_what: &str) -> Refusal {
    Refusal::over_limit(format!("{} MiB {of_what}", limit / MIB))
}

/// Checks the size that a table states, before any memory is taken for it.
pub(crate) fn check_shape(rows: u64, columns: usize) -> Result<()> {
    let limit = if rows > MAX_ROWS as u64 {
        format!("{} million rows", MAX_ROWS / 1_000_000)
    } else if columns > MAX_COLUMNS {
        format!("{MAX_COLUMNS} columns")
    } else if rows * columns as u64 > MAX_CELLS as u64 {
        format!("{} million cells", MAX_CELLS / 1_000_000)
    } else {
        return Ok(());
    };
    Err(Refusal::over_limit(limit))
}

pub(crate) fn check_table_count(count: usize) -> Result<()> {
    if count > MAX_TABLES { Err(Refusal::over_limit(format!("{MAX_TABLES} tables"))) } else { Ok(()) }
}
