//! Cuts a bzip2 file into its blocks, each of which decompresses on its own.
//!
//! Blocks begin at any bit, with a 48-bit mark, and each stream ends with another mark. Looking only for the marks
//! reads every stream of a file made in parallel, and finds the way on after damage.

use std::io::{self, Read};

use serde::{Deserialize, Serialize};

use crate::files::{ReadSeek, read_at};

const BLOCK_MARK: u64 = 0x3141_5926_5359;
const END_MARK: u64 = 0x1772_4538_5090;
const MARK_BITS: u64 = 48;
/// Between two streams lie the end mark, a checksum, up to 7 bits of padding and the next header.
const STREAM_JOINT_BITS: u64 = MARK_BITS + 32 + 7 + 32;
/// Above the longest block possible: 900,000 symbols of 20 bits.
const LONGEST_BLOCK_BYTES: u64 = 3 << 20;
const READ_BYTES: usize = 512 << 10;

/// One bit for each pair of bytes that lies inside a mark at some shift, to pass over nearly every byte at once.
static INNER_PAIRS: [u64; 1024] = {
    let mut table = [0; 1024];
    let mut case = 0;
    while case < 16 {
        let mark = if case < 8 { BLOCK_MARK } else { END_MARK };
        let pair = ((mark << (case % 8)) >> 16) as u16 as usize;
        table[pair / 64] |= 1 << (pair % 64);
        case += 1;
    }
    table
};

#[derive(Clone, Copy)]
struct Mark {
    bit: u64,
    opens_block: bool,
}

/// The first mark in `bytes` that begins at or after bit `from`.
fn find_mark(bytes: &[u8], from: u64) -> Option<Mark> {
    let mut window = 0u64;
    for (index, &byte) in bytes.iter().enumerate().skip((from / 8) as usize) {
        window = window << 8 | u64::from(byte);
        let pair = usize::from((window >> 16) as u16);
        if INNER_PAIRS[pair / 64] >> (pair % 64) & 1 == 0 {
            continue;
        }
        for shift in (0..8).rev() {
            let value = window >> shift & ((1 << MARK_BITS) - 1);
            let start = ((index as u64 + 1) * 8).checked_sub(shift + MARK_BITS).filter(|&bit| bit >= from);
            if let (Some(bit), BLOCK_MARK | END_MARK) = (start, value) {
                return Some(Mark { bit, opens_block: value == BLOCK_MARK });
            }
        }
    }
    None
}

/// One compressed block.
#[derive(Debug, Serialize, Deserialize)]
pub struct Packed {
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
    /// Bits of the first byte that come before the block.
    lead: u8,
    bits: u32,
}

impl Packed {
    /// The block's content, or `None` if it fails its checksum.
    pub(crate) fn inflate(&self) -> Option<Vec<u8>> {
        let stream = self.as_stream()?;
        let mut content = Vec::with_capacity(1 << 20);
        bzip2::bufread::BzDecoder::new(&stream[..]).read_to_end(&mut content).ok()?;
        Some(content)
    }

    /// A whole stream of this one block, whose checksum is then the stream's too.
    fn as_stream(&self) -> Option<Vec<u8>> {
        let (whole, spare) = (self.bits as usize / 8, self.bits % 8);
        let shifted = |high: u8, low: u8| (u16::from_be_bytes([high, low]) << self.lead >> 8) as u8;
        let mut stream = Vec::with_capacity(self.bytes.len() + 16);
        stream.extend_from_slice(b"BZh9");
        stream.extend(self.bytes.iter().zip(self.bytes.get(1..)?).map(|(&high, &low)| shifted(high, low)));
        stream.push(shifted(*self.bytes.last()?, 0));
        let checksum = u32::from_be_bytes(stream.get(10..14)?.try_into().ok()?);
        let last_bits = u128::from(stream.get(4 + whole).copied().unwrap_or(0)) >> (8 - spare);
        stream.truncate(4 + whole);
        let tail = (last_bits << 80 | u128::from(END_MARK) << 32 | u128::from(checksum)) << (48 - spare);
        stream.extend_from_slice(&tail.to_be_bytes()[..11]);
        Some(stream)
    }
}

