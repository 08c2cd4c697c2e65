//! Each layer's kernels: forward, and backward by the chain rule.

use super::{Options, Pass, Ports};
use crate::kernel::{Blocks, Kernel, Step, Tensor};
use crate::network::{Activation, Layer, Network, Shape, Value};

pub(super) struct Tape<'a> {
    network: &'a Network,
    options: &'a Options,
    ports: &'a Ports,
    steps: Vec<Step>,
    next_buffer: usize,
    /// For each value so far.
    values: Vec<Tensor>,
    /// For each node so far, what its backward pass needs besides its inputs and output.
    kept: Vec<Option<Tensor>>,
    /// For each value, its gradient so far.
    gradients: Vec<Option<Tensor>>,
}

impl<'a> Tape<'a> {
    /// Every tensor that is not one of the `ports` gets a buffer of its own, numbered from `first_free`.
    pub fn record(
        network: &'a Network,
        options: &'a Options,
        ports: &'a Ports,
        first_free: usize,
        pass: Pass,
    ) -> Vec<Step> {
        let mut tape = Self {
            network,
            options,
            ports,
            steps: Vec::new(),
            next_buffer: first_free,
            values: vec![ports.images],
            kept: Vec::new(),
            gradients: vec![None; network.shapes.len()],
        };
        for (at, node) in network.nodes.iter().enumerate() {
            let (value, kept) = tape.forward(at, if node.stage < options.frozen { Pass::Predict } else { pass });
            tape.values.push(value);
            tape.kept.push(kept);
        }
        if pass == Pass::Train {
            let inputs = [ports.outputs, ports.targets, ports.loss_weights];
            let gradient = tape.compute(Kernel::LossGradient(options.loss), &inputs, ports.outputs.len);
            tape.gradients[network.nodes.len()] = Some(gradient);
            for at in (0..network.nodes.len()).rev() {
                if let Some(gradient) = tape.gradients[at + 1] {
                    tape.backward(at, gradient);
                }
            }
        }
        tape.steps
    }

    fn forward(&mut self, at: usize, pass: Pass) -> (Tensor, Option<Tensor>) {
        let node = &self.network.nodes[at];
        let (inputs, parameters) = self.tensors_of(at);
        let x = inputs[0];
        let from = self.shape(node.inputs[0]);
        let shape = self.shape(Value(at + 1));
        let len = self.options.batch * shape.numbers();
        let y = if at + 1 == self.network.nodes.len() { self.ports.outputs } else { self.fresh(len) };
        let mut kept = None;
        match node.layer {
            Layer::Conv { conv, .. } => self.push(Kernel::Conv(conv), &[inputs, parameters].concat(), &[y]),
            Layer::Norm { epsilon } => {
                let statistics = *kept.insert(self.fresh(2 * shape.channels));
                if pass == Pass::Predict {
                    self.push(Kernel::RunningStatistics { epsilon }, &parameters[2..], &[statistics]);
                } else {
                    let outputs = [statistics, parameters[2], parameters[3]];
                    self.push(Kernel::BatchStatistics { epsilon }, &[x, self.ports.settings], &outputs);
                }
                self.push(Kernel::Normalise, &[x, statistics, parameters[0], parameters[1]], &[y]);
            }
            Layer::Activate(activation) => self.push(Kernel::Activate(activation), &inputs, &[y]),
            Layer::Add => self.push(Kernel::Add, &inputs, &[y]),
            Layer::Gate => self.push(Kernel::Multiply, &inputs, &[y]),
            Layer::Concat => self.push(Kernel::Concat([from.channels, shape.channels - from.channels]), &inputs, &[y]),
            Layer::MaxPool(window) => {
                let winners = *kept.insert(self.fresh(len));
                self.push(Kernel::MaxPool(window), &inputs, &[y, winners]);
            }
            Layer::Average => self.push(Kernel::Shrink(mean_of(from, shape)), &inputs, &[y]),
            Layer::Upsample => self.push(Kernel::Grow(sum_of(shape, from)), &inputs, &[y]),
            Layer::Dropout { .. } if pass != Pass::Train => return (x, None),
            Layer::Dropout { rate, whole_image } => {
                let (run, len) =
                    if whole_image { (shape.channels, self.options.batch * shape.channels) } else { (1, len) };
                let mask = self.compute(Kernel::Mask { rate, run, salt: at as u32 }, &[self.ports.settings], len);
                self.push(Kernel::Multiply, &[x, *kept.insert(mask)], &[y]);
            }
        }
        (y, kept)
    }

