//! The forecast from the latest measurement, for the horizons past the end of the record.

use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape};
use folsom_core::csv::CsvWriter;
use folsom_core::time::{DAY, Time, format_time};
use folsom_core::{Case, Record, Result, Schedule};
use folsom_learn::LEVELS;
use folsom_outline::words::{counted, decimal};
use folsom_outline::{Action, Section};
use folsom_verify::mean;

use super::table;
use crate::views::spaced;
use crate::{Panel, Session};

/// With fewer days than this, the models have met too little weather for their bands to be trusted.
const FEW_DAYS: usize = 30;

pub fn view(session: &Session, panel: Panel) -> Result<Vec<Section>> {
    let waiting = || vec![Block::Text("The blend is being trained on the whole record.".into())];
    let cases = session.latest(panel).transpose()?;
    let is_night = cases.as_ref().is_some_and(|cases| cases.iter().all(|case| case.forecasts.is_empty()));
    let mut section = Section::from(cases.map_or_else(waiting, |cases| blocks(session, panel, &cases)));
    let daily =
        session.ranges().find(|range| range.schedule == Schedule::Daily && *range != session.range(panel.range));
    let onward = daily.filter(|_| is_night).map(|range| Action::new("Look a day ahead", &[("show", &range.name)]));
    section.actions.extend(onward);
    Ok(vec![section])
}

/// Why the bands should not be trusted, if so.
pub fn doubt(session: &Session) -> Option<String> {
    let days = counted(session.days.len(), "day");
    (session.days.len() < FEW_DAYS)
        .then(|| format!("The model has learned from only {days}, so its bands may be too narrow."))
}

/// The headline, chart and table of the cases from [`Session::latest`].
pub fn blocks(session: &Session, panel: Panel, cases: &[Case]) -> Vec<Block> {
    let (Some(first), Ok(record)) = (cases.first(), session.record()) else { return Vec::new() };
    let (issued, variable) = (format!("{} UTC", minutes(first.issued[0])), panel.variable.label());
    let headline = match cases.iter().find(|case| !case.forecasts.is_empty()) {
        Some(next) => format!(
            "From {issued}, blend expects {} W/m² of {variable} {} ahead, and 8 times in 10 between {} and {}.",
            decimal(value(next), 0),
            spaced(&next.label),
            decimal(quantile(next, 0.1), 0),
            decimal(quantile(next, 0.9), 0),
        ),
        None => {
            format!("The record ends at {issued}, and the sun is down at every horizon of the {} range.", first.range)
        }
    };
    let row = |case: &Case| {
        let figures =
            [value(case), quantile(case, 0.1), quantile(case, 0.9), case.clear[0].into()].map(|v| decimal(v, 0));
        Row::from([minutes(case.valid(0)), spaced(&case.label)].into_iter().chain(figures).collect::<Vec<_>>())
    };
    let title = format!("{variable} from {issued}");
    let caption = format!(
        "Means over {} minutes, in W/m², by blend under the improved protocol, trained on the whole record. The outcome \
         should fall between the 10% and 90% quantiles 8 times in 10.",
        session.range(panel.range).block
    );
    let mut blocks = vec![Block::Headline(headline)];
    blocks.extend(doubt(session).map(Block::Warning));
    blocks.push(chart(title.clone(), record, session.range(panel.range).block_seconds(), cases).into());
    let columns = ["Block ending (UTC)", "Ahead", "Forecast", "10%", "90%", "Clear sky"];
    blocks.push(table(format!("Forecast of {title}"), caption, &columns, cases.iter().map(row).collect()));
    blocks
}