/// What comes next in the file. Offsets are in bits.
pub(super) enum Piece {
    Block {
        start: u64,
        end: u64,
        packed: Packed,
    },
    /// Data that belongs to no block.
    Rubble {
        start: u64,
    },
    /// The file ends inside a block.
    Cut,
    End,
}

/// Reads a bzip2 file from any bit on, holding little more than one block.
pub(super) struct Splitter {
    reader: Box<dyn ReadSeek>,
    buffer: Vec<u8>,
    /// The file offset of the buffer, in bytes.
    base: u64,
    /// The bit from which the next mark is looked for.
    next: u64,
}

impl Splitter {
    pub fn new(reader: Box<dyn ReadSeek>) -> Self {
        Self { reader, buffer: Vec::new(), base: 0, next: 0 }
    }

    /// Goes on with the first block at or after `bit`.
    pub fn jump(&mut self, bit: u64) {
        self.next = bit;
    }

    /// The next piece.
    pub fn next(&mut self) -> io::Result<Piece> {
        loop {
            let from = self.next;
            let Some(mark) = self.find(from)? else { return Ok(Piece::End) };
            self.next = mark.bit;
            if mark.bit > from + STREAM_JOINT_BITS {
                return Ok(Piece::Rubble { start: from });
            }
            if mark.opens_block {
                return self.block(mark.bit, mark.bit + MARK_BITS);
            }
            self.next += MARK_BITS;
        }
    }

    /// The block from `start` to the first mark at or after `earliest_end`. Compressed data can hold a mark by
    /// chance (in one Folsom archive of a thousand), so a block that fails is tried again up to the mark after.
    pub fn block(&mut self, start: u64, earliest_end: u64) -> io::Result<Piece> {
        let Some(Mark { bit: end, .. }) = self.find_keeping(earliest_end, start / 8)? else {
            self.next = (self.base + self.buffer.len() as u64) * 8;
            return Ok(Piece::Cut);
        };
        self.next = end;
        let Some(first) = (start / 8).checked_sub(self.base) else { return Ok(Piece::Rubble { start }) };
        let bytes = self.buffer[first as usize..(end.div_ceil(8) - self.base) as usize].to_vec();
        Ok(Piece::Block { start, end, packed: Packed { bytes, lead: (start % 8) as u8, bits: (end - start) as u32 } })
    }

    fn find(&mut self, from: u64) -> io::Result<Option<Mark>> {
        self.find_keeping(from, from / 8)
    }

    /// The first mark at or after bit `from`. The buffer keeps the bytes from `keep` on, unless too many for a block.
    fn find_keeping(&mut self, mut from: u64, keep: u64) -> io::Result<Option<Mark>> {
        self.discard_before(keep);
        loop {
            if let Some(mark) = find_mark(&self.buffer, from - self.base * 8) {
                return Ok(Some(Mark { bit: mark.bit + self.base * 8, ..mark }));
            }
            let end = self.base + self.buffer.len() as u64;
            from = from.max((end * 8).saturating_sub(MARK_BITS));
            if self.buffer.len() as u64 > LONGEST_BLOCK_BYTES {
                self.discard_before((from / 8).min(end));
            }
            let more = read_at(&mut self.reader, end, READ_BYTES)?;
            if more.is_empty() {
                return Ok(None);
            }
            self.buffer.extend_from_slice(&more);
        }
    }

    fn discard_before(&mut self, offset: u64) {
        match offset.checked_sub(self.base).filter(|&count| count <= self.buffer.len() as u64) {
            Some(count) => drop(self.buffer.drain(..count as usize)),
            None => self.buffer.clear(),
        }
        self.base = offset;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_are_found_at_every_shift() {
        for shift in 0..8 {
            for (mark, opens_block) in [(BLOCK_MARK, true), (END_MARK, false)] {
                let bytes = (u128::from(mark) << (64 - shift)).to_be_bytes();
                let found = find_mark(&bytes, 0).unwrap();
                assert_eq!((found.bit, found.opens_block), (16 + shift, opens_block));
                assert!(find_mark(&bytes, 16 + shift).is_some());
                assert!(find_mark(&bytes, 17 + shift).is_none());
            }
        }
    }
}
