//! Reading each table in a tar archive, in one pass.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use folsom_read::limits::MAX_ZIP_ENTRIES;
use folsom_read::other_formats::{is_document, is_hidden};
use folsom_read::settled_by_siblings;
use tar::{Archive, Entry, EntryType, PaxExtensions};

use crate::limits::{MAX_FILE_BYTES, MAX_PIECE_BYTES, too_many_bytes};
use crate::refusal::{Refusal, Result, listed};
use crate::zip::path_of;
use crate::{Place, Reading, Results, unpack};

/// Bytes in the entry that holds a long path or the attributes of the next.
const MAX_PREFIX_BYTES: usize = 64 * 1024;
/// This many pictures more than tables make it an archive of sky images, which may be too long to look through.
const MOST_SURPLUS_PICTURES: usize = 20;

/// One result for each table. An entry is named `archive.tar.gz/entry.csv`, and has its own size and MD5.
pub fn read_entries(reading: &mut Reading, name: &str, content: &mut dyn Read) -> Result<Results> {
    let mut results = Results::new();
    let mut documents = Vec::new();
    let mut pictures = 0;
    let mut long_path = None;
    let mut unsettled = Unsettled::default();
    let mut archive = Archive::new(content);
    // Raw, since the library would read a long path of any length into memory.
    for (count, entry) in archive.entries().map_err(damaged)?.raw(true).enumerate() {
        let mut entry = entry.map_err(damaged)?;
        // Each entry may have another before it, for its path.
        if count >= 2 * MAX_ZIP_ENTRIES {
            return Err(Refusal::over_limit(format!("{MAX_ZIP_ENTRIES} entries")));
        }
        reading.budget.spend_unpacked(entry.size())?;
        let kind = entry.header().entry_type();
        if matches!(kind, EntryType::GNULongName | EntryType::XHeader) {
            long_path = path_of_next(&mut entry)?.or(long_path);
            continue;
        }
        let path = long_path.take().unwrap_or_else(|| path_of(&entry.header().path_bytes()));
        let path = path.trim_start_matches("./");
        if !kind.is_file() || is_hidden(path) {
            continue;
        } else if is_document(path) {
            pictures += usize::from(is_picture(path));
            documents.push(path.to_string());
        } else if entry.size() > MAX_FILE_BYTES as u64 {
            let refusal = too_many_bytes(MAX_FILE_BYTES, "for an entry of a tar archive");
            results.push(Err(refusal.in_file(&format!("{name}/{path}"))));
        } else {
            let name = format!("{name}/{path}");
            let bytes = content_of(&mut entry)?;
            let own = read_entry(reading, &name, &bytes)?;
            unsettled.note(results.len(), &own, bytes);
            results.extend(own);
        }
        if pictures >= results.len() + MOST_SURPLUS_PICTURES {
            return Err(sky_images());
        }
    }
    // The checksum of a compressed archive is at its very end, after the padding.
    let padding = unpack::read_at_most(archive.into_inner(), MAX_PIECE_BYTES).map_err(damaged)?;
    padding.ok_or_else(|| Refusal::damaged("tar archive"))?;
    unsettled.settle(reading, &mut results)?;
    if results.is_empty() {
        let no_table = Refusal::new("the tar archive holds no table. Pack CSV files in it.");
        return Err(if pictures > 0 { sky_images() } else { no_table });
    }
    if let Some(file) = results.iter_mut().flatten().next().filter(|_| !documents.is_empty()) {
        let note = format!("Passed over the documents and pictures in the archive: {}.", listed(&documents));
        Arc::make_mut(&mut file.data).warnings.push(note);
    }
    Ok(results)
}

fn content_of(entry: &mut Entry<impl Read>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    entry.read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() as u64 == entry.size() { Ok(bytes) } else { Err(Refusal::damaged("tar archive")) }
}

/// An error is one of the whole archive. One entry's error is among the results.
fn read_entry(reading: &mut Reading, name: &str, bytes: &[u8]) -> Result<Results> {
    let mut results = folsom_read::load(name, Cursor::new(bytes), reading.settings, &mut |_| true);
    if matches!(results.as_slice(), [Err(error)] if error.is_other_format() && error.file == name) {
        let converted = reading.convert(name, &mut &*bytes, Place::InArchive, &mut |_| true);
        results = converted.unwrap_or_else(|refusal| vec![Err(refusal.in_file(name))]);
    } else {
        results.iter().flatten().try_for_each(|file| reading.keep(file))?;
    }
    Ok(results)
}

/// Entries that were refused for want of a setting, such as the date order, which later entries may settle.
#[derive(Default)]
struct Unsettled {
    /// Each one's place among the results, and its content.
    entries: Vec<(usize, Vec<u8>)>,
    bytes: usize,
}

impl Unsettled {
    fn note(&mut self, place: usize, results: &Results, content: Vec<u8>) {
        let lacks_setting = matches!(results.as_slice(), [Err(error)] if error.setting.is_some());
        if lacks_setting && self.bytes + content.len() <= MAX_FILE_BYTES {
            self.bytes += content.len();
            self.entries.push((place, content));
        }
    }

    fn settle(self, reading: &mut Reading, results: &mut Results) -> Result<()> {
        for (place, content) in self.entries {
            let Err(error) = &results[place] else { continue };
            let Some(settings) = settled_by_siblings(error, results.iter().flatten(), reading.settings) else {
                continue;
            };
            let mut settled = Reading { settings: &settings, budget: reading.budget };
            if let Ok([result]) = <[_; 1]>::try_from(read_entry(&mut settled, &error.file, &content)?) {
                results[place] = result;
            }
            reading.budget = settled.budget;
        }
        Ok(())
    }
}

/// The path that a GNU or POSIX prefix gives the entry after it.
fn path_of_next(entry: &mut Entry<impl Read>) -> Result<Option<String>> {
    let bytes = unpack::read_at_most(&mut *entry, MAX_PREFIX_BYTES).map_err(damaged)?;
    let bytes = bytes.ok_or_else(|| Refusal::damaged("tar archive"))?;
    if entry.header().entry_type() == EntryType::GNULongName {
        return Ok(Some(path_of(bytes.strip_suffix(b"\0").unwrap_or(&bytes))));
    }
    let path = PaxExtensions::new(&bytes).flatten().find(|attribute| attribute.key_bytes() == b"path");
    Ok(path.map(|path| path_of(path.value_bytes())))
}

fn is_picture(path: &str) -> bool {
    let path = path.to_ascii_lowercase();
    [".jpg", ".jpeg", ".png"].iter().any(|end| path.ends_with(end))
}

fn sky_images() -> Refusal {
    Refusal::new("this tar archive holds pictures, not tables. Use it as sky images (`folsom images`).")
}

fn damaged(_: io::Error) -> Refusal {
    Refusal::damaged("tar archive")
}
