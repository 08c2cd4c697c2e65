//! `folsom nowcast`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::ArgGroup;
use folsom_charts::blocks_to_plain;
use folsom_cnn::Engine;
use folsom_core::scores_csv;
use folsom_core::solar::sun;
use folsom_nowcast::*;
use folsom_outline::words::counted;
use folsom_sky::native::block_on;
use folsom_sky::{Album, Labels, Recipe, Zone};

use super::{Backend, backbone, read_model};
use crate::images::{ImageFlags, Source, ensure_whole};
use crate::settings::SettingFlags;
use crate::{output, progress};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("network").required(true))]
pub(crate) struct Args {
    /// Archives, images or folders, and the measurements that label them [default: the simulated sample's camera]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Fit a ridge head on resnet18 or resnet50, downloaded once from huggingface.co, or on a .safetensors file
    #[arg(long, value_name = "NAME|FILE", group = "network")]
    backbone: Option<String>,
    /// Score a trained .onnx model
    #[arg(long, value_name = "FILE", group = "network")]
    model: Option<PathBuf>,
    /// State what the model's metadata does not: size, layout, normalisation, sun-mask, output, clear-sky, linke or
    /// horizons
    #[arg(long, value_name = "KEY=VALUE", conflicts_with = "backbone", value_parser = answer)]
    describe: Vec<(String, String)>,
    /// Also fit a head for each horizon from 10 to 60 minutes
    #[arg(long, conflicts_with = "model")]
    ahead: bool,
    /// How many folds the days are dealt into
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(2..=20))]
    folds: u8,
    /// Where to compute
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    /// How to print the scores
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// The times that the CSV scores
    #[arg(long, value_enum, default_value_t)]
    sky: Times,
    /// Write the backbone with its fitted heads as an .onnx file
    #[arg(long, value_name = "FILE", conflicts_with = "model")]
    save: Option<PathBuf>,
    /// Write the nowcasts and forecasts, as a file that `folsom run` ranks
    #[arg(long, value_name = "FILE")]
    forecasts: Option<PathBuf>,
    /// Write the activations' principal components, as a file that `folsom run` takes for features
    #[arg(long, value_name = "FILE", conflicts_with = "model")]
    activations: Option<PathBuf>,
    #[command(flatten)]
    images: ImageFlags,
    #[command(flatten)]
    settings: SettingFlags,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Csv,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Times {
    #[default]
    All,
    Clear,
    Cloudy,
}

fn answer(text: &str) -> Result<(String, String), String> {
    let pair = text.split_once('=').filter(|(key, _)| FIELDS.iter().any(|field| field.key == *key));
    let keys = || FIELDS.iter().map(|field| field.key).collect::<Vec<_>>().join(", ");
    pair.map(|(key, value)| (key.into(), value.into())).ok_or_else(|| format!("use KEY=VALUE with one of {}", keys()))
}

