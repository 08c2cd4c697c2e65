//! `folsom run`.

mod camera;
pub(crate) mod json;
pub(crate) mod link;
pub(crate) mod text;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use folsom::{Backtest, Case, Panel, Score, Wanted, scores_csv};
use folsom_core::Error;
use folsom_core::settings::Link;
use rayon::prelude::*;

use crate::evidence::Evidence;
use crate::settings::SettingFlags;
use crate::stations::{Scope, StationFlags, Wishes};
use crate::{fetch, inputs, output, stations};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Raw or prepared files and sky images, or folders of them [default: the simulated sample]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print the scores
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// Take the settings from a link to the page; other flags change them
    #[arg(long, value_name = "URL")]
    link: Option<String>,
    /// The checksums that mark files as the published ones, as md5sum prints them [default: Zenodo's]
    #[arg(long, value_name = "FILE")]
    checksums: Option<PathBuf>,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    stations: StationFlags,
    #[command(flatten)]
    weather: crate::weather::WeatherFlags,
    #[command(flatten)]
    camera: camera::CameraFlags,
    #[command(flatten)]
    settings: SettingFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    Table,
    Csv,
    Json,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let publisher = fetch::publisher(None, args.checksums.as_deref())?;
    let paths = camera::Sorted::new(&args.paths);
    paths.check()?;
    let mut link = args.link.as_deref().map(|url| link::parse(url, &paths.tables)).transpose()?.unwrap_or_default();
    link.settings = args.settings.applied_to(link.settings)?;
    args.camera.apply_to(&mut link)?;
    let mut listing = inputs::list(&paths.tables, &mut link.settings)?;
    output::protect(&args.checksums);
    let scope = args.stations.scope(&mut listing, &mut link)?;
    args.evidence.check()?;
    let page = link::page_of(args.link.as_deref().unwrap_or_default());
    if let Scope::EachOf(table) = scope {
        anyhow::ensure!(!args.weather.is_wanted(), "--weather is for one station. Choose one with --station.");
        let has_images = link.clouds || paths.has_named_images;
        anyhow::ensure!(!has_images, "Sky images are for one station. Choose one with --station.");
        let wishes = Wishes { format: args.format, evidence: &args.evidence, link, page };
        return stations::run(table, [&listing], wishes, |[files], settings| Ok(Backtest::new(files, settings, None)));
    }
    let mut files = scope.read(&listing)?;
    if paths.settle(&files, &mut link) {
        listing.settings.read.columns.clone_from(&link.settings.read.columns);
        files = scope.read(&listing)?;
    }
    paths.add_to(&mut files, &link)?;
    files.publisher = publisher;
    args.weather.add_past_runs(&mut files, &mut link.settings)?;
    // The sample's clouds are no file to bring.
    if !(paths.tables.is_empty() && link.clouds && link.source.is_sample()) {
        link.source = link::checked_source(&link.source, &files)?;
    }
    let backtest = inputs::ready(Backtest::new(files, link.settings.clone(), None))?;
    backtest.data_warnings().iter().for_each(output::warn);

    inputs::complete(&backtest, &Wanted::scores(backtest.plan.panels()));
    let outcomes: Vec<_> = backtest.plan.panels().into_iter().map(|panel| backtest.cases(panel)).collect();
    let scored: Vec<&Arc<Vec<Case>>> = outcomes.iter().flatten().collect();
    let failure = failure(&backtest);
    if let Some(failure) = failure.clone().filter(|_| scored.is_empty()) {
        return Err(failure.into());
    }
    let warnings = panel_warnings(&backtest, &backtest.plan.panels());
    if failure.is_none() {
        warnings.iter().for_each(output::warn);
    }

    let cases: Vec<&Case> = scored.iter().flat_map(|cases| cases.iter()).collect();
    args.evidence.write(&backtest, &backtest.plan.panels(), &cases, &link, page)?;
    print(args.format, &backtest, &link, &cases, &warnings)?;
    failure.map_or(Ok(()), |failure| Err(failure.into()))
}

/// Why no model could be trained in this panel, if so.
fn panel_failure(backtest: &Backtest, panel: Panel) -> Option<Error> {
    backtest.cases(panel).err().or_else(|| backtest.untrained(panel))
}

/// Why no model could be trained in any panel, if so.
fn failure(backtest: &Backtest) -> Option<Error> {
    let of_panel = |panel| panel_failure(backtest, panel);
    backtest.plan.panels().into_iter().map(of_panel).collect::<Option<Vec<_>>>()?.into_iter().next()
}

/// What failed or is doubtful in these panels, each said once.
pub(crate) fn panel_warnings(backtest: &Backtest, panels: &[Panel]) -> Vec<String> {
    let mut warnings: Vec<String> = Vec::new();
    for &panel in panels {
        let failure = panel_failure(backtest, panel);
        for warning in failure.map(|error| error.to_string()).into_iter().chain(backtest.panel_warnings(panel)) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
    warnings
}

fn print(format: Format, backtest: &Backtest, link: &Link, cases: &[&Case], warnings: &[String]) -> Result<()> {
    let scores = || -> Vec<Score> { cases.par_iter().flat_map_iter(|case| case.scores()).collect() };
    if format == Format::Csv {
        output::note_simulated(backtest.station.is_simulated(), "scores");
        for (panel, _, gain) in camera::gains(backtest) {
            output::note(format!("{}: {}", backtest.plan.target(panel).label, gain.sentence));
        }
    }
    match format {
        Format::Table => output::print(text::results(backtest, warnings)),
        Format::Csv => output::print(scores_csv(&scores())),
        Format::Json => output::print(format!(
            "{:#}\n",
            json::results(backtest, &backtest.plan.panels(), link, &scores(), warnings)
        )),
    }
}
