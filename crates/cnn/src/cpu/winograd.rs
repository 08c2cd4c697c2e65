//! 3 x 3 convolution by Winograd's F(2 x 2, 3 x 3), as in Lavin and Gray (2016): 16 products for four pixels, not 36.

use rten_gemm::GemmExecutor;

use super::conv::Filters;
use super::{Images, at_least, places};
use crate::graph::{Conv, Shape, Window};

const TILES_A_PRODUCT: usize = 128;

/// The transformed filters at each of a tile's 16 points.
pub struct Winograd(Vec<Filters>);

impl Winograd {
    /// Whether the method applies, and saves more than its transforms cost.
    pub fn pays(conv: &Conv, input: Shape, output: Shape) -> bool {
        let Window { size, stride, dilation, .. } = conv.window;
        let applies = conv.groups == 1 && (size, stride, dilation) == ([3; 2], [1; 2], [1; 2]);
        let channels = [input.channels, output.channels];
        applies && channels.iter().all(|count| (16..=2048).contains(count)) && output.height.min(output.width) >= 2
    }

    pub fn new(gemm: &GemmExecutor, weights: &[f32], channels: usize) -> Self {
        const G: [[f32; 3]; 4] = [[1.0, 0.0, 0.0], [0.5, 0.5, 0.5], [0.5, -0.5, 0.5], [0.0, 0.0, 1.0]];
        let mut plane = vec![0.0; weights.len() / 9];
        let point = |point: usize| {
            for (sums, filter) in plane.chunks_exact_mut(channels).zip(weights.chunks_exact(9 * channels)) {
                sums.fill(0.0);
                for (tap, weights) in filter.chunks_exact(channels).enumerate() {
                    let factor = G[point / 4][tap / 3] * G[point % 4][tap % 3];
                    if factor != 0.0 {
                        sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += factor * weight);
                    }
                }
            }
            Filters::new(gemm, &plane, channels)
        };
        Self((0..16).map(point).collect())
    }

    pub fn run(
        &self,
        gemm: &GemmExecutor,
        window: &Window,
        input: Images,
        shape: Shape,
        output: &mut [f32],
        scratch: &mut Vec<f32>,
    ) {
        let (inputs, outputs) = (input.shape.channels, shape.channels);
        let grid = Shape::new(shape.height.div_ceil(2), shape.width.div_ceil(2), 1);
        let total = input.count() * grid.pixels();
        let most = total.min(TILES_A_PRODUCT);
        let scratch = at_least(scratch, 16 * most * (inputs + outputs) + 4 * inputs.max(outputs));
        let (spread, rest) = scratch.split_at_mut(16 * most * inputs);
        let (products, line) = rest.split_at_mut(16 * most * outputs);
        let zeros = vec![0.0; inputs];

        for first in (0..total).step_by(most) {
            let count = most.min(total - first);
            for (tile, [image, y, x]) in places(grid, first).take(count).enumerate() {
                let pixel = |row: usize, column: usize| {
                    let y = window.source(0, 2 * y, row, input.shape.height);
                    let x = window.source(1, 2 * x, column, input.shape.width);
                    y.zip(x).map_or(&zeros[..], |(y, x)| input.pixel(image, y, x))
                };
                for row in 0..4 {
                    for (column, cell) in line.chunks_exact_mut(inputs).take(4).enumerate() {
                        spread_point(row, cell, |row| pixel(row, column));
                    }
                    for column in 0..4 {
                        let cell = &mut spread[((4 * row + column) * count + tile) * inputs..][..inputs];
                        spread_point(column, cell, |column| &line[column * inputs..]);
                    }
                }
            }
            let planes = spread.chunks_exact(count * inputs).zip(products.chunks_exact_mut(count * outputs));
            for (filters, (spread, products)) in self.0.iter().zip(planes) {
                filters.multiply(gemm, spread, products);
            }
            for (tile, [image, y, x]) in places(grid, first).take(count).enumerate() {
                for row in 0..(shape.height - 2 * y).min(2) {
                    for (column, cell) in line.chunks_exact_mut(outputs).take(4).enumerate() {
                        gather_point(row, cell, |row| &products[((4 * row + column) * count + tile) * outputs..]);
                    }
                    for column in 0..(shape.width - 2 * x).min(2) {
                        let pixel = (image * shape.height + 2 * y + row) * shape.width + 2 * x + column;
                        gather_point(column, &mut output[pixel * outputs..][..outputs], |at| &line[at * outputs..]);
                    }
                }
            }
        }
    }
}

/// One of the four points of the input transform along an axis.
#[inline]
fn spread_point<'a>(point: usize, output: &mut [f32], input: impl Fn(usize) -> &'a [f32]) {
    let (a, b) = [(0, 2), (1, 2), (2, 1), (1, 3)][point];
    let cells = output.iter_mut().zip(input(a).iter().zip(input(b)));
    if point == 1 {
        cells.for_each(|(cell, (a, b))| *cell = a + b);
    } else {
        cells.for_each(|(cell, (a, b))| *cell = a - b);
    }
}

/// One of the two points of the output transform along an axis.
#[inline]
fn gather_point<'a>(point: usize, output: &mut [f32], input: impl Fn(usize) -> &'a [f32]) {
    let cells = output.iter_mut().zip(input(point).iter().zip(input(point + 1)).zip(input(point + 2)));
    if point == 0 {
        cells.for_each(|(cell, ((a, b), c))| *cell = a + b + c);
    } else {
        cells.for_each(|(cell, ((a, b), c))| *cell = a - b - c);
    }
}
