//! Chooses a convolution's kernel and tile, and lays its weights out for them.

use super::shader::{Shader, pad_quads, quads};
use crate::graph::{Conv, Shape};

/// Pixels by quads that one thread sums, largest first. A larger tile reads less for each product.
const TILES: [(usize, usize); 3] = [(8, 2), (4, 2), (4, 1)];

impl Shader {
    pub(super) fn convolution(&mut self, conv: &Conv, input: Shape, output: Shape, threads_wanted: usize) {
        let window = &conv.window;
        if conv.is_depthwise(input) {
            let taps = window.taps();
            let by_tap: Vec<f32> =
                (0..taps).flat_map(|tap| conv.weights[tap..].iter().step_by(taps)).copied().collect();
            self.bind_floats("weights", "vec4f", pad_quads(&by_tap, output.channels, 0.0));
            self.bind_floats("bias", "vec4f", pad_quads(&conv.bias, output.channels, 0.0));
            return self.each_quad(include_str!("kernels/depthwise.wgsl"));
        }

        let fills = |&(pixels, width): &(usize, usize)| {
            width <= quads(output) && output.pixels().div_ceil(pixels) * quads(output).div_ceil(width) >= threads_wanted
        };
        let (mut pixels, width) = TILES.into_iter().find(fills).unwrap_or(TILES[TILES.len() - 1]);
        let kernel = if window.is_pointwise() {
            include_str!("kernels/conv_1x1.wgsl")
        } else if (window.size, window.stride, window.dilation) == ([3; 2], [1; 2], [1; 2]) && output.width >= 4 {
            let strips = output.width.div_ceil(pixels);
            pixels = output.width.div_ceil(strips);
            self.units = output.height * strips * pixels;
            include_str!("kernels/conv_3x3.wgsl")
        } else {
            include_str!("kernels/conv.wgsl")
        };

        let blocks = Blocks::new(conv, input, width);
        (self.units_a_thread, self.blocks) = (pixels, blocks.count);
        self.constants(&[
            ("PIXELS", pixels),
            ("QUADS", width),
            ("BLOCKS", blocks.count),
            ("SPAN", blocks.span),
            ("GROUP_INPUTS", blocks.group_inputs),
            ("GROUP_OUTPUTS", blocks.group_outputs),
        ]);
        self.bind_floats("weights", "mat4x4f", blocks.lay_out(conv, input));
        let mut bias = conv.bias.clone();
        bias.resize(blocks.count * blocks.channels, 0.0);
        self.bind_floats("bias", "vec4f", bias);
        self.add(include_str!("kernels/tile.wgsl"));
        kernel.lines().for_each(|line| self.unroll(line, pixels, width));
    }

    /// Repeats a line for each pixel `$p`, quad `$q`, tap `$t` of a row and input column `$c` that it names; `$s` is
    /// the column under a pixel's tap. Drivers keep named variables in registers, but often not arrays.
    fn unroll(&mut self, line: &str, pixels: usize, quads: usize) {
        let range = |mark: &str, count: usize| 0..if line.contains(mark) { count } else { 1 };
        for tap in range("$t", 3) {
            for pixel in range("$p", pixels) {
                for quad in range("$q", quads) {
                    for column in range("$c", pixels + 2) {
                        let marks = [("$t", tap), ("$p", pixel), ("$q", quad), ("$c", column), ("$s", pixel + tap)];
                        let fill = |line: String, (mark, at): (&str, usize)| line.replace(mark, &at.to_string());
                        self.add(&marks.into_iter().fold(line.into(), fill));
                    }
                }
            }
        }
    }
}

/// The output channels in blocks of whole quads. A block reads the input quads that hold its groups' channels, with
/// zero weights for other groups' channels among them, so groups of any size need no kernel of their own.
struct Blocks {
    count: usize,
    channels: usize,
    group_inputs: usize,
    group_outputs: usize,
    /// Input quads that each block reads.
    span: usize,
}

impl Blocks {
    fn new(conv: &Conv, input: Shape, quads: usize) -> Self {
        let (outputs, channels) = (conv.bias.len(), 4 * quads);
        let (group_inputs, group_outputs) = (input.channels / conv.groups, outputs / conv.groups);
        let mut blocks = Self { count: outputs.div_ceil(channels), channels, group_inputs, group_outputs, span: 0 };
        let end =
            |block: usize| (outputs.min((block + 1) * channels).div_ceil(group_outputs) * group_inputs).div_ceil(4);
        blocks.span = (0..blocks.count).map(|block| end(block) - blocks.first_quad(block)).max().unwrap_or(1);
        blocks
    }

    fn first_quad(&self, block: usize) -> usize {
        block * self.channels / self.group_outputs * self.group_inputs / 4
    }

    fn lay_out(&self, conv: &Conv, input: Shape) -> Vec<f32> {
        let (taps, output_quads) = (conv.window.taps(), self.count * self.channels / 4);
        let mut matrices = vec![0.0; taps * self.span * output_quads * 16];
        for (output, filter) in conv.weights.chunks_exact(taps * self.group_inputs).enumerate() {
            let first_quad = self.first_quad(output / self.channels).min(quads(input) - self.span);
            let first = output / self.group_outputs * self.group_inputs - 4 * first_quad;
            for (tap, weights) in filter.chunks_exact(self.group_inputs).enumerate() {
                for (channel, &weight) in (first..).zip(weights) {
                    let matrix = (tap * self.span + channel / 4) * output_quads + output / 4;
                    matrices[16 * matrix + 4 * (channel % 4) + output % 4] = weight;
                }
            }
        }
        matrices
    }
}
