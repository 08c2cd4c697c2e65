//! Chooses a back end, and goes on with the CPU when the GPU fails.

use std::fmt;

use crate::graph::Graph;
use crate::{Error, Model, Result, cpu, gpu, lower};

/// Where the user wants a network to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Backend {
    /// On a hardware GPU if there is one, and otherwise on the CPU.
    #[default]
    Auto,
    /// On the CPU.
    Cpu,
    /// On WebGPU, even with a software adapter. Without any adapter it is an error.
    Gpu,
}

/// Where a network runs. It displays as a phrase that can follow "on".
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Device {
    /// With the reason why the GPU is not used, unless the CPU was asked for.
    Cpu { because: Option<String> },
    /// With the adapter's name, which may be empty, and whether it is the CPU standing in for a GPU.
    Gpu { name: String, software: bool },
}

impl fmt::Display for Device {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Cpu { because: None } => write!(out, "the CPU"),
            Self::Cpu { because: Some(cause) } => write!(out, "the CPU, because {cause}"),
            Self::Gpu { name, software } => {
                write!(out, "WebGPU{}", if *software { " with a software adapter" } else { "" })?;
                if name.is_empty() { Ok(()) } else { write!(out, " ({name})") }
            }
        }
    }
}

enum Program {
    Cpu(Box<cpu::Program>),
    /// The graph is kept for the CPU to take over.
    Gpu(Box<gpu::Program>, Graph),
}

/// A network, ready to run on images of one shape.
pub struct Engine {
    program: Program,
    device: Device,
    input_len: usize,
    output_len: usize,
}

impl Engine {
    /// Prepares `model` for images of shape `dims`, which leaves out the batch.
    pub async fn new(model: &Model, dims: &[usize], backend: Backend) -> Result<Self> {
        let graph = lower::lower(model, dims)?;
        let (input_len, output_len) = (graph.shapes[0].len(), graph.shapes[graph.output].len());
        let started = match backend {
            Backend::Cpu => Err(None),
            Backend::Auto => start_gpu(&graph, false).await.map_err(|error| Some(error.to_string())),
            Backend::Gpu => Ok(start_gpu(&graph, true).await?),
        };
        let (program, device) = match started {
            Ok((program, device)) => (Program::Gpu(Box::new(program), graph), device),
            Err(because) => (Program::Cpu(Box::new(cpu::Program::new(graph))), Device::Cpu { because }),
        };
        Ok(Self { program, device, input_len, output_len })
    }

    /// Where the last run ended, or the first will start.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// Numbers that the network gives for one image.
    pub fn output_len(&self) -> usize {
        self.output_len
    }

    /// The outputs of any number of images, each row-major in the model's own layout, one after another.
    pub async fn run(&mut self, input: &[f32]) -> Result<Vec<f32>> {
        if input.is_empty() || !input.len().is_multiple_of(self.input_len) {
            let (given, needed) = (input.len(), self.input_len);
            return Err(Error::WrongShape(format!("{given} numbers are no batch of images of {needed}")));
        }
        loop {
            match &mut self.program {
                Program::Cpu(program) => return Ok(program.run(input)),
                Program::Gpu(program, graph) => match program.run(input).await {
                    Ok(output) => return Ok(output),
                    Err(error) => {
                        self.device = Device::Cpu { because: Some(error.to_string()) };
                        self.program = Program::Cpu(Box::new(cpu::Program::new(std::mem::take(graph))));
                    }
                },
            }
        }
    }

    /// Destroys the GPU device, as a driver's reset would. The next run finds it lost.
    pub fn lose_device(&self) {
        if let Program::Gpu(program, _) = &self.program {
            program.destroy_device();
        }
    }
}

async fn start_gpu(graph: &Graph, allow_software: bool) -> Result<(gpu::Program, Device)> {
    let (gpu, device) = gpu::Adapter::start(allow_software).await?;
    Ok((gpu::Program::new(gpu, graph).await?, device))
}
