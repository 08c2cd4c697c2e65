//! Puts a network together, layer by layer.

use crate::network::{Activation, Conv, Layer, Network, Node, Parameter, Shape, Start, Value, Window};
use crate::{Error, Result};

/// PyTorch's default.
const USUAL_EPSILON: f32 = 1e-5;

/// The square filters of a convolution, padded so that a stride of 1 keeps the image's size.
#[derive(Clone, Copy, Debug)]
pub struct Filters {
    count: usize,
    side: usize,
    stride: usize,
    groups: usize,
    has_bias: bool,
}

impl Filters {
    /// `side` is odd.
    pub fn new(count: usize, side: usize) -> Self {
        Self { count, side, stride: 1, groups: 1, has_bias: false }
    }

    pub fn stride(self, stride: usize) -> Self {
        Self { stride, ..self }
    }

    /// Each of the `groups` of filters sees its own share of the input's channels.
    pub fn groups(self, groups: usize) -> Self {
        Self { groups, ..self }
    }

    pub fn with_bias(self) -> Self {
        Self { has_bias: true, ..self }
    }
}

/// Each method adds a layer and returns its value. Names are PyTorch's, so that its weights can be read.
pub struct Builder {
    network: Network,
    stage: usize,
    /// Weights start between plus and minus the root of this over their number of inputs.
    gain: f32,
    epsilon: f32,
    /// Why the layers do not fit together, if they do not.
    fault: Option<String>,
}

impl Builder {
    pub fn new(input: Shape) -> Self {
        let network = Network { nodes: Vec::new(), shapes: vec![input], parameters: Vec::new() };
        Self { network, stage: 0, gain: 1.0, epsilon: USUAL_EPSILON, fault: None }
    }

    /// Convolutions from here on start as He et al. (2015) advise, without which a deep network's signal fades.
    pub(crate) fn start_as_he_advises(&mut self) {
        self.gain = 6.0;
    }

    /// For the batch norms from here on.
    pub(crate) fn set_epsilon(&mut self, epsilon: f32) {
        self.epsilon = epsilon;
    }

    /// Ends a stage, which is a run of layers that can be frozen.
    pub fn end_stage(&mut self) {
        self.stage += 1;
    }

    pub fn shape(&self, value: Value) -> Shape {
        self.network.shapes[value.0]
    }

    pub fn conv(&mut self, name: &str, input: Value, filters: Filters) -> Value {
        let Filters { count, side, stride, groups, has_bias } = filters;
        let channels = self.shape(input).channels;
        self.require(channels.is_multiple_of(groups) && count.is_multiple_of(groups), "groups must share the channels");
        let conv = Conv { window: self.window(input, count, side, stride.max(1), side / 2), groups: groups.max(1) };
        let mut parameters = vec![self.filters(name, vec![count, conv.inputs(), side, side], conv, self.gain)];
        parameters.extend(has_bias.then(|| self.bias(name, conv)));
        self.push(Layer::Conv { conv, is_linear: false }, &[input], parameters, conv.window.output)
    }

    /// Flattens its input, channels first as PyTorch does.
    pub fn linear(&mut self, name: &str, input: Value, outputs: usize) -> Value {
        let shape = self.shape(input);
        let output = Shape::new(1, 1, outputs);
        let window = Window { input: shape, output, size: [shape.height, shape.width], stride: 1, padding: 0 };
        let conv = Conv { window, groups: 1 };
        let parameters = vec![self.filters(name, vec![outputs, shape.numbers()], conv, 1.0), self.bias(name, conv)];
        self.push(Layer::Conv { conv, is_linear: true }, &[input], parameters, output)
    }

    /// Batch normalisation.
    pub fn norm(&mut self, name: &str, input: Value) -> Value {
        let shape = self.shape(input);
        let parts = [("weight", 1.0), ("bias", 0.0), ("running_mean", 0.0), ("running_var", 1.0)];
        let parameters =
            parts.map(|(part, start)| self.parameter(name, part, vec![shape.channels], Start::Constant(start), None));
        self.push(Layer::Norm { epsilon: self.epsilon }, &[input], parameters.into(), shape)
    }

    pub fn activate(&mut self, input: Value, activation: Activation) -> Value {
        self.push(Layer::Activate(activation), &[input], Vec::new(), self.shape(input))
    }

    pub fn add(&mut self, left: Value, right: Value) -> Value {
        self.require(self.shape(left) == self.shape(right), "only equal shapes can be added");
        self.push(Layer::Add, &[left, right], Vec::new(), self.shape(left))
    }

