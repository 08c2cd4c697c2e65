//! Where the marks of a chart go: the limits of both axes, and the lanes of grouped bars.

use crate::canvas::Point;
use crate::ruler::{Extent, Ruler};
use crate::{Chart, Mark, Scale, Shape};

pub(crate) struct Plot<'a> {
    pub chart: &'a Chart,
    pub x: Ruler<'a>,
    pub y: Ruler<'a>,
    /// Bars, boxes and intervals lie on their side.
    pub sideways: bool,
    pub is_empty: bool,
    /// The least distance between groups of bars or boxes, in data units.
    pitch: f64,
    /// Some position has bars or boxes of several marks, which then stand side by side.
    has_groups: bool,
    /// The height of the plot area in pixels, where it is not to follow from the width.
    pub height: Option<f64>,
}

fn is_grouped(mark: &Mark) -> bool {
    matches!(mark.shape, Shape::Bars(_) | Shape::Boxes(_))
}

/// Swaps between `(x, y)` and `(position, value)`.
fn turned(sideways: bool, (a, b): Point) -> Point {
    if sideways { (b, a) } else { (a, b) }
}

/// Of all bars and boxes, in order.
fn positions(chart: &Chart, sideways: bool) -> Vec<f64> {
    let mut positions = Vec::new();
    for mark in &chart.marks {
        match &mark.shape {
            Shape::Bars(bars) => positions.extend(bars.iter().map(|bar| turned(sideways, *bar).0)),
            Shape::Boxes(boxes) => positions.extend(boxes.iter().map(|(position, _)| position)),
            _ => {}
        }
    }
    positions.sort_unstable_by(f64::total_cmp);
    positions
}

fn least_gap(positions: &[f64]) -> f64 {
    let gaps = positions.windows(2).map(|pair| pair[1] - pair[0]);
    gaps.filter(|gap| *gap > 0.0 && gap.is_finite()).reduce(f64::min).unwrap_or(1.0)
}

/// Calls `see` with every `(x, y)` that should be in view; NaN where a mark says nothing about one axis.
fn visit(shape: &Shape, sideways: bool, pitch: f64, see: &mut dyn FnMut(Point)) {
    let mut slot = |position: f64, values: &[f64], half: f64| {
        for (&value, side) in values.iter().flat_map(|value| [(value, -half), (value, half)]) {
            if position.is_finite() && value.is_finite() {
                see(turned(sideways, (position + side, value)));
            }
        }
    };
    match shape {
        Shape::Line(points) | Shape::Dashed(points) | Shape::Guide(points) | Shape::Points(points) => {
            points.iter().filter(|(x, y)| x.is_finite() && y.is_finite()).for_each(|point| see(*point));
        }
        Shape::Band(spans) | Shape::Intervals(spans) => {
            spans.iter().for_each(|&(position, low, high)| slot(position, &[low, high], 0.0));
        }
        Shape::Bars(bars) => bars.iter().map(|bar| turned(sideways, *bar)).for_each(|(position, value)| {
            slot(position, &[0.0, value], pitch / 2.0);
        }),
        Shape::Boxes(boxes) => boxes.iter().for_each(|(position, values)| slot(*position, values, pitch / 2.0)),
        Shape::Span(from, to) => [from, to].into_iter().for_each(|x| see((*x, f64::NAN))),
        Shape::Label(x, y, _) => see((*x, *y)),
        Shape::Heat(heat) => [(heat.x.0, heat.y.0), (heat.x.1, heat.y.1)].into_iter().for_each(see),
        Shape::Hexagons { radius, cells } => {
            cells.iter().flat_map(|(x, y, _)| [(x - radius, y - radius), (x + radius, y + radius)]).for_each(see);
        }
    }
}

impl<'a> Plot<'a> {
    /// The rulers have their limits, but no pixels yet.
    pub(crate) fn new(chart: &'a Chart) -> Self {
        let has_names = |scale: &Scale| matches!(scale, Scale::Categories(_));
        let sideways = has_names(&chart.y.scale) && !has_names(&chart.x.scale);
        let positions = positions(chart, sideways);
        let has_groups = positions.windows(2).any(|pair| pair[0] == pair[1]);
        let pitch = if sideways || has_names(&chart.x.scale) { 1.0 } else { least_gap(&positions) };
        let (mut across, mut up) = (Extent::new(&chart.x), Extent::new(&chart.y));
        for mark in &chart.marks {
            visit(&mark.shape, sideways, pitch, &mut |(x, y)| {
                across.add(x);
                up.add(y);
            });
        }
        let is_empty = across.is_empty();
        if chart.square && chart.x.scale == chart.y.scale {
            (across, up) = (across.joined(up), up.joined(across));
        }
        let filled = chart.square || chart.marks.iter().any(|mark| matches!(mark.shape, Shape::Heat(_)));
        let (x, y) = if filled { (across.ruler(0.0), up.ruler(0.0)) } else { (across.ruler(0.03), up.ruler(0.06)) };
        Self { chart, x, y, sideways, is_empty, pitch, has_groups, height: None }
    }

    /// The pixel of a point; `None` if it has none.
    pub(crate) fn pixel(&self, (x, y): Point) -> Option<Point> {
        let (x, y) = (self.x.pixel(x), self.y.pixel(y));
        (x.is_finite() && y.is_finite()).then_some((x, y))
    }

    pub(crate) fn holds(&self, (x, y): Point) -> bool {
        self.x.holds(x) && self.y.holds(y)
    }

    /// Swaps between `(x, y)` and `(position, value)`, in data or in pixels.
    pub(crate) fn turned(&self, point: Point) -> Point {
        turned(self.sideways, point)
    }

    /// The rulers of a bar's position and of its value.
    pub(crate) fn bar_rulers(&self) -> (&Ruler<'a>, &Ruler<'a>) {
        if self.sideways { (&self.y, &self.x) } else { (&self.x, &self.y) }
    }

    /// How many marks stand side by side in a group.
    pub(crate) fn lanes(&self) -> usize {
        if self.has_groups { self.chart.marks.iter().filter(|mark| is_grouped(mark)).count() } else { 1 }
    }

    /// How many marks of intervals there are for each of so many `names`. They need room, as bars do.
    pub(crate) fn intervals_to_a_name(&self, names: usize) -> usize {
        self.chart.marks.iter().filter(|mark| matches!(mark.shape, Shape::Intervals(_))).count() / names.max(1)
    }

    /// How far from its position a mark is drawn, and its half width, in pixels.
    /// Intervals join the last bars of their ink that come before them.
    pub(crate) fn lane(&self, mark: &Mark) -> (f64, f64) {
        let (ruler, _) = self.bar_rulers();
        let lanes = self.lanes() as f64;
        let group = (self.pitch / (ruler.high - ruler.low)).min(1.0) * ruler.length();
        let width = (group * 0.8 / lanes).min(56.0);
        let count = self.chart.marks.iter().position(|other| std::ptr::eq(other, mark)).map_or(0, |index| index + 1);
        let grouped = self.chart.marks.iter().take(count).filter(|other| is_grouped(other));
        let lane = grouped.enumerate().filter(|(_, other)| other.ink == mark.ink).last().filter(|_| self.has_groups);
        let offset = lane.map_or(0.0, |(lane, _)| (lane as f64 - (lanes - 1.0) / 2.0) * width);
        (offset, (width * 0.45).max(0.3))
    }
}
