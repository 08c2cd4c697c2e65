//! Drawing each shape inside the plot area.

use std::collections::BTreeSet;

use plotters::style::text_anchor::HPos;

use crate::canvas::{Canvas, Paint, Point};
use crate::colour::{Colour, MUTED, PAPER, TEXT};
use crate::heat::Ramp;
use crate::plot::Plot;
use crate::{Chart, Ink, Mark, Shape, text};

/// A line with at most this many points gets markers.
const SHORT_LINE: usize = 24;
const MARKERS_ON_LONG_LINE: usize = 8;
const FEW_MODELS: usize = 4;
/// This many loose points get markers; more are plain dots.
pub(crate) const FEW_POINTS: usize = 60;
pub(crate) const BAND_OPACITY: f64 = 0.2;
pub(crate) const SPAN_OPACITY: f64 = 0.16;
pub(crate) const BOX_OPACITY: f64 = 0.35;

pub(crate) fn draw(canvas: &mut Canvas, plot: &Plot, mark: &Mark) {
    let paint = Paint::from(mark.ink.colour());
    match &mark.shape {
        Shape::Line(points) | Shape::Dashed(points) | Shape::Guide(points) => line(canvas, plot, mark, points),
        Shape::Points(points) => scatter(canvas, plot, mark, points),
        Shape::Band(spans) => band(canvas, plot, spans, paint.faded(BAND_OPACITY)),
        Shape::Intervals(_) | Shape::Bars(_) | Shape::Boxes(_) => grouped(canvas, plot, mark),
        Shape::Span(from, to) => {
            let (a, b) = ((plot.x.pixel(*from), plot.y.start), (plot.x.pixel(*to), plot.y.end));
            if (a.0 - b.0).abs() < 1.0 {
                canvas.line(&[a, (a.0, b.1)], paint, 1.2);
            } else if (a.0 - b.0).is_finite() {
                canvas.rectangle(a, b, paint.faded(SPAN_OPACITY));
            }
        }
        Shape::Label(x, y, words) => label(canvas, plot, (*x, *y), words, &mark.ink),
        Shape::Hexagons { radius, cells } => hexagons(canvas, plot, *radius, cells),
        // An embedded picture, not a drawing.
        Shape::Heat(_) => {}
    }
}

/// Draws a stroke as `mark` has it, in the plot or the legend, with markers on `marked`.
pub(crate) fn stroke(canvas: &mut Canvas, mark: &Mark, path: &[Point], marked: &[Point]) {
    let paint = Paint::from(mark.ink.colour());
    let dashed = matches!(mark.shape, Shape::Dashed(_));
    let (width, short) = match &mark.shape {
        Shape::Line(points) | Shape::Dashed(points) if points.len() <= SHORT_LINE => (1.8, true),
        Shape::Line(points) | Shape::Dashed(points) => (if points.len() > 400 { 1.1 } else { 1.5 }, false),
        _ => (1.0, false),
    };
    match path {
        [lone] if !short => canvas.dot(*lone, width, paint),
        _ => canvas.line(path, paint.dashed(dashed), width),
    }
    for &point in marked {
        canvas.marker(point, 3.2, mark.ink.rank(), paint);
        if dashed {
            canvas.marker(point, 1.8, mark.ink.rank(), PAPER.into());
        }
    }
}

fn line(canvas: &mut Canvas, plot: &Plot, mark: &Mark, points: &[Point]) {
    let pixels: Vec<Option<Point>> = points.iter().map(|point| plot.pixel(*point)).collect();
    let stride = marker_stride(plot.chart, mark);
    for run in pixels.split(Option::is_none).filter(|run| !run.is_empty()) {
        let run: Vec<Point> = run.iter().flatten().copied().collect();
        let every = |stride: usize| run.iter().skip(mark.ink.rank() % stride).step_by(stride).copied().collect();
        stroke(canvas, mark, &thinned(&run), &stride.map_or_else(Vec::new, every));
    }
}

/// Every how many points a line has a marker. A long one needs them only among many models, which hue alone does not
/// tell apart.
pub(crate) fn marker_stride(chart: &Chart, mark: &Mark) -> Option<usize> {
    let (Shape::Line(points) | Shape::Dashed(points)) = &mark.shape else { return None };
    let is_model =
        |mark: &&Mark| matches!((&mark.ink, &mark.shape), (Ink::Model(_), Shape::Line(_) | Shape::Dashed(_)));
    let is_crowded = is_model(&mark) && chart.marks.iter().filter(is_model).count() > FEW_MODELS;
    (points.len() <= SHORT_LINE).then_some(1).or(is_crowded.then_some(points.len() / MARKERS_ON_LONG_LINE))
}

/// The same picture from fewer points: of those in one pixel column, the first, the extremes and the last.
fn thinned(path: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in path.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        if let [first, _, _, _, .., last] = column {
            let extreme = |pick: fn(f64, f64) -> f64| column.iter().map(|point| point.1).fold(first.1, pick);
            kept.extend([*first, (first.0, extreme(f64::min)), (last.0, extreme(f64::max)), *last]);
        } else {
            kept.extend(column);
        }
    }
    kept
}

