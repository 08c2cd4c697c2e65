//! The three passes of a convolution, each as sums of products between the matrices of single pixels.

use rayon::prelude::*;
use rten_simd::SimdOp;

use super::product::{Product, panel_shape};
use crate::network::Conv;

/// Numbers that are packed at a time: half a megabyte, which stays in a core's second cache.
const PACKED_AT_ONCE: usize = 1 << 17;
/// A weight gradient sums at least this many rows between visits to its output.
const LEAST_DEPTH: usize = 256;
/// Input channels in one thread's share of a weight gradient.
const ROWS_A_TASK: usize = 32;
/// Numbers in a line of the cache. A register that straddles two is slower to load.
const CACHE_LINE: usize = 16;

/// Right-hand matrices, one for each block and group.
struct Matrices<'a> {
    numbers: &'a [f32],
    blocks: usize,
    depth: usize,
    /// Of one group.
    columns: usize,
    block_step: usize,
    group_step: usize,
    depth_step: usize,
    column_step: usize,
}

/// A few columns of one group's matrices.
#[derive(Clone, Copy)]
struct Panel {
    group: usize,
    first: usize,
    columns: usize,
    width: usize,
}

fn panels(groups: usize, columns: usize) -> Vec<Panel> {
    let mut panels = Vec::new();
    for group in 0..groups {
        let mut first = 0;
        while first < columns {
            let (columns, width) = panel_shape(columns - first);
            panels.push(Panel { group, first, columns, width });
            first += columns;
        }
    }
    panels
}

impl Matrices<'_> {
    /// Copies panels into `scratch`, each contiguous. Their padding holds leftovers, whose products are never stored.
    fn pack<'s>(&self, panels: &[Panel], scratch: &'s mut Vec<f32>) -> Vec<&'s [f32]> {
        let len = |panel: &Panel| self.blocks * self.depth * panel.width;
        let needed = panels.iter().map(len).sum::<usize>() + CACHE_LINE;
        scratch.resize(needed.max(scratch.len()), 0.0);
        let misalignment = scratch.as_ptr().align_offset(CACHE_LINE * size_of::<f32>()).min(CACHE_LINE);
        let mut rest = &mut scratch[misalignment..];
        let mut packed = Vec::new();
        for panel in panels {
            let (own, others) = rest.split_at_mut(len(panel));
            for (block, rows) in own.chunks_exact_mut(self.depth * panel.width).enumerate() {
                let start = block * self.block_step + panel.group * self.group_step + panel.first * self.column_step;
                self.pack_block(&self.numbers[start..], panel, rows);
            }
            packed.push(&*own);
            rest = others;
        }
        packed
    }

    fn pack_block(&self, numbers: &[f32], panel: &Panel, rows: &mut [f32]) {
        if self.column_step == 1 {
            for (at, row) in rows.chunks_exact_mut(panel.width).enumerate() {
                copy_short(&numbers[at * self.depth_step..][..panel.columns], row);
            }
            return;
        }
        // A transposed matrix is read four lines at a time, so that each write fills a register.
        let line = |column: usize| &numbers[column.min(panel.columns - 1) * self.column_step..][..self.depth];
        for column in (0..panel.columns).step_by(4) {
            let lines = [line(column), line(column + 1), line(column + 2), line(column + 3)];
            for (at, row) in (0..self.depth).zip(rows.chunks_exact_mut(panel.width)) {
                row[column..column + 4].copy_from_slice(&[lines[0][at], lines[1][at], lines[2][at], lines[3][at]]);
            }
        }
    }
}

/// A call to `memcpy` costs more than so few numbers do, above all in WebAssembly.
#[inline(always)]
fn copy_short(from: &[f32], to: &mut [f32]) {
    match (from.len(), from.first_chunk::<8>(), to.first_chunk_mut::<8>()) {
        (8, Some(from), Some(to)) => *to = *from,
        _ => to[..from.len()].copy_from_slice(from),
    }
}

/// Calls `work` on each chunk with its number, on all threads if there are several.
fn each_chunk(numbers: &mut [f32], len: usize, work: impl Fn(usize, &mut [f32]) + Sync) {
    if rayon::current_num_threads() > 1 && numbers.len() > len {
        numbers.par_chunks_mut(len).enumerate().for_each(|(at, chunk)| work(at, chunk));
    } else {
        numbers.chunks_mut(len).enumerate().for_each(|(at, chunk)| work(at, chunk));
    }
}

