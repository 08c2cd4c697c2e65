//! The files that a user can download.

use std::error::Error;
use std::io::Write;
use std::sync::Arc;

use folsom::{Backtest, Case, MODEL_ENDING, Panel, TrainOn, scores_csv, write_forecasts};
use folsom_browser::BlobWriter;
use folsom_core::SIMULATED_PREFIX;
use folsom_core::case::write_quantiles;
use folsom_core::settings::{Link, View};
use folsom_lab::sheets::energy::daily_energy_csv;
use folsom_lab::sheets::{Focus, panel_of};
use folsom_lab::{Stations, Verdict, forecasts_size, html_report_of, prepared_size, stations_report};
use folsom_messages::{Answer, Export, Sizes};

type Working<'a> = &'a dyn Fn(&str, Option<f64>);

/// What a download is made from.
pub enum Source<'a> {
    Station(&'a Backtest),
    Stations(&'a Stations),
}

/// `only` is the view whose range and variable it is limited to, if it is.
pub fn export(source: Source, wanted: Export, only: Option<&View>, working: Working) -> Result<Answer, String> {
    match source {
        Source::Station(backtest) => write(backtest, wanted, only, working),
        Source::Stations(stations) => write_stations(stations, wanted, only),
    }
    .map_err(|error| error.to_string())
}

pub fn sizes(source: Source, only: Option<&View>) -> Sizes {
    let Source::Station(backtest) = source else { return Sizes { is_of_stations: true, ..Sizes::default() } };
    let panels = panels(backtest, only);
    Sizes {
        forecasts: forecasts_size(backtest, &panels),
        prepared: prepared_size(backtest, &panels),
        has_quantiles: backtest.settings().quantiles,
        is_of_stations: false,
    }
}

fn panels(backtest: &Backtest, only: Option<&View>) -> Vec<Panel> {
    only.map_or_else(|| backtest.plan.panels(), |view| Vec::from_iter(panel_of(backtest, view).ok()))
}

fn write_stations(stations: &Stations, wanted: Export, only: Option<&View>) -> Result<Answer, Box<dyn Error>> {
    let (name, media_type, content) = match wanted {
        Export::Summary => ("summary.csv", "text/csv", Verdict::csv(&stations.verdicts())),
        Export::Report { page, link } => {
            ("report.html", "text/html", stations_report(stations, only, &Link::parse(&link).0, &page).into())
        }
        _ => return Err("That is for one station. Choose one first.".into()),
    };
    let mut out = BlobWriter::default();
    out.write_all(&content)?;
    let prefix = if stations.is_simulated() { SIMULATED_PREFIX } else { "" };
    Ok(Answer::File { name: format!("{prefix}{name}"), blob: out.finish(media_type)? })
}

pub fn training_data(on_everything: bool) -> TrainOn {
    if on_everything { TrainOn::Everything } else { TrainOn::BeforeTest }
}

fn write(backtest: &Backtest, wanted: Export, only: Option<&View>, working: Working) -> Result<Answer, Box<dyn Error>> {
    if let Some(obstacle) = backtest.obstacle() {
        return Err(obstacle.clone().into());
    }
    let prefix = if backtest.station.is_simulated() { SIMULATED_PREFIX } else { "" };
    let mut out = BlobWriter::default();
    let model_name = format!("model{MODEL_ENDING}");
    let panels = panels(backtest, only);
    let (name, media_type) = match wanted {
        Export::Summary => {
            all_cases(backtest, &panels, working)?;
            let view = View::default();
            let verdict = |&panel: &Panel| Verdict::of(&Focus::new(backtest, &view, panel).ok()?);
            out.write_all(&Verdict::csv(&panels.iter().filter_map(verdict).collect::<Vec<_>>()))?;
            ("summary.csv", "text/csv")
        }
        Export::Quantiles => {
            let cases = all_cases(backtest, &panels, working)?;
            working("Writing the quantiles", None);
            write_quantiles(&cases.iter().flat_map(|cases| cases.iter()).collect::<Vec<_>>(), &mut out)?;
            ("quantile_forecasts.csv", "text/csv")
        }
        Export::DailyEnergy => {
            all_cases(backtest, &panels, working)?;
            out.write_all(&daily_energy_csv(backtest, &panels).ok_or("No day of a plant's power was scored.")?)?;
            ("daily_energy.csv", "text/csv")
        }
        Export::Scores => {
            let scores: Vec<_> = all_cases(backtest, &panels, working)?
                .iter()
                .flat_map(|cases| cases.iter())
                .flat_map(Case::scores)
                .collect();
            out.write_all(&scores_csv(&scores))?;
            ("scores.csv", "text/csv")
        }
        Export::Forecasts => {
            let cases = all_cases(backtest, &panels, working)?;
            working("Writing the forecasts", None);
            write_forecasts(cases.iter().flat_map(|cases| cases.iter()), &mut out)?;
            ("forecasts.csv", "text/csv")
        }
        Export::Report { page, link } => {
            working("Writing the report", None);
            // The settings may have changed while the models were waited for.
            let (mut link, _) = Link::parse(&link);
            link.settings = backtest.settings().clone();
            let panels = if only.is_some() { panels } else { backtest.asked_panels() };
            out.write_all(html_report_of(backtest, &panels, &link, &page).as_bytes())?;
            ("report.html", "text/html")
        }
        Export::Model { on_everything } => {
            working("Writing the models", None);
            out.write_all(&backtest.model(training_data(on_everything))?.to_bytes()?)?;
            (model_name.as_str(), "application/octet-stream")
        }
        Export::Prepared => {
            write_prepared(backtest, &panels, prefix, &mut out, working)?;
            ("prepared_files.zip", "application/zip")
        }
    };
    Ok(Answer::File { name: format!("{prefix}{name}"), blob: out.finish(media_type)? })
}

/// The cases of each of the `panels` that has any; failing all, why the first has none.
fn all_cases(backtest: &Backtest, panels: &[Panel], working: Working) -> folsom_core::Result<Vec<Arc<Vec<Case>>>> {
    let (mut cases, mut failure) = (Vec::new(), None);
    for (done, &panel) in panels.iter().enumerate() {
        working("Fitting every range and variable", Some(done as f64 / panels.len() as f64));
        match backtest.cases(panel) {
            Ok(more) => cases.push(more),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    failure.filter(|_| cases.is_empty()).map_or(Ok(cases), Err)
}

fn write_prepared(
    backtest: &Backtest,
    panels: &[Panel],
    prefix: &str,
    out: impl Write,
    working: Working,
) -> Result<(), Box<dyn Error>> {
    let mut archive = rawzip::ZipArchiveWriter::new(out);
    let mut ranges: Vec<usize> = panels.iter().map(|panel| panel.range).collect();
    ranges.dedup();
    for (done, &range) in ranges.iter().enumerate() {
        working("Writing the prepared files", Some(done as f64 / ranges.len() as f64));
        for file in backtest.training_files(range, false)? {
            let (mut entry, config) = archive.new_file(&format!("{prefix}{}", file.name)).start()?;
            let mut content = config.wrap(&mut entry);
            file.write_csv(&mut content)?;
            let (_, descriptor) = content.finish()?;
            entry.finish(descriptor)?;
        }
    }
    archive.finish()?;
    Ok(())
}
