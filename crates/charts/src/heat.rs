//! Colour ramps, and heat maps as one embedded picture instead of an element for each cell.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::Heat;
use crate::canvas::zoomed;
use crate::plot::Plot;
use crate::ticks::{self, Tick};

/// Viridis, by van der Walt and Smith, at even steps.
const RISING: [[u8; 3]; 7] =
    [[68, 1, 84], [68, 57, 131], [49, 104, 142], [33, 145, 140], [53, 183, 121], [144, 215, 67], [253, 231, 37]];
/// Red for negative and blue for positive, after ColorBrewer.
const SIGNED: [[u8; 3]; 7] =
    [[178, 24, 43], [226, 120, 90], [248, 200, 175], [232, 232, 232], [185, 215, 235], [90, 160, 203], [33, 102, 172]];

/// A larger grid is averaged down to this many cells a side.
const MOST_CELLS: (usize, usize) = (1500, 400);
/// Palette entry 0 is blank.
const LEVELS: u8 = 127;

/// Maps values to colours.
pub(crate) struct Ramp {
    low: f64,
    high: f64,
    logarithmic: bool,
    stops: &'static [[u8; 3]; 7],
}

impl Ramp {
    /// Centred on zero if the values reach well to both sides of it.
    pub(crate) fn of_heat(heat: &Heat) -> Self {
        let finite = || heat.values.iter().copied().filter(|value| value.is_finite());
        let low = f64::from(finite().reduce(f32::min).unwrap_or(0.0));
        let high = f64::from(finite().reduce(f32::max).unwrap_or(0.0));
        let reach = high.max(-low);
        if high.min(-low) > 0.15 * reach {
            return Self { low: -reach, high: reach, logarithmic: false, stops: &SIGNED };
        }
        Self { low, high: if high > low { high } else { low + reach.max(1.0) }, logarithmic: false, stops: &RISING }
    }

    pub(crate) fn of_counts(cells: &[(f64, f64, u32)]) -> Self {
        let most = cells.iter().map(|cell| cell.2).fold(10, u32::max);
        Self { low: 0.0, high: f64::from(most).log10(), logarithmic: true, stops: &RISING }
    }

    /// From 0 at the low end to 1 at the high end.
    pub(crate) fn share(&self, value: f64) -> f64 {
        self.share_of_tick(if self.logarithmic { value.log10() } else { value })
    }

    pub(crate) fn share_of_tick(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    pub(crate) fn colour(&self, share: f64) -> [u8; 3] {
        let place = share * (self.stops.len() - 1) as f64;
        let index = (place as usize).min(self.stops.len() - 2);
        let (from, to) = (self.stops[index], self.stops[index + 1]);
        [0, 1, 2].map(|channel| {
            let (from, to) = (f64::from(from[channel]), f64::from(to[channel]));
            (from + (to - from) * (place - index as f64)).round() as u8
        })
    }

    pub(crate) fn ticks(&self) -> Vec<Tick> {
        if self.logarithmic {
            return ticks::logarithmic(self.low, self.high, 4);
        }
        ticks::linear(self.low, self.high, ticks::round_step(self.high - self.low, 5))
    }
}

impl Heat {
    /// The x and y of a cell's middle.
    pub(crate) fn centre(&self, column: usize, row: usize) -> (f64, f64) {
        let middle = |(low, high): (f64, f64), index: usize, count: usize| {
            low + (high - low) * (index as f64 + 0.5) / count as f64
        };
        (middle(self.x, column, self.columns()), middle(self.y, row, self.rows))
    }

    pub(crate) fn columns(&self) -> usize {
        self.values.len().checked_div(self.rows).unwrap_or(0)
    }

    /// NaN outside the grid.
    pub(crate) fn value(&self, column: usize, row: usize) -> f64 {
        self.values.get(column * self.rows + row).map_or(f64::NAN, |value| f64::from(*value))
    }
}

/// An SVG `image` element of the grid; empty if it has no cells or no place.
pub(crate) fn image(plot: &Plot, heat: &Heat) -> String {
    let corners = plot.pixel((heat.x.0, heat.y.0)).zip(plot.pixel((heat.x.1, heat.y.1)));
    let Some((first, last)) = corners.filter(|_| heat.columns() > 0) else { return String::new() };
    let (width, height) = (heat.columns().min(MOST_CELLS.0), heat.rows.min(MOST_CELLS.1));
    let ramp = Ramp::of_heat(heat);
    let cells = |index: usize, count: usize, total: usize, backwards: bool| {
        let index = if backwards { count - 1 - index } else { index };
        let edge = |index: usize| (index as u64 * total as u64 / count as u64) as usize;
        edge(index)..edge(index + 1)
    };
    let mut lines = Vec::with_capacity((width + 1) * height);
    for y in 0..height {
        let rows = cells(y, height, heat.rows, last.1 < first.1);
        lines.push(0);
        lines.extend((0..width).map(|x| {
            let columns = cells(x, width, heat.columns(), last.0 < first.0);
            let values = columns.flat_map(|column| rows.clone().map(move |row| heat.value(column, row)));
            let (sum, count) = values.filter(|v| v.is_finite()).fold((0.0, 0.0), |(sum, n), v| (sum + v, n + 1.0));
            if count > 0.0 { 1 + (ramp.share(sum / count) * f64::from(LEVELS - 1)).round() as u8 } else { 0 }
        }));
    }
    let (across, down) = ((last.0 - first.0).abs(), (last.1 - first.1).abs());
    // Sharp cells, unless that would drop columns.
    let rendering = if width as f64 <= across { "pixelated" } else { "auto" };
    format!(
        "<image x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" \
         image-rendering=\"{rendering}\" href=\"data:image/png;base64,{}\"/>\n",
        zoomed(first.0.min(last.0)),
        zoomed(first.1.min(last.1)),
        zoomed(across),
        zoomed(down),
        BASE64_STANDARD.encode(palette_png(width as u32, height as u32, &ramp, &lines)),
    )
}

/// An 8-bit PNG of `lines`, each led by its filter byte. A whole PNG encoder would weigh on every first visit.
fn palette_png(width: u32, height: u32, ramp: &Ramp, lines: &[u8]) -> Vec<u8> {
    let header = [&width.to_be_bytes()[..], &height.to_be_bytes(), &[8, 3, 0, 0, 0]].concat();
    let level = |entry: u8| f64::from(entry.saturating_sub(1)) / f64::from(LEVELS - 1);
    let palette: Vec<u8> = (0..=LEVELS).flat_map(|entry| ramp.colour(level(entry))).collect();
    let pixels = miniz_oxide::deflate::compress_to_vec_zlib(lines, 3);
    let mut png = b"\x89PNG\r\n\x1a\n".to_vec();
    for (kind, data) in
        [(b"IHDR", &header[..]), (b"PLTE", &palette), (b"tRNS", &[0]), (b"IDAT", &pixels), (b"IEND", &[])]
    {
        let chunk = [kind, data].concat();
        png.extend((data.len() as u32).to_be_bytes());
        png.extend(&chunk);
        png.extend(crc32(&chunk).to_be_bytes());
    }
    png
}

fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ (0xedb8_8320 * (crc & 1));
    !bytes.iter().fold(!0, |crc, byte| (0..8).fold(crc ^ u32::from(*byte), shift))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_checksum_is_that_of_png() {
        assert_eq!(super::crc32(b"IEND"), 0xae42_6082);
    }
}
