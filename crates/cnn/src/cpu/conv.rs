//! Convolutions as matrix products of pixels by filters.

use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix};
use rten_tensor::NdTensorView;

use super::winograd::Winograd;
use super::{Images, at_least, places};
use crate::activation::{Activation, Arithmetic};
use crate::graph::{Conv, Shape, Window};

/// Pixels whose windows are copied out at a time: enough to be worth reading the filters, few enough for the cache.
const PIXELS_A_PRODUCT: usize = 128;

/// Filters, packed for rten's product.
pub struct Filters {
    packed: PackedBMatrix<f32>,
    depth: usize,
}

impl Filters {
    /// `weights` holds one filter of `depth` numbers after another.
    pub fn new(gemm: &GemmExecutor, weights: &[f32], depth: usize) -> Self {
        let matrix = NdTensorView::from_data([weights.len() / depth, depth], weights);
        Self { packed: gemm.prepack_b(matrix.transposed()), depth }
    }

    /// Writes each row's product with each filter.
    pub fn multiply(&self, gemm: &GemmExecutor, rows: &[f32], output: &mut [f32]) {
        let rows = GemmInputA::Unpacked(NdTensorView::from_data([rows.len() / self.depth, self.depth], rows));
        let product = gemm.gemm(output, rows, GemmInputB::Packed(&self.packed), GemmOptions::default());
        product.expect("lowering has checked the shapes");
    }
}

pub enum Kernel {
    Pointwise(Filters),
    Winograd(Winograd),
    /// Weights by tap, then channel.
    Depthwise(Vec<f32>),
    /// The filters of each group.
    General(Vec<Filters>),
}

impl Kernel {
    /// Takes the weights out of `conv`, so that they are held once.
    pub fn new(gemm: &GemmExecutor, conv: &mut Conv, input: Shape, output: Shape) -> Self {
        let weights = std::mem::take(&mut conv.weights);
        let depth = weights.len() / output.channels;
        if conv.groups == 1 && conv.window.is_pointwise() {
            Self::Pointwise(Filters::new(gemm, &weights, depth))
        } else if conv.is_depthwise(input) {
            Self::Depthwise((0..depth).flat_map(|tap| weights[tap..].iter().step_by(depth).copied()).collect())
        } else if Winograd::pays(conv, input, output) {
            Self::Winograd(Winograd::new(gemm, &weights, input.channels))
        } else {
            let groups = weights.chunks_exact(weights.len() / conv.groups);
            Self::General(groups.map(|group| Filters::new(gemm, group, depth)).collect())
        }
    }

    /// Writes the sums of products, without the bias.
    pub fn run(
        &self,
        gemm: &GemmExecutor,
        conv: &Conv,
        input: Images,
        shape: Shape,
        output: &mut [f32],
        scratch: &mut Vec<f32>,
    ) {
        match self {
            Self::Pointwise(filters) => filters.multiply(gemm, input.numbers, output),
            Self::Winograd(winograd) => winograd.run(gemm, &conv.window, input, shape, output, scratch),
            Self::Depthwise(weights) => depthwise(weights, &conv.window, input, shape, output),
            Self::General(groups) => general(gemm, groups, &conv.window, input, shape, output, scratch),
        }
    }
}

/// Adds the bias and the residual and applies the activation, a cacheful at a time.
pub fn finish(output: &mut [f32], bias: &[f32], residual: Option<&[f32]>, activation: Option<Activation>) {
    let run = 2048usize.next_multiple_of(bias.len());
    let bias = bias.repeat(run / bias.len());
    for (at, numbers) in output.chunks_mut(run).enumerate() {
        Arithmetic::Add.apply(numbers, &bias);
        residual.inspect(|residual| Arithmetic::Add.apply(numbers, &residual[at * run..]));
        activation.inspect(|activation| activation.apply(numbers));
    }
}

fn depthwise(weights: &[f32], window: &Window, input: Images, shape: Shape, output: &mut [f32]) {
    for (sums, [image, y, x]) in output.chunks_exact_mut(shape.channels).zip(places(shape, 0)) {
        sums.fill(0.0);
        window.for_each_tap(y, x, input.shape, |tap, y, x| {
            let products = input.pixel(image, y, x).iter().zip(&weights[tap * shape.channels..]);
            sums.iter_mut().zip(products).for_each(|(sum, (number, weight))| *sum += number * weight);
        });
    }
}

fn general(
    gemm: &GemmExecutor,
    groups: &[Filters],
    window: &Window,
    input: Images,
    shape: Shape,
    output: &mut [f32],
    scratch: &mut Vec<f32>,
) {
    let (depth, outputs) = (groups[0].depth, shape.channels / groups.len());
    let pixels = ((1 << 22) / depth).clamp(1, PIXELS_A_PRODUCT);
    let (windows, products) = at_least(scratch, pixels * (depth + outputs)).split_at_mut(pixels * depth);
    for (run, output) in output.chunks_mut(pixels * shape.channels).enumerate() {
        let count = output.len() / shape.channels;
        let (windows, products) = (&mut windows[..count * depth], &mut products[..count * outputs]);
        for (group, filters) in groups.iter().enumerate() {
            for (row, place) in windows.chunks_exact_mut(depth).zip(places(shape, run * pixels)) {
                copy_window(window, input, place, group, row);
            }
            if groups.len() == 1 {
                filters.multiply(gemm, windows, output);
                continue;
            }
            filters.multiply(gemm, windows, products);
            for (pixel, products) in output.chunks_exact_mut(shape.channels).zip(products.chunks_exact(outputs)) {
                pixel[group * outputs..][..outputs].copy_from_slice(products);
            }
        }
    }
}

/// Copies one group's channels under the window of an output pixel, with zeros for the padding.
fn copy_window(window: &Window, input: Images, [image, y, x]: [usize; 3], group: usize, row: &mut [f32]) {
    let Shape { height, width, channels } = input.shape;
    let (columns, depth) = (window.size[1], row.len() / window.taps());
    let whole = depth == channels && window.dilation[1] == 1 && window.source(1, x, columns - 1, width).is_some();
    for (tap, line) in row.chunks_exact_mut(columns * depth).enumerate() {
        match (window.source(0, y, tap, height), window.source(1, x, 0, width)) {
            (None, _) => line.fill(0.0),
            (Some(y), Some(x)) if whole => {
                line.copy_from_slice(&input.numbers[((image * height + y) * width + x) * channels..][..line.len()]);
            }
            (Some(y), _) => {
                for (tap, cell) in line.chunks_exact_mut(depth).enumerate() {
                    match window.source(1, x, tap, width) {
                        Some(x) => cell.copy_from_slice(&input.pixel(image, y, x)[group * depth..][..depth]),
                        None => cell.fill(0.0),
                    }
                }
            }
        }
    }
}
