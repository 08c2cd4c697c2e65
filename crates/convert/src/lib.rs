//! Reads the tables in xlsx, Parquet, JSON, NetCDF and tar files.
//!
//! ```text
//! bytes -> folsom_read ------------------------------------------------------------> LoadedFile
//!              '-> "another format" -> unpack -> xlsx, parquet, json or netcdf -> Table -> folsom_read -'
//! ```
//!
//! The ordinary reader sees each file first, so a publisher's own layout wins over a general one. A table found here
//! goes back to that reader as CSV text, so columns, units, zones and errors are treated alike in every format.
//!
//! This is a crate apart so that the page can fetch it only when such a file is dropped.

mod hand_over;
mod json;
pub mod limits;
mod netcdf;
mod parquet;
mod refusal;
mod site;
mod table;
mod tar;
mod unpack;
mod xlsx;
mod zip;

use std::io::{self, BufReader, Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use folsom_core::{LoadedFile, ReadSettings};
use folsom_read::ReadError;

#[doc(hidden)]
pub use parquet::images as image_table;

use hand_over::Original;
use limits::Budget;
use refusal::{Refusal, Result};
use table::Table;
use unpack::{Format, Metered};

type Results = Vec<std::result::Result<LoadedFile, ReadError>>;

/// Reads all that [`folsom_read::load`] reads, and also xlsx, Parquet, JSON, NetCDF and tar files, which it tells by
/// their content. There is one result for each table.
///
/// `progress` gets the number of bytes of `source` used so far, and cancels by returning `false`.
///
/// ```
/// let json = r#"{"time": ["2016-06-01T12:00Z", "2016-06-01T12:01Z"], "ghi": [810.5, 812]}"#;
/// let source = std::io::Cursor::new(json);
/// let settings = folsom_core::ReadSettings::default();
/// let file = folsom_convert::load("noon.json", source, &settings, &mut |_| true).remove(0)?;
/// assert_eq!(file.data.table.len(), 2);
/// # Ok::<(), folsom_read::ReadError>(())
/// ```
pub fn load(
    name: &str,
    mut source: impl Read + Seek,
    settings: impl Into<ReadSettings>,
    progress: &mut dyn FnMut(u64) -> bool,
) -> Vec<std::result::Result<LoadedFile, ReadError>> {
    let settings = &settings.into();
    let mut reading = Reading { settings, budget: Budget::default() };
    let mut results = Results::new();
    for result in folsom_read::load(name, &mut source, settings, progress) {
        match result {
            Err(error) if error.is_other_format() => {
                let converted = match error.file.strip_prefix(name).and_then(|rest| rest.strip_prefix('/')) {
                    Some(path) => reading.convert_zip_entry(&error.file, path, &mut source, progress),
                    None => reading.convert_file(name, &mut source, progress),
                };
                match converted {
                    Ok(converted) => results.extend(converted),
                    Err(Refusal::Cancelled) => return vec![Err(Refusal::Cancelled.in_file(name))],
                    Err(refusal) => results.push(Err(refusal.in_file(&error.file))),
                }
            }
            result => results.push(result),
        }
    }
    results
}

/// What the tables of one file share.
struct Reading<'a> {
    settings: &'a ReadSettings,
    budget: Budget,
}

impl Reading<'_> {
    fn convert_file(
        &mut self,
        name: &str,
        source: &mut (impl Read + Seek),
        progress: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Results> {
        source.rewind()?;
        let mut start = Vec::new();
        source.take(parquet::MARK.len() as u64).read_to_end(&mut start)?;
        source.rewind()?;
        if start == parquet::MARK {
            return self.convert_parquet(name, source, progress);
        }
        self.convert(name, source, Place::Alone, progress)
    }

    /// A Parquet file is not held whole, since images may make up gigabytes of it.
    fn convert_parquet(
        &mut self,
        name: &str,
        source: &mut (impl Read + Seek),
        progress: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Results> {
        let tables = guarded(|| parquet::tables_in(&mut BufReader::new(&mut *source), &mut self.budget))?;
        source.rewind()?;
        let mut metered = Metered::new(source, progress);
        let hashed = io::copy(&mut BufReader::with_capacity(limits::MIB, &mut metered), &mut io::sink());
        if metered.is_cancelled() {
            return Err(Refusal::Cancelled);
        }
        hashed?;
        let (bytes, md5) = metered.finish();
        self.hand_over(&Original { name, bytes, md5 }, tables, &mut || progress(bytes))
    }

    fn convert_zip_entry(
        &mut self,
        name: &str,
        path: &str,
        archive: &mut (impl Read + Seek),
        progress: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Results> {
        let size = archive.seek(std::io::SeekFrom::End(0))?;
        let mut go_on = |_| progress(size);
        zip::Archive::open(archive)?.read(path, |entry| self.convert(name, entry, Place::InArchive, &mut go_on))
    }

    /// Reads a file that the ordinary reader took for another format.
    fn convert(
        &mut self,
        name: &str,
        source: &mut dyn Read,
        place: Place,
        progress: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Results> {
        let mut metered = Metered::new(source, progress);
        let content = unpack::open(&mut metered).and_then(|(format, mut content)| match format {
            Format::Tar if place == Place::InArchive => Err(Refusal::nested_archive()),
            Format::Tar => tar::read_entries(self, name, &mut content).map(Content::Entries),
            Format::Tables(parse) => {
                let bytes = unpack::read_whole(&mut content, &mut self.budget)?;
                guarded(|| parse(bytes, &mut self.budget)).map(Content::Tables)
            }
        });
        if metered.is_cancelled() {
            return Err(Refusal::Cancelled);
        }
        match content? {
            Content::Entries(results) => Ok(results),
            Content::Tables(tables) => {
                let (bytes, md5) = metered.finish();
                self.hand_over(&Original { name, bytes, md5 }, tables, &mut || progress(bytes))
            }
        }
    }
}

/// A fault in a library must not end the user's whole run.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Refusal::damaged("file")))
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Alone,
    InArchive,
}

enum Content {
    Tables(Vec<Table>),
    /// The entries of an archive, which have been read already.
    Entries(Results),
}
