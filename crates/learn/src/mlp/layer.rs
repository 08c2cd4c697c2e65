//! A dense layer, its activation and its optimiser.

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use crate::gemm::{Left, ROWS, WIDTH, multiply};
use crate::simd::widest;

/// A matrix of `inputs` rows and `outputs` columns, followed by one row of biases.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Layer {
    pub inputs: usize,
    pub outputs: usize,
    pub parameters: Vec<f32>,
}

impl Layer {
    /// Uniform weights that pass on `gain` times the inputs' deviation.
    pub fn new(inputs: usize, outputs: usize, gain: f32, rng: &mut Rng) -> Self {
        let reach = gain * (3.0 / inputs as f32).sqrt();
        let weights = (0..inputs * outputs).map(|_| reach * (2.0 * rng.f32() - 1.0));
        Self { inputs, outputs, parameters: weights.chain(std::iter::repeat_n(0.0, outputs)).collect() }
    }

    pub fn forward(&self, input: &[f32], output: &mut [f32]) {
        let (weights, biases) = self.parameters.split_at(self.inputs * self.outputs);
        multiply(output, input, Left::Plain, weights, self.outputs);
        widest(
            #[inline(always)]
            |_| {
                for row in output.chunks_exact_mut(self.outputs) {
                    add(row, biases);
                }
            },
        );
    }

    /// The loss's gradient by the parameters, from that by the outputs (`errors`).
    pub fn gradient(&self, input: &[f32], errors: &[f32], gradient: &mut [f32]) {
        let (weights, biases) = gradient.split_at_mut(self.inputs * self.outputs);
        multiply(weights, input, Left::Transposed, errors, self.outputs);
        biases.fill(0.0);
        widest(
            #[inline(always)]
            |_| {
                for row in errors.chunks_exact(self.outputs) {
                    add(biases, row);
                }
            },
        );
    }

    /// The loss's gradient by the inputs, from that by the outputs (`errors`).
    pub fn backward(&self, errors: &[f32], input_errors: &mut [f32]) {
        let mut transposed = vec![0.0; self.inputs * self.outputs];
        // Four inputs at a time, so that each write fills a vector.
        for (index, rows) in self.parameters.chunks_exact(ROWS * self.outputs).enumerate() {
            let [a, b, c, d] = std::array::from_fn(|lane| &rows[lane * self.outputs..][..self.outputs]);
            for (output, row) in (0..self.outputs).zip(transposed.chunks_exact_mut(self.inputs)) {
                row.as_chunks_mut::<ROWS>().0[index] = [a[output], b[output], c[output], d[output]];
            }
        }
        multiply(input_errors, errors, Left::Plain, &transposed, self.inputs);
    }
}

/// Both have a multiple of [`WIDTH`] values.
#[inline(always)]
fn add(sums: &mut [f32], values: &[f32]) {
    for (sums, values) in sums.as_chunks_mut::<WIDTH>().0.iter_mut().zip(values.as_chunks::<WIDTH>().0) {
        *sums = std::array::from_fn(|lane| sums[lane] + values[lane]);
    }
}

/// Applies `x (1 + x / sqrt(1 + x²)) / 2` and notes its slopes. It is shaped like GELU, but needs no exponential,
/// whose rounding differs between platforms.
pub(super) fn activate(values: &mut [f32], slopes: &mut [f32]) {
    widest(
        #[inline(always)]
        |_| {
            for (value, slope) in values.iter_mut().zip(slopes) {
                let inverse = (1.0 + *value * *value).sqrt().recip();
                let sine = *value * inverse;
                let gate = 0.5 + 0.5 * sine;
                *slope = gate + 0.5 * sine * inverse * inverse;
                *value *= gate;
            }
        },
    );
}

/// Adam with decoupled weight decay (Loshchilov and Hutter), for one layer.
pub(super) struct Adam {
    pub gradient: Vec<f32>,
    mean: Vec<f32>,
    square: Vec<f32>,
    /// What the two running means still owe to their start at zero.
    unfilled: (f32, f32),
}

impl Adam {
    const MEMORY: (f32, f32) = (0.9, 0.99);
    /// Keeps the running means of unused weights out of the subnormal range, where arithmetic is very slow.
    const TINY: f32 = 1e-12;

    pub fn new(layer: &Layer) -> Self {
        let zeros = vec![0.0; layer.parameters.len()];
        Self { gradient: zeros.clone(), mean: zeros.clone(), square: zeros, unfilled: (1.0, 1.0) }
    }

    pub fn step(&mut self, layer: &mut Layer, rate: f32, decay: f32) {
        let (first, second) = Self::MEMORY;
        self.unfilled = (self.unfilled.0 * first, self.unfilled.1 * second);
        let stride = rate * (1.0 - self.unfilled.1).sqrt() / (1.0 - self.unfilled.0);
        let kept = 1.0 - rate * decay;
        let state = self.mean.iter_mut().zip(&mut self.square).zip(&self.gradient);
        widest(
            #[inline(always)]
            move |_| {
                for (parameter, ((mean, square), gradient)) in layer.parameters.iter_mut().zip(state) {
                    let gradient = gradient + Self::TINY;
                    *mean = first * *mean + (1.0 - first) * gradient;
                    *square = second * *square + (1.0 - second) * gradient * gradient;
                    *parameter = kept * *parameter - stride * *mean / (square.sqrt() + 1e-8);
                }
            },
        );
    }
}
