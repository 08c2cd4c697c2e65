//! A trained network as an ONNX model.

use folsom_cnn::Model;
use folsom_cnn::onnx::Attribute::{Float, Int, Ints, Text};
use folsom_cnn::onnx::Builder;

use crate::Weights;
use crate::network::{Activation, Layer, Network, Node, Shape, Window};

/// The axis of an image's rows, channels first.
const ROWS: i64 = 2;

impl Network {
    /// The model takes images channels first. It gives the mean of the network's outputs over `turns` copies of each,
    /// whose rows are rolled round by even steps.
    pub fn to_onnx(&self, weights: &Weights, turns: usize) -> Model {
        let Shape { height, width, channels } = self.input();
        let mut builder = Builder::new(&[channels, height, width]);
        let tensors = self.parameters.iter().zip(&weights.0);
        let names: Vec<String> =
            tensors.map(|(own, numbers)| builder.floats(&own.dims, &own.in_pytorch_order(numbers))).collect();
        let mut sum = self.write_layers(&mut builder, Builder::INPUT, &names);
        for turn in 1..turns {
            let cut = (turn * height / turns) as i64;
            let [rest, start] = [[cut, height as i64], [0, cut]].map(|[first, end]| {
                let [first, end, axis] = [first, end, ROWS].map(|number| builder.integers(&[number]));
                builder.node("Slice", &[Builder::INPUT, &first, &end, &axis], &[])
            });
            let rolled = builder.node("Concat", &[&rest, &start], &[("axis", Int(ROWS))]);
            let outputs = self.write_layers(&mut builder, &rolled, &names);
            sum = builder.node("Add", &[&sum, &outputs], &[]);
        }
        if turns > 1 {
            let share = builder.floats(&[], &[(turns as f32).recip()]);
            sum = builder.node("Mul", &[&sum, &share], &[]);
        }
        builder.finish(&sum, &[self.outputs()])
    }

    fn write_layers(&self, builder: &mut Builder, input: &str, parameters: &[String]) -> String {
        let mut values = vec![input.to_owned()];
        for node in &self.nodes {
            let inputs = node.inputs.iter().map(|input| values[input.0].as_str());
            let inputs: Vec<&str> = inputs.chain(node.parameters.iter().map(|&at| parameters[at].as_str())).collect();
            let shapes = [self.shapes[node.inputs[0].0], self.shapes[values.len()]];
            values.push(write_layer(builder, node, &inputs, shapes));
        }
        values.pop().unwrap_or_default()
    }
}

fn write_layer(builder: &mut Builder, node: &Node, inputs: &[&str], [from, to]: [Shape; 2]) -> String {
    let mut windowed = |operator: &str, window: Window, groups: Option<usize>| {
        let size = window.size.map(|side| side as i64);
        let strides = [window.stride as i64; 2];
        let pads = [window.padding as i64; 4];
        let mut attributes = vec![("kernel_shape", Ints(&size)), ("strides", Ints(&strides)), ("pads", Ints(&pads))];
        attributes.extend(groups.map(|groups| ("group", Int(groups as i64))));
        builder.node(operator, inputs, &attributes)
    };
    match node.layer {
        Layer::Conv { conv, is_linear: false } => windowed("Conv", conv.window, Some(conv.groups)),
        Layer::MaxPool(window) => windowed("MaxPool", window, None),
        Layer::Conv { is_linear: true, .. } => {
            let flat = builder.node("Flatten", &inputs[..1], &[]);
            builder.node("Gemm", &[&flat, inputs[1], inputs[2]], &[("transB", Int(1))])
        }
        Layer::Norm { epsilon } => builder.node("BatchNormalization", inputs, &[("epsilon", Float(epsilon))]),
        Layer::Activate(Activation::Relu) => builder.node("Relu", inputs, &[]),
        Layer::Activate(Activation::Sigmoid) => builder.node("Sigmoid", inputs, &[]),
        Layer::Activate(Activation::Relu6) => {
            let [low, high] = [0.0, 6.0].map(|bound| builder.floats(&[], &[bound]));
            builder.node("Clip", &[inputs[0], &low, &high], &[])
        }
        Layer::Activate(Activation::Silu) => {
            let gate = builder.node("Sigmoid", inputs, &[]);
            builder.node("Mul", &[inputs[0], &gate], &[])
        }
        Layer::Add => builder.node("Add", inputs, &[]),
        Layer::Gate => builder.node("Mul", inputs, &[]),
        Layer::Concat => builder.node("Concat", inputs, &[("axis", Int(1))]),
        Layer::Average if to.pixels() == 1 => builder.node("GlobalAveragePool", inputs, &[]),
        Layer::Average => {
            let block = [from.height / to.height, from.width / to.width].map(|side| side as i64);
            builder.node("AveragePool", inputs, &[("kernel_shape", Ints(&block)), ("strides", Ints(&block))])
        }
        Layer::Upsample => {
            let scales = builder.floats(&[4], &[1.0, 1.0, 2.0, 2.0]);
            let rule = [("coordinate_transformation_mode", Text("asymmetric")), ("nearest_mode", Text("floor"))];
            builder.node("Resize", &[inputs[0], "", &scales], &rule)
        }
        Layer::Dropout { .. } => inputs[0].into(),
    }
}
