//! Reading each table in a zip archive.

use std::io::{BufReader, Read};
use std::sync::Arc;

use folsom_core::{LoadedFile, ReadSettings};
use rawzip::{CompressionMethod, RECOMMENDED_BUFFER_SIZE, ZipArchive};

use crate::error::{counted, quoted};
use crate::limits::{self, Budget, MAX_TEXT_BYTES, MAX_ZIP_ENTRIES};
use crate::publishers::dwd;
use crate::source::{SPREADSHEET, Seekable};
use crate::{ReadError, preamble, read_one, settled_by_siblings, text};

/// How much is read of the entry that gives a station's site.
const MAX_DESCRIPTION_BYTES: u64 = 64 * 1024;

type Results = Vec<Result<LoadedFile, ReadError>>;

/// One result for each entry that may be a table, or one error for the whole archive.
pub fn read_entries(
    name: &str,
    source: &mut dyn Seekable,
    options: &ReadSettings,
    progress: &mut dyn FnMut(u64) -> bool,
) -> Results {
    try_entries(name, source, options, progress).unwrap_or_else(|error| vec![Err(error.in_file(name))])
}

struct Entry {
    path: String,
    place: rawzip::ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    packed: u64,
    size: u64,
}

fn try_entries(
    name: &str,
    source: &mut dyn Seekable,
    options: &ReadSettings,
    progress: &mut dyn FnMut(u64) -> bool,
) -> Result<Results, ReadError> {
    let cut = |_| ReadError::new("the zip archive is cut off or damaged. Download or copy it again.");
    let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
    let archive = ZipArchive::from_seekable(source, &mut buffer).map_err(cut)?;
    let (mut entries, mut others) = (Vec::new(), Vec::new());
    let mut listing = archive.entries(&mut buffer);
    while let Some(record) = listing.next_entry().map_err(cut)? {
        let path = text::decode(record.file_path().as_ref()).replace('\\', "/");
        if path == "[Content_Types].xml" || path == "mimetype" {
            return Err(ReadError::new(SPREADSHEET));
        } else if entries.len() + others.len() >= MAX_ZIP_ENTRIES {
            return Err(limits::exceeded(MAX_ZIP_ENTRIES, "entries"));
        } else if record.is_dir() || is_hidden(&path) {
            continue;
        } else if is_document(&path) && !dwd::is_description(&path) {
            others.push(path);
        } else {
            let (packed, size) = (record.compressed_size_hint(), record.uncompressed_size_hint());
            entries.push(Entry { path, place: record.wayfinder(), method: record.compression_method(), packed, size });
        }
    }
    let (descriptions, entries): (Vec<_>, Vec<_>) =
        entries.into_iter().partition(|entry| dwd::is_description(&entry.path));
    let site = descriptions.iter().filter(|entry| entry.path.contains("Geographie")).take(1).find_map(|entry| {
        let mut text = Vec::new();
        let stored = archive.get_entry(entry.place).ok()?;
        unpack(stored.reader(), entry.method).ok()?.take(MAX_DESCRIPTION_BYTES).read_to_end(&mut text).ok()?;
        dwd::site(&text)
    });
    if entries.is_empty() {
        return Err(ReadError::new("the zip archive holds no table. Pack CSV files in it."));
    } else if entries.iter().fold(0, |size, entry| entry.size.saturating_add(size)) > MAX_TEXT_BYTES {
        return Err(crate::lines::too_large());
    }

    let (mut results, mut budget, mut done) = (Results::new(), Budget::default(), 0u64);
    let mut read_entry = |entry: &Entry, options: &ReadSettings, done: u64| {
        let name = format!("{name}/{}", entry.path);
        let stored = archive.get_entry(entry.place).map_err(cut)?;
        let share = |bytes: u64| (bytes as f64 / entry.size.max(1) as f64).min(1.0) * entry.packed as f64;
        let mut report = |bytes| progress(done.saturating_add(share(bytes) as u64));
        let attempt = |budget: &mut Budget| {
            let unpacked = unpack(stored.reader(), entry.method).map_err(|error| error.in_file(&name))?;
            read_one(
                &name,
                &mut stored.verifying_reader(unpacked),
                None,
                Some(entry.size),
                options,
                budget,
                &mut report,
            )
        };
        match budget.read_warily(attempt) {
            Err(error) if error.is_cancelled() => Err(error),
            _ if budget.bytes == 0 => Err(crate::lines::too_large()),
            result => Ok(result),
        }
    };
    for entry in &entries {
        results.push(read_entry(entry, options, done)?);
        done = done.saturating_add(entry.packed);
    }
    for (at, entry) in entries.iter().enumerate() {
        let Err(error) = &results[at] else { continue };
        if let Some(settled) = settled_by_siblings(error, results.iter().flatten(), options) {
            results[at] = read_entry(entry, &settled, done.saturating_sub(entry.packed))?;
        }
    }
    if let Some([latitude, longitude, altitude]) = site {
        for file in results.iter_mut().flatten().filter(|file| file.data.position.is_none()) {
            Arc::make_mut(&mut file.data).position = Some((latitude, longitude)).filter(preamble::is_on_earth);
            file.altitude = Some(altitude).filter(preamble::is_elevation);
        }
    }
    if let (Some(example), Some(file)) = (others.first(), results.iter_mut().flatten().next()) {
        let files = counted(others.len(), "document or picture");
        let warning = format!("Passed over {files} in the archive, such as {}.", quoted(example));
        Arc::make_mut(&mut file.data).warnings.push(warning);
    }
    Ok(results)
}

fn unpack<'a>(packed: impl Read + 'a, method: CompressionMethod) -> Result<Box<dyn Read + 'a>, ReadError> {
    let packed = BufReader::with_capacity(RECOMMENDED_BUFFER_SIZE, packed);
    Ok(match method {
        CompressionMethod::Store => Box::new(packed),
        CompressionMethod::Deflate => Box::new(flate2::bufread::DeflateDecoder::new(packed)),
        CompressionMethod::Bzip2 => Box::new(bzip2::bufread::BzDecoder::new(packed)),
        _ => {
            return Err(ReadError::new(
                "the entry is encrypted, or packed by a rare method. Unpack the archive first.",
            ));
        }
    })
}

/// What operating systems add to an archive.
pub fn is_hidden(path: &str) -> bool {
    path.split('/').any(|part| {
        matches!(part, "__MACOSX" | "Thumbs.db" | "desktop.ini") || (part.starts_with('.') && !part.ends_with('.'))
    })
}

pub fn is_document(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_ascii_lowercase();
    ["readme", "licen", "md5sum"].iter().any(|start| name.starts_with(start))
        || [".md", ".pdf", ".html", ".docx", ".jpg", ".jpeg", ".png", ".py"].iter().any(|end| name.ends_with(end))
}
