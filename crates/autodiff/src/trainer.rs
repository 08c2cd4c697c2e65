//! A network in training, on whichever back end.

use folsom_cnn::gpu::Adapter;

use crate::kernel::{FIRST_DECAY, SECOND_DECAY, Tensor, setting};
use crate::program::{Options, Pass, Program};
use crate::{Backend, Device, Error, Loss, Network, Result, Weights, cpu, gpu};

/// The share of each training batch in a batch norm's running statistics: PyTorch's default.
const NORM_MOMENTUM: f32 = 0.1;

enum Machine {
    Cpu(cpu::Machine),
    Gpu(Box<gpu::Machine>),
}

/// All that a trainer needs to go on exactly where it was.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct State {
    pub weights: Weights,
    /// The optimiser's running moments of each trained parameter.
    pub moments: Weights,
    /// Steps taken.
    pub steps: u32,
}

impl State {
    pub fn new(weights: Weights, moments: Weights, steps: u32) -> Self {
        Self { weights, moments, steps }
    }
}

/// Its batches of images are stored by row, then column, then image, then channel. Outputs, targets and their weights
/// are stored by image.
pub struct Trainer {
    program: Program,
    machine: Machine,
    device: Device,
    loss: Loss,
    steps: u32,
}

impl Trainer {
    pub async fn new(network: &Network, weights: &Weights, options: &Options, backend: Backend) -> Result<Self> {
        if options.batch == 0 || network.cost(options).bytes > usize::MAX as u64 / 2 {
            return Err(Error::TooLarge(format!("a batch cannot have {} of these images", options.batch)));
        }
        let program = Program::new(network, options);
        let on_gpu = async |allow_software: bool| {
            let (gpu, device) = Adapter::start(allow_software).await?;
            Ok::<_, Error>((Machine::Gpu(Box::new(gpu::Machine::new(gpu, &program).await?)), device))
        };
        let started = match backend {
            Backend::Cpu => Err(None),
            Backend::Auto => on_gpu(false).await.map_err(|error| Some(error.to_string())),
            Backend::Gpu => Ok(on_gpu(true).await?),
        };
        let (machine, device) = match started {
            Ok(started) => started,
            Err(because) => {
                (Machine::Cpu(cpu::Machine::new(&program.lengths, program.batch)?), Device::Cpu { because })
            }
        };
        let mut trainer = Self { program, machine, device, loss: options.loss, steps: 0 };
        trainer.set_weights(weights)?;
        Ok(trainer)
    }

    pub fn device(&self) -> &Device {
        &self.device
    }

    /// Steps taken.
    pub fn steps(&self) -> u32 {
        self.steps
    }

    /// Takes one step of the optimiser at this learning `rate`, and returns the batch's loss before it. Each error is
    /// multiplied by its weight, so a weight of 0 leaves a target out. `seed` decides what dropout drops.
    pub async fn step(&mut self, images: &[f32], [targets, weights]: [&[f32]; 2], rate: f32, seed: u32) -> Result<f32> {
        let correction = |decay: f32| (1.0 - libm::pow(decay.into(), f64::from(self.steps + 1))) as f32;
        let mut settings = [0.0; setting::COUNT];
        settings[setting::RATE] = rate;
        settings[setting::FIRST_GAIN] = correction(FIRST_DECAY).recip();
        settings[setting::SECOND_GAIN] = correction(SECOND_DECAY).sqrt().recip();
        settings[setting::NORM_MOMENTUM] = NORM_MOMENTUM;
        settings[setting::DROPOUT_SEED] = (seed % (1 << f32::MANTISSA_DIGITS)) as f32;
        self.write(self.program.ports.settings, &settings)?;
        self.write(self.program.ports.targets, targets)?;
        self.write(self.program.ports.loss_weights, weights)?;
        let outputs = self.run(Pass::Train, images).await?;
        self.steps += 1;
        let errors = outputs.iter().zip(targets).zip(weights).map(|((y, target), weight)| (y - target) * weight);
        Ok(errors.map(|error| self.loss.of(error)).sum::<f32>() / outputs.len() as f32)
    }

    /// Makes the batch norms' running statistics the mean over this batch and the `earlier` ones before it. Averaged
    /// weights need that, since no batch has been through them.
    pub async fn calibrate(&mut self, images: &[f32], earlier: usize) -> Result<()> {
        let mut settings = [0.0; setting::COUNT];
        settings[setting::NORM_MOMENTUM] = (earlier as f32 + 1.0).recip();
        self.write(self.program.ports.settings, &settings)?;
        self.run(Pass::Calibrate, images).await.map(drop)
    }

    /// The outputs for a whole batch, without dropout and with the running statistics.
    pub async fn predict(&mut self, images: &[f32]) -> Result<Vec<f32>> {
        self.run(Pass::Predict, images).await
    }

    pub async fn weights(&self) -> Result<Weights> {
        self.read_all(&self.program.ports.parameters).await
    }

    pub fn set_weights(&mut self, weights: &Weights) -> Result<()> {
        self.write_all(self.program.ports.parameters.clone(), weights)
    }

    pub async fn state(&self) -> Result<State> {
        let moments = self.read_all(&self.program.ports.moments.concat()).await?;
        Ok(State { weights: self.weights().await?, moments, steps: self.steps })
    }

    /// Fails if the state is of another network or optimiser.
    pub fn restore(&mut self, state: &State) -> Result<()> {
        self.set_weights(&state.weights)?;
        self.write_all(self.program.ports.moments.concat(), &state.moments)?;
        self.steps = state.steps;
        Ok(())
    }

    async fn run(&mut self, pass: Pass, images: &[f32]) -> Result<Vec<f32>> {
        self.write(self.program.ports.images, images)?;
        match &mut self.machine {
            Machine::Cpu(machine) => machine.run(&self.program.passes[pass as usize]),
            Machine::Gpu(machine) => machine.run(pass),
        }
        self.read(self.program.ports.outputs).await
    }

    fn write(&mut self, tensor: Tensor, numbers: &[f32]) -> Result<()> {
        if numbers.len() != tensor.len {
            return Err(Error::WrongShape(format!("{} numbers were given for {}", numbers.len(), tensor.len)));
        }
        match &mut self.machine {
            Machine::Cpu(machine) => machine.write(tensor, numbers),
            Machine::Gpu(machine) => machine.write(tensor, numbers),
        }
        Ok(())
    }

    fn write_all(&mut self, tensors: Vec<Tensor>, weights: &Weights) -> Result<()> {
        if tensors.len() != weights.0.len() {
            return Err(Error::WrongShape("the weights are of another network".into()));
        }
        tensors.into_iter().zip(&weights.0).try_for_each(|(tensor, numbers)| self.write(tensor, numbers))
    }

    async fn read(&self, tensor: Tensor) -> Result<Vec<f32>> {
        match &self.machine {
            Machine::Cpu(machine) => Ok(machine.read(tensor)),
            Machine::Gpu(machine) => machine.read(tensor).await,
        }
    }

    async fn read_all(&self, tensors: &[Tensor]) -> Result<Weights> {
        let mut all = Vec::new();
        for &tensor in tensors {
            all.push(self.read(tensor).await?);
        }
        Ok(Weights(all))
    }
}
