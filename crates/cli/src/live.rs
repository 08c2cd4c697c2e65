//! `folsom forecast --weather`: today and tomorrow, from the newest weather forecast.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use folsom::time::{format_date, format_time};
use folsom::{Backtest, LiveBasis, Model, Settings, Station, TrainOn, Wanted, open_meteo};
use folsom_charts::Block;
use folsom_core::Range;
use folsom_core::solar::Site;
use folsom_lab::sheets::tomorrow::{LiveBlock, LiveDay, Tomorrow};
use serde_json::{Value, json};

use crate::run::{Format, text};
use crate::weather::{self, WeatherFlags};
use crate::{inputs, output};

/// Changes when a program that reads the JSON would have to.
const FORMAT_VERSION: u32 = 1;

pub(crate) fn run(
    paths: &[PathBuf],
    saved: Option<Model>,
    given: Settings,
    flags: &WeatherFlags,
    format: Format,
) -> Result<()> {
    let mut settings = saved.as_ref().map_or_else(|| given.clone(), |model| model.reading_columns(&given));
    let mut files = inputs::load(paths, &mut settings)?;
    let mut warnings = Vec::new();
    let (model, site) = match saved {
        Some(model) => {
            if model.input_columns().iter().any(|name| open_meteo::is_column(name)) {
                match flags.recent(model.site()) {
                    Ok(recent) => files.tables.push(recent.file),
                    Err(error) => warnings.push(format!("The last weeks' weather forecasts are lacking. {error:#}")),
                }
            }
            let site = model.site();
            (Some(model), site)
        }
        None if paths.is_empty() => {
            let position = settings.latitude.zip(settings.longitude);
            let (latitude, longitude) =
                position.context("--weather needs the site. Give its latitude and longitude (--lat, --lon).")?;
            ensure!(
                settings.capacity.is_some(),
                "Without measurements or a model, --weather needs the plant's capacity (--capacity)."
            );
            (None, Site::new(latitude, longitude))
        }
        None => {
            let site = weather::site_of(&inputs::ready(Backtest::new(files.clone(), settings.clone(), None))?.station)?;
            let trained = train(&mut files, settings.clone(), flags);
            warnings.extend(trained.as_ref().err().map(|error| format!("{error:#}")));
            (trained.ok(), site)
        }
    };
    let latest = flags.latest(site)?;
    files.tables.push(latest.file);
    let station = Station::new(files.tables, settings, None);
    let mut live = station.live(model.as_ref(), weather::now())?;
    live.warnings.extend(warnings.into_iter().chain(latest.failure.clone()));
    live.warnings.iter().for_each(output::warn);
    print(&Tomorrow::of(&live).context("There is nothing to forecast.")?, latest.failure.is_some(), format)
}

/// Adds the past runs to the `files`, and learns from them.
fn train(files: &mut folsom::Files, mut settings: Settings, flags: &WeatherFlags) -> Result<Model> {
    settings.ranges = vec![Range::NEXT_DAY.into()];
    flags.add_past_runs(files, &mut settings)?;
    let backtest = inputs::ready(Backtest::new(files.clone(), settings, None))?;
    backtest.data_warnings().iter().for_each(output::warn);
    inputs::complete(&backtest, &Wanted::model(TrainOn::Everything));
    Ok(backtest.model(TrainOn::Everything)?)
}

fn print(tomorrow: &Tomorrow, is_stale: bool, format: Format) -> Result<()> {
    match format {
        Format::Table => {
            let mut blocks = tomorrow.blocks(weather::now());
            blocks.retain(|block| !matches!(block, Block::Warning(_)));
            output::print(text::captions_last(blocks, false, &[]))
        }
        Format::Csv => {
            output::note(format!("{} {}.", tomorrow.basis(), open_meteo::CREDIT));
            output::print(tomorrow.csv())
        }
        Format::Json => output::print(format!("{:#}\n", object(tomorrow, is_stale))),
    }
}

/// A figure that there is not is `null`.
fn object(tomorrow: &Tomorrow, is_stale: bool) -> Value {
    let Tomorrow { live, target, .. } = tomorrow;
    let factor = 10f64.powi(target.decimals() as i32);
    let rounded = |value: f64| (value * factor).round() / factor;
    let day = |own: &LiveDay| json!({ "date": format_date(own.day), "energy": rounded(own.energy) });
    let block = |own: &LiveBlock| {
        json!({
            "valid": format_time(own.end),
            "local": tomorrow.local(own.end),
            "forecast": rounded(own.forecast),
            "q10": rounded(own.low),
            "q90": rounded(own.high),
            "clear": rounded(own.clear),
        })
    };
    let basis = match live.basis {
        LiveBasis::Trained => "trained",
        LiveBasis::StatedPlant => "stated plant",
        _ => "chain",
    };
    json!({
        "version": FORMAT_VERSION,
        "simulated": live.is_simulated,
        "credit": open_meteo::CREDIT,
        "issued": format_time(live.fetched),
        "stale": is_stale,
        "basis": basis,
        "note": tomorrow.basis(),
        "model": tomorrow.model,
        "variable": target.name,
        "unit": target.unit,
        "energy_unit": target.energy_unit(),
        "block_minutes": live.block,
        "time_zone": live.calendar.zone(),
        "warnings": live.warnings,
        "days": tomorrow.days.iter().map(day).collect::<Vec<_>>(),
        "forecasts": tomorrow.all().map(block).collect::<Vec<_>>(),
    })
}
