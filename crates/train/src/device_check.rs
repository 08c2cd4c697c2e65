//! Holds a device's GPU to its CPU, on the reference architectures with seeded weights that were never trained.

use folsom_autodiff::{Architecture, Backend, Ends, Exercise, Network, Random, Weights};
use folsom_charts::{Block, TextTable};
use folsom_cnn::Engine;

use crate::recipe::label_of;

/// The largest difference that passes, as a share of the largest number.
pub const TOLERANCE: f64 = 1e-3;
const SIDE: usize = 64;
const OUTPUTS: usize = 4;
/// Images that are run, and that a training step takes.
const IMAGES: usize = 4;
const BATCH: usize = 8;

/// Each check's architecture and whether it is of training, the quickest first.
pub const CHECKS: [(&str, bool); 13] = [
    ("tiny", false),
    ("tiny", true),
    ("unet", false),
    ("sunset", false),
    ("mobilenet_v2", false),
    ("resnet18", false),
    ("regnet_y_1_6gf", false),
    ("efficientnet_v2_s", false),
    ("resnet34", false),
    ("resnet50", false),
    ("solarnet", false),
    ("vgg16", false),
    ("resnet18", true),
];

/// One check on one back end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timed {
    /// A phrase that can follow "on".
    pub device: String,
    /// Of the last run or step. The first also compiles.
    pub milliseconds: f64,
    /// The outputs, or the losses before and after a step.
    pub numbers: Vec<f32>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checked {
    pub name: String,
    pub cpu: Result<Timed, String>,
    pub gpu: Result<Timed, String>,
}

impl Checked {
    /// The largest difference as a share of the CPU's largest number, if both ran. NaN on either side gives NaN.
    pub fn difference(&self) -> Option<f64> {
        let (cpu, gpu) = (&self.cpu.as_ref().ok()?.numbers, &self.gpu.as_ref().ok()?.numbers);
        let largest =
            |numbers: &mut dyn Iterator<Item = f32>| numbers.map(f32::abs).max_by(f32::total_cmp).unwrap_or(f32::NAN);
        Some((largest(&mut cpu.iter().zip(gpu).map(|(cpu, gpu)| cpu - gpu)) / largest(&mut cpu.iter().copied())).into())
    }

    pub fn agrees(&self) -> bool {
        self.difference().is_some_and(|difference| difference <= TOLERANCE)
    }
}

/// Runs one of the [`CHECKS`] on both back ends. `seconds` reads a clock.
pub async fn check((id, trains): (&str, bool), seconds: impl Fn() -> f64) -> Checked {
    let architecture = Architecture::named(id).unwrap_or(Architecture::all()[0]);
    let on = async |backend: Backend| {
        let network = architecture.build(&Ends::new(SIDE, 3, OUTPUTS))?;
        let weights = telling_weights(&network);
        match trains {
            true => train(&network, &weights, backend, &seconds).await,
            false => infer(&network, weights, backend, &seconds).await,
        }
    };
    let name = match trains {
        true => format!("{}: a training step on {BATCH} images", label_of(id)),
        false => format!("{}: {IMAGES} images", label_of(id)),
    };
    let cpu = on(Backend::Cpu).await.map_err(|error| error.to_string());
    Checked { name, cpu, gpu: on(Backend::Gpu).await.map_err(|error| error.to_string()) }
}

/// Random weights with which a fault in any layer shows in the outputs, and rounding does not.
fn telling_weights(network: &Network) -> Weights {
    /// With a running variance of 1, each residual block would double its signal. EfficientNet's gates then saturate,
    /// and magnify the last bit of their input into a tenth of the output.
    const RUNNING_VARIANCE: f32 = 2.0;
    let mut weights = network.random_weights(1);
    for (name, numbers) in network.parameter_names().zip(&mut weights.0) {
        if name.ends_with("running_var") {
            numbers.fill(RUNNING_VARIANCE);
        }
    }
    // The last bias would hide a faint signal.
    weights.0.last_mut().into_iter().for_each(|bias| bias.fill(0.0));
    weights
}

