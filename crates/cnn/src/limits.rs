//! Sizes past which a network is refused before it can exhaust a browser tab.

use crate::{Error, Result};

/// Bytes of a model file, after decompression.
pub const FILE_BYTES: usize = 512 << 20;
/// Operators in a model.
pub const OPERATORS: usize = 20_000;
/// Stored tensors in a model.
pub const WEIGHT_TENSORS: usize = 100_000;
/// Numbers in one tensor of one image.
pub const TENSOR_LEN: usize = 1 << 27;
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
