//! Parquet's packed integers. Each function gives `None` for data that ends early or contradicts itself.

/// Takes the first `count` bytes off `data`.
pub fn take<'a>(data: &mut &'a [u8], count: usize) -> Option<&'a [u8]> {
    data.split_off(..count)
}

/// Takes bytes that follow their length off `data`.
pub fn take_with_length<'a>(data: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = u32::from_le_bytes(take(data, 4)?.try_into().ok()?);
    take(data, length as usize)
}

/// ULEB128: seven bits a byte, the lowest first.
fn varint(data: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *data.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

fn count(data: &mut &[u8]) -> Option<usize> {
    varint(data)?.try_into().ok()
}

fn zigzag(data: &mut &[u8]) -> Option<i64> {
    varint(data).map(|value| (value >> 1) as i64 ^ -((value & 1) as i64))
}

/// The value at `index` among values of `width` bits (at most 64), packed from the lowest bit on.
pub fn packed(data: &[u8], width: usize, index: usize) -> Option<u64> {
    let start = index.checked_mul(width)?;
    let bytes = data.get(start / 8..start.checked_add(width)?.div_ceil(8))?;
    let window = bytes.iter().rev().fold(0, |window, &byte| window << 8 | u128::from(byte));
    Some((window >> (start % 8) & ((1 << width) - 1)) as u64)
}

/// `wanted` values of `width` bits, in runs that either repeat one value or pack groups of eight.
pub fn hybrid(mut data: &[u8], width: usize, wanted: usize) -> Option<Vec<u32>> {
    if width > 32 {
        return None;
    }
    let mut values = Vec::new();
    while values.len() < wanted {
        let header = count(&mut data)?;
        let left = wanted - values.len();
        if header % 2 == 0 {
            let value = packed(take(&mut data, width.div_ceil(8))?, width, 0)?;
            values.extend(std::iter::repeat_n(value as u32, left.min(header / 2)));
        } else {
            let groups = header / 2;
            // Some writers leave out the last group's padding.
            let length = groups.saturating_mul(width).min(data.len());
            let run = take(&mut data, length)?;
            for index in 0..left.min(groups.saturating_mul(8)) {
                values.push(packed(run, width, index)? as u32);
            }
        }
    }
    Some(values)
}

/// Takes `wanted` values off `data`, stored as a first value and blocks of differences (`DELTA_BINARY_PACKED`).
pub fn deltas(data: &mut &[u8], wanted: usize) -> Option<Vec<i64>> {
    let block_size = count(data)?;
    let miniblocks = count(data)?;
    let miniblock_size = block_size.checked_div(miniblocks).filter(|&size| size > 0)?;
    if count(data)? != wanted {
        return None;
    }
    let mut value = zigzag(data)?;
    let mut values = vec![value; wanted.min(1)];
    while values.len() < wanted {
        let least = zigzag(data)?;
        for &width in take(data, miniblocks)? {
            let left = wanted - values.len();
            if left == 0 {
                break;
            }
            let width = Some(usize::from(width)).filter(|&width| width <= 64)?;
            let length = (miniblock_size.checked_mul(width)? / 8).min(data.len());
            let miniblock = take(data, length)?;
            for index in 0..left.min(miniblock_size) {
                value = value.wrapping_add(least).wrapping_add(packed(miniblock, width, index)? as i64);
                values.push(value);
            }
        }
    }
    Some(values)
}
