//! Reads station files, as people really save them, into tables.
//!
//! ```text
//! bytes -> source (checksum, decompression) -> text (encoding) -> lines -> layout (separator, header)
//!       -> plan (kind, columns) -> rows -> assemble (UTC, order, units) -> DataFile
//! ```
//!
//! A publisher's file is rewritten as a plain table between `lines` and `layout`; see `publishers`.
//!
//! A file is read in chunks and never held whole. Nothing is guessed silently: what was mended or assumed is in
//! [`DataFile::warnings`], and what can be read two ways is a [`ReadError`] that names the setting that decides it.

mod ahead;
mod aliases;
mod assemble;
mod beam;
mod cells;
mod codes;
mod drift;
mod error;
mod flaws;
mod forecasts;
mod header;
mod layout;
mod leads;
pub mod limits;
mod lines;
mod local_time;
mod number;
mod order;
#[doc(hidden)]
pub mod other_formats;
mod pad;
mod plan;
mod power;
mod preamble;
mod prepared;
mod publishers;
mod rivals;
mod rows;
mod siblings;
mod size;
mod source;
mod stamp;
mod stations;
mod steps;
mod strays;
mod text;
mod time_column;
mod time_source;
mod units;
mod utc;
mod zip;
mod zone;

use std::io::{Read, Seek};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use folsom_core::{DataFile, LoadedFile, ReadOptions, ReadSettings};

pub use error::ReadError;
use limits::Budget;
#[doc(hidden)]
pub use local_time::LocalTime;
#[doc(hidden)]
pub use power::{names_power, obvious_power_column};
pub use rivals::settle_rivals;
use rows::Room;
pub use siblings::settled_by_siblings;
use size::TextSize;
use source::Metered;
pub use stations::read_stations;
pub use zone::{check_time_zone, format_offset, set_zone_resolver, utc_offset};

/// Reads a plain, gzip or bzip2 file (one result), or a zip archive (one result for each table in it).
///
/// `progress` gets the number of bytes of `source` used so far, and cancels by returning `false`.
pub fn load(
    name: &str,
    mut source: impl Read + Seek,
    settings: impl Into<ReadSettings>,
    progress: &mut dyn FnMut(u64) -> bool,
) -> Vec<Result<LoadedFile, ReadError>> {
    let options = &settings.into();
    match source::probe(&mut source) {
        Ok(probe) if probe.is_zip => zip::read_entries(name, &mut source, options, progress),
        Ok(probe) => vec![Budget::default().read_warily(|budget| {
            source.rewind().map_err(|error| ReadError::from(error).in_file(name))?;
            read_one(name, &mut source, Some(probe.size), probe.text_size, options, budget, progress)
        })],
        Err(error) => vec![Err(ReadError::from(error).in_file(name))],
    }
}

/// Like [`load`], for a source that cannot seek and so cannot be a zip archive.
pub fn load_stream(
    name: &str,
    mut source: impl Read,
    settings: impl Into<ReadSettings>,
    progress: &mut dyn FnMut(u64) -> bool,
) -> Result<LoadedFile, ReadError> {
    read_one(name, &mut source, None, None, &settings.into(), &mut Budget::default(), progress)
}

/// Like [`load`], without the origin and the elevation.
pub fn read(
    name: &str,
    source: impl Read + Seek,
    options: &ReadOptions,
    progress: &mut dyn FnMut(u64) -> bool,
) -> Vec<Result<DataFile, ReadError>> {
    load(name, source, options, progress).into_iter().map(|file| file.map(data_of)).collect()
}

/// Like [`load_stream`], without the origin and the elevation.
pub fn read_stream(
    name: &str,
    source: impl Read,
    options: &ReadOptions,
    progress: &mut dyn FnMut(u64) -> bool,
) -> Result<DataFile, ReadError> {
    load_stream(name, source, options, progress).map(data_of)
}

fn data_of(file: LoadedFile) -> DataFile {
    Arc::unwrap_or_clone(file.data)
}

/// Reads plain text that a program is writing, of about `text_size` bytes. Being no file, it gets no checksum.
pub fn read_generated(name: &str, mut text: impl Read, text_size: u64) -> Result<DataFile, ReadError> {
    let mut budget = Budget::default();
    let size = TextSize { stated: Some(text_size), packed: None };
    let file = read_table(name, &mut text, size, &ReadSettings::default(), &mut budget);
    Ok(DataFile {
        bytes: Budget::default().bytes - budget.bytes,
        ..data_of(file.map_err(|error| error.in_file(name))?)
    })
}

