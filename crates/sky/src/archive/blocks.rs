//! The decompressed blocks of a bzip2 file, in order, with the pool working ahead.

use std::collections::VecDeque;
use std::rc::Rc;

use super::bz2::{Piece, Splitter};
use crate::files::ReadSeek;
use crate::limits;
use crate::pool::{Done, Job, Pending, Pool};
use crate::skip::{Cause, Fault};

/// Decompressed bytes, with the bits of the file that they came from.
#[derive(Default)]
pub(super) struct Block {
    pub start: u64,
    pub end: u64,
    pub bytes: Vec<u8>,
}

enum Coming {
    Block { start: u64, end: u64, content: Pending },
    Fault(Fault),
    End,
}

pub(super) struct Blocks<'a> {
    splitter: Splitter,
    pool: &'a dyn Pool,
    /// How many blocks to decompress before they are asked for.
    ahead: usize,
    coming: VecDeque<Coming>,
    /// Bytes that may still come out before the file counts as a decompression bomb.
    allowance: u64,
}

/// The fault of damage at a byte of an archive.
pub(super) fn damage_at(byte: u64) -> Fault {
    Cause::DamagedArchive.because(format!("damaged near byte {byte}"))
}

impl<'a> Blocks<'a> {
    pub fn new(reader: Box<dyn ReadSeek>, pool: &'a dyn Pool, ahead: usize) -> Self {
        let allowance = limits::FREE_EXPANSION_BYTES;
        Self { splitter: Splitter::new(reader), pool, ahead, coming: VecDeque::new(), allowance }
    }

    /// Goes on with the first block at or after `bit`.
    pub fn jump(&mut self, bit: u64) {
        self.coming.clear();
        self.splitter.jump(bit);
    }

    /// The next block, or `None` at the end. After a fault of damage, the block after it follows.
    pub async fn next(&mut self) -> Result<Option<Rc<Block>>, Fault> {
        while self.coming.len() <= self.ahead && !matches!(self.coming.back(), Some(Coming::End)) {
            let piece = self.splitter.next()?;
            self.coming.push_back(self.start(piece));
        }
        let block = match self.coming.pop_front() {
            Some(Coming::Block { start, end, content }) => match content.await {
                Ok(Done::Inflated(Some(bytes))) => Block { start, end, bytes },
                _ => self.retry_longer(start, end).await?,
            },
            Some(Coming::Fault(fault)) => return Err(fault),
            Some(Coming::End) | None => return Ok(None),
        };
        let earned = (block.end - block.start) / 8 * limits::EXPANSION;
        self.allowance = (self.allowance + earned).checked_sub(block.bytes.len() as u64).ok_or_else(|| {
            Cause::Unsupported.because(format!("expands to over {} times its size", limits::EXPANSION))
        })?;
        Ok(Some(Rc::new(block)))
    }

    fn start(&self, piece: Piece) -> Coming {
        match piece {
            Piece::Block { start, end, packed } => {
                Coming::Block { start, end, content: self.pool.submit(Job::Inflate(packed)) }
            }
            Piece::Rubble { start } => Coming::Fault(damage_at(start / 8)),
            Piece::Cut => Coming::Fault(Cause::CutArchive.because("ends in the middle of a compressed block")),
            Piece::End => Coming::End,
        }
    }

    /// Tries a failed block again, in case the mark that ended it was there by chance.
    async fn retry_longer(&mut self, start: u64, short_end: u64) -> Result<Block, Fault> {
        self.coming.clear();
        let piece = self.splitter.block(start, short_end + 1)?;
        if let Coming::Block { end, content, .. } = self.start(piece)
            && let Ok(Done::Inflated(Some(bytes))) = content.await
        {
            return Ok(Block { start, end, bytes });
        }
        self.jump(short_end);
        Err(damage_at(start / 8))
    }
}
