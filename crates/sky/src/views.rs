//! Charts of a set of images.

use folsom_charts::{Axis, Chart, Ink, Shape};
use folsom_core::Table;
use folsom_core::time::{DAY, MINUTE, Time, format_date};

use crate::clock::LARGEST_DRIFT;
use crate::labels::Labels;
use crate::timeline::Timeline;

/// More points than this would not be told apart.
const MOST_POINTS: usize = 600;

/// How far the names are from the modification times. `None` if no image has both within [`LARGEST_DRIFT`].
pub fn drift_chart(timeline: &Timeline) -> Option<Chart> {
    let drifts = timeline.moments.iter().filter_map(|moment| Some((moment.time, moment.stamps.drift()?)));
    let (mut near, far): (Vec<_>, Vec<_>) = drifts.partition(|(_, drift)| drift.abs() <= LARGEST_DRIFT);
    let largest = near.iter().map(|(_, drift)| drift.abs()).max()?;
    let (unit, seconds) = if largest > 3 * MINUTE { ("min", MINUTE as f64) } else { ("s", 1.0) };
    let daily = near.last()?.0 - near.first()?.0 > 10 * DAY;
    let points: Vec<(f64, f64)> = if daily {
        let median = |day: &mut [(i64, i64)]| *day.select_nth_unstable_by_key(day.len() / 2, |point| point.1).1;
        near.chunk_by_mut(|a, b| a.0.div_euclid(DAY) == b.0.div_euclid(DAY)).map(median).collect()
    } else {
        near
    }
    .iter()
    .map(|&(time, drift)| (time as f64, drift as f64 / seconds))
    .collect();
    let mut caption = match largest {
        0 => "The two clocks agree to the second.".to_owned(),
        _ => format!(
            "The clocks are up to {:.1} {unit} apart. Above zero, the name is later than the modification time.",
            largest as f64 / seconds
        ),
    };
    if !far.is_empty() {
        caption += &format!(" {} images over {} minutes apart are not shown.", far.len(), LARGEST_DRIFT / MINUTE);
    }
    let thinned = points.iter().copied().step_by(points.len().div_ceil(MOST_POINTS)).collect();
    let chart = Chart::new(
        "Drift between the two clocks",
        Axis::time("Capture time"),
        Axis::linear("Name less modification time", unit),
    );
    Some(
        chart
            .with(if daily { "Median of a day" } else { "Image" }, Ink::Series(0), Shape::Points(thinned))
            .captioned(caption),
    )
}

/// A series over the hours from `first` to `last`, broken at its gaps. `name` is its column.
pub fn day_chart(series: Labels, name: &str, date: Time, [first, last]: [Time; 2]) -> Chart {
    let (from, to) = (first - 10 * MINUTE, last + 10 * MINUTE);
    let (times, values) = series.between(from, to);
    let mut points = Vec::new();
    for (index, (&time, &value)) in times.iter().zip(values).enumerate() {
        if index > 0 && time - times[index - 1] > 3 * series.step() {
            points.push((time as f64, f64::NAN));
        }
        points.push((time as f64, value));
    }
    let (label, unit) = column_title(name);
    let (y, title) = (Axis::linear(&label, unit), format!("{label} on {}", format_date(date)));
    Chart::new(title, Axis::time("Time").between(from as f64, to as f64), y).with(
        label,
        Ink::Strong,
        Shape::Line(points),
    )
}

/// The 15 sky features over the span of `x`, in charts that each hold those of one scale. `features` has the dataset's
/// columns.
#[doc(hidden)]
pub fn feature_charts(features: &Table, x: &Axis) -> Vec<Chart> {
    /// Each with its words, and the place in the palette of a colour that suggests it.
    const CHANNELS: [(&str, &str, usize); 5] = [
        ("R", "red", 1),
        ("G", "green", 2),
        ("B", "blue", 0),
        ("RB", "red over blue", 3),
        ("NRB", "normalised red over blue", 5),
    ];
    let chart = |title: &str, statistic: &str, channels: &[(&str, &str, usize)]| {
        let mut chart = Chart::new(title, x.clone(), Axis::linear(statistic, ""));
        for (channel, words, colour) in channels {
            let name = format!("{statistic}({channel})");
            let values = features.column(&name).into_iter().flat_map(|values| values.iter().copied());
            let points = features.times.iter().map(|&time| time as f64).zip(values).collect();
            chart = chart.with(format!("{name}: {words}"), Ink::Series(*colour), Shape::Line(points));
        }
        chart
    };
    let (colours, ratios) = CHANNELS.split_at(3);
    vec![
        chart("The mean of each colour", "AVG", colours),
        chart("The mean of the red-to-blue ratios, which rise with cloud", "AVG", ratios),
        chart("The standard deviation of each colour", "STD", colours),
        chart("The standard deviation of the ratios", "STD", ratios),
        chart("The entropy of each, which is high where the sky is mixed", "ENT", &CHANNELS),
    ]
}

/// A measured column's name for people, and its unit where that is known.
pub fn column_title(name: &str) -> (String, &'static str) {
    if ["ghi", "dni", "dhi"].contains(&name) { (name.to_uppercase(), "W/m²") } else { (name.into(), "") }
}
