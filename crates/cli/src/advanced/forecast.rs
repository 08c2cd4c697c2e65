//! `folsom forecast`: the horizons past the end of the record.

use std::path::PathBuf;

use anyhow::Result;
use folsom_core::Case;
use folsom_lab::advanced::latest;
use folsom_lab::{Panel, Session};
use rayon::prelude::*;
use serde_json::{Map, Value, json};

use crate::run::{Format, text};
use crate::settings::Settings;
use crate::{inputs, output, progress};

/// Changes when a program that reads the JSON would have to.
const FORMAT_VERSION: u32 = 1;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The measurements: files, or folders of them [default: the simulated sample]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print the forecasts
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    #[command(flatten)]
    settings: Settings,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let session = inputs::ready_session(&args.paths, args.settings.experiment()?)?;
    session.data_doubts().into_iter().chain(latest::doubt(&session)).for_each(output::warn);
    let forecasts = train(&session)?;
    let cases: Vec<Case> = forecasts.iter().flat_map(|(_, cases)| cases.clone()).collect();
    if args.format == Format::Csv {
        output::note_simulated(&session, "forecasts");
    }
    match args.format {
        Format::Table => {
            let blocks = forecasts.iter().flat_map(|(panel, cases)| latest::blocks(&session, *panel, cases));
            output::print(text::plain(&session, blocks.collect(), Vec::from_iter(latest::doubt(&session)).as_slice()))
        }
        Format::Csv => output::print(latest::csv(&cases)),
        Format::Json => {
            let forecasts: Vec<Value> = cases.iter().map(row).collect();
            let all = json!({ "version": FORMAT_VERSION, "simulated": session.is_simulated(), "forecasts": forecasts });
            output::print(format!("{all:#}\n"))
        }
    }
}

/// A range that cannot be forecast is a warning, unless none can.
fn train(session: &Session) -> Result<Vec<(Panel, Vec<Case>)>> {
    let panels = session.panels();
    let bar = progress::steps("Training", panels.len());
    panels.iter().par_bridge().for_each(|&panel| {
        session.run_latest(panel);
        bar.inc(1);
    });
    drop(bar);
    let (mut forecasts, mut failures) = (Vec::new(), Vec::new());
    for panel in panels {
        match session.latest(panel) {
            Some(Ok(cases)) => forecasts.push((panel, cases)),
            Some(Err(error)) if !failures.contains(&error) => failures.push(error),
            _ => {}
        }
    }
    if let Some(failure) = failures.first().filter(|_| forecasts.is_empty()) {
        return Err(failure.clone().into());
    }
    failures.iter().for_each(output::warn);
    Ok(forecasts)
}

fn row(case: &Case) -> Value {
    let words = latest::words(case).map(|(name, word)| (name.to_string(), word.into()));
    let figures = latest::figures(case).into_iter().map(|(name, value)| (name, ((10.0 * value).round() / 10.0).into()));
    words.into_iter().chain(figures).collect::<Map<String, Value>>().into()
}
