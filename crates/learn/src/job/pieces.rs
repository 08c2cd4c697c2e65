//! A job as a series of small messages, so that neither end holds a second copy of its features.

use serde_bytes::ByteBuf;

use super::Job;
use crate::matrix::Block;

impl Job {
    /// Frees each part of the features as it hands that on.
    #[doc(hidden)]
    pub fn into_pieces(mut self) -> postcard::Result<impl Iterator<Item = Vec<u8>>> {
        let blocks: Vec<Block> = self.blocks().map(std::mem::take).collect();
        let rest = postcard::to_allocvec(&self)?;
        Ok([rest].into_iter().chain(blocks.into_iter().map(|block| block.into_bytes())))
    }

    /// The job whose [`Self::into_pieces`] these are.
    #[doc(hidden)]
    pub fn from_pieces(mut pieces: impl Iterator<Item = Vec<u8>>) -> postcard::Result<Self> {
        let mut next = || pieces.next().ok_or(postcard::Error::DeserializeUnexpectedEnd);
        let mut job: Self = postcard::from_bytes(&next()?)?;
        for block in job.blocks() {
            *block = ByteBuf::from(next()?).into();
        }
        Ok(job)
    }

    /// About how many bytes of memory running it takes: its features, and half as much again for their bins and the
    /// labels.
    #[doc(hidden)]
    pub fn memory(&self) -> u64 {
        let cells = self.designs.iter().map(|design| design.matrix.rows() as u64 * design.matrix.columns() as u64);
        cells.sum::<u64>() * size_of::<f32>() as u64 * 3 / 2
    }

    fn blocks(&mut self) -> impl Iterator<Item = &mut Block> {
        self.designs.iter_mut().flat_map(|design| &mut design.matrix.blocks)
    }
}