/// Adds to each pixel of `output` the pixels of `left` that `partner` pairs it with by each tap, times the tap's matrix.
fn by_pixel(
    conv: &Conv,
    batch: usize,
    (left, weights): (&[f32], Matrices),
    partner: impl Fn(usize, usize) -> Option<usize> + Sync,
    output: &mut [f32],
    scratch: &mut Vec<f32>,
) {
    let left_channels = conv.groups * weights.depth;
    let channels = conv.groups * weights.columns;
    let panels = panels(conv.groups, weights.columns);
    let at_once = PACKED_AT_ONCE / (weights.blocks * weights.depth * panels[0].width);
    for panels in panels.chunks(at_once.max(1)) {
        let packed = weights.pack(panels, scratch);
        each_chunk(output, batch * channels, |pixel, output| {
            let mut terms = Vec::with_capacity(weights.blocks);
            terms.extend(
                (0..weights.blocks).filter_map(|tap| Some((partner(pixel, tap)? * batch * left_channels, tap))),
            );
            for (panel, packed) in panels.iter().zip(&packed) {
                Product {
                    left: &left[panel.group * weights.depth..],
                    left_steps: [left_channels, 1],
                    panel: packed,
                    width: panel.width,
                    terms: &terms,
                    rows: batch,
                    depth: weights.depth,
                    columns: panel.columns,
                    output: &mut output[panel.group * weights.columns + panel.first..],
                    output_step: channels,
                }
                .dispatch();
            }
        });
    }
}

/// For each tap, a matrix from the input channels to the output channels.
fn filters<'a>(conv: &Conv, numbers: &'a [f32]) -> Matrices<'a> {
    let channels = conv.window.output.channels;
    Matrices {
        numbers,
        blocks: conv.window.taps(),
        depth: conv.inputs(),
        columns: conv.outputs(),
        block_step: conv.inputs() * channels,
        group_step: conv.outputs(),
        depth_step: channels,
        column_step: 1,
    }
}

/// Adds to `y`.
pub(super) fn forward(conv: &Conv, batch: usize, [x, weights]: [&[f32]; 2], y: &mut [f32], scratch: &mut Vec<f32>) {
    by_pixel(conv, batch, (x, filters(conv, weights)), |pixel, tap| conv.window.source(pixel, tap), y, scratch);
}

pub(super) fn input_gradient(
    conv: &Conv,
    batch: usize,
    [dy, weights]: [&[f32]; 2],
    dx: &mut [f32],
    scratch: &mut Vec<f32>,
) {
    let upright = filters(conv, weights);
    let transposed = Matrices {
        depth: upright.columns,
        columns: upright.depth,
        depth_step: upright.column_step,
        column_step: upright.depth_step,
        ..upright
    };
    dx.fill(0.0);
    by_pixel(conv, batch, (dy, transposed), |pixel, tap| conv.window.target(pixel, tap), dx, scratch);
}

pub(super) fn weight_gradient(
    conv: &Conv,
    batch: usize,
    [x, dy]: [&[f32]; 2],
    gradient: &mut [f32],
    scratch: &mut Vec<f32>,
) {
    let window = &conv.window;
    let channels = window.output.channels;
    let panels = panels(conv.groups, conv.outputs());
    // The pixels of `x` have to stay in the cache too.
    let widest = channels.max(window.input.channels);
    let at_once = (PACKED_AT_ONCE / 2 / (batch * widest)).max(LEAST_DEPTH.div_ceil(batch));
    gradient.fill(0.0);
    for (run, numbers) in dy.chunks(at_once * batch * channels).enumerate() {
        let blocks = numbers.len() / (batch * channels);
        let pixels = Matrices { blocks, depth: batch, block_step: batch * channels, ..filters(conv, numbers) };
        let packed = pixels.pack(&panels, scratch);
        each_chunk(gradient, conv.inputs() * channels, |tap, gradient| {
            let start = |block: usize| Some(window.source(run * at_once + block, tap)? * batch * window.input.channels);
            let terms: Vec<_> = (0..blocks).filter_map(|block| Some((start(block)?, block))).collect();
            each_chunk(gradient, ROWS_A_TASK * channels, |task, gradient| {
                for (panel, packed) in panels.iter().zip(&packed) {
                    Product {
                        left: &x[panel.group * conv.inputs() + task * ROWS_A_TASK..],
                        left_steps: [1, window.input.channels],
                        panel: packed,
                        width: panel.width,
                        terms: &terms,
                        rows: gradient.len() / channels,
                        depth: batch,
                        columns: panel.columns,
                        output: &mut gradient[panel.group * conv.outputs() + panel.first..],
                        output_step: channels,
                    }
                    .dispatch();
                }
            });
        });
    }
}
