//! Training on a fixed batch of noise, to check and to time the engine.

use crate::{Backend, Device, Loss, Network, Optimiser, Options, Result, Trainer, Weights};

/// Small enough for a deep network without batch norms.
const RATE: f32 = 2e-5;

/// Adam on the squared error, again and again on the same images.
pub struct Exercise {
    trainer: Trainer,
    images: Vec<f32>,
    targets: Vec<f32>,
    loss_weights: Vec<f32>,
}

/// Numbers from -0.5 to 0.5 by Knuth's multiplicative hash, which other programs can repeat.
fn noise(count: usize) -> Vec<f32> {
    (0..count as u32)
        .map(|at| (f64::from(at.wrapping_mul(at).wrapping_mul(2_654_435_761)) / 2f64.powi(32) - 0.5) as f32)
        .collect()
}

impl Exercise {
    pub fn options(batch: usize) -> Options {
        Options::new(batch, Loss::Squared, Optimiser::Adam { decay: 0.0 })
    }

    pub async fn new(network: &Network, weights: &Weights, batch: usize, backend: Backend) -> Result<Self> {
        let trainer = Trainer::new(network, weights, &Self::options(batch), backend).await?;
        let outputs = batch * network.outputs();
        let images = noise(batch * network.input().numbers());
        Ok(Self { trainer, images, targets: noise(outputs), loss_weights: vec![1.0; outputs] })
    }

    /// The loss before the step.
    pub async fn step(&mut self) -> Result<f32> {
        self.trainer.step(&self.images, [&self.targets, &self.loss_weights], RATE, self.trainer.steps()).await
    }

    pub fn device(&self) -> &Device {
        self.trainer.device()
    }
}
