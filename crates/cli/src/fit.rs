//! `folsom fit`: trains the models and saves them.

use std::path::PathBuf;

use anyhow::Result;
use folsom::Wanted;
use folsom_outline::words::listed;

use crate::run::link;
use crate::settings::SettingFlags;
use crate::{inputs, output};

#[derive(clap::Args)]
#[command(
    after_help = "The models learn from all the data, or with --test-year or --test-from, from what comes before."
)]
pub(crate) struct Args {
    /// Raw or prepared files, or folders of them [default: the simulated sample]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The file to write, such as station.folsom
    #[arg(long, value_name = "MODEL")]
    save: PathBuf,
    /// Take the settings from a link to the page; other flags change them
    #[arg(long, value_name = "URL")]
    link: Option<String>,
    #[command(flatten)]
    weather: crate::weather::WeatherFlags,
    #[command(flatten)]
    settings: SettingFlags,
}

pub(crate) fn run(args: Args) -> Result<()> {
    folsom::disk::check_room_for_model(&args.save)?;
    let link = args.link.as_deref().map(|url| link::parse(url, &args.paths)).transpose()?.unwrap_or_default();
    let mut settings = args.settings.applied_to(link.settings)?;
    let mut files = inputs::load(&args.paths, &mut settings)?;
    link::checked_source(&link.source, &files)?;
    args.weather.add_past_runs(&mut files, &mut settings)?;
    let backtest = inputs::ready(folsom::Backtest::new(files, settings, None))?;
    backtest.data_warnings().iter().for_each(output::warn);

    let data = backtest.usual_training_data();
    inputs::complete(&backtest, &Wanted::model(data));
    let model = backtest.model(data)?;
    model.warnings().iter().for_each(output::warn);
    folsom::save(&model, &args.save)?;
    let describe = |task: &folsom::FittedTask| {
        format!("{} {} ({})", task.range().name, task.target().label, task.model_ids().join(", "))
    };
    output::note(format!(
        "Saved {}: {}, trained on {}{}.",
        args.save.display(),
        listed(&model.tasks().iter().map(describe).collect::<Vec<_>>()),
        if model.is_simulated() { "simulated data of " } else { "" },
        model.training_span(),
    ));
    Ok(())
}
