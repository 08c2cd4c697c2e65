//! Sizes past which a network is refused before it can exhaust a browser tab.

use crate::{Error, Result};

/// Bytes of a model file, after decompression.
pub const FILE_BYTES: usize = 512 << 20;
/// Operators in a model.
pub const OPERATORS: usize = 20_000;
/// Stored tensors in a model.
pub const WEIGHT_TENSORS: usize = 100_000;
/// Messages and names in a model file. An operator has about ten.
pub const PARTS: usize = 2_000_000;
/// Numbers in one tensor of one image.
pub const TENSOR_LEN: usize = 1 << 27;
/// Places along one axis of a computed tensor. Loading takes 16 bytes for each.
pub const AXIS_LEN: usize = 1 << 24;
/// Dimensions of a tensor.
pub const RANK: usize = 8;
/// Numbers in the weights, folded constants and index tables that loading creates.
pub const LOADED_LEN: usize = 3 << 27;
/// Numbers held at once while one image is computed.
pub const LIVE_LEN: usize = 1 << 28;
/// Multiplications for one image. VGG16 at 256 x 256 takes a fiftieth of this.
pub const MULTIPLICATIONS: f64 = 1e12;

/// Refuses a model file of `bytes` bytes if it is over [`FILE_BYTES`], so that it need not be read.
pub fn check_file_size(bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES as u64 {
        return Err(Error::TooLarge(format!("a model may take {} MB once decompressed", FILE_BYTES >> 20)));
    }
    Ok(())
}

/// Numbers that loading may create for a graph of `bytes` bytes and images of `image_len` numbers. A small file gets
/// less than [`LOADED_LEN`], so that a damaged size in it is refused before it takes gigabytes.
pub(crate) fn loaded_len(bytes: usize, image_len: usize) -> usize {
    let earned = bytes.saturating_mul(8).saturating_add(image_len.saturating_mul(1024));
    earned.saturating_add(1 << 26).min(LOADED_LEN)
}

/// The number of elements of a tensor, if it is within the limits. No single dimension may pass them either.
pub(crate) fn tensor_len(dims: &[usize]) -> Result<usize> {
    let bound = dims.iter().try_fold(1usize, |len, &dim| len.checked_mul(dim.max(1)));
    if dims.len() > RANK || bound.is_none_or(|len| len > TENSOR_LEN) {
        let dims = &dims[..dims.len().min(RANK + 1)];
        return Err(Error::TooLarge(format!(
            "a tensor of shape {dims:?} is over the limit of {TENSOR_LEN} numbers or {RANK} dimensions"
        )));
    }
    Ok(dims.iter().product())
}

/// [`tensor_len`] for a shape that an operator asks for, where one wrong number in the file can ask for any size.
pub(crate) fn computed_len(dims: &[usize]) -> Result<usize> {
    let len = tensor_len(dims)?;
    if dims.iter().any(|&dim| dim > AXIS_LEN) {
        return Err(Error::TooLarge(format!("a tensor of shape {dims:?} is over the limit of {AXIS_LEN} on one axis")));
    }
    Ok(len)
}