async fn infer(
    network: &Network,
    weights: Weights,
    backend: Backend,
    seconds: impl Fn() -> f64,
) -> folsom_autodiff::Result<Timed> {
    let model = network.to_onnx(&weights, 1);
    drop(weights);
    let mut engine = Engine::new(&model, &[3, SIDE, SIDE], backend).await?;
    let mut random = Random::new(1, 0);
    let images: Vec<f32> = (0..IMAGES * 3 * SIDE * SIDE).map(|_| random.unit() - 0.5).collect();
    engine.run(&images[..3 * SIDE * SIDE]).await?;
    let began = seconds();
    let numbers = engine.run(&images).await?;
    match engine.device() {
        // The engine goes on with the CPU when the GPU fails.
        folsom_cnn::Device::Cpu { because: Some(cause) } => Err(folsom_cnn::Error::Gpu(cause.clone())),
        device => Ok(Timed { device: device.to_string(), milliseconds: 1e3 * (seconds() - began), numbers }),
    }
}

async fn train(
    network: &Network,
    weights: &Weights,
    backend: Backend,
    seconds: impl Fn() -> f64,
) -> folsom_autodiff::Result<Timed> {
    let mut exercise = Exercise::new(network, weights, BATCH, backend).await?;
    let before = exercise.step().await?;
    let began = seconds();
    let after = exercise.step().await?;
    Ok(Timed {
        device: exercise.device().to_string(),
        milliseconds: 1e3 * (seconds() - began),
        numbers: vec![before, after],
    })
}

/// What the checks so far say, in a sentence.
fn verdict(checked: &[Checked]) -> String {
    let failed = checked.iter().filter(|own| !own.agrees()).count();
    let counts = format!("{} of {} checks", checked.len(), CHECKS.len());
    match checked.iter().find_map(|own| own.gpu.as_ref().err()) {
        _ if checked.iter().any(|own| own.cpu.is_err()) => {
            format!("After {counts}, a network could not run on the CPU.")
        }
        Some(cause) if checked.iter().all(|own| own.gpu.is_err()) => {
            format!("The GPU cannot be used: {cause}. Networks run on the CPU here.")
        }
        _ if failed == 0 => format!("After {counts}, the GPU agrees with the CPU."),
        _ => format!("After {counts}, the GPU fails {failed}. Choose the CPU for networks, and please report this."),
    }
}

/// The verdict, the GPU's name, and a row for each check.
pub fn blocks(checked: &[Checked]) -> Vec<Block> {
    let time = |timed: &Result<Timed, String>| {
        timed.as_ref().map_or("–".into(), |timed| format!("{:.0}", timed.milliseconds))
    };
    let row = |own: &Checked| {
        let result = match (&own.cpu, &own.gpu) {
            (Err(cause), _) | (_, Err(cause)) => cause.clone(),
            _ if own.agrees() => "agrees".into(),
            _ => "DIFFERS".into(),
        };
        let difference = own.difference().map_or("–".into(), |difference| format!("{difference:.1e}"));
        vec![own.name.clone(), result, time(&own.cpu), time(&own.gpu), difference].into()
    };
    let table = TextTable {
        title: "Untrained networks on the GPU and the CPU".into(),
        caption: format!(
            "A difference is a share of the largest output, and agrees up to {TOLERANCE}. The CPU's times are of one core."
        ),
        columns: ["Check", "Result", "CPU, ms", "GPU, ms", "Difference"].map(String::from).into(),
        text_columns: 2,
        rows: checked.iter().map(row).collect(),
    };
    let gpu = checked
        .iter()
        .find_map(|own| own.gpu.as_ref().ok())
        .map(|timed| Block::Text(format!("The GPU is {}.", timed.device)));
    [Block::Headline(verdict(checked))].into_iter().chain(gpu).chain([Block::Table(table)]).collect()
}
