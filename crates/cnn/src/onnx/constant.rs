//! Tensors known at load time: weights, and the results of arithmetic on shapes.

use std::borrow::Cow;

use super::proto;
use crate::error::require;
use crate::{Error, Result, limits};

#[derive(Clone, Debug, PartialEq)]
pub enum Numbers {
    Floats(Vec<f32>),
    Integers(Vec<i64>),
}

/// A dense row-major tensor. The count of its numbers is always the product of its dimensions.
#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    pub dims: Vec<usize>,
    pub numbers: Numbers,
}

impl Constant {
    pub fn of_floats(dims: Vec<usize>, floats: Vec<f32>) -> Self {
        Self { dims, numbers: Numbers::Floats(floats) }
    }

    pub fn of_integers(dims: Vec<usize>, integers: Vec<i64>) -> Self {
        Self { dims, numbers: Numbers::Integers(integers) }
    }

    pub fn decode(tensor: &proto::Tensor) -> Result<Self> {
        let name = &tensor.name;
        require!(tensor.data_location == 0, "weight {name} is in another file. Export with external_data=False");
        let half = |bits: u16| half::f16::from_bits(bits).to_f32();
        let (raw, small) = (&tensor.raw_data[..], tensor.int32_data.iter());
        let numbers = match (tensor.data_type, raw.is_empty()) {
            (proto::FLOAT, true) => Numbers::Floats(tensor.float_data.clone()),
            (proto::FLOAT, false) => Numbers::Floats(each(raw, f32::from_le_bytes)),
            (proto::DOUBLE, true) => Numbers::Floats(tensor.double_data.iter().map(|&x| x as f32).collect()),
            (proto::DOUBLE, false) => Numbers::Floats(each(raw, |bytes| f64::from_le_bytes(bytes) as f32)),
            (proto::FLOAT16, true) => Numbers::Floats(small.map(|&bits| half(bits as u16)).collect()),
            (proto::FLOAT16, false) => Numbers::Floats(each(raw, |bytes| half(u16::from_le_bytes(bytes)))),
            (proto::INT64, true) => Numbers::Integers(tensor.int64_data.clone()),
            (proto::INT64, false) => Numbers::Integers(each(raw, i64::from_le_bytes)),
            (proto::INT32 | proto::INT8 | proto::UINT8 | proto::BOOL, true) => {
                Numbers::Integers(small.map(|&x| x.into()).collect())
            }
            (proto::INT32, false) => Numbers::Integers(each(raw, |bytes| i32::from_le_bytes(bytes).into())),
            (proto::INT8, false) => Numbers::Integers(each(raw, |bytes| i8::from_le_bytes(bytes).into())),
            (proto::UINT8 | proto::BOOL, false) => Numbers::Integers(each(raw, |[byte]| byte.into())),
            (other, _) => return Err(Error::Invalid(format!("weight {name} has the unsupported ONNX type {other}"))),
        };
        let constant = Self { dims: dims(tensor)?, numbers };
        let (held, needed) = (constant.len(), limits::tensor_len(&constant.dims)?);
        require!(held == needed, "weight {name} holds {held} numbers where its shape needs {needed}");
        Ok(constant)
    }

    pub fn len(&self) -> usize {
        match &self.numbers {
            Numbers::Floats(floats) => floats.len(),
            Numbers::Integers(integers) => integers.len(),
        }
    }

    pub fn floats(&self) -> Cow<'_, [f32]> {
        match &self.numbers {
            Numbers::Floats(floats) => floats.into(),
            Numbers::Integers(integers) => integers.iter().map(|&x| x as f32).collect(),
        }
    }

    pub fn integers(&self) -> Cow<'_, [i64]> {
        match &self.numbers {
            Numbers::Floats(floats) => floats.iter().map(|&x| x as i64).collect(),
            Numbers::Integers(integers) => integers.into(),
        }
    }

    /// The numbers at `indices`, with `fill` for any that is out of range.
    pub fn pick(&self, dims: Vec<usize>, indices: &[u32], fill: f32) -> Self {
        fn pick<T: Copy>(from: &[T], indices: &[u32], fill: T) -> Vec<T> {
            indices.iter().map(|&index| from.get(index as usize).copied().unwrap_or(fill)).collect()
        }
        match &self.numbers {
            Numbers::Floats(floats) => Self::of_floats(dims, pick(floats, indices, fill)),
            Numbers::Integers(integers) => Self::of_integers(dims, pick(integers, indices, fill as i64)),
        }
    }
}

pub fn dims(tensor: &proto::Tensor) -> Result<Vec<usize>> {
    let dims: Option<Vec<usize>> = tensor.dims.iter().map(|&dim| dim.try_into().ok()).collect();
    dims.ok_or_else(|| Error::Invalid(format!("weight {} has an impossible shape", tensor.name)))
}

fn each<const N: usize, T>(raw: &[u8], convert: impl Fn([u8; N]) -> T) -> Vec<T> {
    raw.as_chunks().0.iter().map(|bytes| convert(*bytes)).collect()
}