    /// Multiplies each channel of `input` by the one pixel of `gates`.
    pub fn gate(&mut self, input: Value, gates: Value) -> Value {
        let shape = self.shape(input);
        self.require(self.shape(gates) == Shape::new(1, 1, shape.channels), "a gate has one number for each channel");
        self.push(Layer::Gate, &[input, gates], Vec::new(), shape)
    }

    /// Joins the channels.
    pub fn concat(&mut self, first: Value, second: Value) -> Value {
        let [one, other] = [first, second].map(|value| self.shape(value));
        self.require(one.height == other.height && one.width == other.width, "its halvings must leave no remainder");
        self.push(Layer::Concat, &[first, second], Vec::new(), Shape { channels: one.channels + other.channels, ..one })
    }

    /// With a stride of 2. An odd `side` is padded.
    pub fn max_pool(&mut self, input: Value, side: usize) -> Value {
        let window = self.window(input, self.shape(input).channels, side, 2, side.saturating_sub(1) / 2);
        self.push(Layer::MaxPool(window), &[input], Vec::new(), window.output)
    }

    /// The mean of each column.
    pub fn average_rows(&mut self, input: Value) -> Value {
        self.push(Layer::Average, &[input], Vec::new(), Shape { height: 1, ..self.shape(input) })
    }

    /// The mean of the whole image.
    pub fn average(&mut self, input: Value) -> Value {
        self.push(Layer::Average, &[input], Vec::new(), Shape::new(1, 1, self.shape(input).channels))
    }

    /// To twice the size.
    pub fn upsample(&mut self, input: Value) -> Value {
        let Shape { height, width, channels } = self.shape(input);
        self.push(Layer::Upsample, &[input], Vec::new(), Shape::new(2 * height, 2 * width, channels))
    }

    /// In training, zeroes this share of the numbers.
    pub fn dropout(&mut self, input: Value, rate: f32) -> Value {
        self.dropping(input, rate, false)
    }

    /// In training, zeroes this share of the images: stochastic depth.
    pub fn drop_images(&mut self, input: Value, rate: f32) -> Value {
        self.dropping(input, rate, true)
    }

    /// Fails if the layers do not fit together, as when the images are too small for them.
    pub fn finish(mut self) -> Result<Network> {
        let last = self.network.nodes.last().map(|node| node.layer);
        self.require(matches!(last, Some(Layer::Conv { is_linear: true, .. })), "the last layer must be linear");
        self.fault.map_or(Ok(self.network), |fault| Err(Error::WrongShape(fault)))
    }

    fn dropping(&mut self, input: Value, rate: f32, whole_image: bool) -> Value {
        self.require((0.0..1.0).contains(&rate), "dropout must be from 0 to under 1");
        if rate == 0.0 {
            return input;
        }
        self.push(Layer::Dropout { rate, whole_image }, &[input], Vec::new(), self.shape(input))
    }

    fn require(&mut self, holds: bool, fault: &str) {
        if !holds {
            self.fault.get_or_insert_with(|| fault.into());
        }
    }

    fn window(&mut self, input: Value, channels: usize, side: usize, stride: usize, padding: usize) -> Window {
        let input = self.shape(input);
        self.require(input.height.min(input.width) + 2 * padding >= side, "the images are too small for its halvings");
        let along = |length: usize| (length + 2 * padding).saturating_sub(side) / stride + 1;
        let output = Shape::new(along(input.height), along(input.width), channels);
        Window { input, output, size: [side, side], stride, padding }
    }

    fn filters(&mut self, name: &str, dims: Vec<usize>, conv: Conv, gain: f32) -> usize {
        self.parameter(name, "weight", dims, uniform(conv, gain), Some(conv))
    }

    fn bias(&mut self, name: &str, conv: Conv) -> usize {
        self.parameter(name, "bias", vec![conv.window.output.channels], uniform(conv, 1.0), None)
    }

    fn parameter(&mut self, layer: &str, part: &str, dims: Vec<usize>, start: Start, conv: Option<Conv>) -> usize {
        let name = format!("{layer}.{part}");
        let is_statistic = part.starts_with("running");
        let parameters = &mut self.network.parameters;
        parameters.push(Parameter { name, dims, filters_of: conv, start, is_statistic, stage: self.stage });
        parameters.len() - 1
    }

    fn push(&mut self, layer: Layer, inputs: &[Value], parameters: Vec<usize>, shape: Shape) -> Value {
        self.require(shape.numbers() > 0, "a layer is empty");
        self.network.nodes.push(Node { layer, inputs: inputs.into(), parameters, stage: self.stage });
        self.network.shapes.push(shape);
        Value(self.network.nodes.len())
    }
}

fn uniform(conv: Conv, gain: f32) -> Start {
    Start::Uniform((gain / (conv.window.taps() * conv.inputs()) as f32).sqrt())
}
