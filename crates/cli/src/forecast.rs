//! `folsom forecast`: the horizons past the end of the record.

use std::path::PathBuf;

use anyhow::Result;
use folsom::{Backtest, Case, Model, Panel, Station, Wanted};
use folsom_charts::Block;
use folsom_lab::sheets::latest;
use folsom_lab::sheets::latest_rows::{self, LatestRow};
use folsom_outline::words::position;
use serde_json::{Map, Value, json};

use crate::run::{Format, text};
use crate::settings::SettingFlags;
use crate::{inputs, output};

/// Changes when a program that reads the JSON would have to.
const FORMAT_VERSION: u32 = 1;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The measurements: files, or folders of them [default: the simulated sample]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A model that `folsom fit` or the page has saved [default: train a blend on the measurements now]
    #[arg(long, value_name = "MODEL")]
    model: Option<PathBuf>,
    /// How to print the forecasts
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    #[command(flatten)]
    weather: crate::weather::WeatherFlags,
    #[command(flatten)]
    settings: SettingFlags,
}

pub(crate) fn run(args: Args) -> Result<()> {
    if args.weather.is_wanted() {
        let saved = args.model.as_ref().map(folsom::open).transpose()?;
        return crate::live::run(&args.paths, saved, args.settings.over_defaults()?, &args.weather, args.format);
    }
    match &args.model {
        Some(path) => with_saved_model(&folsom::open(path)?, &args),
        None => with_new_model(&args),
    }
}

fn with_saved_model(model: &Model, args: &Args) -> Result<()> {
    let mut settings = model.reading_columns(&args.settings.over_defaults()?);
    let station = Station::new(inputs::load(&args.paths, &mut settings)?.tables, settings, None);
    let forecast = model.predict(&station)?;
    station.dataset().warnings.iter().chain(&forecast.warnings).for_each(output::warn);
    print(args.format, &forecast.cases, forecast.is_simulated, || {
        let site = model.site();
        let origin = Block::Text(format!("Site: {}.", position(site.latitude, site.longitude)));
        let blocks = [origin].into_iter().chain(latest::saved_blocks(&station, model, &forecast.cases, None));
        text::captions_last(blocks.collect(), forecast.is_simulated, &[])
    })
}

fn with_new_model(args: &Args) -> Result<()> {
    let backtest = inputs::ready_backtest(&args.paths, args.settings.over_defaults()?)?;
    let told = Vec::from_iter(latest::warning(&backtest));
    backtest.data_warnings().iter().chain(&told).for_each(output::warn);
    let forecasts = train(&backtest)?;
    let cases: Vec<Case> = forecasts.iter().flat_map(|(_, cases)| cases.clone()).collect();
    print(args.format, &cases, backtest.station.is_simulated(), || {
        let blocks = forecasts.iter().flat_map(|(panel, cases)| latest::blocks(&backtest, *panel, cases));
        text::plain(&backtest, blocks.collect(), &told)
    })
}

fn print(format: Format, cases: &[Case], is_simulated: bool, tables: impl FnOnce() -> String) -> Result<()> {
    match format {
        Format::Table => output::print(tables()),
        Format::Csv => {
            output::note_simulated(is_simulated, "forecasts");
            output::print(latest_rows::csv(cases))
        }
        Format::Json => {
            let forecasts: Vec<Value> = LatestRow::all(cases).into_iter().map(object).collect();
            let all = json!({ "version": FORMAT_VERSION, "simulated": is_simulated, "forecasts": forecasts });
            output::print(format!("{all:#}\n"))
        }
    }
}

/// A range that cannot be forecast is a warning, unless none can.
fn train(backtest: &Backtest) -> Result<Vec<(Panel, Vec<Case>)>> {
    let panels = backtest.plan.panels();
    inputs::complete(backtest, &Wanted::latest(panels.clone()));
    let mut forecasts = Vec::new();
    let mut failures = Vec::new();
    for panel in panels {
        match backtest.scheduler().latest(panel) {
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

/// A quantile that the model does not give is `null`.
fn object(row: LatestRow) -> Value {
    let words = row.words().map(|(name, word)| (name.to_string(), word.into()));
    let factor = 10f64.powi(row.case.target.decimals() as i32);
    let figures = row.figures().into_iter().map(|(name, value)| (name, ((factor * value).round() / factor).into()));
    words.into_iter().chain(figures).collect::<Map<String, Value>>().into()
}