fn scatter(canvas: &mut Canvas, plot: &Plot, mark: &Mark, points: &[Point]) {
    let paint = Paint::from(mark.ink.colour());
    // Of the points in one cell only the first is drawn, which bounds the size of the picture.
    let cell = if points.len() > 20_000 { 3.0 } else { 1.0 };
    let mut taken = BTreeSet::new();
    for (x, y) in points.iter().filter_map(|point| plot.pixel(*point)).filter(|pixel| plot.holds(*pixel)) {
        if !taken.insert(((x / cell) as i32, (y / cell) as i32)) {
            continue;
        }
        match points.len() {
            ..=FEW_POINTS => canvas.marker((x, y), 3.4, mark.ink.rank(), paint),
            count if count <= 600 => canvas.dot((x, y), 2.2, paint.faded(0.7)),
            _ => canvas.dot((x, y), 1.6, paint.faded(0.45)),
        }
    }
}

fn band(canvas: &mut Canvas, plot: &Plot, spans: &[(f64, f64, f64)], paint: Paint) {
    let ends =
        |&(x, low, high): &(f64, f64, f64)| plot.pixel(plot.turned((x, low))).zip(plot.pixel(plot.turned((x, high))));
    let pixels: Vec<Option<(Point, Point)>> = spans.iter().map(ends).collect();
    for run in pixels.split(Option::is_none).filter(|run| !run.is_empty()) {
        let (lower, mut upper): (Vec<Point>, Vec<Point>) = run.iter().flatten().copied().unzip();
        upper.reverse();
        canvas.polygon(&[thinned(&lower), thinned(&upper)].concat(), paint);
    }
}

/// Bars, boxes and intervals, upright or on their side.
fn grouped(canvas: &mut Canvas, plot: &Plot, mark: &Mark) {
    let paint = Paint::from(mark.ink.colour());
    let (along, values) = plot.bar_rulers();
    let (offset, half) = plot.lane(mark);
    let at = |middle: f64, side: f64, value: f64| plot.turned((middle + offset + side, value));
    match &mark.shape {
        Shape::Bars(bars) => {
            let base = Some(values.pixel(0.0)).filter(|base| base.is_finite()).unwrap_or(values.start);
            for (middle, end) in bars.iter().filter_map(|bar| plot.pixel(*bar)).map(|pixel| plot.turned(pixel)) {
                canvas.rectangle(at(middle, -half, base), at(middle, half, end), paint);
            }
        }
        Shape::Boxes(boxes) => {
            let half = half.min(16.0);
            for (position, levels) in boxes {
                let (middle, levels) = (along.pixel(*position), levels.map(|level| values.pixel(level)));
                let [least, lower, median, upper, most] = levels;
                if (middle + levels.iter().sum::<f64>()).is_finite() {
                    canvas.line(&[at(middle, 0.0, least), at(middle, 0.0, lower)], paint, 1.2);
                    canvas.line(&[at(middle, 0.0, upper), at(middle, 0.0, most)], paint, 1.2);
                    canvas.rectangle(at(middle, -half, lower), at(middle, half, upper), paint.faded(BOX_OPACITY));
                    canvas.line(&[at(middle, -half, median), at(middle, half, median)], paint, 2.0);
                }
            }
        }
        Shape::Intervals(spans) => {
            let on_bars =
                plot.chart.marks.iter().any(|bars| matches!(bars.shape, Shape::Bars(_)) && bars.ink == mark.ink);
            let paint = if on_bars { TEXT.into() } else { paint };
            for &(position, low, high) in spans {
                let (middle, low, high) = (along.pixel(position), values.pixel(low), values.pixel(high));
                if (middle + low + high).is_finite() {
                    let cap = |end: f64| [at(middle, -3.0, end), at(middle, 3.0, end), at(middle, 0.0, end)];
                    let mut far = cap(high);
                    far.reverse();
                    canvas.line(&[cap(low), far].concat(), paint, 1.1);
                }
            }
        }
        _ => {}
    }
}

fn label(canvas: &mut Canvas, plot: &Plot, point: Point, words: &str, ink: &Ink) {
    let Some((x, y)) = plot.pixel(point).filter(|pixel| plot.holds(*pixel)) else { return };
    let colour = if *ink == Ink::Faint { MUTED } else { ink.colour() };
    let (before, after) = (x - 6.0 - plot.x.start, plot.x.end - x - 6.0);
    let y = if plot.sideways { y } else { (y - 8.0).max(plot.y.start.min(plot.y.end) + 6.0) };
    if text::width(words) <= after || after >= before {
        canvas.text(&text::shorten(words, after), (x + 6.0, y), HPos::Left, colour);
    } else {
        canvas.text(&text::shorten(words, before), (x - 6.0, y), HPos::Right, colour);
    }
}

fn hexagons(canvas: &mut Canvas, plot: &Plot, radius: f64, cells: &[(f64, f64, u32)]) {
    const SIDE: f64 = 0.866_025_4;
    const CORNERS: [Point; 6] = [(0.0, 1.0), (SIDE, 0.5), (SIDE, -0.5), (0.0, -1.0), (-SIDE, -0.5), (-SIDE, 0.5)];
    let ramp = Ramp::of_counts(cells);
    for &(x, y, count) in cells.iter().filter(|cell| cell.2 > 0) {
        let corners = CORNERS.iter().map(|(dx, dy)| plot.pixel((x + dx * radius, y + dy * radius)));
        if let Some(corners) = corners.collect::<Option<Vec<Point>>>() {
            canvas.polygon(&corners, Colour::fixed(ramp.colour(ramp.share(count.into()))).into());
        }
    }
}
