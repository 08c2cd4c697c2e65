//! From the bytes as given to a stream of text: checksum, progress, decompression, and files that are no table.

use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::sync::atomic::{AtomicU64, Ordering};

use md5::{Digest, Md5};

use crate::{ReadError, text};

const GZIP: &[u8] = b"\x1f\x8b";
const CHUNK: usize = 64 * 1024;

pub trait Seekable: Read + Seek {}
impl<T: Read + Seek> Seekable for T {}

pub struct Probe {
    pub is_zip: bool,
    pub size: u64,
    /// The likely size after decompression.
    pub text_size: Option<u64>,
}

/// Looks at both ends of a source, and rewinds it.
pub fn probe(source: &mut dyn Seekable) -> io::Result<Probe> {
    let size = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    let start = head(source, 10)?;
    let text_size = if start.starts_with(GZIP) && size >= 18 {
        let mut trailer = [0; 4];
        source.seek(SeekFrom::Start(size - 4))?;
        source.read_exact(&mut trailer)?;
        Some(u32::from_le_bytes(trailer).into())
    } else {
        (!is_bzip2(&start)).then_some(size)
    };
    source.rewind()?;
    Ok(Probe { is_zip: is_zip(&start), size, text_size })
}

/// The decompressed content, in an encoding whose ASCII characters are single bytes.
pub fn open<'a>(source: &'a mut dyn Read) -> Result<Box<dyn Read + 'a>, ReadError> {
    let mut stream: Box<dyn Read + 'a> = Box::new(source);
    // Twice, since some servers compress a compressed file again.
    for _ in 0..=2 {
        let start = head(&mut stream, 512)?;
        let whole = Cursor::new(start.clone()).chain(stream);
        stream = if start.starts_with(GZIP) {
            Box::new(flate2::bufread::MultiGzDecoder::new(BufReader::with_capacity(CHUNK, whole)))
        } else if is_bzip2(&start) {
            Box::new(bzip2::bufread::MultiBzDecoder::new(BufReader::with_capacity(CHUNK, whole)))
        } else {
            return match foreign(&start) {
                Some(message) => Err(ReadError::new(message)),
                None => text::open(&start, Box::new(whole)),
            };
        };
    }
    Err(ReadError::new("the file is compressed several times over. Unpack it first."))
}

fn head(source: &mut dyn Read, count: u64) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    source.take(count).read_to_end(&mut start)?;
    Ok(start)
}

fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

fn is_bzip2(start: &[u8]) -> bool {
    matches!(start, [b'B', b'Z', b'h', b'1'..=b'9', ..])
}

pub const SPREADSHEET: &str = "this is a spreadsheet or office document. Save the sheet as CSV, and use that.";

/// What to say of a file that starts like a format we do not read.
fn foreign(start: &[u8]) -> Option<&'static str> {
    let any = |marks: &[&[u8]]| marks.iter().any(|mark| start.starts_with(mark));
    let at = |offset: usize, mark: &[u8]| start.get(offset..).is_some_and(|rest| rest.starts_with(mark));
    let text = start.strip_prefix(text::UTF8_MARK).unwrap_or(start).trim_ascii_start().to_ascii_lowercase();
    let begins = |marks: &[&str]| marks.iter().any(|mark| text.starts_with(mark.as_bytes()));
    Some(if any(&[b"\xff\xd8\xff", b"\x89PNG", b"GIF8", b"II*\0", b"MM\0*"]) || at(8, b"WEBP") || at(4, b"ftyp") {
        "this is a picture, not a table of measurements. Use a CSV file with a time and a GHI column."
    } else if any(&[b"\xd0\xcf\x11\xe0"]) {
        "this is an older or password-protected spreadsheet or office document. Save the sheet as CSV or .xlsx."
    } else if any(&[b"%PDF"]) {
        "this is a PDF document, not a table of measurements. Use a CSV file with a time and a GHI column."
    } else if any(&[b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05", b"PAR1"]) || (any(&[b"PARE"]) && start.contains(&0))
    {
        "this is a NetCDF, HDF5 or Parquet file, a binary data file. Export it as CSV, and use that."
    } else if any(&[b"\x0e\x03\x13\x01", b"ARROW1", b"SQLite format", b"\x93NUMPY"]) {
        "this is a binary data file (HDF4, Arrow, SQLite or NumPy). Export it as CSV or Parquet, and use that."
    } else if any(&[b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"]) {
        "this kind of archive is not read. Unpack it, or pack it as .zip, .gz or .bz2."
    } else if at(257, b"ustar") {
        "this is a tar archive, which is read only for sky images. Unpack it and use the tables inside."
    } else if is_zip(start) {
        "this zip archive is inside another archive or a stream. Unpack it first."
    } else if begins(&["<!doctype", "<html", "<?xml", "<svg"]) {
        "this is a web page or XML, perhaps left by a failed download. Download the data again, as CSV."
    } else if begins(&["version https://git-lfs"]) {
        "this is a Git LFS pointer, not the data. Fetch the data with `git lfs pull`."
    } else {
        return None;
    })
}

/// Counts and hashes the bytes that pass, and reports them.
pub struct Metered<'a> {
    source: &'a mut dyn Read,
    progress: &'a mut dyn FnMut(u64) -> bool,
    hash: Md5,
    /// The parser looks at it from its own thread.
    bytes: &'a AtomicU64,
    cancelled: bool,
}

impl<'a> Metered<'a> {
    pub fn new(source: &'a mut dyn Read, bytes: &'a AtomicU64, progress: &'a mut dyn FnMut(u64) -> bool) -> Self {
        Self { source, progress, hash: Md5::new(), bytes, cancelled: false }
    }

    pub fn size(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }

    pub fn md5(self) -> String {
        format!("{:032x}", u128::from_be_bytes(self.hash.finalize().into()))
    }

    /// The true cause of an error, which a decompressor may have reworded on its way up.
    pub fn failure(&self) -> Option<ReadError> {
        self.cancelled.then(ReadError::cancelled)
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.hash.update(&buffer[..count]);
        self.bytes.fetch_add(count as u64, Ordering::Relaxed);
        let size = self.size();
        self.cancelled = self.cancelled || !(self.progress)(size);
        if self.cancelled { Err(io::ErrorKind::Other.into()) } else { Ok(count) }
    }
}