    /// A parameter is updated as soon as its layer is done with it, so that all gradients share a few buffers.
    fn backward(&mut self, at: usize, dy: Tensor) {
        let node = &self.network.nodes[at];
        let (inputs, parameters) = self.tensors_of(at);
        let x = inputs[0];
        let y = self.values[at + 1];
        let kept = self.kept[at].unwrap_or(y);
        let first = node.inputs[0];
        let from = self.shape(first);
        let shape = self.shape(Value(at + 1));
        match node.layer {
            Layer::Conv { conv, .. } => {
                self.pass_back(first, Kernel::ConvInputGradient(conv), &[dy, parameters[0]]);
                let gradient = self.compute(Kernel::ConvWeightGradient(conv), &[x, dy], conv.weights());
                self.update(node.parameters[0], gradient);
                if let Some(&bias) = node.parameters.get(1) {
                    let gradient = self.compute(Kernel::BiasGradient, &[dy], shape.channels);
                    self.update(bias, gradient);
                }
            }
            Layer::Norm { .. } => {
                let sums = [self.fresh(shape.channels), self.fresh(shape.channels)];
                self.push(Kernel::NormParameterGradients, &[dy, x, kept], &sums);
                self.pass_back(first, Kernel::NormInputGradient, &[dy, x, kept, parameters[0], sums[0], sums[1]]);
                self.update(node.parameters[0], sums[0]);
                self.update(node.parameters[1], sums[1]);
            }
            Layer::Activate(activation) => {
                let known = if activation == Activation::Silu { x } else { y };
                self.pass_back(first, Kernel::ActivationGradient(activation), &[dy, known]);
            }
            Layer::Add => node.inputs.iter().for_each(|&input| self.accumulate(input, dy)),
            Layer::Gate => {
                self.pass_back(first, Kernel::Multiply, &[dy, inputs[1]]);
                let products = self.compute(Kernel::Multiply, &[dy, x], x.len);
                self.pass_back(node.inputs[1], Kernel::Shrink(sum_of(shape, self.shape(node.inputs[1]))), &[products]);
            }
            Layer::Concat => {
                let part = |first: usize, count: usize| Kernel::Channels { all: shape.channels, first, count };
                self.pass_back(first, part(0, from.channels), &[dy]);
                self.pass_back(node.inputs[1], part(from.channels, shape.channels - from.channels), &[dy]);
            }
            Layer::MaxPool(window) => self.pass_back(first, Kernel::MaxPoolGradient(window), &[dy, kept]),
            Layer::Average => self.pass_back(first, Kernel::Grow(mean_of(from, shape)), &[dy]),
            Layer::Upsample => self.pass_back(first, Kernel::Shrink(sum_of(shape, from)), &[dy]),
            Layer::Dropout { .. } => self.pass_back(first, Kernel::Multiply, &[dy, kept]),
        }
    }

    /// Whether anything that is trained comes before a value.
    fn needs_gradient(&self, value: Value) -> bool {
        value.0.checked_sub(1).is_some_and(|node| self.network.nodes[node].stage >= self.options.frozen)
    }

    fn pass_back(&mut self, to: Value, kernel: Kernel, inputs: &[Tensor]) {
        if self.needs_gradient(to) {
            let gradient = self.compute(kernel, inputs, self.values[to.0].len);
            self.accumulate(to, gradient);
        }
    }

    fn accumulate(&mut self, to: Value, gradient: Tensor) {
        if self.needs_gradient(to) {
            let sum = self.gradients[to.0].map(|before| self.compute(Kernel::Add, &[before, gradient], gradient.len));
            self.gradients[to.0] = Some(sum.unwrap_or(gradient));
        }
    }

    fn update(&mut self, parameter: usize, gradient: Tensor) {
        let changed = [&[self.ports.parameters[parameter]], &self.ports.moments[parameter][..]].concat();
        self.push(Kernel::Update(self.options.optimiser), &[gradient, self.ports.settings], &changed);
    }

    fn tensors_of(&self, at: usize) -> (Vec<Tensor>, Vec<Tensor>) {
        let node = &self.network.nodes[at];
        let inputs = node.inputs.iter().map(|input| self.values[input.0]).collect();
        (inputs, node.parameters.iter().map(|&parameter| self.ports.parameters[parameter]).collect())
    }

    fn shape(&self, value: Value) -> Shape {
        self.network.shapes[value.0]
    }

    fn fresh(&mut self, len: usize) -> Tensor {
        self.next_buffer += 1;
        Tensor { buffer: self.next_buffer - 1, len }
    }

    fn compute(&mut self, kernel: Kernel, inputs: &[Tensor], len: usize) -> Tensor {
        let output = self.fresh(len);
        self.push(kernel, inputs, &[output]);
        output
    }

    fn push(&mut self, kernel: Kernel, inputs: &[Tensor], outputs: &[Tensor]) {
        self.steps.push(Step { kernel, inputs: inputs.into(), outputs: outputs.into() });
    }
}

fn sum_of(large: Shape, small: Shape) -> Blocks {
    Blocks { large, small, factor: 1.0 }
}

fn mean_of(large: Shape, small: Shape) -> Blocks {
    Blocks { large, small, factor: small.pixels() as f32 / large.pixels() as f32 }
}
