//! The values that a reader can point at or step through.

use crate::canvas::Point;
use crate::plot::Plot;
use crate::ruler::Ruler;
use crate::text::{number, with_unit};
use crate::{Heat, Mark, Shape};

/// A mark with more values offers an even choice of them.
const MOST_PER_MARK: usize = 360;

/// A place in a [`Drawing`](crate::Drawing), in its pixels from the top left, and what it shows.
#[derive(Clone, Debug, PartialEq)]
pub struct Hotspot {
    pub x: f32,
    pub y: f32,
    /// Plain text: `ridge · Horizon: 10 min · Skill: 9.1%`.
    pub text: String,
}

fn some_of<T>(all: &[T], most: usize) -> impl Iterator<Item = &T> {
    all.iter().step_by(all.len().div_ceil(most).max(1))
}

fn titled(title: &str, value: String) -> String {
    if title.is_empty() { value } else { format!("{title}: {value}") }
}

fn reading(ruler: &Ruler, value: f64) -> String {
    titled(&ruler.axis.title, ruler.describe(value))
}

/// Mark after mark, each in the order of its values.
pub(crate) fn all(plot: &Plot) -> Vec<Hotspot> {
    let mut hotspots = Vec::new();
    for mark in &plot.chart.marks {
        of_mark(plot, mark, &mut |pixel, parts| {
            if let Some((x, y)) = pixel.filter(|pixel| plot.holds(*pixel)) {
                let parts: Vec<&str> = parts.iter().map(String::as_str).filter(|part| !part.is_empty()).collect();
                hotspots.push(Hotspot { x: x as f32, y: y as f32, text: parts.join(" · ") });
            }
        });
    }
    hotspots
}

type Add<'a> = &'a mut dyn FnMut(Option<Point>, [String; 3]);

fn of_mark(plot: &Plot, mark: &Mark, add: Add) {
    let (along, values) = plot.bar_rulers();
    let offset = plot.lane(mark).0;
    let mut add_at = |(position, value): Point, offset: f64, words: String| {
        let pixel = plot.pixel(plot.turned((position, value))).map(|pixel| plot.turned(pixel));
        let pixel = pixel.map(|(middle, end)| plot.turned((middle + offset, end)));
        add(pixel, [mark.label.clone(), reading(along, position), titled(&values.axis.title, words)]);
    };
    let between = |low: f64, high: f64| format!("{} to {}", number(low), values.describe(high));
    match &mark.shape {
        Shape::Line(points) | Shape::Dashed(points) | Shape::Points(points) | Shape::Bars(points) => {
            let offset = if matches!(mark.shape, Shape::Bars(_)) { offset } else { 0.0 };
            let finite: Vec<Point> = points.iter().copied().filter(|point| plot.pixel(*point).is_some()).collect();
            for point in some_of(&finite, MOST_PER_MARK).map(|point| plot.turned(*point)) {
                add_at(point, offset, values.describe(point.1));
            }
        }
        Shape::Band(spans) | Shape::Intervals(spans) => {
            let offset = if matches!(mark.shape, Shape::Band(_)) { 0.0 } else { offset };
            // At the upper end, since the middle is usually another mark's place.
            for &(position, low, high) in some_of(spans, MOST_PER_MARK).filter(|span| span.1.is_finite()) {
                add_at((position, high), offset, between(low, high));
            }
        }
        Shape::Boxes(boxes) => {
            for &(position, [least, lower, median, upper, most]) in some_of(boxes, MOST_PER_MARK) {
                let (quartiles, whiskers) = (between(lower, upper), between(least, most));
                let words = format!("median {}, quartiles {quartiles}, whiskers {whiskers}", values.describe(median));
                add_at((position, median), offset, words);
            }
        }
        Shape::Hexagons { cells, .. } => {
            let title = if mark.label.is_empty() { "Count" } else { &mark.label };
            for &(x, y, count) in some_of(cells, 4 * MOST_PER_MARK) {
                add(plot.pixel((x, y)), [reading(&plot.x, x), reading(&plot.y, y), titled(title, count.to_string())]);
            }
        }
        Shape::Heat(heat) => of_heat(plot, &mark.label, heat, add),
        Shape::Guide(_) | Shape::Span(..) | Shape::Label(..) => {}
    }
}

fn of_heat(plot: &Plot, label: &str, heat: &Heat, add: Add) {
    let (columns, rows) = (heat.columns(), heat.rows);
    for column in (0..columns).step_by(columns.div_ceil(72).max(1)) {
        for row in (0..rows).step_by(rows.div_ceil(24).max(1)) {
            let (x, y) = heat.centre(column, row);
            let value = heat.value(column, row);
            let words = if value.is_finite() { with_unit(&number(value), &heat.unit) } else { "no value".into() };
            add(plot.pixel((x, y)), [reading(&plot.x, x), reading(&plot.y, y), titled(label, words)]);
        }
    }
}
