//! Sizing the plot area, and drawing the grid, ticks and titles around it.

use plotters::style::text_anchor::HPos;

use crate::canvas::{Canvas, Paint};
use crate::colour::{FAINT, GRID, MUTED, TEXT};
use crate::plot::Plot;
use crate::ruler::Ruler;
use crate::text::{self, LINE_HEIGHT};
use crate::ticks::Tick;
use crate::{Scale, Shape};

/// The share of the width that the labels of y may take.
const LABEL_SHARE: f64 = 0.42;
/// Pixels from one line of a long name to the next.
const NAME_LINE: f64 = 13.0;

/// Gives the plot its pixels below `top` and draws its axes. Returns the first free height under them.
pub(crate) fn draw(canvas: &mut Canvas, plot: &mut Plot, width: f64, mut top: f64) -> f64 {
    for line in text::wrap(&plot.y.title(), width, 2) {
        canvas.text(&line, (0.0, top + LINE_HEIGHT / 2.0), HPos::Left, TEXT);
        top += LINE_HEIGHT;
    }
    top += 10.0;
    let y_ticks = place(plot, width, top);
    let Plot { x, y, .. } = *plot;
    let bottom = y.start.max(y.end);
    if plot.is_empty {
        canvas.line(&[(x.start, y.end), (x.start, y.start), (x.end, y.start)], FAINT.into(), 1.0);
        canvas.text("No data", ((x.start + x.end) / 2.0, (y.start + y.end) / 2.0), HPos::Center, MUTED);
        return bottom + 4.0;
    }
    for tick in &y_ticks {
        let height = y.place(tick.value);
        if y.categories().is_none() {
            canvas.line(&[(x.start, height), (x.end, height)], grid_colour(&y, tick), 1.0);
        }
        let first_line = height - NAME_LINE * (tick.label.lines().count() as f64 - 1.0) / 2.0;
        for (row, line) in tick.label.lines().enumerate() {
            canvas.text(line, (x.start - 7.0, first_line + NAME_LINE * row as f64), HPos::Right, MUTED);
        }
    }
    canvas.line(&[(x.start, bottom), (x.end, bottom)], FAINT.into(), 1.0);
    let mut below = match x.categories() {
        Some(_) => draw_names(canvas, &x, bottom),
        None => draw_numbers(canvas, plot, width, bottom),
    };
    let middle = (x.start + x.end) / 2.0;
    for line in text::wrap(&x.title(), width, 2) {
        canvas.text(&line, (kept_inside(middle, &line, width), below + LINE_HEIGHT / 2.0), HPos::Center, TEXT);
        below += LINE_HEIGHT;
    }
    below
}

fn grid_colour(ruler: &Ruler, tick: &Tick) -> Paint {
    if tick.value == 0.0 && ruler.axis.scale == Scale::Linear { FAINT.into() } else { GRID.into() }
}

/// The nearest centre to `middle` at which `label` stays in the picture.
fn kept_inside(middle: f64, label: &str, width: f64) -> f64 {
    let half = text::width(label) / 2.0;
    middle.min(width - half).max(half)
}

/// Sets the pixels of both rulers, and returns the ticks of y, whose labels decide the left margin.
fn place(plot: &mut Plot, width: f64, top: f64) -> Vec<Tick> {
    if plot.chart.square {
        let span = (plot.x.high - plot.x.low).max(plot.y.high - plot.y.low);
        for ruler in [&mut plot.x, &mut plot.y].into_iter().filter(|ruler| ruler.axis.scale == Scale::Linear) {
            ruler.high = ruler.low + span;
        }
    }
    let room = width * LABEL_SHARE;
    let usual = match plot.y.categories() {
        Some(names) => {
            let lanes = plot.lanes().max(plot.intervals_to_a_name(names.len())) as f64;
            let lines = if names.iter().any(|name| text::width(name) > room) { 2.0 } else { 1.0 };
            (names.len().max(2) as f64 * (10.0 * lanes + 12.0).max(NAME_LINE * lines + 6.0)).min(1600.0)
        }
        None if plot.chart.square => (width - 50.0).min(400.0),
        None => (width * 0.42).clamp(180.0, 280.0).round(),
    };
    let mut height = plot.height.unwrap_or(usual);
    let mut ticks = plot.y.ticks((height / 34.0) as usize);
    let stride = (ticks.len() as f64 * 14.0 / height).ceil().max(1.0) as usize;
    ticks = ticks.into_iter().step_by(stride).collect();
    let lines = if height >= 2.0 * NAME_LINE * ticks.len() as f64 { 2 } else { 1 };
    for tick in &mut ticks {
        tick.label = text::wrap(&tick.label, room, lines).join("\n");
    }
    let left = (widest(&ticks) + 9.0).round();
    let mut right = width - 8.0;
    if plot.chart.square {
        height = height.min(right - left);
        right = left + height;
    }
    (plot.x.start, plot.x.end) = (left, right);
    // Names read from the top down, numbers from the bottom up.
    (plot.y.start, plot.y.end) = if plot.y.categories().is_some() { (top, top + height) } else { (top + height, top) };
    ticks
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().flat_map(|tick| tick.label.lines()).map(text::width).fold(0.0, f64::max)
}

