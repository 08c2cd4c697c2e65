//! Each block's weighted sums of products: one pass over the rows serves every fold and penalty.

use rten_gemm::{GemmExecutor, GemmInputA, GemmInputB, GemmOptions};
use rten_tensor::NdTensorView;

use super::{Head, Problem, lanczos};
use crate::vectors::{add_scaled, dot};

const ROWS_A_PRODUCT: usize = 512;
/// A feature whose variance over the training rows is a smaller share of its mean square is rounding error.
const LEAST_VARIANCE: f64 = 1e-4;

pub struct Moments {
    /// Taken off the features first, so that single precision is enough. The solution does not depend on it.
    origin: Vec<f32>,
    blocks: Vec<Block>,
}

struct Block {
    weight: f64,
    target: f64,
    features: Vec<f64>,
    with_target: Vec<f64>,
    /// The square matrix of the features' products.
    products: Vec<f32>,
}

impl Moments {
    /// `rows` holds those of each block.
    pub fn new(problem: &Problem, rows: &[Vec<usize>]) -> Self {
        let count = rows.iter().map(Vec::len).sum::<usize>() as f32;
        let mut origin = vec![0.0; problem.width];
        rows.iter().flatten().for_each(|&row| add_scaled(&mut origin, count.recip(), problem.row(row)));
        let gemm = GemmExecutor::new();
        Self { blocks: rows.iter().map(|rows| Block::new(&gemm, problem, &origin, rows)).collect(), origin }
    }

    /// A head for each of the rising `penalties`, from the blocks whose bits are not set in `left_out`.
    pub fn solve(&self, left_out: u32, penalties: &[f64]) -> Vec<Head> {
        let width = self.origin.len();
        let blocks = self.blocks.iter().enumerate().filter(|(at, _)| left_out & 1 << at == 0);
        let blocks: Vec<&Block> = blocks.map(|(_, block)| block).collect();
        let weight: f64 = blocks.iter().map(|block| block.weight).sum();
        let mean = |part: &dyn Fn(&Block) -> f64| blocks.iter().map(|block| part(block)).sum::<f64>() / weight;
        let target = mean(&|block| block.target);
        let (mut means, mut scales, mut right) = (Vec::new(), Vec::new(), Vec::new());
        for at in 0..width {
            let (own, square) =
                (mean(&|block| block.features[at]), mean(&|block| block.products[at * width + at].into()));
            let variance = square - own * own;
            let scale = if variance > LEAST_VARIANCE * square + 1e-20 { variance.sqrt().recip() } else { 0.0 };
            means.push(own as f32);
            scales.push(scale as f32);
            right.push((scale * (mean(&|block| block.with_target[at]) - own * target)) as f32);
        }
        let mut correlations = vec![0.0; width * width];
        for (at, row) in correlations.chunks_exact_mut(width).enumerate() {
            for block in &blocks {
                add_scaled(row, weight.recip() as f32, &block.products[at * width..]);
            }
            for (cell, (mean, scale)) in row.iter_mut().zip(means.iter().zip(&scales)) {
                *cell = (*cell - means[at] * mean) * scales[at] * scale;
            }
        }
        let head = |(mut weights, &penalty): (Vec<f32>, &f64)| {
            weights.iter_mut().zip(&scales).for_each(|(weight, scale)| *weight *= scale);
            let bias = target as f32 - dot(&weights, &means) - dot(&weights, &self.origin);
            Head { weights, bias, penalty }
        };
        lanczos::solve(&correlations, &right, penalties).into_iter().zip(penalties).map(head).collect()
    }
}

impl Block {
    fn new(gemm: &GemmExecutor, problem: &Problem, origin: &[f32], rows: &[usize]) -> Self {
        let (width, sums) = (problem.width, vec![0.0; problem.width]);
        let products = vec![0.0; width * width];
        let mut block = Self { weight: 0.0, target: 0.0, features: sums.clone(), with_target: sums, products };
        let mut scaled = Vec::new();
        for rows in rows.chunks(ROWS_A_PRODUCT) {
            scaled.clear();
            for &row in rows {
                let (weight, target) = (problem.weights[row], problem.targets[row]);
                let root = weight.sqrt() as f32;
                block.weight += weight;
                block.target += weight * target;
                for (at, value) in problem.row(row).iter().zip(origin).map(|(value, origin)| value - origin).enumerate()
                {
                    block.features[at] += weight * f64::from(value);
                    block.with_target[at] += weight * target * f64::from(value);
                    scaled.push(root * value);
                }
            }
            let matrix = NdTensorView::from_data([rows.len(), width], &scaled[..]);
            let (left, right) = (GemmInputA::Unpacked(matrix.transposed()), GemmInputB::Unpacked(matrix));
            let added = GemmOptions { beta: 1.0, ..GemmOptions::default() };
            gemm.gemm(&mut block.products, left, right, added).expect("the shapes agree");
        }
        block
    }
}