/// The names and values of a case's text columns.
pub fn words(case: &Case) -> [(&'static str, String); 6] {
    [
        ("issued", format_time(case.issued[0])),
        ("valid", format_time(case.valid(0))),
        ("range", case.range.clone()),
        ("variable", case.variable.name().into()),
        ("horizon", case.label.clone()),
        ("model", "blend".into()),
    ]
}

/// The names and values of a case's numbers, in W/m²: `forecast`, `clear`, and the quantiles `q02` to `q98`.
pub fn figures(case: &Case) -> Vec<(String, f64)> {
    let quantiles = LEVELS.map(|level| (format!("q{:02.0}", 100.0 * level), quantile(case, level)));
    [("forecast".into(), value(case)), ("clear".into(), case.clear[0].into())].into_iter().chain(quantiles).collect()
}

/// A row of [`words`] and [`figures`] for each case.
pub fn csv(cases: &[Case]) -> Vec<u8> {
    let mut csv = CsvWriter::default();
    for (row, case) in cases.iter().enumerate() {
        let (words, figures) = (words(case), figures(case));
        if row == 0 {
            csv.header(words.iter().map(|(name, _)| *name).chain(figures.iter().map(|(name, _)| name.as_str())));
        }
        words.iter().for_each(|(_, word)| _ = csv.text(word));
        figures.iter().for_each(|(_, value)| _ = csv.number(*value, 1));
        csv.end_row();
    }
    csv.take()
}

fn minutes(time: Time) -> String {
    let text = format_time(time);
    text.strip_suffix(":00").unwrap_or(&text).into()
}

/// A case has no forecast at night.
fn value(case: &Case) -> f64 {
    case.forecasts.first().map_or(0.0, |forecast| forecast.values[0].into())
}

fn quantile(case: &Case, level: f32) -> f64 {
    let found = case.forecasts.first().and_then(|forecast| forecast.quantiles.iter().find(|(own, _)| *own == level));
    found.map_or(0.0, |(_, values)| values[0].max(0.0).into())
}

/// The forecast after as much of the record as it reaches ahead, three times over, but no more than a day.
fn chart(title: String, record: &Record, block: i64, cases: &[Case]) -> Chart {
    let (issued, variable) = (cases[0].issued[0], cases[0].variable);
    let reach = cases.last().map_or(0, |case| case.valid(0) - issued);
    let ends = || (0..=(3 * reach).min(DAY) / block).rev().map(|back| issued - back * block);
    let past = |value: &dyn Fn(usize) -> f64| -> Vec<(f64, f64)> {
        let block_mean = |end: Time| mean(record.samples(end - block, end).map(value).filter(|value| !value.is_nan()));
        ends().map(|end| (end as f64, block_mean(end))).collect()
    };
    let ahead =
        |value: &dyn Fn(&Case) -> f64| cases.iter().map(|case| (case.valid(0) as f64, value(case))).collect::<Vec<_>>();
    let gap = (cases[0].valid(0) - issued > block).then_some((issued as f64, f64::NAN));
    let mut clear = past(&|sample| record.clear(variable)[sample].into());
    clear.extend(gap.into_iter().chain(ahead(&|case| case.clear[0].into())));

    let ink = Ink::Model("blend".into());
    let mut chart = Chart::new(title, Axis::time("End of the block"), Axis::linear(variable.label(), "W/m²"))
        .captioned("The upright rule marks the time of issue.")
        .with("clear sky", Ink::Sun, Shape::Dashed(clear));
    for (share, low, high) in [(80, 0.1, 0.9), (50, 0.25, 0.75)] {
        let band = cases.iter().map(|case| (case.valid(0) as f64, quantile(case, low), quantile(case, high))).collect();
        let shape = if cases.len() > 1 { Shape::Band(band) } else { Shape::Intervals(band) };
        chart = chart.with(format!("{share}% band"), ink.clone(), shape);
    }
    let measured = record.measured(variable).unwrap_or_default();
    chart
        .with("blend", ink, Shape::Line(ahead(&value)))
        .with("observed", Ink::Strong, Shape::Line(past(&|sample| measured[sample])))
        .with("", Ink::Faint, Shape::Span(issued as f64, issued as f64))
}