pub(crate) fn run(args: Args) -> Result<()> {
    let settings = args.images.settings()?;
    let network = match (&args.model, &args.backbone) {
        (Some(path), _) => {
            let name = path.display().to_string();
            let model = Network::read_model(&name, read_model(path)?)?;
            if !Manifest::is_in(&model) {
                let answers = Manifest::answers(&model, &args.describe).into_iter();
                let taken = answers.map(|(key, text)| format!("{key}={text}")).collect::<Vec<_>>().join(" ");
                output::warn(format!("{name} has no metadata, and is taken as {taken}. Correct that with --describe."));
            }
            Network::trained(&name, model, &args.describe)?
        }
        (None, name) => {
            backbone::open(name.as_deref().unwrap_or_default(), &[("size".into(), settings.size.to_string())])?
        }
    };
    let mut engine = block_on(network.start(args.backend.into()))?;
    let source = Source::open(&args.paths, settings, args.settings.over_defaults()?, true)?;
    let column =
        source.column()?.context("No measurements are among the paths. Add the file that labels the images.")?;
    ensure!(!source.rig.site_is_assumed, "Nothing says where the camera stands. Give --lat and --lon.");
    let (album, outputs) = compute(&source, &network, &mut engine)?;

    let ghi = source.backtest.as_ref().and_then(|backtest| backtest.station.column("ghi"));
    let measurements = Measurements::new(&column, ghi.as_ref().map(Labels::of), &source.rig);
    let study = match &network.kind {
        Kind::Trained(manifest) => Study::of_model(&outputs, manifest, &measurements, args.folds.into())?,
        Kind::Backbone(_) => {
            let horizons = if args.ahead { &HORIZONS[..] } else { &HORIZONS[..1] };
            let bar = progress::steps("Fitting", horizons.len());
            let plan = (horizons, args.folds.into());
            Study::of_head(&outputs, &measurements, plan, &mut |done| bar.set_position(done as u64))?
        }
    };
    print(&study, &args)?;
    if let Some(path) = &args.save {
        let model = network.with_heads(&study).context("Only a fitted head can be saved.")?;
        output::write(path, |sink| sink.write_all(&model))?;
    }
    if let Some(path) = &args.forecasts {
        output::write(path, |sink| sink.write_all(&forecasts_csv(&study)))?;
    }
    if let Some(path) = &args.activations {
        output::write(path, |sink| sink.write_all(&activations_csv(&outputs)))?;
    }
    ensure_whole(&album)
}

/// Runs the network on each image as it is read, and puts the results in time order.
fn compute(source: &Source, network: &Network, engine: &mut Engine) -> Result<(Album, Outputs)> {
    let (encoding, rig, width) = (network.encoding, &source.rig, engine.output_len());
    ensure!(
        !encoding.sun_mask || rig.optics.lens.is_some(),
        "{} takes a sun mask, which needs the camera's lens. Give --camera, such as folsom or equidistant,0.63,182.",
        network.name
    );
    let zone = Zone::parse(&source.settings.name_zone).map_err(anyhow::Error::msg)?;
    let (mut numbers, mut busy) = (Vec::new(), Duration::ZERO);
    let album = source.read(Recipe { input: Some(encoding.side), ..Recipe::default() }, |batch| {
        if batch.inputs.is_empty() {
            return Ok(());
        }
        Outputs::check_size(numbers.len() / width + batch.inputs.len(), width)?;
        let mut masks = Vec::new();
        for frame in batch.frames.iter().filter(|_| encoding.sun_mask) {
            // A frame without a time is dropped afterwards.
            let time = zone.stamps(&frame.name, frame.modified).capture(source.settings.clock).unwrap_or_default();
            masks.extend(rig.sun_mask(sun(rig.site, time), encoding.side));
        }
        let rgb: Vec<u8> = batch.inputs.iter().flat_map(|input| input.rgb()).copied().collect();
        let started = Instant::now();
        numbers.extend(block_on(engine.run(&encoding.encode(&rgb, &masks)?))?);
        busy += started.elapsed();
        Ok(())
    })?;
    let (count, device) = (album.frames.len(), engine.device());
    let rate = count as f64 / busy.as_secs_f64();
    output::note(format!("{} ran on {device}: {}, {rate:.0} a second.", network.name, counted(count, "image")));
    let moments = &album.timeline.moments;
    let outputs = Outputs {
        times: moments.iter().map(|moment| moment.time).collect(),
        numbers: moments.iter().flat_map(|moment| &numbers[moment.frame * width..][..width]).copied().collect(),
    };
    Ok((album, outputs))
}

fn print(study: &Study, args: &Args) -> Result<()> {
    if let Format::Text = args.format {
        return output::print(blocks_to_plain(&score_blocks(study)));
    }
    output::note(format!("{}{}", if study.simulated { "The data is simulated. " } else { "" }, study.method));
    study.warnings.iter().for_each(output::warn);
    output::print(scores_csv(&study.scores(match args.sky {
        Times::All => Sky::All,
        Times::Clear => Sky::Clear,
        Times::Cloudy => Sky::Cloudy,
    })))
}
