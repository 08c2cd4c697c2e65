//! Named tensors in the safetensors format.

use safetensors::{Dtype, SafeTensors};

use crate::{Error, Result, limits};

/// Whether a file that starts with these bytes is in the safetensors format: a length, then a JSON object.
pub fn is_safetensors(bytes: &[u8]) -> bool {
    matches!(bytes, [_, _, _, _, 0, 0, 0, 0, b'{', ..])
}

pub struct TensorFile<'a>(SafeTensors<'a>);

impl<'a> TensorFile<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        limits::check_file_size(bytes.len() as u64)?;
        let cause = match is_safetensors(bytes) {
            true => "the safetensors file is truncated or damaged. Download it again",
            false => "this is not a safetensors file",
        };
        SafeTensors::deserialize(bytes).map(Self).map_err(|_| Error::Damaged(cause.into()))
    }

    pub fn names(&self) -> Vec<&str> {
        self.0.names()
    }

    /// `None` if there is no such tensor.
    pub fn dims(&self, name: &str) -> Option<Vec<usize>> {
        Some(self.0.tensor(name).ok()?.shape().to_vec())
    }

    /// A tensor's numbers, row-major.
    pub fn floats(&self, name: &str) -> Result<Vec<f32>> {
        let tensor = self.0.tensor(name).map_err(|_| Error::Invalid(format!("it has no tensor {name}")))?;
        let (pairs, quads) = (tensor.data().as_chunks().0.iter(), tensor.data().as_chunks().0.iter());
        match tensor.dtype() {
            Dtype::F32 => Ok(quads.map(|bytes| f32::from_le_bytes(*bytes)).collect()),
            Dtype::F16 => Ok(pairs.map(|bytes| half::f16::from_le_bytes(*bytes).to_f32()).collect()),
            Dtype::BF16 => Ok(pairs.map(|bytes| half::bf16::from_le_bytes(*bytes).to_f32()).collect()),
            other => Err(Error::Invalid(format!("tensor {name} has the unsupported type {other:?}"))),
        }
    }
}
