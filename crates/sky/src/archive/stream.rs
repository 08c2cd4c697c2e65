//! The content of a plain or bzip2 file as one stream of bytes, each with an address to come back to.

use std::collections::VecDeque;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::blocks::{Block, Blocks};
use crate::files::{ReadSeek, read_at};
use crate::pool::Pool;
use crate::skip::{Cause, Fault};

/// Plain files are read in aligned chunks of this size, a whole number of tar records.
const CHUNK_BYTES: u64 = 256 << 10;
/// Blocks kept for going back, as when scrubbing through a day.
const RECENT_BLOCKS: usize = 12;
const RECENT_BLOCK_BYTES: usize = 2 << 20;

/// A place in a file's content.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Address {
    /// The bit at which a bzip2 block begins; 0 in a plain file.
    pub block: u64,
    /// Bytes into that block's content, or into the plain file.
    pub offset: u64,
}

impl Address {
    pub(super) fn plain(offset: u64) -> Self {
        Self { block: 0, offset }
    }

    /// About how far into the file this is, in bytes.
    pub fn file_offset(self) -> u64 {
        if self.block == 0 { self.offset } else { self.block / 8 }
    }
}

enum Origin<'a> {
    Plain { reader: Box<dyn ReadSeek>, size: u64 },
    Bzip2 { blocks: Blocks<'a>, recent: VecDeque<Rc<Block>> },
}

pub(super) struct Stream<'a> {
    origin: Origin<'a>,
    /// In a plain file, a chunk whose `start` and `end` are in bytes.
    current: Rc<Block>,
    used: usize,
}

fn cut() -> Fault {
    Cause::CutArchive.because("ends in the middle of a file")
}

impl<'a> Stream<'a> {
    pub fn plain(reader: Box<dyn ReadSeek>, size: u64) -> Self {
        Self { origin: Origin::Plain { reader, size }, current: Rc::default(), used: 0 }
    }

    pub fn bzip2(reader: Box<dyn ReadSeek>, pool: &'a dyn Pool, ahead: usize) -> Self {
        let origin = Origin::Bzip2 { blocks: Blocks::new(reader, pool, ahead), recent: VecDeque::new() };
        Self { origin, current: Rc::default(), used: 0 }
    }

    /// The address of the next byte.
    pub fn address(&self) -> Address {
        match self.origin {
            Origin::Plain { .. } => Address::plain(self.current.start + self.used as u64),
            Origin::Bzip2 { .. } => Address { block: self.current.start, offset: self.used as u64 },
        }
    }

    /// Goes to an address that [`address`](Self::address) gave.
    pub async fn seek(&mut self, address: Address) -> Result<(), Fault> {
        if let Origin::Plain { size, .. } = self.origin {
            if address.offset > size {
                return Err(cut());
            }
            match address.offset.checked_sub(self.current.start).filter(|_| address.offset <= self.current.end) {
                Some(used) => self.used = used as usize,
                None => self.jump(address.offset),
            }
            return Ok(());
        }
        self.jump_to(address.block);
        self.skip(address.offset).await
    }

    /// Goes to a byte of the file; in a bzip2 file, to the first block from there on.
    pub fn jump(&mut self, byte: u64) {
        self.jump_to(if matches!(self.origin, Origin::Plain { .. }) { byte } else { byte * 8 });
    }

    fn jump_to(&mut self, place: u64) {
        if let Origin::Bzip2 { blocks, .. } = &mut self.origin {
            blocks.jump(place);
        }
        self.current = Rc::new(Block { start: place, end: place, bytes: Vec::new() });
        self.used = 0;
    }

    /// Some of the next bytes, without passing them; none at the end.
    pub async fn peek(&mut self) -> Result<&[u8], Fault> {
        if self.used == self.current.bytes.len()
            && let Some(block) = self.next_block().await?
        {
            self.current = block;
            self.used = 0;
        }
        Ok(&self.current.bytes[self.used..])
    }

    /// The next `length` bytes, without passing them.
    pub async fn look(&mut self, length: usize) -> Result<Vec<u8>, Fault> {
        if let Some(bytes) = self.peek().await?.get(..length) {
            return Ok(bytes.to_vec());
        }
        let start = self.address();
        let bytes = self.read(length).await?;
        self.seek(start).await.map(|()| bytes)
    }

    /// Passes `count` of the bytes that [`peek`](Self::peek) gave.
    pub fn pass(&mut self, count: usize) {
        self.used = (self.used + count).min(self.current.bytes.len());
    }

    /// Exactly `length` bytes.
    pub async fn read(&mut self, length: usize) -> Result<Vec<u8>, Fault> {
        let mut bytes = Vec::with_capacity(length);
        while bytes.len() < length {
            let next = self.peek().await?;
            let count = next.len().min(length - bytes.len());
            if count == 0 {
                return Err(cut());
            }
            bytes.extend_from_slice(&next[..count]);
            self.pass(count);
        }
        Ok(bytes)
    }

    /// Passes exactly `length` bytes.
    pub async fn skip(&mut self, mut length: u64) -> Result<(), Fault> {
        if let Origin::Plain { size, .. } = self.origin
            && length > (self.current.bytes.len() - self.used) as u64
        {
            let target = self.address().offset.saturating_add(length);
            self.jump(target.min(size));
            return if target > size { Err(cut()) } else { Ok(()) };
        }
        while length > 0 {
            let count = (self.peek().await?.len() as u64).min(length);
            if count == 0 {
                return Err(cut());
            }
            self.pass(count as usize);
            length -= count;
        }
        Ok(())
    }

    async fn next_block(&mut self) -> Result<Option<Rc<Block>>, Fault> {
        let start = self.current.end;
        match &mut self.origin {
            Origin::Plain { reader, size } => {
                let length = (CHUNK_BYTES - start % CHUNK_BYTES).min(size.saturating_sub(start));
                let bytes = read_at(reader, start, length as usize)?;
                Ok((!bytes.is_empty()).then(|| Rc::new(Block { start, end: start + bytes.len() as u64, bytes })))
            }
            Origin::Bzip2 { blocks, recent } => {
                if let Some(block) = recent.iter().find(|block| block.start == start) {
                    blocks.jump(block.end);
                    return Ok(Some(block.clone()));
                }
                let block = blocks.next().await?;
                recent.extend(block.iter().filter(|block| block.bytes.len() <= RECENT_BLOCK_BYTES).cloned());
                if recent.len() > RECENT_BLOCKS {
                    recent.pop_front();
                }
                Ok(block)
            }
        }
    }
}
