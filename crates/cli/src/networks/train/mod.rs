//! `folsom train` and `folsom study`.

mod exports;
mod flags;
mod images;
mod runs;

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::builder::PossibleValuesParser;
use folsom_charts::{Block, blocks_to_plain};
use folsom_core::training::STUDIES;

use super::scores::{Format, ScoreFlags};
use crate::images::ensure_whole;
use crate::output;
use flags::Flags;
use images::Loaded;

#[derive(clap::Args)]
pub(crate) struct TrainArgs {
    /// Archives, images or folders and the measurements that label them, or folders that `images --export` wrote
    /// [default: the simulated sample's camera]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write the network as an .onnx file. Unless folds are held out, it is trained once more, on all the days
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    scores: ScoreFlags,
    #[command(flatten)]
    flags: Flags,
}

#[derive(clap::Args)]
pub(crate) struct StudyArgs {
    #[arg(value_parser = PossibleValuesParser::new(STUDIES.iter().map(|(name, _)| name)))]
    name: String,
    /// Archives, images or folders, and the measurements that label them [default: a simulated camera with known faults]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Where finished runs are kept, so that a study that was stopped goes on [default: in the user's cache]
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

pub(crate) fn train(args: TrainArgs) -> Result<()> {
    let mut wish = args.flags.wish()?;
    wish.keeps_model = args.save.is_some();
    ensure!(
        wish.keeps_model || wish.settings.get("hold-out") != Some("none"),
        "--hold-out none scores nothing. Add --save."
    );
    if args.paths.iter().any(|path| exports::is_export(path)) {
        return exports::train(&args, wish);
    }
    let loaded = Loaded::open(&args.paths, &args.flags, wish, || output::check(&args.save))?;
    let report = runs::finish(&loaded, &args.flags, None)?;
    if let Some(scores) = &report.scores {
        args.scores.print(scores)?;
    }
    if let Some(path) = &args.save {
        let model = report.model.context("No network was left to save.")?;
        output::write(path, |sink| sink.write_all(&model))?;
    }
    loaded.album.as_ref().map_or(Ok(()), ensure_whole)
}

pub(crate) fn study(args: StudyArgs) -> Result<()> {
    let mut wish = args.flags.wish()?;
    wish.settings.set("study", &args.name).map_err(|demand| anyhow!("There is no study {}: {demand}.", args.name))?;
    let loaded = Loaded::open(&args.paths, &args.flags, wish, || Ok(()))?;
    let folder = args.keep.unwrap_or_else(|| super::cache().join("runs"));
    let report = runs::finish(&loaded, &args.flags, Some(&folder))?;
    if args.format == Format::Text {
        output::print(blocks_to_plain(&report.blocks))?;
    } else {
        for block in &report.blocks {
            match block {
                Block::Headline(text) | Block::Text(text) => output::note(text),
                Block::Warning(text) => output::warn(text),
                _ => {}
            }
        }
        output::print(report.csv)?;
    }
    loaded.album.as_ref().map_or(Ok(()), ensure_whole)
}
