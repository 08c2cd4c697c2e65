//! A whole chart as one SVG element.

use plotters::style::text_anchor::HPos;

use crate::canvas::{ZOOM, layer, zoomed};
use crate::colour::{MUTED, PAPER, TEXT, stable_hash};
use crate::hotspots::{self, Hotspot};
use crate::plot::Plot;
use crate::text::{self, FONT_SIZE, LINE_HEIGHT, escape};
use crate::{Chart, Shape, axes, heat, legend, marks};

pub(crate) const WIDTHS: (u32, u32) = (240, 4000);
const FONTS: &str = "system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";

/// Of the marks that stand back while another is highlighted.
const FADED_OPACITY: f64 = 0.15;

/// Where a drawing goes.
#[derive(Clone, Copy)]
pub(crate) enum Medium<'a> {
    File,
    Report,
    /// It has a key of its own. The marks with these labels stand out, if any are named.
    Page(&'a [String]),
}

/// A chart as a report shows it. Sizes are CSS pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    /// One `svg` element, with all text escaped and no `style` attribute.
    pub svg: String,
    pub width: u32,
    pub height: u32,
    /// In keyboard order: mark after mark, each from its first value to its last.
    pub hotspots: Vec<Hotspot>,
}

/// Draws `chart` without its title and caption, `width` pixels wide (at least 240), in the colours of the page's theme.
///
/// Non-finite values are left out. A chart without any values says so.
pub fn draw(chart: &Chart, width: u32) -> Drawing {
    let width = width.clamp(WIDTHS.0, WIDTHS.1);
    let mut plot = Plot::new(chart);
    let (body, height) = body(&mut plot, width.into(), Medium::Report);
    Drawing { svg: wrapped(chart, width, height, &body), width, height, hotspots: hotspots::all(&plot) }
}

/// A file to save: the chart under its title, on white, in colours that any SVG program reads.
pub fn standalone(chart: &Chart, width: u32) -> String {
    standalone_sized(chart, width, None)
}

/// [`standalone`] at a `height` in pixels, unless its title, key and axes alone need more.
pub fn standalone_sized(chart: &Chart, width: u32, height: Option<u32>) -> String {
    const LEAST_PLOT_HEIGHT: f64 = 60.0;
    const MARGIN: f64 = 16.0;
    const TITLE_SIZE: f64 = 15.0;
    let width = width.clamp(WIDTHS.0, WIDTHS.1);
    let inner = f64::from(width) - 2.0 * MARGIN;
    let mut top = MARGIN;
    let mut title = String::new();
    for line in text::wrap(&chart.title, inner * FONT_SIZE / (TITLE_SIZE * 1.1), 3) {
        let (x, y, size) = (zoomed(MARGIN), zoomed(top + TITLE_SIZE), zoomed(TITLE_SIZE));
        let (colour, line) = (TEXT.hex(), escape(&line));
        title += &format!(
            "<text x=\"{x}\" y=\"{y}\" font-size=\"{size}\" font-weight=\"600\" fill=\"{colour}\">{line}</text>\n"
        );
        top += TITLE_SIZE + 5.0;
    }
    top += 8.0;
    let mut plot = Plot::new(chart);
    let (mut elements, mut drawn) = body(&mut plot, inner, Medium::File);
    if let Some(height) = height {
        let spare = f64::from(height.min(WIDTHS.1)) - f64::from(drawn) - (top + MARGIN).floor();
        let plot_height = (plot.y.length() + spare).max(LEAST_PLOT_HEIGHT);
        plot = Plot::new(chart);
        plot.height = Some(plot_height);
        (elements, drawn) = body(&mut plot, inner, Medium::File);
    }
    let content = format!(
        "<rect width=\"100%\" height=\"100%\" fill=\"{}\"/>\n{title}<g transform=\"translate({} {})\">\n{elements}</g>\n",
        PAPER.hex(),
        zoomed(MARGIN),
        zoomed(top),
    );
    wrapped(chart, width, drawn + (top + MARGIN) as u32, &content)
}

pub(crate) fn wrapped(chart: &Chart, width: u32, height: u32, content: &str) -> String {
    let name = match &chart.stamp {
        Some(stamp) => format!("{} ({stamp})", chart.title),
        None if chart.title.is_empty() => "Chart".into(),
        None => chart.title.clone(),
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"chart-svg\" role=\"img\" aria-label=\"{}\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {} {}\" font-family=\"{FONTS}\" \
         stroke-linejoin=\"round\">\n{content}</svg>",
        escape(&name),
        f64::from(width) * ZOOM,
        f64::from(height) * ZOOM,
    )
}

/// The elements, and their height.
pub(crate) fn body(plot: &mut Plot, width: f64, medium: Medium) -> (String, u32) {
    let themed = !matches!(medium, Medium::File);
    let chart = plot.chart;
    let mut bottom = 0.0;
    let frame = layer(themed, |canvas| {
        let top = if let Medium::Page(_) = medium { 0.0 } else { legend::draw(canvas, chart, width, 0.0) };
        let under_axes = axes::draw(canvas, plot, width, top);
        bottom = legend::draw_colour_bars(canvas, plot, width, under_axes);
        if let Some(stamp) = &chart.stamp {
            let beside_title = (plot.x.length() - text::width(&plot.x.title())) / 2.0 - 16.0;
            let shares_line = text::width(stamp) <= beside_title && !plot.x.title().is_empty();
            let mut line_top = if shares_line { under_axes - LINE_HEIGHT } else { bottom };
            for line in text::wrap(stamp, plot.x.end, 3) {
                canvas.text(&line, (plot.x.end, line_top + LINE_HEIGHT / 2.0), HPos::Right, MUTED);
                line_top += LINE_HEIGHT;
            }
            bottom = bottom.max(line_top);
        }
    });
    let mut content = String::new();
    for mark in &chart.marks {
        let elements = match &mark.shape {
            Shape::Heat(grid) => heat::image(plot, grid),
            _ => layer(themed, |canvas| marks::draw(canvas, plot, mark)),
        };
        let is_faded = matches!(medium, Medium::Page(labels) if !labels.is_empty() && !labels.contains(&mark.label));
        content += &if is_faded { format!("<g opacity=\"{FADED_OPACITY}\">{elements}</g>") } else { elements };
    }
    (frame + &clipped(plot, &content), bottom.ceil() as u32 + 2)
}

/// `content` cut to the plot area, with room for a marker on its edge.
fn clipped(plot: &Plot, content: &str) -> String {
    let spare = if plot.chart.square { 0.0 } else { 4.0 };
    let area = format!(
        "x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\"",
        zoomed(plot.x.start - spare),
        zoomed(plot.y.start.min(plot.y.end) - spare),
        zoomed(plot.x.length() + 2.0 * spare),
        zoomed(plot.y.length() + 2.0 * spare),
    );
    // Ids are shared by all the charts of a page.
    let id = stable_hash(&area) ^ stable_hash(&plot.chart.title) ^ stable_hash(content);
    format!(
        "<clipPath id=\"plot-{id:x}\"><rect {area}/></clipPath>\n<g clip-path=\"url(#plot-{id:x})\">\n{content}</g>\n"
    )
}
