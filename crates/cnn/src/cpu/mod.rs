//! The CPU back end: rten's SIMD matrix products, and plain loops that the compiler vectorises.

mod conv;
mod simple;
mod winograd;

use rayon::prelude::*;
use rten_gemm::GemmExecutor;

use crate::graph::{Graph, Op, Shape, Step};

/// Numbers that the images of one pass may hold at once. Small images share a pass, and so each reading of a weight.
const PASS_LEN: usize = 1 << 22;
const PASS_IMAGES: usize = 32;

/// A graph with its weights packed. Images are shared among rayon's threads, of which a browser worker has one.
pub struct Program {
    plan: Plan,
    threads: Vec<Memory>,
}

struct Plan {
    graph: Graph,
    gemm: GemmExecutor,
    /// For each step that is a convolution.
    kernels: Vec<Option<conv::Kernel>>,
    buffer_of: Vec<usize>,
    images_a_pass: usize,
}

/// One thread's buffers, kept from run to run.
#[derive(Default)]
struct Memory {
    buffers: Vec<Vec<f32>>,
    scratch: Vec<f32>,
}

/// Images of one shape, one after another.
#[derive(Clone, Copy)]
struct Images<'a> {
    shape: Shape,
    numbers: &'a [f32],
}

impl<'a> Images<'a> {
    fn count(self) -> usize {
        self.numbers.len() / self.shape.len()
    }

    /// The channels of one pixel.
    #[inline]
    fn pixel(self, image: usize, y: usize, x: usize) -> &'a [f32] {
        let Shape { height, width, channels } = self.shape;
        &self.numbers[((image * height + y) * width + x) * channels..][..channels]
    }
}

impl Program {
    pub fn new(mut graph: Graph) -> Self {
        let gemm = GemmExecutor::new();
        let pack = |step: &mut Step| match &mut step.op {
            Op::Conv(conv) => {
                Some(conv::Kernel::new(&gemm, conv, graph.shapes[step.inputs[0]], graph.shapes[step.output]))
            }
            _ => None,
        };
        let kernels = graph.steps.iter_mut().map(pack).collect();
        let (buffer_of, lengths) = graph.assign_buffers(Shape::len);
        let images_a_pass = (PASS_LEN / graph.live_len()).clamp(1, PASS_IMAGES);
        let memory = |_| Memory { buffers: vec![Vec::new(); lengths.len()], ..Memory::default() };
        let threads = (0..rayon::current_num_threads()).map(memory).collect();
        Self { plan: Plan { graph, gemm, kernels, buffer_of, images_a_pass }, threads }
    }

    /// Computes one or more whole images.
    pub fn run(&mut self, input: &[f32]) -> Vec<f32> {
        let plan = &self.plan;
        let [input_len, output_len] = [0, plan.graph.output].map(|value| plan.graph.shapes[value].len());
        let count = input.len() / input_len;
        let mut output = vec![0.0; count * output_len];
        let share = count.div_ceil(self.threads.len());
        let shares = input.par_chunks(share * input_len).zip(output.par_chunks_mut(share * output_len));
        shares.zip(&mut self.threads).for_each(|((input, output), memory)| {
            let passes = input.chunks(plan.images_a_pass * input_len);
            for (input, output) in passes.zip(output.chunks_mut(plan.images_a_pass * output_len)) {
                plan.pass(input, output, memory);
            }
        });
        output
    }
}

impl Plan {
    fn pass(&self, input: &[f32], output: &mut [f32], Memory { buffers, scratch }: &mut Memory) {
        let shapes = &self.graph.shapes;
        let count = input.len() / shapes[0].len();
        at_least(&mut buffers[self.buffer_of[0]], input.len()).copy_from_slice(input);
        for (step, kernel) in self.graph.steps.iter().zip(&self.kernels) {
            let mut buffer = std::mem::take(&mut buffers[self.buffer_of[step.output]]);
            let shape = shapes[step.output];
            let result = at_least(&mut buffer, count * shape.len());
            let images = |&value: &usize| {
                let shape = shapes[value];
                Images { shape, numbers: &buffers[self.buffer_of[value]][..count * shape.len()] }
            };
            let (first, second) = (images(&step.inputs[0]), step.inputs.get(1).map(images));
            match (&step.op, kernel) {
                (Op::Conv(conv), Some(kernel)) => {
                    kernel.run(&self.gemm, conv, first, shape, result, scratch);
                    conv::finish(result, &conv.bias, second.map(|residual| residual.numbers), step.activation);
                }
                (op, _) => {
                    simple::run(op, first, second, shape, result);
                    step.activation.inspect(|activation| activation.apply(result));
                }
            }
            buffers[self.buffer_of[step.output]] = buffer;
        }
        output.copy_from_slice(&buffers[self.buffer_of[self.graph.output]][..output.len()]);
    }
}

/// The first `len` numbers of a buffer, grown if need be. They hold whatever was there.
fn at_least(buffer: &mut Vec<f32>, len: usize) -> &mut [f32] {
    if buffer.len() < len {
        *buffer = vec![0.0; len];
    }
    &mut buffer[..len]
}

/// The image, row and column of each pixel, from the one at `first` on.
fn places(shape: Shape, first: usize) -> impl Iterator<Item = [usize; 3]> {
    let start = [first / shape.pixels(), first % shape.pixels() / shape.width, first % shape.width];
    std::iter::successors(Some(start), move |&[image, y, x]| {
        Some(match (y + 1 < shape.height, x + 1 < shape.width) {
            (_, true) => [image, y, x + 1],
            (true, false) => [image, y + 1, 0],
            (false, false) => [image + 1, 0, 0],
        })
    })
}
