//! The measures and pictures by which point forecasts are judged, at one horizon.

use folsom_charts::{Axis, Block, Chart, Ink, Shape};
use folsom_core::{Forecast, Result};
use folsom_outline::Section;
use folsom_outline::words::{counted, decimal, thousands};
use folsom_verify::{Measures, RAMP, Ramps, box_plot, hexagons};

use super::cells::{forecast_row, percent, table};
use super::focus::Focus;
use super::groups::Grouping;
use super::rows::Rows;
use super::taylor;

/// About how many hexagons lie across their chart.
const HEXAGONS_ACROSS: f64 = 32.0;

pub fn view(focus: &Focus) -> Result<Vec<Section>> {
    let (rows, forecast) = (Rows::common(focus, focus.case())?, focus.forecast());
    let observed = rows.observed();
    let forecasts = rows.case.forecasts.iter();
    let measured: Vec<_> = forecasts.map(|own| (own, Measures::of(&observed, &rows.of(&own.values)))).collect();
    let pickers = vec![focus.horizon_picker(), focus.forecast_picker("model", "Model", forecast)];
    let mut all = vec![measures_table(focus, &rows, &measured), taylor::diagram(focus, &measured).into()];
    all.extend(ramps_table(focus, &rows));
    Ok(vec![
        Section::new(pickers, vec![scatter(focus, &rows, forecast).into(), boxes(focus, &rows, forecast).into()]),
        all.into(),
    ])
}

fn measures_table(focus: &Focus, rows: &Rows, measured: &[(&Forecast, Measures)]) -> Block {
    let row = |(forecast, found): &(&Forecast, Measures)| {
        let normalised = [found.mae, found.mbe, found.rmse].map(|error| percent(found.normalised(error)));
        let absolute = [found.rmse, found.centred_rmse, found.ksi].map(|error| focus.figure(error));
        let pure = [found.correlation, found.r_squared].map(|value| decimal(value, 3));
        forecast_row(forecast, normalised.into_iter().chain(absolute).chain(pure))
    };
    table(
        format!("Error measures, {}", focus.case_title()),
        format!(
            "On {}. Normalised errors are percentages of the mean observation, {} {unit}; the next three are in {unit}. \
             Centred RMSE leaves out the bias. KSI is the area between the distributions of forecasts and observations. \
             r is their correlation, and R² the share of the observations' variance that is explained.",
            counted(rows.places.len(), "common row"),
            focus.figure(measured[0].1.mean_observed),
            unit = focus.unit(),
        ),
        &["Model", "nMAE (%)", "nMBE (%)", "nRMSE (%)", "RMSE", "Centred RMSE", "KSI", "r", "R²"],
        measured.iter().map(row).collect(),
    )
}

/// Ramps are changes from persistence, so a range without it has none.
fn ramps_table(focus: &Focus, rows: &Rows) -> Option<Block> {
    let (unchanged, others): (Vec<&Forecast>, Vec<&Forecast>) =
        rows.case.forecasts.iter().partition(|forecast| forecast.model == "persistence");
    let (observed, clear, unchanged) =
        (rows.observed(), rows.of(&rows.case.clear), rows.of(&unchanged.first()?.values));
    let row = |forecast: &&Forecast| {
        let ramps = Ramps::count(&observed, &rows.of(&forecast.values), &unchanged, &clear, RAMP);
        let counts = [ramps.hits, ramps.misses, ramps.false_alarms].map(thousands);
        forecast_row(forecast, counts.into_iter().chain([ramps.hit_rate(), ramps.false_alarm_ratio()].map(percent)))
    };
    (!others.is_empty()).then(|| {
        table(
            format!("Ramps, {}", focus.case_title()),
            format!(
                "A ramp is a change from smart persistence by more than {:.0}% of the clear sky. A hit is one forecast in \
                 the right direction; a false alarm is a forecast ramp that did not come.",
                100.0 * RAMP
            ),
            &["Model", "Hits", "Misses", "False alarms", "Ramps hit (%)", "Alarms false (%)"],
            others.iter().map(row).collect(),
        )
    })
}

fn scatter(focus: &Focus, rows: &Rows, forecast: &Forecast) -> Chart {
    let (observed, values) = (rows.observed(), rows.of(&forecast.values));
    let top = f64::from(observed.iter().chain(&values).copied().fold(10.0 * focus.target().envelope.scale(), f32::max));
    let radius = top / HEXAGONS_ACROSS / 3f64.sqrt();
    let axis = |title: &str| Axis::linear(title, focus.unit()).between(-radius, top + radius);
    let title = format!("{} against observation, {}", forecast.name(), focus.case_title());
    let chart = Chart::new(title, axis("Observed"), axis("Forecast"))
        .captioned("Each hexagon is coloured by how many rows fall in it. A perfect forecast lies on the diagonal.")
        .with(
            "",
            Ink::Model(forecast.model.clone()),
            Shape::Hexagons { radius, cells: hexagons(&observed, &values, radius) },
        )
        .with("", Ink::Strong, Shape::Guide(vec![(0.0, 0.0), (top, top)]));
    Chart { square: true, ..chart }
}

fn boxes(focus: &Focus, rows: &Rows, forecast: &Forecast) -> Chart {
    let groups = Grouping::Kt.split(focus, rows);
    let axis = Axis::categories(Grouping::Kt.label(), groups.iter().map(|(name, _)| name.clone()).collect());
    let chart = Chart::new(
        format!("Errors by kt, {}", focus.case_title()),
        axis,
        Axis::linear("Observed − forecast", focus.unit()),
    )
    .captioned("Boxes hold the middle half of the errors, and whiskers the middle 90%. Low kt is thick cloud.")
    .with("", Ink::Faint, Shape::Guide(vec![(-0.5, 0.0), (groups.len() as f64 - 0.5, 0.0)]));
    let reference = Some(&rows.case.forecasts[0]).filter(|reference| reference.name() != forecast.name());
    reference.into_iter().chain([forecast]).fold(chart, |chart, forecast| {
        let boxes =
            groups.iter().enumerate().map(|(place, (_, rows))| (place as f64, box_plot(&rows.errors(forecast))));
        chart.with(forecast.name(), Ink::Model(forecast.model.clone()), Shape::Boxes(boxes.collect()))
    })
}
