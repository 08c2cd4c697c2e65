//! The stretch of a time axis that is in view.

use crate::plot::Plot;
use crate::{Chart, Scale, Shape};

/// Seconds. It holds ten samples of the finest records.
const SHORTEST: f64 = 600.0;

/// From one time to a later one, in seconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span(pub f64, pub f64);

impl Span {
    /// The whole of a chart's time axis; `None` if it has none.
    pub fn of(chart: &Chart) -> Option<Self> {
        let plot = (chart.x.scale == Scale::Time).then(|| Plot::new(chart)).filter(|plot| !plot.is_empty)?;
        Some(Self(plot.x.low, plot.x.high))
    }

    /// The part of `whole` that it covers; `None` if that is nothing, or all.
    pub fn within(self, whole: Self) -> Option<Self> {
        let part = Self(self.0.max(whole.0), self.1.min(whole.1));
        (part.0 < part.1 && part != whole).then_some(part)
    }

    pub fn length(self) -> f64 {
        self.1 - self.0
    }

    pub fn middle(self) -> f64 {
        self.0.midpoint(self.1)
    }

    /// So many times as long, with the time `fixed` staying in its place.
    pub fn scaled(self, factor: f64, fixed: f64) -> Self {
        Self(fixed + (self.0 - fixed) * factor, fixed + (self.1 - fixed) * factor)
    }

    pub fn moved(self, seconds: f64) -> Self {
        Self(self.0 + seconds, self.1 + seconds)
    }

    /// Lengthened if it is too short to show anything, and slid into `whole`. `None` if it is as long as that.
    pub fn fitted(self, whole: Self) -> Option<Self> {
        let length = self.length().max(SHORTEST);
        let start = (self.middle() - length / 2.0).min(whole.1 - length).max(whole.0);
        (length < whole.length()).then_some(Self(start, start + length))
    }
}

/// Limits the x axis, and drops the values outside it, so that the y axis fits those that are left.
pub(super) fn crop(chart: &mut Chart, span: Span) {
    chart.x.range = Some((span.0, span.1));
    for mark in &mut chart.marks {
        match &mut mark.shape {
            Shape::Line(points) | Shape::Dashed(points) | Shape::Guide(points) | Shape::Points(points) => {
                keep_near(points, span, |point| point.0);
            }
            Shape::Band(spans) | Shape::Intervals(spans) => keep_near(spans, span, |own| own.0),
            _ => {}
        }
    }
}

/// Keeps the values in the span, and the next on either side, so that a line runs to the edge.
fn keep_near<T>(values: &mut Vec<T>, span: Span, x: fn(&T) -> f64) {
    if values.is_sorted_by(|a, b| x(a) <= x(b)) {
        values.truncate(values.partition_point(|value| x(value) <= span.1) + 1);
        values.drain(..values.partition_point(|value| x(value) < span.0).saturating_sub(1));
    }
}

/// Adds `seconds` to every x.
pub(super) fn shift(chart: &mut Chart, seconds: f64) {
    let shift = |x: &mut f64| *x += seconds;
    chart.x.range.iter_mut().flat_map(|(low, high)| [low, high]).for_each(shift);
    for mark in &mut chart.marks {
        match &mut mark.shape {
            Shape::Line(points)
            | Shape::Dashed(points)
            | Shape::Guide(points)
            | Shape::Points(points)
            | Shape::Bars(points) => {
                points.iter_mut().for_each(|point| shift(&mut point.0));
            }
            Shape::Band(spans) | Shape::Intervals(spans) => spans.iter_mut().for_each(|own| shift(&mut own.0)),
            Shape::Boxes(boxes) => boxes.iter_mut().for_each(|own| shift(&mut own.0)),
            Shape::Span(from, to) => [from, to].into_iter().for_each(shift),
            Shape::Label(x, ..) => shift(x),
            Shape::Heat(heat) => [&mut heat.x.0, &mut heat.x.1].into_iter().for_each(shift),
            Shape::Hexagons { cells, .. } => cells.iter_mut().for_each(|cell| shift(&mut cell.0)),
        }
    }
}
