//! `folsom score`: anyone's forecasts, ranked with the built-in models.

use std::path::PathBuf;

use anyhow::{Result, bail};
use folsom::{Score, scores_csv};
use folsom_charts::Block;
use folsom_core::settings::Link;
use folsom_lab::sheets::{Focus, compare, external, score_sections};
use folsom_outline::words::thousands;

use crate::run::link::source_of;
use crate::run::{Format, json, panel_warnings, text};
use crate::settings::SettingFlags;
use crate::{inputs, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The measurements: files, or folders of them
    #[arg(value_name = "OBSERVATIONS", required = true)]
    paths: Vec<PathBuf>,
    /// A CSV of forecasts, long or wide, by issue or valid time; may be repeated
    #[arg(long, value_name = "FILE", required = true)]
    forecast: Vec<PathBuf>,
    /// How to print the scores
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    #[command(flatten)]
    settings: SettingFlags,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let mut link = Link::to(args.settings.over_defaults()?);
    let listing = inputs::list(&[args.paths.as_slice(), &args.forecast].concat(), &mut link.settings)?;
    let observations = inputs::read(&listing.only(&args.paths)?)?;
    let forecasts = inputs::read(&listing.only(&args.forecast)?.of_forecasts())?;
    let backtest = folsom::verify(observations, forecasts, &link.settings)?;
    link.source = source_of(backtest.station.files());
    if let Some(reasons) = backtest.passed_over() {
        output::note(format!("Not taken for forecasts: {reasons}. Choose columns with --column."));
    }

    let panels = backtest.external_panels()?;
    let focuses = panels.iter().map(|&panel| Focus::new(&backtest, &link.view, panel));
    let mut focuses = focuses.collect::<Result<Vec<Focus>, _>>()?;
    let warnings = panel_warnings(&backtest, &panels);
    backtest.data_warnings().iter().chain(&warnings).for_each(output::warn);
    focuses.retain(|focus| external::scored(focus).next().is_some());
    if focuses.iter().flat_map(|focus| focus.cases.iter()).all(|case| case.common_rows().is_empty()) {
        bail!("No forecast could be scored; the warnings say why.");
    }

    let cases = focuses.iter().flat_map(|focus| focus.cases.iter());
    let scores: Vec<Score> = cases.flat_map(|case| case.scores()).collect();
    if args.format != Format::Table {
        focuses.iter().for_each(note_rows_left_out);
    }
    if args.format == Format::Csv {
        output::note_simulated(backtest.station.is_simulated(), "scores");
    }
    match args.format {
        Format::Table => output::print(text::plain(&backtest, focuses.iter().flat_map(blocks).collect(), &warnings)),
        Format::Csv => output::print(scores_csv(&scores)),
        Format::Json => output::print(format!("{:#}\n", json::results(&backtest, &link, &scores, &warnings))),
    }
}

fn blocks(focus: &Focus) -> Vec<Block> {
    let usual = score_sections(focus).into_iter().flat_map(|section| section.blocks);
    let tables = usual.filter(|block| matches!(block, Block::Table(_)));
    let rest = [compare::ranking(focus)].into_iter().chain(external::rows_table(focus));
    external::headline(focus).into_iter().chain(tables).chain(rest).collect()
}

fn note_rows_left_out(focus: &Focus) {
    for own in external::scored(focus) {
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
