//! Reading and writing ONNX files.

mod build;
mod census;
mod constant;
pub(crate) mod proto;

use std::collections::HashSet;
use std::io::Read;

use prost::Message;
use prost::bytes::Bytes;

pub use build::{Attribute, Builder};
pub(crate) use constant::{Constant, Numbers};

use crate::error::require;
use crate::{Error, Result, limits, lower};

/// An ONNX model with one input, whose operators are all supported. Clones share the weights.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) graph: proto::Graph,
    pub(crate) input: proto::ValueInfo,
    pub(crate) opset: i64,
    metadata: Vec<proto::Entry>,
}

impl Model {
    /// Reads an `.onnx` or `.onnx.gz` file, told apart by content.
    pub fn read(bytes: Vec<u8>) -> Result<Self> {
        limits::check_file_size(bytes.len() as u64)?;
        let bytes = Bytes::from(if bytes.starts_with(&[0x1f, 0x8b]) { gunzip(&bytes)? } else { bytes });
        if !census::check(&bytes)? {
            return Err(not_a_model(&bytes));
        }
        let file = proto::Model::decode(bytes.clone()).map_err(|_| not_a_model(&bytes))?;
        let opset = file.opset_import.iter().find(|set| is_standard(&set.domain));
        let (Some(graph), Some(opset)) = (file.graph, opset) else { return Err(not_a_model(&bytes)) };
        require!(opset.version >= 7, "ONNX opset {} is too old. Export with opset 7 or later", opset.version);
        lower::check_operators(&graph)?;
        require!(!graph.output.is_empty(), "the network has no output");
        Ok(Self { input: only_input(&graph)?, graph, opset: opset.version, metadata: file.metadata_props })
    }

    /// The model as an `.onnx` file.
    pub fn write(&self) -> Vec<u8> {
        let file = proto::Model {
            ir_version: 8,
            producer_name: "Folsom Lab".into(),
            graph: Some(self.graph.clone()),
            opset_import: vec![proto::OperatorSet { domain: String::new(), version: self.opset }],
            metadata_props: self.metadata.clone(),
        };
        file.encode_to_vec()
    }

    /// The value of one of the file's metadata properties.
    pub fn metadata(&self, key: &str) -> Option<&str> {
        self.metadata.iter().find(|entry| entry.key == key).map(|entry| entry.value.as_str())
    }

    /// Adds or replaces a metadata property.
    pub fn set_metadata(&mut self, key: &str, value: &str) {
        self.metadata.retain(|entry| entry.key != key);
        self.metadata.push(proto::Entry { key: key.into(), value: value.into() });
    }

    /// The input's declared dimensions, batch first; `None` for one that is left open.
    pub fn input_dims(&self) -> Vec<Option<usize>> {
        let shape = self.input.kind.as_ref().and_then(|kind| kind.tensor_type.as_ref()?.shape.as_ref());
        let fixed = |dim: &proto::Dimension| usize::try_from(dim.dim_value?).ok().filter(|&size| size > 0);
        shape.map_or_else(Vec::new, |shape| shape.dim.iter().map(fixed).collect())
    }

    /// The number of stored weights.
    pub fn parameters(&self) -> usize {
        self.graph.initializer.iter().filter_map(|tensor| limits::tensor_len(&constant::dims(tensor).ok()?).ok()).sum()
    }

    /// Whether the largest layer repeats one run of numbers. Training never leaves that behind, so such a network is
    /// a test pattern or a blank, and forecasts nothing.
    pub fn has_patterned_weights(&self) -> bool {
        let layers = self.graph.initializer.iter().filter(|tensor| tensor.dims.len() >= 2);
        let largest = layers.max_by_key(|tensor| tensor.raw_data.len() + 4 * tensor.float_data.len());
        let Some(Ok(layer)) = largest.map(Constant::decode) else { return false };
        let weights = layer.floats();
        // Signs survive the rescaling of channels that folding a batch norm does.
        let signs: Vec<bool> = weights.iter().take(1 << 18).map(|&weight| weight > 0.0).collect();
        let half = signs.len() / 2;
        half >= 512 && (1..half.min(1 << 14)).any(|period| signs[period..] == signs[..signs.len() - period])
    }

