//! The key above a chart, and the colour bars below it.

use plotters::style::text_anchor::HPos;

use crate::canvas::{Canvas, Paint, Point, layer, zoomed};
use crate::colour::{Colour, MUTED, TEXT};
use crate::heat::Ramp;
use crate::marks::{self, BAND_OPACITY, BOX_OPACITY, SPAN_OPACITY};
use crate::plot::Plot;
use crate::{Chart, Mark, Shape, text};

const SWATCH: f64 = 22.0;
const ROW: f64 = 19.0;
const MOST_ENTRIES: usize = 40;

pub(crate) fn has_entry(mark: &Mark) -> bool {
    !mark.label.is_empty() && !matches!(mark.shape, Shape::Heat(_) | Shape::Hexagons { .. } | Shape::Label(..))
}

/// The swatch of the marks with this label, as an SVG element of its own.
pub(crate) fn swatch_alone(chart: &Chart, label: &str) -> String {
    let marks = chart.marks.iter().filter(|mark| mark.label == label && has_entry(mark));
    let elements = layer(true, |canvas| marks.for_each(|mark| swatch(canvas, chart, mark, (0.0, ROW / 2.0))));
    let view = format!("0 0 {} {}", zoomed(SWATCH), zoomed(ROW));
    format!("<svg width=\"{SWATCH}\" height=\"{ROW}\" viewBox=\"{view}\" aria-hidden=\"true\">{elements}</svg>")
}

/// Draws the key from `top` down, and returns the first free height under it. Marks with one label share an entry.
pub(crate) fn draw(canvas: &mut Canvas, chart: &Chart, width: f64, top: f64) -> f64 {
    let mut entries: Vec<(&str, Point)> = Vec::new();
    let (mut x, mut y) = (0.0, top + ROW / 2.0);
    for mark in chart.marks.iter().filter(|mark| has_entry(mark)) {
        if let Some((_, place)) = entries.iter().find(|(label, _)| *label == mark.label) {
            swatch(canvas, chart, mark, *place);
            continue;
        }
        let label = text::shorten(&mark.label, width - SWATCH - 6.0);
        let length = SWATCH + 6.0 + text::width(&label);
        if x > 0.0 && x + length > width {
            (x, y) = (0.0, y + ROW);
        }
        if entries.len() == MOST_ENTRIES {
            canvas.text("…", (x, y), HPos::Left, MUTED);
            break;
        }
        swatch(canvas, chart, mark, (x, y));
        canvas.text(&label, (x + SWATCH + 6.0, y), HPos::Left, TEXT);
        entries.push((&mark.label, (x, y)));
        x += length + 14.0;
    }
    if entries.is_empty() { top } else { y + ROW / 2.0 + 8.0 }
}

fn swatch(canvas: &mut Canvas, chart: &Chart, mark: &Mark, (x, y): Point) {
    let paint = Paint::from(mark.ink.colour());
    let middle = x + SWATCH / 2.0;
    let mut block = |opacity: f64| canvas.rectangle((x + 3.0, y - 5.0), (x + SWATCH, y + 5.0), paint.faded(opacity));
    match mark.shape {
        Shape::Bars(_) => block(1.0),
        Shape::Band(_) => block(BAND_OPACITY),
        Shape::Boxes(_) => {
            block(BOX_OPACITY);
            canvas.line(&[(x + 3.0, y), (x + SWATCH, y)], paint, 2.0);
        }
        Shape::Span(from, to) if from != to => block(SPAN_OPACITY),
        Shape::Span(..) | Shape::Intervals(_) => canvas.line(&[(middle, y - 6.0), (middle, y + 6.0)], paint, 1.2),
        Shape::Points(ref points) => {
            canvas.marker((middle, y), 3.4, if points.len() <= marks::FEW_POINTS { mark.ink.rank() } else { 0 }, paint);
        }
        _ => {
            let marked = marks::marker_stride(chart, mark).map(|_| (middle, y));
            marks::stroke(canvas, mark, &[(x, y), (x + SWATCH, y)], marked.as_slice());
        }
    }
}

/// Draws a bar for each mark that is coloured by value, and returns the first free height under them.
pub(crate) fn draw_colour_bars(canvas: &mut Canvas, plot: &Plot, width: f64, mut top: f64) -> f64 {
    const STEPS: u32 = 48;
    for mark in &plot.chart.marks {
        let (ramp, title) = match (&mark.shape, mark.label.as_str()) {
            (Shape::Heat(heat), label) if label.is_empty() || heat.unit.is_empty() => {
                (Ramp::of_heat(heat), format!("{label}{}", heat.unit))
            }
            (Shape::Heat(heat), label) => (Ramp::of_heat(heat), format!("{label} ({})", heat.unit)),
            (Shape::Hexagons { cells, .. }, "") => (Ramp::of_counts(cells), "Count".into()),
            (Shape::Hexagons { cells, .. }, label) => (Ramp::of_counts(cells), label.into()),
            _ => continue,
        };
        let left = plot.x.start;
        let length = (width - left - 16.0).min(240.0);
        canvas.text(&text::shorten(&title, width - left), (left, top + 12.0), HPos::Left, TEXT);
        top += 22.0;
        for step in 0..STEPS {
            // Each step runs to the far end, so that no seams show.
            let share = f64::from(step) / f64::from(STEPS);
            let colour = Colour::fixed(ramp.colour(share + 0.5 / f64::from(STEPS)));
            canvas.rectangle((left + share * length, top), (left + length, top + 8.0), colour.into());
        }
        for tick in ramp.ticks() {
            let x = left + ramp.share_of_tick(tick.value) * length;
            canvas.line(&[(x, top + 8.0), (x, top + 11.0)], MUTED.into(), 1.0);
            canvas.text(&tick.label, (x, top + 20.0), HPos::Center, MUTED);
        }
        top += 28.0;
    }
    top
}
