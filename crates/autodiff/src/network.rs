//! A network as layers and the shapes of their parameters, without any weights.

/// The size of one image's numbers at some layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shape {
    pub height: usize,
    pub width: usize,
    pub channels: usize,
}

impl Shape {
    pub fn new(height: usize, width: usize, channels: usize) -> Self {
        Self { height, width, channels }
    }

    pub fn pixels(self) -> usize {
        self.height * self.width
    }

    pub fn numbers(self) -> usize {
        self.pixels() * self.channels
    }
}

/// The network's input, or what one of its layers gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(pub(crate) usize);

impl Value {
    pub const INPUT: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activation {
    Relu,
    /// A ReLU that stops at 6.
    Relu6,
    /// `x` times its sigmoid.
    Silu,
    Sigmoid,
}

/// A window that slides over an image.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub input: Shape,
    pub output: Shape,
    /// Rows and columns.
    pub size: [usize; 2],
    pub stride: usize,
    pub padding: usize,
}

impl Window {
    pub fn taps(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// The input pixel under one tap of an output pixel, unless that is padding.
    pub fn source(&self, pixel: usize, tap: usize) -> Option<usize> {
        let y = (pixel / self.output.width * self.stride + tap / self.size[1]).checked_sub(self.padding)?;
        let x = (pixel % self.output.width * self.stride + tap % self.size[1]).checked_sub(self.padding)?;
        (y < self.input.height && x < self.input.width).then_some(y * self.input.width + x)
    }

    /// The output pixel that has an input pixel under this tap, if one has.
    pub fn target(&self, pixel: usize, tap: usize) -> Option<usize> {
        let along = |place: usize, tap: usize, length: usize| {
            let start = (place + self.padding).checked_sub(tap)?;
            (start.is_multiple_of(self.stride) && start / self.stride < length).then_some(start / self.stride)
        };
        let y = along(pixel / self.input.width, tap / self.size[1], self.output.height)?;
        let x = along(pixel % self.input.width, tap % self.size[1], self.output.width)?;
        Some(y * self.output.width + x)
    }
}

/// A convolution. Its weights are stored by tap, then by input channel within a group, then by output channel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conv {
    pub window: Window,
    pub groups: usize,
}

impl Conv {
    /// Input channels of one group.
    pub fn inputs(&self) -> usize {
        self.window.input.channels / self.groups
    }

    /// Output channels of one group.
    pub fn outputs(&self) -> usize {
        self.window.output.channels / self.groups
    }

    pub fn weights(&self) -> usize {
        self.window.taps() * self.inputs() * self.window.output.channels
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Layer {
    /// Its parameters are the weights, and perhaps a bias. A linear layer is one whose window is its whole input.
    Conv {
        conv: Conv,
        is_linear: bool,
    },
    /// Batch normalisation. Its parameters are the weight, the bias, and the running mean and variance.
    Norm {
        epsilon: f32,
    },
    Activate(Activation),
    Add,
    /// Multiplies each channel of the first input by one number of the second.
    Gate,
    /// Along the channels.
    Concat,
    MaxPool(Window),
    /// The mean of blocks that do not overlap.
    Average,
    /// By the nearest pixel.
    Upsample,
    /// With `whole_image`, it is stochastic depth.
    Dropout {
        rate: f32,
        whole_image: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub layer: Layer,
    pub inputs: Vec<Value>,
    /// Places in [`Network::parameters`].
    pub parameters: Vec<usize>,
    pub stage: usize,
}

/// How a parameter starts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Start {
    Constant(f32),
    /// Evenly between this bound and its negative.
    Uniform(f32),
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    /// As PyTorch names it.
    pub name: String,
    /// As PyTorch shapes it.
    pub dims: Vec<usize>,
    /// The convolution whose weights it is, which are stored in another order than PyTorch's.
    pub filters_of: Option<Conv>,
    pub start: Start,
    /// A running mean or variance, which no gradient changes.
    pub is_statistic: bool,
    pub stage: usize,
}

impl Parameter {
    pub fn len(&self) -> usize {
        self.dims.iter().product()
    }
}

/// Layers from a batch of images to a few numbers for each. The last layer is linear.
#[derive(Clone, Debug)]
pub struct Network {
    /// Node `n` gives value `n + 1`.
    pub(crate) nodes: Vec<Node>,
    /// For each value.
    pub(crate) shapes: Vec<Shape>,
    pub(crate) parameters: Vec<Parameter>,
}

impl Network {
    pub fn input(&self) -> Shape {
        self.shapes[0]
    }

    /// How many numbers it gives for one image.
    pub fn outputs(&self) -> usize {
        self.shapes[self.nodes.len()].numbers()
    }

    /// How many numbers training can change.
    pub fn weight_count(&self) -> usize {
        self.parameters.iter().filter(|parameter| !parameter.is_statistic).map(Parameter::len).sum()
    }

    /// How many stages come before the head, and so can be frozen.
    pub fn stages(&self) -> usize {
        self.nodes.last().map_or(0, |node| node.stage)
    }
}
