//! Counts what an ONNX file holds without decoding it, since two bytes in the file can take hundreds in memory.

use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};

use crate::{Error, Result, limits};

/// A message of [`super::proto`].
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Model,
    Graph,
    Node,
    Attribute,
    Tensor,
    ValueInfo,
    Type,
    TensorType,
    Shape,
    /// A name, or a message without lists.
    Leaf,
}

impl Part {
    fn child(self, tag: u32) -> Option<Self> {
        Some(match (self, tag) {
            (Self::Model, 7) => Self::Graph,
            (Self::Graph, 1) => Self::Node,
            (Self::Graph | Self::Attribute, 5) => Self::Tensor,
            (Self::Graph, 11 | 12) => Self::ValueInfo,
            (Self::Node, 5) => Self::Attribute,
            (Self::ValueInfo, 2) => Self::Type,
            (Self::Type, 1) => Self::TensorType,
            (Self::TensorType, 2) => Self::Shape,
            (Self::Model, 8 | 14) | (Self::Node, 1 | 2) | (Self::Shape, 1) => Self::Leaf,
            _ => return None,
        })
    }

    /// Whether the field lists 64-bit integers, which the file may hold in a byte each.
    fn lists_integers(self, tag: u32) -> bool {
        matches!((self, tag), (Self::Attribute, 8) | (Self::Tensor, 1 | 7))
    }
}

#[derive(Default)]
struct Census {
    operators: usize,
    weights: usize,
    parts: usize,
    integers: usize,
}

impl Census {
    /// Gives `None` at damage, which the decoder will stop at too, and once there are too many parts.
    fn walk(&mut self, part: Part, mut bytes: &[u8]) -> Option<()> {
        while part != Part::Leaf && !bytes.is_empty() {
            let (tag, wire_type) = decode_key(&mut bytes).ok()?;
            if wire_type != WireType::LengthDelimited {
                self.integers += usize::from(part.lists_integers(tag));
                skip_field(wire_type, tag, &mut bytes, DecodeContext::default()).ok()?;
                continue;
            }
            let len = usize::try_from(decode_varint(&mut bytes).ok()?).ok()?;
            let content = bytes.split_off(..len)?;
            if part.lists_integers(tag) {
                self.integers += content.iter().filter(|&&byte| byte < 0x80).count();
            } else if let Some(child) = part.child(tag) {
                self.operators += usize::from(child == Part::Node);
                self.weights += usize::from(part == Part::Graph && child == Part::Tensor);
                self.parts += 1;
                (self.parts <= limits::PARTS).then(|| self.walk(child, content))??;
            }
        }
        Some(())
    }
}

/// Refuses a file that is past a limit on counts. Gives `false` if its structure is damaged.
pub fn check(bytes: &[u8]) -> Result<bool> {
    let mut census = Census::default();
    let is_whole = census.walk(Part::Model, bytes).is_some();
    for (count, most, what) in [
        (census.operators, limits::OPERATORS, "operators"),
        (census.weights, limits::WEIGHT_TENSORS, "tensors of weights"),
        (census.parts, limits::PARTS, "names, attributes and other parts"),
        (census.integers, limits::TENSOR_LEN, "listed integers"),
    ] {
        if count > most {
            return Err(Error::TooLarge(format!("a model may have {most} {what}")));
        }
    }
    Ok(is_whole)
}
