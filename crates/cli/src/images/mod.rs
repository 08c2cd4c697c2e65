//! `folsom images`.

pub(crate) mod clouds;
mod export;
mod flags;
mod source;

use std::path::PathBuf;

use anyhow::{Context, Result};
use folsom_charts::blocks_to_plain;
use folsom_sky::{Recipe, too_few_images};

pub(crate) use self::flags::{ImageFlags, ReadingFlags};
pub(crate) use self::source::{ImageSource, ensure_whole};
use crate::output;
use crate::settings::SettingFlags;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// .tar.bz2, .tar or .zip archives, Parquet files, images or folders, and the measurements that label them
    /// [default: the simulated sample's camera]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print the 15 sky features in the dataset's layout [default: csv, unless another result is asked for]
    #[arg(long)]
    format: Option<Format>,
    /// Write the features to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the cloud cover, the clouds' speed and the cover upwind of the sun to this file, for `folsom run`
    #[arg(long, value_name = "FILE")]
    clouds: Option<PathBuf>,
    /// Write CNN inputs (images.npy) and their labels (labels.csv) to this folder
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
    /// Print the models' skill with the images timed by modification time and by name
    #[arg(long, conflicts_with = "format")]
    compare_clocks: bool,
    #[command(flatten)]
    images: ImageFlags,
    #[command(flatten)]
    settings: SettingFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Csv,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let measurements = args.export.is_some() || args.compare_clocks || args.clouds.is_some();
    let source = ImageSource::open(&args.paths, args.images.settings()?, args.settings.over_defaults()?, measurements)?;
    output::check([&args.out, &args.clouds].into_iter().flatten())?;
    let no_irradiance = "--compare-clocks needs the irradiance file among the paths.";
    let backtest = args.compare_clocks.then(|| source.backtest.as_ref().context(no_irradiance)).transpose()?;
    let csv = args.format.is_some() || args.out.is_some() || !measurements;
    let features = csv || args.compare_clocks;
    let album = match &args.export {
        Some(folder) => export::read_and_export(&source, features, folder)?,
        None => source.read(Recipe { features, ..Recipe::default() }, |_| Ok(()))?,
    };
    match &args.out {
        Some(path) => output::write(path, |sink| sink.write_all(&album.features_csv()))?,
        None if csv => output::print(album.features_csv())?,
        None => {}
    }
    if let Some(path) = &args.clouds {
        let (_, table) = clouds::measure(&source, &album);
        output::write(path, |sink| sink.write_all(&table))?;
    }
    if csv && let Some(warning) = too_few_images(album.timeline.moments.len()) {
        output::note(warning);
    }
    if let Some(backtest) = backtest {
        output::print(blocks_to_plain(&folsom_lab::clock_comparison(backtest, &album.features_by_clock())?))?;
    }
    ensure_whole(&album)
}
