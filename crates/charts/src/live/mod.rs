//! A chart that a reader works with: zoomed, in local time, with series hidden or highlighted, and read under a cursor.

mod coinciding;
mod numbers;
mod series;
mod zoom;

pub use numbers::Numbers;
pub use zoom::Span;

use crate::draw::{Medium, WIDTHS, body, wrapped};
use crate::plot::Plot;
use crate::ruler::Ruler;
use crate::{Axis, Chart, Hotspot, Scale, hotspots, legend, text};

/// What the reader has chosen.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// In UTC. It applies to a time axis that it overlaps.
    pub zoom: Option<Span>,
    /// Seconds ahead of UTC, and the name for that, in which a time axis in UTC is shown.
    pub clock: Option<(i32, String)>,
    /// Labels of series.
    pub hidden: Vec<String>,
}

/// A chart under a [`Look`]. Its methods take and give x as the original chart has it.
#[derive(Clone, Debug, PartialEq)]
pub struct Live {
    /// Every series by itself, the hidden ones too.
    whole: Chart,
    /// What is drawn.
    pub chart: Chart,
    pub key: Vec<KeyEntry>,
    /// The x of the values that a cursor stops at, rising. Empty for a chart that has [`Picture::hotspots`].
    pub stops: Vec<f64>,
    /// What has been added to every x.
    shift: f64,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct KeyEntry {
    pub label: String,
    /// The labels of the series that it stands for: several where their lines coincide.
    pub series: Vec<String>,
    /// An `svg` element.
    pub swatch: String,
    pub is_hidden: bool,
}

/// A [`Live`] chart at one width. Sizes are CSS pixels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    pub svg: String,
    pub hotspots: Vec<Hotspot>,
    /// The edges of the plot area.
    pub across: (f64, f64),
    pub down: (f64, f64),
    /// The x at its left and right edges, as logarithms if the axis is logarithmic.
    limits: (f64, f64),
    is_logarithmic: bool,
}

impl Live {
    pub fn new(original: &Chart, look: &Look) -> Self {
        let mut whole = original.clone();
        if let Some(span) = look.zoom.and_then(|zoom| zoom.within(Span::of(original)?)) {
            zoom::crop(&mut whole, span);
        }
        let stops = series::stops(&whole);
        let clock = look.clock.as_ref().filter(|_| is_in_utc(original));
        let shift = clock.map_or(0.0, |(offset, _)| f64::from(*offset));
        if let Some((_, name)) = clock {
            zoom::shift(&mut whole, shift);
            whole.x.unit.clone_from(name);
        }
        let mut chart = whole.clone();
        let groups = coinciding::merge(&mut chart);
        let mut key: Vec<KeyEntry> = Vec::new();
        for mark in chart.marks.iter().filter(|mark| legend::has_entry(mark)) {
            if key.iter().all(|entry| entry.label != mark.label) {
                let group = groups.iter().find(|(label, _)| *label == mark.label);
                let series = group.map_or_else(|| vec![mark.label.clone()], |(_, series)| series.clone());
                let is_hidden = series.iter().all(|label| look.hidden.contains(label));
                let swatch = legend::swatch_alone(&chart, &mark.label);
                key.push(KeyEntry { label: mark.label.clone(), series, swatch, is_hidden });
            }
        }
        // The interval around a hidden point has no label, but has its ink.
        let is_hidden = |label: &str| key.iter().any(|entry| entry.is_hidden && entry.label == label);
        let inks: Vec<_> = chart.marks.iter().filter(|own| is_hidden(&own.label)).map(|own| own.ink.clone()).collect();
        chart.marks.retain(|mark| !(is_hidden(&mark.label) || mark.label.is_empty() && inks.contains(&mark.ink)));
        Self { whole, chart, key, stops, shift }
    }

    /// Draws it without a key, `width` pixels wide. The `highlighted` entry of the key stands out.
    pub fn draw(&self, width: u32, highlighted: Option<&str>) -> Picture {
        let width = width.clamp(WIDTHS.0, WIDTHS.1);
        let shown = self.key.iter().filter(|entry| !entry.is_hidden && Some(entry.label.as_str()) == highlighted);
        let labels: Vec<String> = shown.map(|entry| entry.label.clone()).collect();
        let mut plot = Plot::new(&self.chart);
        let (body, height) = body(&mut plot, width.into(), Medium::Page(&labels));
        Picture {
            svg: wrapped(&self.chart, width, height, &body),
            hotspots: if self.stops.is_empty() { hotspots::all(&plot) } else { Vec::new() },
            across: (plot.x.start, plot.x.end),
            down: (plot.y.start.min(plot.y.end), plot.y.start.max(plot.y.end)),
            limits: (plot.x.low - self.shift, plot.x.high - self.shift),
            is_logarithmic: self.chart.x.scale == Scale::Log,
        }
    }

    /// The place in [`Self::stops`] that is nearest to `x`.
    pub fn nearest(&self, x: f64) -> Option<usize> {
        let after = self.stops.partition_point(|stop| *stop < x);
        let around = after.saturating_sub(1)..(after + 1).min(self.stops.len());
        around.min_by(|&a, &b| (self.stops[a] - x).abs().total_cmp(&(self.stops[b] - x).abs()))
    }

    /// `Horizon: 30 min`.
    pub fn describe(&self, x: f64) -> String {
        format!("{}: {}", self.whole.x.title, describe(&self.whole.x, x + self.shift))
    }

    /// The value of an entry of the key at `x`, with its unit; from the least to the most, if it has several.
    pub fn reading(&self, entry: &KeyEntry, x: f64) -> Option<String> {
        let marks = self.whole.marks.iter().filter(|mark| entry.series.contains(&mark.label));
        let values = marks.filter_map(|mark| series::value_at(&mark.shape, x + self.shift));
        let (low, high) = values.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let most = describe(&self.whole.y, high);
        Some(if text::number(low) == text::number(high) { most } else { format!("{} to {most}", text::number(low)) })
    }

    /// Every series in view by itself, hidden or not.
    pub fn numbers(&self) -> Numbers {
        Numbers::of(&self.whole)
    }
}

impl Picture {
    /// The x under a pixel.
    pub fn x_at(&self, pixel: f64) -> f64 {
        let share = (pixel - self.across.0) / (self.across.1 - self.across.0);
        let x = self.limits.0 + share * (self.limits.1 - self.limits.0);
        if self.is_logarithmic { 10f64.powf(x) } else { x }
    }

    /// `None` outside the plot area.
    pub fn pixel_of(&self, x: f64) -> Option<f64> {
        let x = if self.is_logarithmic { x.log10() } else { x };
        let share = (x - self.limits.0) / (self.limits.1 - self.limits.0);
        (-1e-9..=1.0 + 1e-9).contains(&share).then_some(self.across.0 + share * (self.across.1 - self.across.0))
    }
}

/// Whether the chart's x are times that a [`Look::clock`] applies to.
pub fn is_in_utc(chart: &Chart) -> bool {
    chart.x.scale == Scale::Time && chart.x.unit == "UTC"
}

/// Whether a cursor at an x of one chart means the same in another.
pub fn share_cursor(one: &Axis, other: &Axis) -> bool {
    one.scale == other.scale && one.unit == other.unit && (one.scale == Scale::Time || one.title == other.title)
}

fn describe(axis: &Axis, value: f64) -> String {
    Ruler { axis, low: 0.0, high: 1.0, start: 0.0, end: 1.0 }.describe(value)
}
