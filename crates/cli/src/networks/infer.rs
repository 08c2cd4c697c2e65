//! `folsom infer`.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use folsom_cnn::{Engine, Model, npy};
use folsom_outline::words::counted;
use folsom_sky::native::block_on;

use super::{Backend, read_model};
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// An .onnx or .onnx.gz file
    model: PathBuf,
    /// A .npy array of images, batch first, laid out and scaled as the model takes them
    #[arg(long, value_name = "BATCH.npy")]
    input: PathBuf,
    /// Where to compute
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (model_name, input_name) = (args.model.display().to_string(), args.input.display().to_string());
    let model = Model::read(read_model(&args.model)?).context(model_name.clone())?;
    let bytes = std::fs::read(&args.input).with_context(|| format!("{input_name} could not be read"))?;
    let (dims, numbers) = npy::read(&bytes).context(input_name.clone())?;
    let Some((&count, image)) = dims.split_first().filter(|_| !numbers.is_empty()) else {
        bail!("{input_name}: the array holds no image.")
    };
    if !numbers.iter().all(|number| number.is_finite()) {
        bail!("{input_name}: the array holds NaN or infinity.");
    }
    let both = || format!("{model_name} on {input_name}");
    let mut engine = block_on(Engine::new(&model, image, args.backend.into())).with_context(both)?;
    let started = Instant::now();
    let outputs = block_on(engine.run(&numbers)).with_context(both)?;
    let milliseconds = started.elapsed().as_secs_f64() * 1e3;
    output::note(format!("{} took {milliseconds:.0} ms on {}.", counted(count, "image"), engine.device()));
    let line = |image: &[f32]| image.iter().map(f32::to_string).collect::<Vec<_>>().join(",") + "\n";
    output::print(outputs.chunks(engine.output_len()).map(line).collect::<String>())
}
