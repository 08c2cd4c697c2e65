//! `folsom run`.

pub(crate) mod json;
pub(crate) mod link;
pub(crate) mod text;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use folsom_core::link::{Link, View};
use folsom_core::{Case, Error, Score, scores_csv, write_forecasts};
use folsom_lab::{Panel, Session};
use rayon::prelude::*;

use crate::settings::Settings;
use crate::{fetch, inputs, output, progress};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Raw or prepared files, or folders of them [default: the simulated sample]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print the scores
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// Write every forecast of the test period to this CSV file
    #[arg(long, value_name = "FILE")]
    forecasts: Option<PathBuf>,
    /// Write a self-contained HTML report to this file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Take the settings from a link to the page; other flags change them
    #[arg(long, value_name = "URL")]
    link: Option<String>,
    /// The checksums that mark files as the published ones, as md5sum prints them [default: Zenodo's]
    #[arg(long, value_name = "FILE")]
    checksums: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    Table,
    Csv,
    Json,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let publisher = fetch::publisher(None, args.checksums.as_deref())?;
    let mut link = args.link.as_deref().map(link::parse).transpose()?.unwrap_or_default();
    link.experiment = args.settings.applied_to(link.experiment)?;
    let files = inputs::load(&args.paths, &link.experiment.read)?;
    link.source = link::checked_source(&link.source, &files, &publisher)?;
    let session = inputs::ready(Session::new(files, link.experiment.clone(), publisher, None))?;
    session.data_doubts().iter().for_each(output::warn);

    fit(&session);
    let outcomes: Vec<_> = session.panels().into_iter().map(|panel| session.cases(panel)).collect();
    let scored: Vec<&Arc<Vec<Case>>> = outcomes.iter().flatten().collect();
    let failure = failure(&session);
    if let Some(failure) = failure.clone().filter(|_| scored.is_empty()) {
        return Err(failure.into());
    }
    let doubts = panel_doubts(&session, &session.panels());
    if failure.is_none() {
        doubts.iter().for_each(output::warn);
    }

    let cases: Vec<&Case> = scored.iter().flat_map(|cases| cases.iter()).collect();
    if let Some(path) = &args.forecasts {
        output::write(path, |sink| write_forecasts(cases.iter().copied(), sink))?;
    }
    if let Some(path) = &args.report {
        let report = folsom_lab::report(&session, &link, link::page_of(args.link.as_deref().unwrap_or_default()));
        output::write(path, |sink| sink.write_all(report.as_bytes()))?;
    }
    print(args.format, &session, &link, &cases, &doubts)?;
    failure.map_or(Ok(()), |failure| Err(failure.into()))
}

/// Computes everything that [`Session::cases`] will be asked for.
pub(crate) fn fit(session: &Session) {
    let panels = session.panels();
    let bar = progress::steps("Fitting", panels.len());
    panels.into_iter().par_bridge().for_each(|panel| {
        let _ = session.cases(panel);
        bar.inc(1);
    });
    drop(bar);
    train(session);
}

/// Runs the jobs of the slower models, each built only when a thread is free for it.
fn train(session: &Session) {
    let view = View::default();
    let bar = progress::steps("Training", session.progress(&view).total);
    rayon::broadcast(|_| {
        while let Some((key, job)) = session.next_job(&view) {
            job.run(&mut |outcome| _ = session.accept(key, outcome));
            bar.set_position(session.progress(&view).done as u64);
        }
    });
}

/// Why no model could be trained in this panel, if so.
fn panel_failure(session: &Session, panel: Panel) -> Option<Error> {
    session.cases(panel).err().or_else(|| session.untrained(panel))
}

/// Why no model could be trained in any panel, if so.
fn failure(session: &Session) -> Option<Error> {
    let of_panel = |panel| panel_failure(session, panel);
    session.panels().into_iter().map(of_panel).collect::<Option<Vec<_>>>()?.into_iter().next()
}

/// What failed or is in doubt in these panels, each said once.
pub(crate) fn panel_doubts(session: &Session, panels: &[Panel]) -> Vec<String> {
    let mut doubts: Vec<String> = Vec::new();
    for &panel in panels {
        let failure = panel_failure(session, panel);
        for doubt in failure.map(|error| error.to_string()).into_iter().chain(session.panel_doubts(panel)) {
            if !doubts.contains(&doubt) {
                doubts.push(doubt);
            }
        }
    }
    doubts
}

fn print(format: Format, session: &Session, link: &Link, cases: &[&Case], doubts: &[String]) -> Result<()> {
    let scores = || -> Vec<Score> { cases.par_iter().flat_map_iter(|case| case.scores()).collect() };
    if format == Format::Csv {
        output::note_simulated(session, "scores");
    }
    match format {
        Format::Table => output::print(text::results(session, doubts)),
        Format::Csv => output::print(scores_csv(&scores())),
        Format::Json => output::print(format!("{:#}\n", json::results(session, link, &scores(), doubts))),
    }
}
