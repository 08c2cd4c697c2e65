//! The files that a user can download.

use std::error::Error;
use std::io::Write;
use std::sync::Arc;

use folsom::{Backtest, Case, MODEL_ENDING, TrainOn, scores_csv, write_forecasts};
use folsom_browser::BlobWriter;
use folsom_core::settings::Link;
use folsom_core::{SIMULATED_PREFIX, csv};
use folsom_lab::html_report;
use folsom_messages::{Answer, Export};

type Working<'a> = &'a dyn Fn(&str, Option<f64>);

pub fn export(backtest: &Backtest, wanted: Export, working: Working) -> Result<Answer, String> {
    write(backtest, wanted, working).map_err(|error| error.to_string())
}

pub fn training_data(on_everything: bool) -> TrainOn {
    if on_everything { TrainOn::Everything } else { TrainOn::BeforeTest }
}

fn write(backtest: &Backtest, wanted: Export, working: Working) -> Result<Answer, Box<dyn Error>> {
    if let Some(obstacle) = backtest.obstacle() {
        return Err(obstacle.clone().into());
    }
    let prefix = if backtest.station.is_simulated() { SIMULATED_PREFIX } else { "" };
    let mut out = BlobWriter::default();
    let model_name = format!("model{MODEL_ENDING}");
    let (name, media_type) = match wanted {
        Export::Scores => {
            let scores: Vec<_> =
                all_cases(backtest, working)?.iter().flat_map(|cases| cases.iter()).flat_map(Case::scores).collect();
            out.write_all(&scores_csv(&scores))?;
            ("scores.csv", "text/csv")
        }
        Export::Forecasts => {
            let cases = all_cases(backtest, working)?;
            working("Writing the forecasts", None);
            write_forecasts(cases.iter().flat_map(|cases| cases.iter()), &mut out)?;
            ("forecasts.csv", "text/csv")
        }
        Export::Report { page, link } => {
            working("Writing the report", None);
            // The settings may have changed while the models were waited for.
            let (mut link, _) = Link::parse(&link);
            link.settings = backtest.settings().clone();
            out.write_all(html_report(backtest, &link, &page).as_bytes())?;
            ("report.html", "text/html")
        }
        Export::Model { on_everything } => {
            working("Writing the models", None);
            out.write_all(&backtest.model(training_data(on_everything))?.to_bytes()?)?;
            (model_name.as_str(), "application/octet-stream")
        }
        Export::Prepared => {
            write_prepared(backtest, prefix, &mut out, working)?;
            ("prepared_files.zip", "application/zip")
        }
    };
    Ok(Answer::File { name: format!("{prefix}{name}"), blob: out.finish(media_type)? })
}

/// The cases of every range and variable that has any; failing all, why the first has none.
fn all_cases(backtest: &Backtest, working: Working) -> folsom_core::Result<Vec<Arc<Vec<Case>>>> {
    let panels = backtest.plan.panels();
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

fn write_prepared(backtest: &Backtest, prefix: &str, out: impl Write, working: Working) -> Result<(), Box<dyn Error>> {
    let mut archive = rawzip::ZipArchiveWriter::new(out);
    let ranges = backtest.plan.ranges().len();
    for range in 0..ranges {
        working("Writing the prepared files", Some(range as f64 / ranges as f64));
        for (name, table) in backtest.prepared(range)?.files() {
            let (mut entry, config) = archive.new_file(&format!("{prefix}{name}")).start()?;
            let mut content = config.wrap(&mut entry);
            csv::write_table(table, &mut content)?;
            let (_, descriptor) = content.finish()?;
            entry.finish(descriptor)?;
        }
    }
    archive.finish()?;
    Ok(())
}
