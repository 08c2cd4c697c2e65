//! Checked access to a node's inputs and attributes.

use super::view::{Operand, View};
use crate::onnx::{Constant, proto};
use crate::{Error, Result, limits};

pub struct Node<'a> {
    pub proto: &'a proto::Node,
    pub inputs: &'a [Option<Operand>],
    /// Which of the node's outputs is wanted.
    pub output: usize,
    pub opset: i64,
}

impl Node<'_> {
    pub fn optional(&self, at: usize) -> Option<&Operand> {
        self.inputs.get(at)?.as_ref()
    }

    pub fn input(&self, at: usize) -> Result<&Operand> {
        self.optional(at).ok_or_else(|| Error::Invalid(format!("input {at} is missing")))
    }

    pub fn image(&self, at: usize) -> Result<&View> {
        self.input(at)?.image()
    }

    pub fn constant(&self, at: usize) -> Result<&Constant> {
        match self.input(at)? {
            Operand::Constant(constant) => Ok(constant),
            Operand::Image(_) => Err(Error::Invalid(format!("input {at} must not depend on the image"))),
        }
    }

    /// The constant at `at`, unless it is left out or empty.
    pub fn optional_constant(&self, at: usize) -> Result<Option<&Constant>> {
        let constant = self.optional(at).map(|_| self.constant(at)).transpose()?;
        Ok(constant.filter(|constant| constant.len() > 0))
    }

    pub fn attribute(&self, name: &str) -> Option<&proto::Attribute> {
        self.proto.attribute.iter().find(|attribute| attribute.name == name)
    }

    pub fn int(&self, name: &str, default: i64) -> i64 {
        self.attribute(name).map_or(default, |attribute| attribute.i.unwrap_or(0))
    }

    pub fn float(&self, name: &str, default: f32) -> f32 {
        self.attribute(name).map_or(default, |attribute| attribute.f.unwrap_or(0.0))
    }

    pub fn ints(&self, name: &str) -> Option<&[i64]> {
        self.attribute(name).map(|attribute| &attribute.ints[..])
    }

    pub fn text<'a>(&'a self, name: &str, default: &'a str) -> &'a str {
        self.attribute(name).and_then(|attribute| str::from_utf8(attribute.s.as_ref()?).ok()).unwrap_or(default)
    }

    /// A list that early opsets give as an attribute, and later ones as an input.
    pub fn list(&self, name: &str, at: usize) -> Result<Option<Vec<i64>>> {
        let input = self.optional_constant(at)?.map(|constant| constant.integers().into_owned());
        Ok(input.or_else(|| self.ints(name).map(Vec::from)))
    }

    /// A number that early opsets give as an attribute, and later ones as an input.
    pub fn scalar(&self, name: &str, at: usize, default: f32) -> Result<f32> {
        Ok(self.optional_constant(at)?.map_or_else(|| self.float(name, default), |constant| constant.floats()[0]))
    }
}

/// An axis or an index, counted from the end if negative.
pub fn position(index: i64, len: usize) -> Result<usize> {
    let from_start = if index < 0 { index + len as i64 } else { index };
    let position = usize::try_from(from_start).ok().filter(|&position| position < len);
    position.ok_or_else(|| Error::Invalid(format!("{index} is no valid axis or index among {len}")))
}

pub fn positions(indices: &[i64], len: usize) -> Result<Vec<usize>> {
    indices.iter().map(|&index| position(index, len)).collect()
}

/// Sizes that are neither negative nor over the limit of a tensor.
pub fn sizes(numbers: &[i64]) -> Result<Vec<usize>> {
    let size = |&number| usize::try_from(number).ok().filter(|&size| size <= limits::TENSOR_LEN);
    let sizes: Option<Vec<usize>> = numbers.iter().map(size).collect();
    sizes.ok_or_else(|| Error::Invalid("a size is negative or too large".into()))
}
