//! Trains on a batch of noise, and prints each step's loss and milliseconds. The benchmark of training runs it.
//!
//! `steps ARCHITECTURE BATCH STEPS cpu|gpu [WEIGHTS.safetensors]`

use std::error::Error;
use std::time::Instant;

use folsom_autodiff::{Architecture, Backend, Ends, Exercise};
use pollster::block_on;

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let [architecture, batch, steps, backend, file @ ..] = &words[..] else { return Err("too few arguments".into()) };
    let network = Architecture::named(architecture).ok_or("no such architecture")?.build(&Ends::new(64, 3, 1))?;
    let weights = match file.first() {
        Some(path) => network.read_weights(&std::fs::read(path)?, 0)?,
        None => network.random_weights(0),
    };
    let backend = if backend == "gpu" { Backend::Gpu } else { Backend::Cpu };
    let mut exercise = block_on(Exercise::new(&network, &weights, batch.parse()?, backend))?;
    for _ in 0..steps.parse()? {
        let started = Instant::now();
        let loss = block_on(exercise.step())?;
        println!("{loss} {:.2}", started.elapsed().as_secs_f64() * 1e3);
    }
    Ok(())
}
