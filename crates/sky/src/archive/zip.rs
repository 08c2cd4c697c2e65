//! The members of a zip file, by their local headers.
//!
//! The directory at the end is not used: a cut file has none, and it grows with the number of images.

use std::io::Read;

use super::blocks::damage_at;
use super::stream::{Address, Stream};
use super::{Member, Packing};
use crate::clock::Modified;
use crate::format::{Format, SIGNATURE_BYTES};
use crate::limits;
use crate::name_time::civil_seconds;
use crate::skip::{Cause, Fault};

pub(super) const MEMBER_MARK: &[u8] = b"PK\x03\x04";
pub(super) const END_MARK: &[u8] = b"PK\x05\x06";
const DIRECTORY_MARK: &[u8] = b"PK\x01\x02";
const DESCRIPTOR_MARK: &[u8] = b"PK\x07\x08";
const ENCRYPTED: u64 = 1;
const HAS_DESCRIPTOR: u64 = 8;
const ZIP64_FIELD: u64 = 0x0001;
const NTFS_FIELD: u64 = 0x000a;
const UNIX_TIME_FIELD: u64 = 0x5455;
const SECONDS_FROM_1601_TO_1970: i64 = 11_644_473_600;

/// The little-endian number of `width` bytes at `offset`.
fn number(bytes: &[u8], offset: usize, width: usize) -> Option<u64> {
    Some(bytes.get(offset..offset + width)?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
}

fn extra_field(mut extra: &[u8], id: u64) -> Option<&[u8]> {
    loop {
        let (content, rest) = extra.get(4..)?.split_at_checked(number(extra, 2, 2)? as usize)?;
        if number(extra, 0, 2)? == id {
            return Some(content);
        }
        extra = rest;
    }
}

fn modified(dos: u64, extra: &[u8]) -> Option<Modified> {
    let unix = || extra_field(extra, UNIX_TIME_FIELD).filter(|field| field.first().is_some_and(|flags| flags & 1 == 1));
    let ntfs =
        || Some((number(extra_field(extra, NTFS_FIELD)?, 8, 8)? / 10_000_000) as i64 - SECONDS_FROM_1601_TO_1970);
    let bits = |shift: u32, count: u32| (dos >> shift & ((1 << count) - 1)) as i64;
    let wall =
        || civil_seconds([1980 + bits(25, 7), bits(21, 4), bits(16, 5), bits(11, 5), bits(5, 6), 2 * bits(0, 5)]);
    let utc = unix().and_then(|field| Some(number(field, 1, 4)? as i64)).or_else(ntfs);
    utc.map(Modified::Utc).or_else(|| wall().map(Modified::Wall))
}

/// Moves to the next `mark`, or to the end. Returns whether there is one.
async fn find(stream: &mut Stream<'_>, mark: &[u8]) -> Result<bool, Fault> {
    let mut matched = 0;
    loop {
        let bytes = stream.peek().await?;
        let length = bytes.len();
        // No mark repeats its first byte, so a failed match can only start again at the byte in hand.
        let last = bytes.iter().position(|&byte| {
            matched = if byte == mark[matched] { matched + 1 } else { usize::from(byte == mark[0]) };
            matched == mark.len()
        });
        if let Some(last) = last {
            let start = stream.address().offset + last as u64 + 1 - mark.len() as u64;
            return stream.seek(Address::plain(start)).await.map(|()| true);
        }
        if length == 0 {
            return Ok(false);
        }
        stream.pass(length);
    }
}

/// Moves to the next member, or to the end. Returns whether there is one.
pub(super) async fn find_header(stream: &mut Stream<'_>) -> Result<bool, Fault> {
    find(stream, MEMBER_MARK).await
}

/// The size and checksum that a streaming writer put after the content, and the length of that record.
async fn descriptor(stream: &mut Stream<'_>) -> Result<(u64, u64, u64), Fault> {
    let start = stream.address();
    while find(stream, DESCRIPTOR_MARK).await? {
        let size = stream.address().offset - start.offset;
        let record = stream.read(16).await?;
        if number(&record, 8, 4) == Some(size & 0xffff_ffff) {
            // Its sizes take 4 or 8 bytes each; only what follows tells which.
            let short = stream.read(4).await.map_or(true, |next| next == MEMBER_MARK || next == DIRECTORY_MARK);
            stream.seek(start).await?;
            return Ok((size, number(&record, 4, 4).unwrap_or(0), if short { 16 } else { 24 }));
        }
        stream.seek(Address::plain(start.offset + size + 1)).await?;
    }
    Err(Cause::CutArchive.because("ends in the middle of a file"))
}

/// The next file, with the stream at its content; `None` at the end.
pub(super) async fn next_member(stream: &mut Stream<'_>) -> Result<Option<Member>, Fault> {
    loop {
        let place = stream.address().offset;
        match &stream.read(4).await?[..] {
            MEMBER_MARK => {}
            DIRECTORY_MARK | END_MARK => return Ok(None),
            _ => return Err(damage_at(place)),
        }
        let header = stream.read(26).await?;
        let field = |offset, width| number(&header, offset, width).unwrap_or(0);
        let name = String::from_utf8_lossy(&stream.read(field(22, 2) as usize).await?).into_owned();
        let extra = stream.read(field(24, 2) as usize).await?;
        let (flags, method) = (field(2, 2), field(4, 2));
        let (size, checksum, padding) = if flags & HAS_DESCRIPTOR == 0 {
            let long_size = extra_field(&extra, ZIP64_FIELD).and_then(|sizes| number(sizes, 8, 8));
            (long_size.unwrap_or(field(14, 4)), field(10, 4), 0)
        } else {
            descriptor(stream).await?
        };
        if name.ends_with(['/', '\\']) {
            stream.skip(size.saturating_add(padding)).await?;
            continue;
        }
        let packing = match method {
            _ if flags & ENCRYPTED != 0 => Err(Cause::Unsupported.because("is encrypted")),
            0 | 8 => Ok(Packing::Zip { deflated: method == 8, checksum: checksum as u32 }),
            _ => Err(Cause::Unsupported.because(format!("uses zip compression method {method}"))),
        };
        return Ok(Some(Member::new(name, modified(field(6, 4), &extra), size, padding, packing)));
    }
}

/// Whether a member that begins with these stored bytes is an image.
pub(super) fn begins_image(stored: &[u8], deflated: bool) -> bool {
    let mut start = Vec::new();
    if deflated {
        // The stream is cut, and what came out before that is enough.
        let _ = flate2::bufread::DeflateDecoder::new(stored).take(SIGNATURE_BYTES as u64).read_to_end(&mut start);
    }
    Format::of(if deflated { &start } else { stored }).is_some()
}

/// Whether a file that begins with these bytes is a zip archive with an image among its first members.
pub(crate) fn holds_images(start: &[u8]) -> bool {
    let is_image = |at: usize| {
        let header = &start[at..];
        let content = header.get(30 + number(header, 26, 2)? as usize + number(header, 28, 2)? as usize..)?;
        Some(begins_image(content, number(header, 8, 2)? == 8))
    };
    start.starts_with(MEMBER_MARK) && memchr::memmem::find_iter(start, MEMBER_MARK).any(|at| is_image(at) == Some(true))
}

/// A member's content, checked against its checksum.
pub(super) fn unpack(mut bytes: Vec<u8>, deflated: bool, checksum: u32) -> Result<Vec<u8>, Fault> {
    let damaged = || Cause::DamagedArchive.because("fails the zip file's checksum");
    if deflated {
        let mut content = Vec::with_capacity(bytes.len() * 5 / 4);
        let mut inflater = flate2::bufread::DeflateDecoder::new(&bytes[..]).take(limits::IMAGE_BYTES + 1);
        inflater.read_to_end(&mut content).map_err(|_| damaged())?;
        super::check_size(content.len() as u64)?;
        bytes = content;
    }
    let mut actual = flate2::Crc::new();
    actual.update(&bytes);
    if actual.sum() == checksum { Ok(bytes) } else { Err(damaged()) }
}
