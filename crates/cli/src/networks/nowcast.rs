//! `folsom nowcast`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::ArgGroup;
use folsom_nowcast::*;
use folsom_sky::Labels;

use super::compute::compute;
use super::scores::ScoreFlags;
use super::{Backend, backbone, read_model};
use crate::images::{ImageFlags, ImageSource, ensure_whole};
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
    /// State what the model's metadata does not: size, layout, normalisation, sun-mask, output, clear-sky, linke,
    /// horizons, colours or view
    #[arg(long, value_name = "KEY=VALUE", conflicts_with = "backbone", value_parser = answer)]
    describe: Vec<(String, String)>,
    /// Also fit a head for each horizon from 10 to 60 minutes
    #[arg(long, conflicts_with = "model")]
    ahead: bool,
    /// Show the backbone the whole picture, or the sky around the sun
    #[arg(long, conflicts_with = "model", default_value = "plain", value_parser = ["plain", "polar"])]
    view: String,
    /// How many folds the days are dealt into
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u8).range(2..=20))]
    folds: u8,
    /// Where to compute
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    #[command(flatten)]
    scores: ScoreFlags,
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

fn answer(text: &str) -> Result<(String, String), String> {
    let pair = text.split_once('=').filter(|(key, _)| fields().any(|field| field.key == *key));
    let keys = || fields().map(|field| field.key).collect::<Vec<_>>().join(", ");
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
        (None, name) => backbone::open(
            name.as_deref().unwrap_or_default(),
            &[("size".into(), settings.size.to_string()), ("view".into(), args.view.clone())],
        )?,
    };
    let source = ImageSource::open(&args.paths, settings, args.settings.over_defaults()?, true)?;
    output::check([&args.save, &args.activations, &args.forecasts].into_iter().flatten())?;
    let column = source.column()?.context(Missing::Measurements.advice_for_command())?;
    let (album, outputs) = compute(&source, &network, args.backend.into())?;

    let ghi = source.backtest.as_ref().and_then(|backtest| backtest.station.column("ghi"));
    let measurements = Measurements::new(&column, ghi.as_ref().map(Labels::of), &source.rig);
    let mut bar = None;
    let progress = |done: usize, heads: usize| {
        bar.get_or_insert_with(|| progress::steps("Fitting", heads)).set_position(done as u64);
    };
    let study = network.study(&outputs, &measurements, args.folds.into(), args.ahead, progress)?;
    drop(bar);
    args.scores.print(&study)?;
    if let Some(path) = &args.save {
        let model = network.with_heads(&study).context("Only a fitted head can be saved.")?;
        output::write(path, |sink| sink.write_all(&model))?;
    }
    if let Some(path) = &args.activations {
        study.why_no_features().into_iter().for_each(output::warn);
        output::write(path, |sink| sink.write_all(&activations_csv(&outputs)))?;
    }
    if let Some(path) = &args.forecasts {
        match study.unranked() {
            Some(reason) if reason.withholds_file() => bail!("{} was not written. {reason}", path.display()),
            Some(reason) => output::warn(reason),
            None => {}
        }
        output::write(path, |sink| sink.write_all(&forecasts_csv(&study)))?;
    }
    ensure_whole(&album)
}
