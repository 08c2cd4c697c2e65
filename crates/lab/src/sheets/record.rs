//! The whole record, in as much detail as the view's zoom can show.

use std::ops::Range;

use folsom_backtest::Backtest;
use folsom_charts::{Axis, Block, Chart, Ink, Shape};
use folsom_core::settings::View;
use folsom_core::time::{DAY, HOUR, MINUTE, Time, floor_to};
use folsom_core::{Record, Result, Series};
use folsom_outline::Section;
use folsom_outline::words::counted;

use super::SolarDays;

/// About one for each pixel.
const MOST_POINTS: i64 = 1100;
/// The lengths that samples are gathered into. Each divides a day, so that days look alike.
const BUCKETS: [i64; 8] = [MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 3 * HOUR, 4 * HOUR];

pub fn view(backtest: &Backtest, view: &View) -> Result<Vec<Section>> {
    let measurements = backtest.station.measurements()?;
    let record = measurements.record;
    let zoom = view.zoom.map(|(first, last)| (first.max(record.start), last.min(record.end())));
    let (first, last) = zoom.filter(|(first, last)| first < last).unwrap_or((record.start, record.end()));
    let bucket = bucket_for(last - first, record.step);
    // A margin on both sides is there to be panned into.
    let margin = (last - first) / 8 + bucket;
    let midnight = SolarDays::at(record.site.longitude).start(0);
    let from = floor_to((first - margin).max(record.start - record.step) - midnight, bucket) + midnight;
    let starts = (from..(last + margin).min(record.end())).step_by(bucket as usize);
    let buckets: Vec<Range<usize>> =
        starts.map(|start| record.samples(start, start + bucket)).filter(|samples| !samples.is_empty()).collect();

    let of_first_range = backtest.plan.panels().into_iter().filter(|panel| panel.range == 0);
    let all = of_first_range.filter_map(|panel| measurements.series(backtest.plan.target(panel)));
    let mut blocks =
        vec![Block::Text("Drag across a chart, or pinch it, to zoom in as far as single measurements.".into())];
    blocks.extend(all.map(|series| chart(record, &series, &buckets, bucket).into()));
    Ok(vec![blocks.into()])
}

/// In seconds, for a chart that spans so many.
fn bucket_for(span: i64, step: i64) -> i64 {
    let least = span / MOST_POINTS;
    let fitting = [step].into_iter().chain(BUCKETS).find(|bucket| *bucket >= least && bucket % step == 0);
    fitting.unwrap_or((least / DAY + 1) * DAY)
}

fn chart(record: &Record, series: &Series, buckets: &[Range<usize>], bucket: i64) -> Chart {
    let target = &series.target;
    let mut clear = Vec::new();
    let mut extremes = Vec::new();
    let mut means = Vec::new();
    for samples in buckets {
        let time = middle(record, samples) as f64;
        let (low, mean, high) = summary(&series.measured[samples.clone()]);
        let brightest =
            series.clear[samples.clone()].iter().fold(0.0, |most, &own| if own > most { own } else { most });
        clear.push((time, f64::from(brightest)));
        extremes.push((time, low, high));
        means.push((time, mean));
    }
    let x = Axis::time("Time").between(record.start as f64, record.end() as f64);
    let title = format!("{} as measured", target.label);
    let chart = Chart::new(title, x, Axis::linear(target.label.as_ref(), target.unit.as_ref()));
    if bucket == record.step {
        return chart
            .with(target.envelope_label(), Ink::Sun, Shape::Dashed(clear))
            .with("observed", Ink::Strong, Shape::Line(means))
            .captioned("Each point is one measurement, at the end of its interval.");
    }
    let length = match bucket {
        DAY.. => counted((bucket / DAY) as usize, "day"),
        HOUR.. => counted((bucket / HOUR) as usize, "hour"),
        _ => counted((bucket / MINUTE) as usize, "minute"),
    };
    chart
        .with(format!("highest {}", target.envelope_label()), Ink::Sun, Shape::Dashed(clear))
        .with("lowest to highest", Ink::Series(0), Shape::Band(extremes))
        .with("mean", Ink::Series(0), Shape::Line(means))
        .captioned(format!("Each point stands for {length}, nights included."))
}

fn middle(record: &Record, samples: &Range<usize>) -> Time {
    record.time(samples.start.midpoint(samples.end - 1))
}

/// The lowest, the mean and the highest of the values that are there; NaN without any.
fn summary(values: &[f64]) -> (f64, f64, f64) {
    let mut low = f64::INFINITY;
    let mut high = f64::NEG_INFINITY;
    let mut sum = 0.0;
    let mut count = 0;
    // Millions of values pass here at each zoom, and in wasm `min` and `max` are calls.
    for &value in values {
        if !value.is_nan() {
            low = if value < low { value } else { low };
            high = if value > high { value } else { high };
            sum += value;
            count += 1;
        }
    }
    if count == 0 { (f64::NAN, f64::NAN, f64::NAN) } else { (low, sum / f64::from(count), high) }
}