/// `size` is that of the source. `text_size` is the decompressed size that the file states, which may be wrong.
fn read_one(
    name: &str,
    source: &mut dyn Read,
    size: Option<u64>,
    text_size: Option<u64>,
    options: &ReadSettings,
    budget: &mut Budget,
    progress: &mut dyn FnMut(u64) -> bool,
) -> Result<LoadedFile, ReadError> {
    let used = AtomicU64::new(0);
    let size = TextSize { stated: text_size, packed: size.map(|size| (size, &used)) };
    let mut metered = Metered::new(source, &used, progress);
    let result = source::open(&mut metered).and_then(|text| {
        ahead::parse_while_unpacking(text, text_size, |text| read_table(name, text, size, options, budget))
    });
    match result {
        Ok(mut file) => {
            let data = Arc::make_mut(&mut file.data);
            data.bytes = metered.size();
            data.md5 = metered.md5();
            Ok(file)
        }
        Err(error) => Err(metered.failure().unwrap_or(error).in_file(name)),
    }
}

fn read_table(
    name: &str,
    text: &mut dyn Read,
    size: TextSize,
    options: &ReadSettings,
    budget: &mut Budget,
) -> Result<LoadedFile, ReadError> {
    if size.stated > Some(limits::MAX_TEXT_BYTES) {
        return Err(lines::too_large());
    }
    let options = &options.for_file(name);
    let mut lines = lines::Lines::new(Box::new(text), budget.bytes);
    let file = publishers::read(name, &mut lines, options, budget).transpose().unwrap_or_else(|| {
        let layout = layout::find(&mut lines)?;
        read_plain(name, &mut lines, &layout, size, options, budget)
    });
    let cells = file.as_ref().map_or(0, |file| file.data.table.len() * (file.data.table.names.len() + 1));
    budget.spend(lines.position(), cells);
    file
}

/// Reads the rows of a table whose header row tells what it holds.
fn read_plain(
    name: &str,
    lines: &mut lines::Lines,
    layout: &layout::Layout,
    size: TextSize,
    options: &ReadSettings,
    budget: &Budget,
) -> Result<LoadedFile, ReadError> {
    let file = plan::make(name, layout, options).and_then(|mut plan| {
        let most_rows = budget.cells / (plan.times.len() + plan.columns.len());
        let unread = plan.leave_spare_unread(layout, options, lines.whole_size(size));
        let rows = rows::read(lines, layout, &plan, Room::new(most_rows, size), budget)?;
        let mut file = assemble::assemble(name, layout, plan, rows, options)?;
        file.unread = unread;
        Ok(file)
    });
    let file = file.map_err(|error| ReadError { headers: layout.header_texts(), ..error })?;
    Ok(file.with_altitude(layout.preamble.altitude))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rows read with room for `cells`, and how many attempts that took.
    fn read_within(text: &str, text_size: Option<u64>, cells: usize) -> (Result<usize, String>, usize) {
        let mut attempts = 0;
        let file = Budget { cells, ..Budget::default() }.read_warily(|budget| {
            attempts += 1;
            read_one("a.csv", &mut text.as_bytes(), None, text_size, &ReadSettings::default(), budget, &mut |_| true)
        });
        (file.map(|file| file.data.table.len()).map_err(|error| error.message), attempts)
    }

    #[test]
    fn a_file_that_only_seems_too_large_is_read_whole() {
        // Its first rows are the shortest, so they promise more rows than there are.
        let value = |row| if row < 50_000 { "" } else { "123.456789012" };
        let row = |row: i64| format!("{},{}\n\n", folsom_core::time::format_time(1_451_606_400 + 60 * row), value(row));
        let text = format!("time,ghi\n{}# 100000 rows\n", (0..100_000).map(row).collect::<String>());
        for size in [Some(text.len() as u64), None] {
            assert_eq!(read_within(&text, size, 1_000_000), (Ok(100_000), 1));
            assert_eq!(read_within(&text, size, 200_000), (Ok(100_000), 2));
            let (refusal, attempts) = read_within(&text, size, 199_999);
            assert!(refusal.is_err_and(|message| message.contains("million cells")) && attempts == 1);
        }
    }
}
