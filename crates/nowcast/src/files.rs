//! A network's results as files that the rest of the lab reads.

use folsom_core::csv::CsvWriter;
use folsom_core::solar::ClearSkyModel;
use folsom_core::time::{MINUTE, Time, ceil_to};

use crate::components::components;
use crate::measurements::clear_sky;
use crate::outputs::Outputs;
use crate::study::Study;

/// Other models issue their ten-minute forecasts this often, in seconds.
const ISSUE_STEP: i64 = 10 * MINUTE;
/// An older image issues nothing.
const STALE: i64 = 5 * MINUTE;
const COMPONENTS: usize = 32;

/// `issued,valid,variable,model,forecast`. A nowcast stands at its image's time. Forecasts are issued every ten
/// minutes, where they meet those of other models, each with the clear-sky index from the latest image.
pub fn forecasts_csv(study: &Study) -> Vec<u8> {
    let mut csv = CsvWriter::default();
    csv.header(["issued", "valid", "variable", "model", "forecast"]);
    for horizon in &study.horizons {
        let step = if horizon.minutes == 0 { 1 } else { ISSUE_STEP };
        let issue_time = |image: usize| study.times.get(image).map(|&time| ceil_to(time, step));
        let issues = |image: usize| {
            let issued = issue_time(image).filter(|&issued| issue_time(image + 1) != Some(issued))?;
            (issued - study.times[image] < STALE).then_some((image, issued))
        };
        let (images, times): (Vec<usize>, Vec<Time>) = (0..study.times.len()).filter_map(issues).unzip();
        let clear = clear_sky(study.site, &times, horizon.minutes, ClearSkyModel::Solis);
        for ((image, issued), clear) in images.into_iter().zip(times).zip(clear) {
            let forecast = horizon.cnn[image] / horizon.clear_sky[image] * clear;
            if forecast.is_finite() {
                csv.time(issued).time(issued + i64::from(horizon.minutes) * MINUTE);
                csv.text(&study.column).text("cnn").number(forecast, 4).end_row();
            }
        }
    }
    csv.take()
}

/// `timestamp,cnn_0,cnn_1,…`: the first 32 principal components of each image's activations.
pub fn activations_csv(outputs: &Outputs) -> Vec<u8> {
    let rows = components(outputs, COMPONENTS);
    let mut csv = CsvWriter::default();
    csv.text("timestamp").header((0..rows.first().map_or(0, Vec::len)).map(|column| format!("cnn_{column}")));
    for (&time, row) in outputs.times.iter().zip(rows) {
        csv.time(time);
        for value in row {
            csv.number(value.into(), 4);
        }
        csv.end_row();
    }
    csv.take()
}
