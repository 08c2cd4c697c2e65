//! A network as lists of kernels, for batches of one size.

mod buffers;
mod tape;

use crate::kernel::{Kernel, Loss, Optimiser, Step, Tensor, setting};
use crate::network::Network;
use tape::Tape;

/// How a network is trained.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Images in each step.
    pub batch: usize,
    pub loss: Loss,
    pub optimiser: Optimiser,
    /// How many of the first [stages](Network::stages) stay as they are, batch norms included.
    pub frozen: usize,
}

impl Options {
    pub fn new(batch: usize, loss: Loss, optimiser: Optimiser) -> Self {
        Self { batch, loss, optimiser, frozen: 0 }
    }
}

/// What training takes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cost {
    /// Of all buffers together.
    pub bytes: u64,
    /// Of one step, in a unit that takes about the same time in any network.
    pub work: f64,
}

/// The lists of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pass {
    /// Forward, backward and the optimiser's step.
    Train,
    /// Forward without dropout, which only updates the batch norms' running statistics.
    Calibrate,
    Predict,
}

/// The tensors that outlast a pass.
#[derive(Clone, Debug)]
pub(crate) struct Ports {
    pub settings: Tensor,
    pub images: Tensor,
    pub targets: Tensor,
    pub loss_weights: Tensor,
    pub outputs: Tensor,
    /// One for each of the network's.
    pub parameters: Vec<Tensor>,
    /// The optimiser's, for each parameter; none for one that is not trained.
    pub moments: Vec<Vec<Tensor>>,
}

pub(crate) struct Program {
    pub batch: usize,
    pub ports: Ports,
    /// Numbers in each buffer.
    pub lengths: Vec<usize>,
    /// By [`Pass`].
    pub passes: [Vec<Step>; 3],
}

impl Program {
    pub fn new(network: &Network, options: &Options) -> Self {
        let options = Options { frozen: options.frozen.min(network.stages()), ..*options };
        let mut lengths = Vec::new();
        let mut lasting = |len: usize| {
            lengths.push(len);
            Tensor { buffer: lengths.len() - 1, len }
        };
        let outputs = options.batch * network.outputs();
        let mut ports = Ports {
            settings: lasting(setting::COUNT),
            images: lasting(options.batch * network.input().numbers()),
            targets: lasting(outputs),
            loss_weights: lasting(outputs),
            outputs: lasting(outputs),
            parameters: network.parameters.iter().map(|parameter| lasting(parameter.len())).collect(),
            moments: Vec::new(),
        };
        for parameter in &network.parameters {
            let is_trained = !parameter.is_statistic && parameter.stage >= options.frozen;
            let count = if is_trained { options.optimiser.moments() } else { 0 };
            ports.moments.push((0..count).map(|_| lasting(parameter.len())).collect());
        }
        let first_free = lengths.len();
        let passes = [Pass::Train, Pass::Calibrate, Pass::Predict].map(|pass| {
            let mut steps = Tape::record(network, &options, &ports, first_free, pass);
            buffers::share(&mut steps, first_free, &mut lengths);
            steps
        });
        Self { batch: options.batch, ports, lengths, passes }
    }
}

impl Network {
    /// What a [`Trainer`](crate::Trainer) with these options would take. Nothing is allocated.
    pub fn cost(&self, options: &Options) -> Cost {
        /// Reading or writing a number takes about as long as this many multiplications of a matrix product.
        const WORK_OF_A_NUMBER: f64 = 5.0;
        // Beyond this, a tensor's length would not fit a browser's 32 bits.
        let largest = self.shapes.iter().map(|shape| shape.numbers() as u64).max().unwrap_or(0) * options.batch as u64;
        if largest > u64::from(u32::MAX) / 4 {
            return Cost { bytes: u64::MAX, work: f64::INFINITY };
        }
        let program = Program::new(self, options);
        let work = |step: &Step| {
            let numbers: f64 = step.inputs.iter().chain(&step.outputs).map(|tensor| tensor.len as f64).sum();
            let multiplications = match step.kernel {
                Kernel::Conv(conv) | Kernel::ConvInputGradient(conv) | Kernel::ConvWeightGradient(conv) => {
                    conv.weights() as f64 * (conv.window.output.pixels() * options.batch) as f64
                }
                _ => 0.0,
            };
            multiplications + WORK_OF_A_NUMBER * numbers
        };
        Cost {
            bytes: program.lengths.iter().map(|&len| len as u64 * size_of::<f32>() as u64).sum(),
            work: program.passes[Pass::Train as usize].iter().map(work).sum(),
        }
    }
}
