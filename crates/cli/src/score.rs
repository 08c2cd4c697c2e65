//! `folsom score`: anyone's forecasts, ranked with the built-in models.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use folsom::{Score, scores_csv};
use folsom_charts::Block;
use folsom_core::settings::Link;
use folsom_lab::sheets::{Focus, compare, external, extra_tables, score_sections};
use folsom_outline::words::thousands;

use crate::evidence::Evidence;
use crate::run::link::source_of;
use crate::run::{Format, json, panel_warnings, text};
use crate::settings::SettingFlags;
use crate::stations::{Scope, StationFlags, Wishes};
use crate::{inputs, output, stations};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The measurements: files, or folders of them
    #[arg(value_name = "OBSERVATIONS", required = true)]
    paths: Vec<PathBuf>,
    /// A file of forecasts, long or wide, by issue or valid time, or a folder of them; may be repeated
    #[arg(long, value_name = "FILE", required = true)]
    forecast: Vec<PathBuf>,
    /// How to print the scores
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    stations: StationFlags,
    #[command(flatten)]
    settings: SettingFlags,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let mut link = Link::to(args.settings.over_defaults()?);
    let mut listing = inputs::list(&[args.paths.as_slice(), &args.forecast].concat(), &mut link.settings)?;
    let scope = args.stations.scope(&mut listing, &mut link)?;
    args.evidence.check()?;
    let observations = listing.only(&args.paths)?;
    let forecasts = listing.only(&args.forecast)?.of_forecasts();
    if let Scope::EachOf(table) = scope {
        let wishes = Wishes { format: args.format, evidence: &args.evidence, link, page: "" };
        return stations::run(table, [&observations, &forecasts], wishes, |[observations, forecasts], settings| {
            ensure!(!forecasts.tables.is_empty(), "It has no forecasts.");
            Ok(folsom::verify(observations, forecasts, &settings)?)
        });
    }
    let backtest = folsom::verify(scope.read(&observations)?, scope.read(&forecasts)?, &link.settings)?;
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

    let panels: Vec<_> = focuses.iter().map(|focus| focus.panel).collect();
    let cases: Vec<_> = focuses.iter().flat_map(|focus| focus.cases.iter()).collect();
    args.evidence.write(&backtest, &panels, &cases, &link, "")?;
    let scores: Vec<Score> = cases.iter().flat_map(|case| case.scores()).collect();
    if args.format != Format::Table {
        focuses.iter().for_each(note_rows_left_out);
    }
    if args.format == Format::Csv {
        output::note_simulated(backtest.station.is_simulated(), "scores");
    }
    match args.format {
        Format::Table => output::print(text::plain(&backtest, focuses.iter().flat_map(blocks).collect(), &warnings)),
        Format::Csv => output::print(scores_csv(&scores)),
        Format::Json => output::print(format!("{:#}\n", json::results(&backtest, &panels, &link, &scores, &warnings))),
    }
}

fn blocks(focus: &Focus) -> Vec<Block> {
    let usual = score_sections(focus).into_iter().flat_map(|section| section.blocks);
    let tables = usual.filter(|block| matches!(block, Block::Table(_) | Block::Warning(_)));
    let rest = compare::ranking(focus).into_iter().chain(extra_tables(focus));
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
