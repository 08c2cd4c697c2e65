//! The values of one page, in each of the encodings that need no dictionary.

use polars_parquet_format::Encoding;

use super::bits::{deltas, hybrid, packed, take, take_with_length};
use super::damaged;
use super::schema::Storage;
use crate::refusal::{Refusal, Result};

/// Gives `visit` the bytes of each of `count` values, as the plain encoding would store them. Of a value that is
/// pieced together, only the first `longest` bytes are kept.
pub fn decode(
    encoding: Encoding,
    storage: Storage,
    mut data: &[u8],
    count: usize,
    longest: usize,
    visit: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let data = &mut data;
    let mut visit = |value: Option<&[u8]>| visit(value.ok_or_else(damaged)?);
    match (encoding, storage) {
        (Encoding::PLAIN, Storage::Fixed(size)) => (0..count).try_for_each(|_| visit(take(data, size))),
        (Encoding::PLAIN, Storage::Variable) => (0..count).try_for_each(|_| visit(take_with_length(data))),
        (Encoding::PLAIN, Storage::Bit) => {
            (0..count).try_for_each(|index| visit(Some(&[packed(data, 1, index).ok_or_else(damaged)? as u8])))
        }
        (Encoding::RLE, Storage::Bit) => {
            let bits = take_with_length(data).and_then(|runs| hybrid(runs, 1, count)).ok_or_else(damaged)?;
            bits.into_iter().try_for_each(|bit| visit(Some(&[bit as u8])))
        }
        (Encoding::DELTA_BINARY_PACKED, Storage::Fixed(size)) => {
            let values = deltas(data, count).ok_or_else(damaged)?;
            values.into_iter().try_for_each(|value| visit(value.to_le_bytes().get(..size)))
        }
        (Encoding::DELTA_LENGTH_BYTE_ARRAY, Storage::Variable) => {
            lengths(data, count)?.try_for_each(|length| visit(take(data, length)))
        }
        // Each value shares its start with the one before.
        (Encoding::DELTA_BYTE_ARRAY, Storage::Variable | Storage::Fixed(_)) => {
            let shared = lengths(data, count)?;
            let mut value = Vec::new();
            shared.zip(lengths(data, count)?).try_for_each(|(shared, added)| {
                value.truncate(shared);
                value.extend(take(data, added).ok_or_else(damaged)?);
                value.truncate(longest);
                visit(Some(&value))
            })
        }
        // The first bytes of all values, then their second bytes, and so on.
        (Encoding::BYTE_STREAM_SPLIT, Storage::Fixed(size)) => {
            let streams = count.checked_mul(size).and_then(|length| take(data, length)).ok_or_else(damaged)?;
            (0..count)
                .try_for_each(|index| visit(Some(&Vec::from_iter(streams[index..].iter().step_by(count).copied()))))
        }
        _ => Err(Refusal::new(format!(
            "the Parquet file is damaged, or uses an encoding that is not read (number {}). Save it again with the \
             writer's default settings.",
            encoding.0
        ))),
    }
}

/// They are 32-bit numbers, whose differences may wrap.
fn lengths(data: &mut &[u8], count: usize) -> Result<impl Iterator<Item = usize> + use<>> {
    Ok(deltas(data, count).ok_or_else(damaged)?.into_iter().map(|length| length as u32 as usize))
}
