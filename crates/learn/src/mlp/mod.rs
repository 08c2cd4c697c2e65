//! A multilayer perceptron with one output for each target, so that all horizons share its hidden layers.

mod layer;
mod train;

use serde::{Deserialize, Serialize};

use crate::gemm::{ROWS, WIDTH};
use crate::{Labels, Standardised};
use layer::{Layer, activate};

/// Rows in a step of training. A multiple of [`ROWS`].
const BATCH: usize = 128;

/// How to train a network.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The widths of the two hidden layers, rounded up to multiples of 16.
    pub hidden: [usize; 2],
    /// Steps of training, on 128 rows each.
    pub steps: usize,
    /// The highest learning rate. It rises for a twentieth of the steps and then falls to zero.
    pub learning_rate: f32,
    /// Decoupled weight decay.
    pub decay: f32,
    /// The chance that a hidden unit is dropped in a step.
    pub dropout: f32,
    /// Seeds the weights, the order of rows and the dropout.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { hidden: [64, 64], steps: 4000, learning_rate: 0.004, decay: 0.6, dropout: 0.1, seed: 0 }
    }
}

/// A trained network.
#[derive(Clone, Serialize, Deserialize)]
pub struct Mlp {
    layers: [Layer; 3],
    /// Each target's training mean and deviation, by which the outputs are standardised.
    units: Vec<(f32, f32)>,
}

/// One batch's values at the input and after each layer, and the slopes of the two activations.
struct Pass {
    values: [Vec<f32>; 4],
    slopes: [Vec<f32>; 2],
}

impl Mlp {
    /// Minimises the summed squared loss of `targets` on the rows `train`, each where it is known. Of ten stages of
    /// training, the one with the least loss on `validation` is kept; without such rows, the last.
    pub fn fit(
        inputs: &Standardised,
        targets: &[Labels],
        train: &[u32],
        validation: &[u32],
        settings: &Settings,
    ) -> Self {
        let mut rng = fastrand::Rng::with_seed(settings.seed);
        let [first, second] = settings.hidden.map(|width| width.max(1).next_multiple_of(WIDTH));
        let layers = [
            Layer::new(inputs.columns().max(1).next_multiple_of(ROWS), first, 0.7, &mut rng),
            Layer::new(first, second, 1.0, &mut rng),
            Layer::new(second, targets.len().max(1).next_multiple_of(WIDTH), 0.1, &mut rng),
        ];
        let units = targets.iter().map(|target| unit(target, &target.known(train))).collect();
        train::run(Self { layers, units }, inputs, targets, train, validation, settings, rng)
    }

    /// For each target, the prediction for each of `rows`.
    pub fn predict(&self, inputs: &Standardised, rows: &[u32]) -> Vec<Vec<f32>> {
        let mut predictions = vec![Vec::with_capacity(rows.len()); self.units.len()];
        let mut pass = self.pass();
        for batch in rows.chunks(BATCH) {
            self.forward(inputs, batch, &mut pass, &mut |_, _| ());
            for outputs in pass.values[3].chunks_exact(self.layers[2].outputs).take(batch.len()) {
                for ((list, output), (mean, deviation)) in predictions.iter_mut().zip(outputs).zip(&self.units) {
                    list.push(mean + deviation * output);
                }
            }
        }
        predictions
    }

    /// The number of targets.
    pub(crate) fn targets(&self) -> usize {
        self.units.len()
    }

    /// Whether the layers of a network that was read from a file fit each other, and rows of `features`.
    pub(crate) fn is_sound(&self, features: usize) -> bool {
        let [first, second, last] = &self.layers;
        let is_whole = |layer: &Layer| {
            let parameters = layer.inputs.saturating_add(1).checked_mul(layer.outputs);
            layer.outputs > 0 && layer.outputs.is_multiple_of(WIDTH) && parameters == Some(layer.parameters.len())
        };
        self.layers.iter().all(is_whole)
            && first.inputs == features.max(1).next_multiple_of(ROWS)
            && second.inputs == first.outputs
            && last.inputs == second.outputs
            && self.units.len() <= last.outputs
    }

    fn pass(&self) -> Pass {
        let [first, second, last] = &self.layers;
        let batch = |width: usize| vec![0.0; BATCH * width];
        Pass {
            values: [first.inputs, first.outputs, second.outputs, last.outputs].map(batch),
            slopes: [first.outputs, second.outputs].map(batch),
        }
    }

    /// `thin` may change each hidden layer's values and slopes, for dropout.
    fn forward(
        &self,
        inputs: &Standardised,
        rows: &[u32],
        pass: &mut Pass,
        thin: &mut dyn FnMut(&mut [f32], &mut [f32]),
    ) {
        inputs.write_all(rows, &mut pass.values[0], self.layers[0].inputs);
        for (depth, layer) in self.layers.iter().enumerate() {
            let (before, after) = pass.values.split_at_mut(depth + 1);
            layer.forward(&before[depth], &mut after[0]);
            if let Some(slopes) = pass.slopes.get_mut(depth) {
                activate(&mut after[0], slopes);
                thin(&mut after[0], slopes);
            }
        }
    }
}

fn unit(target: &Labels, rows: &[u32]) -> (f32, f32) {
    let mean = target.mean(rows);
    let squares =
        rows.iter().map(|&row| target.at(row)).map(|(value, scale)| ((value - mean) * (value - mean), scale * scale));
    (mean, crate::matrix::weighted_mean(squares).sqrt().max(1e-6))
}
