//! `folsom score`: anyone's forecasts, ranked with the built-in models.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use folsom_charts::Block;
use folsom_core::link::Link;
use folsom_core::{DataFile, Score, scores_csv};
use folsom_lab::advanced::{brought, compare};
use folsom_lab::brought::{as_forecasts, without_forecasts};
use folsom_lab::views::{Focus, score_sections};
use folsom_lab::{Panel, Session};
use folsom_outline::published::Publisher;
use folsom_outline::words::thousands;
use rayon::prelude::*;

use crate::run::link::source_of;
use crate::run::{Format, json, panel_doubts, text};
use crate::settings::Settings;
use crate::{inputs, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The measurements: files, or folders of them
    #[arg(value_name = "OBSERVATIONS", required = true)]
    paths: Vec<PathBuf>,
    /// A CSV of forecasts in W/m², long or wide, by issue or valid time; may be repeated
    #[arg(long, value_name = "FILE", required = true)]
    forecast: Vec<PathBuf>,
    /// How to print the scores
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    #[command(flatten)]
    settings: Settings,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let experiment = args.settings.experiment()?;
    let load = |paths| anyhow::Ok(inputs::load(paths, &experiment.read)?.into_iter().map(Arc::unwrap_or_clone));
    let mut files: Vec<DataFile> = load(&args.paths)?.filter_map(without_forecasts).collect();
    if files.is_empty() {
        bail!("No measurements were found. Name the observations first, and the forecasts after --forecast.");
    }
    files.extend(load(&args.forecast)?.map(as_forecasts));
    let files: Vec<_> = files.into_iter().map(Arc::new).collect();
    let link = Link { experiment, source: source_of(&files), ..Link::default() };
    let session = inputs::ready(Session::new(files, link.experiment.clone(), Publisher::default(), None))?;

    let panels = panels(&session)?;
    panels.par_iter().with_max_len(1).for_each(|&panel| session.run_tests(panel));
    let focuses = panels.iter().map(|&panel| Focus::new(&session, &link.view, panel));
    let mut focuses = focuses.collect::<Result<Vec<Focus>, _>>()?;
    let doubts = panel_doubts(&session, &panels);
    session.data_doubts().iter().chain(&doubts).for_each(output::warn);
    focuses.retain(|focus| brought::scored(focus).next().is_some());
    if focuses.iter().flat_map(|focus| focus.cases.iter()).all(|case| case.common_rows().is_empty()) {
        bail!("No forecast could be scored; the warnings say why.");
    }

    let cases = focuses.iter().flat_map(|focus| focus.cases.iter());
    let scores: Vec<Score> = cases.flat_map(|case| case.scores()).collect();
    if args.format != Format::Table {
        focuses.iter().for_each(note_rows_left_out);
    }
    if args.format == Format::Csv {
        output::note_simulated(&session, "scores");
    }
    match args.format {
        Format::Table => output::print(text::plain(&session, focuses.iter().flat_map(blocks).collect(), &doubts)),
        Format::Csv => output::print(scores_csv(&scores)),
        Format::Json => output::print(format!("{:#}\n", json::results(&session, &link, &scores, &doubts))),
    }
}

/// The ranges and variables that the forecasts are for; an error that says why if there is none.
fn panels(session: &Session) -> Result<Vec<Panel>> {
    let brought = session.brought();
    let is_forecast = |&panel: &Panel| brought.chosen().any(|own| own.belongs_in(session, panel));
    let panels: Vec<Panel> = session.panels().into_iter().filter(is_forecast).collect();
    let passed_over = brought.candidates.iter().filter(|_| session.experiment.forecast_columns.is_empty());
    let reasons: Vec<String> = passed_over.filter_map(|own| Some(format!("{} {}", own.key, own.objection?))).collect();
    let doubts = brought.doubts(session);
    if !brought.unknown.is_empty() || panels.is_empty() && !doubts.is_empty() {
        bail!("{}", doubts.join(" "));
    } else if panels.is_empty() {
        let reasons = if reasons.is_empty() { String::new() } else { format!(": {}", reasons.join("; ")) };
        bail!("No column looks like a forecast{reasons}. Name one with --column.");
    } else if !reasons.is_empty() {
        output::note(format!("Not taken for forecasts: {}. Choose columns with --column.", reasons.join("; ")));
    }
    Ok(panels)
}

fn blocks(focus: &Focus) -> Vec<Block> {
    let usual = score_sections(focus).into_iter().flat_map(|section| section.blocks);
    let tables = usual.filter(|block| matches!(block, Block::Table(_)));
    let rest = [compare::ranking(focus)].into_iter().chain(brought::rows_table(focus));
    brought::headline(focus).into_iter().chain(tables).chain(rest).collect()
}

fn note_rows_left_out(focus: &Focus) {
    for own in brought::scored(focus) {
        let tally = own.tally(focus.range(), &focus.cases);
        let [values, scored, left_out, missing] =
            [tally.values, tally.scored, tally.left_out(), tally.missing].map(thousands);
        output::note(format!(
            "{} ({}): {scored} of its {values} values were scored and {left_out} left out; it lacks {missing} test rows.",
            own.model,
            own.reach(),
        ));
    }
}
