//! Charts of a station's weather.

use folsom_charts::{Axis, Block, Chart, Ink, Shape};
use folsom_core::Table;
use folsom_core::time::{DAY, HOUR, Time, floor_to};

/// Each column that is drawn over time, with its name and unit.
const SERIES: [(&str, &str, &str); 6] = [
    ("air_temp", "Air temperature", "°C"),
    ("relhum", "Relative humidity", "%"),
    ("press", "Air pressure", "hPa"),
    ("windsp", "Wind speed", "m/s"),
    ("max_windsp", "Peak wind speed", "m/s"),
    ("precipitation", "Precipitation", "mm"),
];
const DIRECTIONS: [&str; 8] = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

/// A chart for each of the weather columns that `weather` has values in.
pub fn weather_blocks(weather: &Table) -> Vec<Block> {
    let Some((first, last)) = weather.span() else { return Vec::new() };
    let period = match (last - first) / DAY {
        ..15 if weather.step() <= Some(HOUR) => (HOUR, "hour"),
        ..500 => (DAY, "day"),
        _ => (7 * DAY, "week"),
    };
    let column = |name: &str| weather.column(name).filter(|values| values.iter().any(|value| value.is_finite()));
    let series = SERIES.iter().filter_map(|&(name, title, unit)| {
        let chart = Chart::new(title, Axis::time("Date"), Axis::linear(title, unit));
        Some(over_time(chart, &summarise(&weather.times, column(name)?, period.0), period.1, name == "precipitation"))
    });
    let charts: Vec<Block> =
        series.chain(column("winddir").map(|values| directions(values))).map(Block::from).collect();
    if charts.is_empty() {
        return charts;
    }
    let note = "The paper's protocol does not use the weather; the improved one does. Where a file states no unit, \
                that of the Folsom dataset is assumed.";
    [Block::Text(note.into())].into_iter().chain(charts).collect()
}

/// The values of one period, which starts at `time`. All are NaN where it has none.
struct Summary {
    time: f64,
    low: f64,
    high: f64,
    sum: f64,
    count: f64,
}

fn summarise(times: &[Time], values: &[f64], period: i64) -> Vec<Summary> {
    let mut summaries: Vec<Summary> = Vec::new();
    for (&time, &value) in times.iter().zip(values).filter(|(_, value)| value.is_finite()) {
        let time = floor_to(time, period) as f64;
        match summaries.last_mut() {
            Some(last) if last.time == time => {
                (last.low, last.high) = (last.low.min(value), last.high.max(value));
                (last.sum, last.count) = (last.sum + value, last.count + 1.0);
            }
            last => {
                let gap = last.map(|last| last.time + period as f64).filter(|&next| next < time);
                summaries.extend(gap.map(|time| Summary {
                    time,
                    low: f64::NAN,
                    high: f64::NAN,
                    sum: f64::NAN,
                    count: 0.0,
                }));
                summaries.push(Summary { time, low: value, high: value, sum: value, count: 1.0 });
            }
        }
    }
    summaries
}

fn over_time(chart: Chart, summaries: &[Summary], period: &str, is_amount: bool) -> Chart {
    let line = |value: fn(&Summary) -> f64| Shape::Line(summaries.iter().map(|own| (own.time, value(own))).collect());
    if is_amount {
        return chart.with(format!("Total of each {period}"), Ink::Series(0), line(|own| own.sum));
    }
    let band = Shape::Band(summaries.iter().map(|own| (own.time, own.low, own.high)).collect());
    let chart = chart.with("Lowest to highest", Ink::Series(0), band);
    chart.with(format!("Mean of each {period}"), Ink::Series(0), line(|own| own.sum / own.count))
}

fn directions(degrees: &[f64]) -> Chart {
    let mut counts = [0.0; DIRECTIONS.len()];
    for angle in degrees.iter().filter(|angle| angle.is_finite()) {
        counts[((angle + 22.5).rem_euclid(360.0) / 45.0) as usize % DIRECTIONS.len()] += 1.0;
    }
    let total: f64 = counts.iter().sum();
    let bars = counts.iter().enumerate().map(|(index, count)| (index as f64, 100.0 * count / total)).collect();
    let x = Axis::categories("Wind from", DIRECTIONS.map(String::from).into());
    Chart::new("Wind direction", x, Axis::linear("Share of the time", "%")).with("", Ink::Series(0), Shape::Bars(bars))
}