/// The x of a short, evenly spaced line, such as the horizons, which make better ticks than round numbers.
fn ticks_at_points(plot: &Plot) -> Option<Vec<Tick>> {
    let points = plot.chart.marks.iter().find_map(|mark| match &mark.shape {
        Shape::Line(points) if (3..=16).contains(&points.len()) => Some(points),
        _ => None,
    })?;
    let pixels: Vec<f64> = points.iter().map(|(x, _)| plot.x.pixel(*x)).collect();
    let gap = pixels[1] - pixels[0];
    let ticks: Vec<Tick> = points.iter().map(|&(value, _)| Tick { value, label: text::number(value) }).collect();
    let suits = plot.x.axis.scale == Scale::Linear
        && points.iter().all(|(x, _)| x.fract() == 0.0)
        && pixels.iter().all(|pixel| plot.x.holds(*pixel))
        && pixels.windows(2).all(|pair| (pair[1] - pair[0] - gap).abs() < 0.01)
        && gap >= widest(&ticks) + 8.0
        && gap * pixels.len() as f64 >= plot.x.length() * 0.8;
    suits.then_some(ticks)
}

fn draw_numbers(canvas: &mut Canvas, plot: &Plot, width: f64, bottom: f64) -> f64 {
    let x = &plot.x;
    let ticks = ticks_at_points(plot).unwrap_or_else(|| {
        let room = (widest(&x.ticks(5)) + 16.0).max(44.0 + x.length() / 40.0);
        x.ticks(((x.length() / room) as usize).max(2))
    });
    for tick in &ticks {
        let across = x.place(tick.value);
        if plot.sideways || plot.chart.square {
            canvas.line(&[(across, plot.y.start), (across, plot.y.end)], grid_colour(x, tick), 1.0);
        }
        canvas.line(&[(across, bottom), (across, bottom + 4.0)], FAINT.into(), 1.0);
        canvas.text(&tick.label, (kept_inside(across, &tick.label, width), bottom + 14.0), HPos::Center, MUTED);
    }
    bottom + 26.0
}

/// Names go level if they fit on two lines; short ones that do not are thinned, and long ones stand upright.
fn draw_names(canvas: &mut Canvas, x: &Ruler, bottom: f64) -> f64 {
    const LONGEST_UPRIGHT: f64 = 130.0;
    let ticks = x.ticks(0);
    let slot = x.length() / (x.high - x.low);
    let wrapped: Vec<Vec<String>> = ticks.iter().map(|tick| text::wrap(&tick.label, slot - 4.0, 2)).collect();
    if wrapped.iter().flatten().all(|line| !line.ends_with('…')) {
        for (tick, lines) in ticks.iter().zip(&wrapped) {
            for (row, line) in lines.iter().enumerate() {
                canvas.text(line, (x.place(tick.value), bottom + 13.0 + 14.0 * row as f64), HPos::Center, MUTED);
            }
        }
        return bottom + 12.0 + 14.0 * wrapped.iter().map(Vec::len).max().unwrap_or(0) as f64;
    }
    let widest = widest(&ticks);
    let level = widest < 36.0 && ticks.len() > 8;
    let stride = (if level { widest + 6.0 } else { 13.0 } / slot).ceil().max(1.0) as usize;
    for tick in ticks.iter().step_by(stride) {
        let across = x.place(tick.value);
        if level {
            canvas.text(&tick.label, (across, bottom + 13.0), HPos::Center, MUTED);
        } else {
            canvas.upright_text(&text::shorten(&tick.label, LONGEST_UPRIGHT), (across, bottom + 6.0), MUTED);
        }
    }
    bottom + if level { 26.0 } else { widest.min(LONGEST_UPRIGHT) + 10.0 }
}
