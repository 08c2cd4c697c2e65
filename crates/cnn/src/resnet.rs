//! A ResNet from a .safetensors file under torchvision's names, with every stage's activations pooled.

use crate::onnx::Attribute::{Int, Ints};
use crate::onnx::Builder;
pub use crate::tensor_file::is_safetensors;
use crate::{Error, Model, Result, TensorFile};

/// A ResNet without its classifier. It takes RGB images, channels first, normalised as for ImageNet.
#[derive(Clone, Debug)]
pub struct Backbone {
    builder: Builder,
    pooled: String,
    width: usize,
    depth: usize,
}

impl Backbone {
    /// Reads the weights, for images of `side` by `side` pixels. The depth is found from the tensors' names.
    pub fn read(bytes: &[u8], side: usize) -> Result<Self> {
        let tensors = TensorFile::read(bytes)?;
        let mut net = Reader { tensors, builder: Builder::new(&[3, side, side]), depth: 1, channels: 0 };

        let stem = net.conv_norm(Builder::INPUT, "conv1", "bn1", 2)?;
        let stem = net.builder.node("Relu", &[&stem], &[]);
        let window = [("kernel_shape", Ints(&[3, 3])), ("strides", Ints(&[2, 2])), ("pads", Ints(&[1; 4]))];
        let mut x = net.builder.node("MaxPool", &[&stem], &window);
        let (mut pools, mut width) = (vec![net.builder.node("GlobalAveragePool", &[&x], &[])], net.channels);
        for stage in 1..=4 {
            for block in 0.. {
                let name = format!("layer{stage}.{block}");
                if block > 0 && !net.has(&format!("{name}.conv1")) {
                    break;
                }
                x = net.block(&x, &name, if stage > 1 && block == 0 { 2 } else { 1 })?;
            }
            pools.push(net.builder.node("GlobalAveragePool", &[&x], &[]));
            width += net.channels;
        }
        let pools: Vec<&str> = pools.iter().map(String::as_str).collect();
        let joined = net.builder.node("Concat", &pools, &[("axis", Int(1))]);
        let pooled = net.builder.node("Flatten", &[&joined], &[]);
        Ok(Self { builder: net.builder, pooled, width, depth: net.depth })
    }

    /// `ResNet18`, `ResNet50` and so on.
    pub fn name(&self) -> String {
        format!("ResNet{}", self.depth + 1)
    }

    /// The network that gives the mean of each channel of the stem and of the four stages.
    pub fn pooled(&self) -> Model {
        self.builder.clone().finish(&self.pooled, &[self.width])
    }

    /// The network that ends in a linear head. `weights` holds, for each bias, one weight for each pooled channel.
    pub fn with_head(&self, weights: &[f32], biases: &[f32]) -> Model {
        let mut builder = self.builder.clone();
        let weights = builder.floats(&[biases.len(), self.width], weights);
        let bias = builder.floats(&[biases.len()], biases);
        let head = builder.node("Gemm", &[&self.pooled, &weights, &bias], &[("transB", Int(1))]);
        builder.finish(&head, &[biases.len()])
    }
}

struct Reader<'a> {
    tensors: TensorFile<'a>,
    builder: Builder,
    /// Convolutions on the main path.
    depth: usize,
    /// Output channels of the last convolution.
    channels: usize,
}

impl Reader<'_> {
    fn has(&self, layer: &str) -> bool {
        self.tensors.dims(&format!("{layer}.weight")).is_some()
    }

    fn tensor(&mut self, name: &str) -> Result<(String, Vec<usize>)> {
        let dims = self.tensors.dims(name).ok_or_else(|| {
            Error::Invalid(format!("it has no tensor {name}, so it is not a ResNet from timm or torchvision"))
        })?;
        Ok((self.builder.floats(&dims, &self.tensors.floats(name)?), dims))
    }

    fn conv_norm(&mut self, x: &str, conv: &str, norm: &str, stride: i64) -> Result<String> {
        let (weights, dims) = self.tensor(&format!("{conv}.weight"))?;
        let [channels, _, side, _] = dims[..] else {
            return Err(Error::WrongShape(format!("{conv}.weight has shape {dims:?}, which is no convolution's")));
        };
        self.channels = channels;
        let attributes = [("strides", Ints(&[stride; 2])), ("pads", Ints(&[side as i64 / 2; 4]))];
        let mut inputs = vec![self.builder.node("Conv", &[x, &weights], &attributes)];
        for part in ["weight", "bias", "running_mean", "running_var"] {
            inputs.push(self.tensor(&format!("{norm}.{part}"))?.0);
        }
        Ok(self.builder.node("BatchNormalization", &inputs.iter().map(String::as_str).collect::<Vec<_>>(), &[]))
    }

    /// A basic block of two convolutions, or a bottleneck of three that strides in the middle one.
    fn block(&mut self, input: &str, name: &str, stride: i64) -> Result<String> {
        let (count, striding) = if self.has(&format!("{name}.conv3")) { (3, 2) } else { (2, 1) };
        let mut x = input.to_owned();
        for at in 1..=count {
            let stride = if at == striding { stride } else { 1 };
            x = self.conv_norm(&x, &format!("{name}.conv{at}"), &format!("{name}.bn{at}"), stride)?;
            if at < count {
                x = self.builder.node("Relu", &[&x], &[]);
            }
        }
        self.depth += count;
        let (conv, norm) = (format!("{name}.downsample.0"), format!("{name}.downsample.1"));
        let shortcut = if self.has(&conv) { self.conv_norm(input, &conv, &norm, stride)? } else { input.into() };
        let sum = self.builder.node("Add", &[&x, &shortcut], &[]);
        Ok(self.builder.node("Relu", &[&sum], &[]))
    }
}
