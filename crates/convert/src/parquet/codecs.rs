//! Decompressing one page, into no more than the size that its header states.

use std::borrow::Cow;
use std::io::Read;

use polars_parquet_format::CompressionCodec;

use super::damaged;
use crate::limits::{Budget, MAX_PIECE_BYTES, too_many_bytes};
use crate::refusal::{Refusal, Result};
use crate::unpack::read_at_most;

/// Neither Snappy nor LZ4 can shrink data more than this, and both need all of their output's memory at once.
const BEST_BLOCK_RATIO: usize = 255;
const BROTLI_BUFFER_BYTES: usize = 4096;

pub fn decompress<'a>(
    codec: CompressionCodec,
    packed: &'a [u8],
    size: usize,
    budget: &mut Budget,
) -> Result<Cow<'a, [u8]>> {
    if codec == CompressionCodec::UNCOMPRESSED || size == 0 {
        return packed.get(..size).map(Cow::Borrowed).ok_or_else(damaged);
    } else if size > MAX_PIECE_BYTES {
        return Err(too_many_bytes(MAX_PIECE_BYTES, "in one Parquet page"));
    }
    budget.spend_unpacked(size as u64)?;
    let stream = |stream: &mut dyn Read| read_at_most(stream, size).ok().flatten();
    let block = |decode: &dyn Fn(&mut [u8]) -> Option<usize>| {
        let mut page = (size / BEST_BLOCK_RATIO <= packed.len()).then(|| vec![0; size])?;
        (decode(&mut page)? == size).then_some(page)
    };
    let lz4 = |packed| block(&|page| lz4_flex::block::decompress_into(packed, page).ok());
    let page = match codec {
        CompressionCodec::SNAPPY => block(&|page| snap::raw::Decoder::new().decompress(packed, page).ok()),
        CompressionCodec::GZIP => stream(&mut flate2::bufread::MultiGzDecoder::new(packed)),
        CompressionCodec::BROTLI => stream(&mut brotli_decompressor::Decompressor::new(packed, BROTLI_BUFFER_BYTES)),
        CompressionCodec::ZSTD => {
            ruzstd::decoding::StreamingDecoder::new(packed).ok().and_then(|mut decoder| stream(&mut decoder))
        }
        CompressionCodec::LZ4_RAW => lz4(packed),
        // Hadoop puts two sizes before the block, and other writers of this codec do not.
        CompressionCodec::LZ4 => packed.get(8..).and_then(lz4).or_else(|| lz4(packed)),
        CompressionCodec::LZO => {
            return Err(Refusal::new("the Parquet file is compressed with LZO. Save it with Snappy or Zstandard."));
        }
        _ => None,
    };
    page.filter(|page| page.len() == size).map(Cow::Owned).ok_or_else(damaged)
}
