//! Single entries of a zip archive, such as the parts of a workbook.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use folsom_read::limits::MAX_ZIP_ENTRIES;
use rawzip::{CompressionMethod, RECOMMENDED_BUFFER_SIZE, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};

use crate::refusal::{Refusal, Result, quoted};

pub struct Archive<R> {
    inner: ZipArchive<Shared<R>>,
    entries: BTreeMap<String, (ZipArchiveEntryWayfinder, CompressionMethod)>,
}

impl<R: Read + Seek> Archive<R> {
    pub fn open(mut source: R) -> Result<Self> {
        let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
        let size = source.seek(SeekFrom::End(0))?;
        let inner = ZipLocator::new().locate_in_reader(Shared(RefCell::new(source)), &mut buffer, size);
        let inner = inner.map_err(|(_, error)| damaged(error))?;
        let mut entries = BTreeMap::new();
        let mut listing = inner.entries(&mut buffer);
        while let Some(record) = listing.next_entry().map_err(damaged)? {
            if entries.len() >= MAX_ZIP_ENTRIES {
                return Err(Refusal::over_limit(format!("{MAX_ZIP_ENTRIES} entries")));
            }
            entries.insert(path_of(record.file_path().as_ref()), (record.wayfinder(), record.compression_method()));
        }
        Ok(Self { inner, entries })
    }

    pub fn has(&self, path: &str) -> bool {
        self.entries.contains_key(path)
    }

    /// Gives `read` the entry's content. Its checksum is verified if it is read to its end.
    pub fn read<T>(&self, path: &str, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        let lacking = || Refusal::new(format!("the file lacks its part {}. Save or copy it again.", quoted(path)));
        let &(place, method) = self.entries.get(path).ok_or_else(lacking)?;
        let entry = self.inner.get_entry(place).map_err(damaged)?;
        let packed = BufReader::with_capacity(RECOMMENDED_BUFFER_SIZE, entry.reader());
        let unpacked: Box<dyn Read> = match method {
            CompressionMethod::Store => Box::new(packed),
            CompressionMethod::Deflate => Box::new(flate2::bufread::DeflateDecoder::new(packed)),
            CompressionMethod::Bzip2 => Box::new(bzip2::bufread::BzDecoder::new(packed)),
            _ => return Err(Refusal::new("the file is encrypted, or packed by a rare method. Save it again.")),
        };
        read(&mut entry.verifying_reader(unpacked))
    }
}

struct Shared<R>(RefCell<R>);

impl<R: Read + Seek> ReaderAt for Shared<R> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut source = self.0.borrow_mut();
        source.seek(SeekFrom::Start(offset))?;
        source.read(buffer)
    }
}

/// An entry's path as the ordinary reader writes it.
pub fn path_of(bytes: &[u8]) -> String {
    folsom_read::other_formats::decode(bytes).replace('\\', "/")
}

fn damaged(_: rawzip::Error) -> Refusal {
    Refusal::damaged("file")
}