    /// Whether at least half of the biases and batch-norm vectors each repeat one number, as a framework leaves them
    /// before the first step of training.
    ///
    /// The scale and offset inside a normalisation do not count. Exporters fill them with ones and zeros where a layer
    /// has none, or applies its own afterwards as GroupNorm does.
    pub fn has_initial_weights(&self) -> bool {
        fn telling_inputs(node: &proto::Node) -> impl Iterator<Item = &str> {
            let skipped = if node.op_type.ends_with("Normalization") { 3 } else { 0 };
            node.input.iter().skip(skipped).map(String::as_str)
        }
        let mut telling = HashSet::new();
        // An exporter stores equal tensors once, and copies them by Identity.
        for node in self.graph.node.iter().rev() {
            if node.op_type != "Identity" || node.output.iter().any(|output| telling.contains(output.as_str())) {
                telling.extend(telling_inputs(node));
            }
        }
        let is_vector =
            |dims: &[i64]| matches!(dims.iter().filter(|&&len| len != 1).collect::<Vec<_>>()[..], [len] if *len >= 8);
        let vectors = self.graph.initializer.iter();
        let vectors = vectors.filter(|tensor| is_vector(&tensor.dims) && telling.contains(tensor.name.as_str()));
        let floats = vectors.filter_map(|tensor| match Constant::decode(tensor).ok()?.numbers {
            Numbers::Floats(floats) => Some(floats),
            Numbers::Integers(_) => None,
        });
        let (flat, varied): (Vec<_>, Vec<_>) = floats.partition(|floats| floats.iter().all(|&x| x == floats[0]));
        !flat.is_empty() && flat.len() >= varied.len()
    }
}

pub(crate) fn is_standard(domain: &str) -> bool {
    matches!(domain, "" | "ai.onnx")
}

/// Old exporters list the weights among the inputs too.
fn only_input(graph: &proto::Graph) -> Result<proto::ValueInfo> {
    let weights: HashSet<&str> = graph.initializer.iter().map(|tensor| tensor.name.as_str()).collect();
    let inputs: Vec<_> = graph.input.iter().filter(|input| !weights.contains(input.name.as_str())).collect();
    match inputs[..] {
        [input] => Ok(input.clone()),
        _ => Err(Error::WrongShape(format!("the network takes {} inputs, and must take one image", inputs.len()))),
    }
}

fn gunzip(bytes: &[u8]) -> Result<Vec<u8>> {
    // The trailer's size is only a hint, but it saves regrowing a large buffer.
    let stated = bytes.last_chunk().map_or(0, |size| u32::from_le_bytes(*size) as usize);
    let mut plain = Vec::with_capacity(if stated <= limits::FILE_BYTES { stated } else { 0 });
    let mut decoder = flate2::read::MultiGzDecoder::new(bytes);
    let damaged = |_| Error::Damaged("the gzip file is truncated or damaged. Download or copy it again".into());
    decoder.by_ref().take(limits::FILE_BYTES as u64).read_to_end(&mut plain).map_err(damaged)?;
    let beyond = decoder.read(&mut [0]).map_err(damaged)?;
    limits::check_file_size((plain.len() + beyond) as u64)?;
    Ok(plain)
}

fn not_a_model(bytes: &[u8]) -> Error {
    let cause = match bytes {
        [] => "the file is empty",
        [0x08, ..] => "the ONNX file is truncated or damaged. Download or export it again",
        [b'P', b'K', ..] | [0x80, ..] => "this is a PyTorch or Keras checkpoint, not ONNX. Export it to ONNX first",
        [0x89, b'H', b'D', b'F', ..] => "this is a Keras HDF5 file, not ONNX. Convert it with tf2onnx first",
        _ if bytes.starts_with(b"version https://git-lfs") => "this is a Git LFS pointer. Fetch the model with git lfs",
        _ => "this is not an ONNX model",
    };
    Error::Damaged(cause.into())
}
