//! From the bytes as given to a format and its content: checksum, progress and decompression.

use std::io::{self, BufReader, Cursor, Read};

use md5::{Digest, Md5};

use crate::limits::{Budget, MAX_FILE_BYTES, too_many_bytes};
use crate::refusal::{Refusal, Result};
use crate::table::Table;
use crate::{json, netcdf, parquet, xlsx};

/// A tar archive's first header, which holds the last of the marks.
const START_BYTES: u64 = 512;
/// Some servers compress a compressed file again.
const MOST_COMPRESSIONS: usize = 2;

pub enum Format {
    Tar,
    /// A format that is held whole, with its parser.
    Tables(fn(Vec<u8>, &mut Budget) -> Result<Vec<Table>>),
}

/// The format and the decompressed content.
pub fn open<'a>(source: &'a mut dyn Read) -> Result<(Format, Box<dyn Read + 'a>)> {
    let mut stream: Box<dyn Read + 'a> = Box::new(source);
    for _ in 0..=MOST_COMPRESSIONS {
        let mut start = Vec::new();
        stream.by_ref().take(START_BYTES).read_to_end(&mut start)?;
        let whole = BufReader::new(Cursor::new(start.clone()).chain(stream));
        stream = match start.as_slice() {
            [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(whole)),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Box::new(bzip2::bufread::MultiBzDecoder::new(whole)),
            _ => return Ok((recognise(&start)?, Box::new(whole))),
        };
    }
    Err(Refusal::nested_archive())
}

fn recognise(start: &[u8]) -> Result<Format> {
    const TAR_MARK_AT: usize = 257;
    Ok(match start {
        _ if start.get(TAR_MARK_AT..).is_some_and(|rest| rest.starts_with(b"ustar")) => Format::Tar,
        [b'P', b'A', b'R', b'1' | b'E', ..] => Format::Tables(parquet::tables),
        [b'C', b'D', b'F', 1 | 2 | 5, ..] | [0x89, b'H', b'D', b'F', ..] => Format::Tables(netcdf::tables),
        [b'P', b'K', ..] => Format::Tables(xlsx::tables),
        _ => Format::Tables(json::tables),
    })
}

/// All of a file that its parser must hold whole.
pub fn read_whole(content: &mut dyn Read, budget: &mut Budget) -> Result<Vec<u8>> {
    let bytes = read_at_most(content, MAX_FILE_BYTES)?;
    budget.start_file();
    budget.spend_unpacked(bytes.as_ref().map_or(MAX_FILE_BYTES, Vec::len) as u64)?;
    bytes.ok_or_else(|| too_many_bytes(MAX_FILE_BYTES, "for this format"))
}

/// All of `content`, or `None` if it is longer than `limit` bytes. Memory is taken only as the bytes arrive.
pub fn read_at_most(mut content: impl Read, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    // One byte short, since a full buffer would be doubled to look for more.
    content.by_ref().take(limit.saturating_sub(1) as u64).read_to_end(&mut bytes)?;
    let mut rest = Vec::new();
    content.take(2).read_to_end(&mut rest)?;
    if bytes.len() + rest.len() > limit {
        return Ok(None);
    }
    bytes.extend(rest);
    Ok(Some(bytes))
}

/// Counts and hashes the bytes that pass, and reports them.
pub struct Metered<'a> {
    source: &'a mut dyn Read,
    progress: &'a mut dyn FnMut(u64) -> bool,
    hash: Md5,
    bytes: u64,
    is_cancelled: bool,
}

impl<'a> Metered<'a> {
    pub fn new(source: &'a mut dyn Read, progress: &'a mut dyn FnMut(u64) -> bool) -> Self {
        Self { source, progress, hash: Md5::new(), bytes: 0, is_cancelled: false }
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled
    }

    /// The size, and the MD5 in lower-case hex, of a source that was read to its end.
    pub fn finish(self) -> (u64, String) {
        (self.bytes, format!("{:032x}", u128::from_be_bytes(self.hash.finalize().into())))
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.hash.update(&buffer[..count]);
        self.bytes += count as u64;
        self.is_cancelled = self.is_cancelled || !(self.progress)(self.bytes);
        if self.is_cancelled { Err(io::ErrorKind::Other.into()) } else { Ok(count) }
    }
}
