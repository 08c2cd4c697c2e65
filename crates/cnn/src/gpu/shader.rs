//! Writes the WGSL of one step, with its shapes as constants.

use crate::activation::Activation;
use crate::graph::{Graph, OUTSIDE, Op, Pooling, Shape, Step, ValueId, Window};

/// Threads in a workgroup.
pub const WORKGROUP: usize = 64;

/// What a shader reads.
pub enum Source {
    Value(ValueId),
    /// Floats, or the bits of integers.
    Table(Vec<u32>),
}

pub struct Shader {
    pub wgsl: String,
    /// In the order of their bindings, which follow those of the image count and the output.
    pub sources: Vec<Source>,
    /// `n` images take `ceil(n * units / units_a_thread) * blocks` threads.
    pub units: usize,
    pub units_a_thread: usize,
    pub blocks: usize,
}

/// Quads of four channels in one pixel.
pub fn quads(shape: Shape) -> usize {
    shape.channels.div_ceil(4)
}

/// Numbers that one image takes in a buffer.
pub fn stored_len(shape: Shape) -> usize {
    shape.pixels() * quads(shape) * 4
}

/// Fills each run of `channels` items up to whole quads.
pub fn pad_quads<T: Copy>(items: &[T], channels: usize, fill: T) -> Vec<T> {
    let mut padded = Vec::with_capacity(items.len() / channels * channels.next_multiple_of(4));
    for run in items.chunks_exact(channels) {
        padded.extend_from_slice(run);
        padded.resize(padded.len().next_multiple_of(4), fill);
    }
    padded
}

impl Shader {
    /// `threads_wanted` is how many threads it takes to keep the device busy with one image.
    pub fn new(graph: &Graph, step: &Step, threads_wanted: usize) -> Self {
        let (input, output) = (graph.shapes[step.inputs[0]], graph.shapes[step.output]);
        let (units, blocks) = (output.pixels(), quads(output));
        let mut shader = Self { wgsl: String::new(), sources: Vec::new(), units, units_a_thread: 1, blocks };
        shader.constants(&[("WORKGROUP", WORKGROUP)]);
        shader.shape("IN", input);
        shader.shape("OUT", output);
        shader.activation(step.activation);
        shader.add(include_str!("kernels/common.wgsl"));
        let element = if matches!(step.op, Op::Gather { .. } | Op::Concat) { "f32" } else { "vec4f" };
        shader.bind("input", element, Source::Value(step.inputs[0]));
        let second = step.inputs.get(1).copied();
        if let Some(second) = second {
            shader.bind("other", element, Source::Value(second));
            shader.shape("OTHER", graph.shapes[second]);
        }
        match &step.op {
            Op::Conv(conv) => {
                let residual = if second.is_some() { "other[at]" } else { "vec4f()" };
                shader.add(&format!("fn residual(at: i32) -> vec4f {{ return {residual}; }}"));
                shader.window(&conv.window);
                shader.convolution(conv, input, output, threads_wanted);
            }
            Op::Pool(pooling, window) => {
                shader.window(window);
                shader.constants(&[
                    ("LARGEST", (*pooling == Pooling::Max).into()),
                    ("MEAN", matches!(pooling, Pooling::Mean | Pooling::PaddedMean).into()),
                    ("COUNT_PADDING", (*pooling == Pooling::PaddedMean).into()),
                ]);
                shader.each_quad(include_str!("kernels/pool.wgsl"));
            }
            Op::Combine { arithmetic, swapped, fixed } => {
                if let Some(fixed) = fixed {
                    shader.bind_floats("other", "vec4f", pad_quads(&fixed.numbers, fixed.shape.channels, 0.0));
                    shader.shape("OTHER", fixed.shape);
                }
                shader.constants(&[("EACH_IMAGE", fixed.is_none().into())]);
                let parameters = if *swapped { "y: vec4f, x: vec4f" } else { "x: vec4f, y: vec4f" };
                shader.add(&format!("fn combine({parameters}) -> vec4f {{ return {}; }}", arithmetic.wgsl()));
                shader.each_quad(include_str!("kernels/combine.wgsl"));
            }
            Op::Activate => shader.each_quad(include_str!("kernels/activate.wgsl")),
            Op::Gather { indices, fill } => {
                let (channels, stride) = (input.channels as u32, 4 * quads(input) as u32);
                let stored = |&at: &u32| if at == OUTSIDE { at } else { at / channels * stride + at % channels };
                let indices: Vec<u32> = indices.iter().map(stored).collect();
                shader.bind("indices", "vec4i", Source::Table(pad_quads(&indices, output.channels, OUTSIDE)));
                shader.add(&format!("const FILL = {};", literal(*fill)));
                shader.each_quad(include_str!("kernels/gather.wgsl"));
            }
            Op::Concat => shader.each_quad(include_str!("kernels/concat.wgsl")),
        }
        shader
    }

    pub(super) fn add(&mut self, wgsl: &str) {
        self.wgsl.extend([wgsl, "\n"]);
    }

    pub(super) fn constants(&mut self, constants: &[(&str, usize)]) {
        constants.iter().for_each(|(name, value)| self.add(&format!("const {name} = {value};")));
    }

    pub(super) fn each_quad(&mut self, kernel: &str) {
        self.add(include_str!("kernels/each_quad.wgsl"));
        self.add(kernel);
    }

    pub(super) fn bind_floats(&mut self, name: &str, element: &str, floats: Vec<f32>) {
        self.bind(name, element, Source::Table(bytemuck::cast_vec(floats)));
    }

    fn bind(&mut self, name: &str, element: &str, source: Source) {
        let binding = 2 + self.sources.len();
        self.add(&format!("@group(0) @binding({binding}) var<storage, read> {name}: array<{element}>;"));
        self.sources.push(source);
    }

    fn shape(&mut self, name: &str, shape: Shape) {
        for (axis, size) in [("H", shape.height), ("W", shape.width), ("C", shape.channels), ("Q", quads(shape))] {
            self.constants(&[(&format!("{name}_{axis}"), size)]);
        }
    }

    fn window(&mut self, window: &Window) {
        for ([vertical, horizontal], sizes) in [
            (["ROWS", "COLUMNS"], window.size),
            (["STRIDE_Y", "STRIDE_X"], window.stride),
            (["DILATION_Y", "DILATION_X"], window.dilation),
            (["PAD_TOP", "PAD_LEFT"], window.pad_before),
            (["PAD_BOTTOM", "PAD_RIGHT"], window.pad_after),
        ] {
            self.constants(&[(vertical, sizes[0]), (horizontal, sizes[1])]);
        }
        self.add(include_str!("kernels/window.wgsl"));
    }

    fn activation(&mut self, activation: Option<Activation>) {
        let (expression, parameters) = activation.map_or(("x", [0.0; 2]), Activation::wgsl);
        let [a, b] = parameters.map(literal);
        self.add(&format!(
            "fn activate(x: vec4f) -> vec4f {{ let a = vec4f({a}); let b = vec4f({b}); return {expression}; }}"
        ));
    }
}

/// WGSL has no infinity or NaN, so the nearest finite number stands in.
fn literal(number: f32) -> String {
    let finite = if number.is_nan() { 0.0 } else { number.clamp(-3.402_823e38, 3.402_823e38) };
    format!("{finite:e}f")
}
