//! The members of a tar stream, found again after damage by their headers' checksums.

use tar::{EntryType, Header, PaxExtensions};

use super::blocks::damage_at;
use super::stream::Stream;
use super::{Member, Packing};
use crate::clock::Modified;
use crate::skip::{Cause, Fault};

pub(super) const RECORD: usize = 512;
const MAGIC_OFFSET: usize = 257;
const CHECKSUM: std::ops::Range<usize> = 148..156;
const LONGEST_EXTENSION: u64 = 64 << 10;

/// The header that `bytes` begin with, if its checksum holds.
pub(super) fn header(bytes: &[u8]) -> Option<&Header> {
    let record = bytes.get(..RECORD)?;
    let byte = |(index, &byte): (usize, &u8)| u32::from(if CHECKSUM.contains(&index) { b' ' } else { byte });
    let header = Header::from_byte_slice(record);
    (header.cksum().ok()? == record.iter().enumerate().map(byte).sum::<u32>()).then_some(header)
}

/// Moves to the next header, or to the end. Returns whether there is one.
pub(super) async fn find_header(stream: &mut Stream<'_>) -> Result<bool, Fault> {
    loop {
        let bytes = stream.peek().await?;
        let length = bytes.len();
        let found = memchr::memmem::find_iter(bytes, b"ustar")
            .filter_map(|magic| magic.checked_sub(MAGIC_OFFSET))
            .find(|&start| header(&bytes[start..]).is_some());
        stream.pass(found.unwrap_or(length));
        if found.is_some() || length == 0 {
            return Ok(found.is_some());
        }
    }
}

/// What GNU and PAX records say of the member after them.
#[derive(Default)]
struct Extensions {
    name: Option<String>,
    modified: Option<i64>,
    size: Option<u64>,
}

impl Extensions {
    fn read(&mut self, kind: EntryType, content: &[u8]) {
        if kind == EntryType::GNULongName {
            self.name = Some(String::from_utf8_lossy(content).trim_end_matches('\0').to_owned());
            return;
        }
        for record in PaxExtensions::new(content).map_while(Result::ok) {
            let value = String::from_utf8_lossy(record.value_bytes());
            match record.key_bytes() {
                b"path" => self.name = Some(value.into_owned()),
                b"mtime" => self.modified = value.split('.').next().and_then(|seconds| seconds.parse().ok()),
                b"size" => self.size = value.parse().ok(),
                _ => {}
            }
        }
    }
}

/// The next regular file, with the stream at its content; `None` at the end.
///
/// End marks are passed over, so that archives joined end to end are read whole.
pub(super) async fn next_member(stream: &mut Stream<'_>) -> Result<Option<Member>, Fault> {
    let mut extensions = Extensions::default();
    let mut closed = false;
    loop {
        if stream.peek().await?.is_empty() {
            return if closed { Ok(None) } else { Err(Cause::CutArchive.because("has no end mark")) };
        }
        let place = stream.address().file_offset();
        let record = match stream.read(RECORD).await {
            Err(fault) if closed && fault.cause == Cause::CutArchive => return Ok(None),
            record => record?,
        };
        if record.iter().all(|&byte| byte == 0) {
            closed = true;
            continue;
        }
        let Some((header, Ok(size))) = header(&record).map(|header| (header, header.entry_size())) else {
            let only_trailing_bytes = closed && !find_header(stream).await?;
            return if only_trailing_bytes { Ok(None) } else { Err(damage_at(place)) };
        };
        closed = false;
        let padding = |size: u64| size.wrapping_neg() % RECORD as u64;
        match header.entry_type() {
            kind @ (EntryType::GNULongName | EntryType::XHeader) if size <= LONGEST_EXTENSION => {
                extensions.read(kind, &stream.read(size as usize).await?);
                stream.skip(padding(size)).await?;
            }
            EntryType::Regular | EntryType::Continuous if !header.path_bytes().ends_with(b"/") => {
                let size = extensions.size.unwrap_or(size);
                let modified = extensions.modified.or_else(|| header.mtime().ok()?.try_into().ok());
                let name =
                    extensions.name.unwrap_or_else(|| String::from_utf8_lossy(&header.path_bytes()).into_owned());
                return Ok(Some(Member::new(
                    name,
                    modified.map(Modified::Utc),
                    size,
                    padding(size),
                    Ok(Packing::Plain),
                )));
            }
            _ => {
                extensions = Extensions::default();
                stream.skip(size.saturating_add(padding(size))).await?;
            }
        }
    }
}
