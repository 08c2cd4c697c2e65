//! Drawing in fractional pixels and themed colours, on plotters' SVG backend.
//!
//! The backend knows only whole coordinates and RGB. So the picture is drawn ten times too large and scaled back by
//! its `viewBox`, and each paint goes in as a serial number that `layer` then swaps for the real attributes.

use plotters::prelude::{Color, DrawingBackend, FontFamily, FontTransform, RGBAColor, SVGBackend, TextStyle};
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::colour::Colour;
use crate::text::{FONT_SIZE, printable};

/// SVG units in a pixel.
pub(crate) const ZOOM: f64 = 10.0;
/// How many shapes of marker there are.
pub(crate) const MARKERS: usize = 8;

pub(crate) type Point = (f64, f64);

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Paint {
    colour: Colour,
    opacity: f64,
    dashed: bool,
}

impl From<Colour> for Paint {
    fn from(colour: Colour) -> Self {
        Self { colour, opacity: 1.0, dashed: false }
    }
}

impl Paint {
    pub(crate) fn faded(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }

    pub(crate) fn dashed(self, dashed: bool) -> Self {
        Self { dashed, ..self }
    }
}

/// The backend writes to a string, which cannot fail, so its results are dropped.
pub(crate) struct Canvas<'a> {
    backend: SVGBackend<'a>,
    paints: Vec<Paint>,
}

/// The SVG elements that `paint` draws. Without `themed` the colours are plain, for programs that know no CSS.
pub(crate) fn layer(themed: bool, paint: impl FnOnce(&mut Canvas)) -> String {
    let mut svg = String::new();
    let paints = {
        let mut canvas = Canvas { backend: SVGBackend::with_string(&mut svg, (0, 0)), paints: Vec::new() };
        paint(&mut canvas);
        canvas.paints
    };
    let body = svg.split_once('\n').map_or("", |(_, body)| body).trim_end().trim_end_matches("</svg>");
    // Quotes in text are escaped, so these patterns match attributes only.
    let body = body.replace(" opacity=\"1\"", "").replace(" font-family=\"sans-serif\"", "");
    let mut pieces = body.split("=\"#");
    let mut painted = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (serial, rest) = piece.split_once('"').unwrap_or_default();
        if let Some(paint) = usize::from_str_radix(serial, 16).ok().and_then(|serial| paints.get(serial)) {
            let colour = if themed { paint.colour.css() } else { paint.colour.hex() };
            let dashes = if paint.dashed { " stroke-dasharray=\"50 35\"" } else { "" };
            painted += &format!("=\"{colour}\"{dashes}{rest}");
        }
    }
    painted
}

/// A length in SVG units, kept within what renderers handle.
pub(crate) fn zoomed(pixels: f64) -> i32 {
    (pixels * ZOOM).round().clamp(-1e7, 1e7) as i32
}

fn at((x, y): Point) -> (i32, i32) {
    (zoomed(x), zoomed(y))
}

impl Canvas<'_> {
    fn serial(&mut self, paint: Paint) -> RGBAColor {
        let serial = self.paints.iter().position(|known| *known == paint).unwrap_or_else(|| {
            self.paints.push(paint);
            self.paints.len() - 1
        });
        let [_, red, green, blue] = (serial as u32).to_be_bytes();
        RGBAColor(red, green, blue, paint.opacity)
    }

    pub(crate) fn line(&mut self, points: &[Point], paint: Paint, width: f64) {
        let style = self.serial(paint).stroke_width(zoomed(width) as u32);
        let _ = self.backend.draw_path(points.iter().copied().map(at), &style);
    }

    pub(crate) fn polygon(&mut self, corners: &[Point], paint: Paint) {
        let style = self.serial(paint).filled();
        let _ = self.backend.fill_polygon(corners.iter().copied().map(at), &style);
    }

    /// A filled rectangle between any two opposite corners.
    pub(crate) fn rectangle(&mut self, a: Point, b: Point, paint: Paint) {
        let style = self.serial(paint).filled();
        let _ =
            self.backend.draw_rect(at((a.0.min(b.0), a.1.min(b.1))), at((a.0.max(b.0), a.1.max(b.1))), &style, true);
    }

    pub(crate) fn dot(&mut self, centre: Point, radius: f64, paint: Paint) {
        let style = self.serial(paint).filled();
        let _ = self.backend.draw_circle(at(centre), zoomed(radius) as u32, &style, true);
    }

    /// A disc, square, triangle or diamond, by `rank`, all of about the same area.
    pub(crate) fn marker(&mut self, (x, y): Point, radius: f64, rank: usize, paint: Paint) {
        let corners: &[Point] = match rank % MARKERS {
            0 => return self.dot((x, y), radius, paint),
            1 => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            2 => &[(0.0, -1.4), (1.25, 0.85), (-1.25, 0.85)],
            3 => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
            4 => &[(0.0, 1.4), (1.25, -0.85), (-1.25, -0.85)],
            5 => &[(1.4, 0.0), (-0.85, 1.25), (-0.85, -1.25)],
            6 => &[(-1.4, 0.0), (0.85, 1.25), (0.85, -1.25)],
            _ => &[(-1.2, -1.2), (1.2, -1.2), (-1.2, 1.2), (1.2, 1.2)],
        };
        self.polygon(&corners.iter().map(|(dx, dy)| (x + dx * radius, y + dy * radius)).collect::<Vec<_>>(), paint);
    }

    /// One line of text whose middle is at the height of `anchor`.
    pub(crate) fn text(&mut self, text: &str, anchor: Point, align: HPos, colour: Colour) {
        self.write(text, anchor, align, colour, FontTransform::None);
    }

    /// Text that reads upwards and ends at `anchor`.
    pub(crate) fn upright_text(&mut self, text: &str, anchor: Point, colour: Colour) {
        self.write(text, anchor, HPos::Right, colour, FontTransform::Rotate270);
    }

    fn write(&mut self, text: &str, anchor: Point, align: HPos, colour: Colour, turn: FontTransform) {
        // The backend divides a font's size by this.
        const BACKEND_SHRINK: f64 = 1.24;
        let serial = self.serial(colour.into());
        let style = TextStyle::from((FontFamily::SansSerif, FONT_SIZE * ZOOM * BACKEND_SHRINK))
            .color(&serial)
            .pos(Pos::new(align, VPos::Center))
            .transform(turn);
        let _ = self.backend.draw_text(&printable(text), &style, at(anchor));
    }
}
