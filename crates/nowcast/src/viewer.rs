//! A study's [cases](crate::Study::cases) as the sky viewer shows them beside a frame.

use folsom_charts::{Ink, Mark, Row, Shape, TextTable};
use folsom_core::case::Case;
use folsom_core::time::{HOUR, Time, format_time};
use folsom_outline::words::decimal;
use folsom_sky::nearest;

use crate::study::JOINED;

/// An image this far from a frame, in seconds, says nothing about it.
const TOO_FAR: i64 = HOUR;

/// The network's nowcasts from `first` to `last` as a line over UTC seconds, if there are any.
pub fn nowcast_line(cases: &[Case], [first, last]: [Time; 2]) -> Option<Mark> {
    let nowcast = cases.iter().find(|case| case.horizon == 0)?;
    let within = nowcast.issued.iter().zip(network_values(nowcast)).filter(|(time, _)| (first..=last).contains(time));
    let points: Vec<(f64, f64)> = within.map(|(&time, &value)| (time as f64, value.into())).collect();
    let line = |points| Mark { label: "cnn".into(), ink: Ink::Model("cnn".into()), shape: Shape::Line(points) };
    (!points.is_empty()).then(|| line(points))
}

/// Every horizon of the image nearest to `time`, if there is one within an hour.
pub fn table_at(cases: &[Case], time: Time) -> Option<TextTable> {
    let Case { issued, target, .. } = cases.first()?;
    let image = nearest(issued, time).filter(|&image| (issued[image] - time).abs() < TOO_FAR)?;
    let decimals = if target.unit == "W/m²" { 0 } else { 2 };
    let row = |name: &str, series: fn(&Case) -> &[f32]| -> Row {
        let value = |case| series(case).get(image).map_or(f64::NAN, |&value| value.into());
        let cells = cases.iter().map(|case| decimal(value(case), decimals));
        std::iter::once(name.to_owned()).chain(cells).collect::<Vec<_>>().into()
    };
    let heading = |case: &Case| match case.horizon {
        0 => "Now".into(),
        minutes => format!("+{minutes} min"),
    };
    let joined = cases.iter().any(|case| !joined_values(case).is_empty()).then(|| row(JOINED, joined_values));
    Some(TextTable {
        title: format!("The network's {} {}", target.name, target.unit).trim_end().into(),
        caption: format!("From the image of {} UTC, the nearest that it was run on.", format_time(issued[image])),
        columns: std::iter::once("Source".into()).chain(cases.iter().map(heading)).collect(),
        text_columns: 1,
        rows: joined.into_iter().chain([row("cnn", network_values), row("Observed", |case| &case.observed)]).collect(),
    })
}

fn network_values(case: &Case) -> &[f32] {
    case.forecasts.last().map_or(&[], |forecast| &forecast.values)
}

fn joined_values(case: &Case) -> &[f32] {
    case.forecasts.iter().find(|forecast| forecast.model == JOINED).map_or(&[], |forecast| &forecast.values)
}
