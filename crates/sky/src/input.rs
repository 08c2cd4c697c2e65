//! What a CNN sees: the frame masked, cropped to the lens's circle and shrunk.

use std::ops::Range;

use crate::circle::Circle;
use crate::decode::Picture;

/// The source pixels that make up one output pixel along one axis.
struct Taps {
    first: usize,
    weights: Vec<f32>,
}

/// Triangle-filter taps, widened when shrinking (as Pillow's bilinear filter), for the stretch `crop` of an axis.
/// Places beyond the `length` pixels of the frame count as black.
fn taps(crop: Range<f64>, length: usize, count: u32) -> Vec<Taps> {
    let step = (crop.end - crop.start) / f64::from(count);
    let reach = step.max(1.0);
    let taps = |index: u32| {
        let centre = crop.start + (f64::from(index) + 0.5) * step;
        let first = (centre - reach).max(crop.start).floor() as i64;
        let end = (centre + reach).min(crop.end).ceil() as i64;
        let weight = |pixel: i64| (1.0 - (pixel as f64 + 0.5 - centre).abs() / reach).max(0.0);
        let total: f64 = (first..end).map(weight).sum();
        let [first, end] = [first, end].map(|pixel| pixel.clamp(0, length as i64));
        Taps { first: first as usize, weights: (first..end).map(|pixel| (weight(pixel) / total) as f32).collect() }
    };
    (0..count).map(taps).collect()
}

/// Resamples the rectangle `crop`, reading only the pixels that `span` gives for each row.
fn resample(picture: &Picture, crop: [Range<f64>; 2], size: [u32; 2], span: impl Fn(usize) -> Range<usize>) -> Picture {
    let [width, height] = picture.size().map(|side| side as usize);
    let [across, down] = crop;
    let (columns, rows) = (taps(across, width, size[0]), taps(down, height, size[1]));
    let mut line = vec![0f32; width * 3];
    Picture::from_fn(size[0], size[1], |output| {
        for (output, taps) in output.chunks_exact_mut(columns.len().max(1) * 3).zip(&rows) {
            // Rows first: nearly all the work is then this loop over whole rows, which vectorises.
            line.fill(0.0);
            for (y, &weight) in (taps.first..).zip(&taps.weights) {
                let Range { start, end } = span(y);
                for (sum, &level) in line[start * 3..end * 3].iter_mut().zip(&picture.row(y)[start * 3..]) {
                    *sum += weight * f32::from(level);
                }
            }
            for (pixel, taps) in output.as_chunks_mut::<3>().0.iter_mut().zip(&columns) {
                let mut sum = [0.5f32; 3];
                for (levels, weight) in line.as_chunks::<3>().0[taps.first..].iter().zip(&taps.weights) {
                    sum = [0, 1, 2].map(|channel| sum[channel] + weight * levels[channel]);
                }
                *pixel = sum.map(|level| level as u8);
            }
        }
    })
}

/// The frame zeroed outside the circle, cropped to the circle's square, and resized to `side` pixels with an
/// antialiasing filter. Divide by 255 for a network's 0 to 1.
pub fn cnn_input(picture: &Picture, circle: &Circle, side: u32) -> Picture {
    let crop = [circle.x, circle.y].map(|centre| centre - circle.radius..centre + circle.radius);
    resample(picture, crop, [side, side], |y| circle.span(y, picture.size()[0] as usize))
}

/// The whole frame, shrunk if need be so that neither side is over `longest` pixels.
pub fn shrink(picture: &Picture, longest: u32) -> Picture {
    let [width, height] = picture.size();
    let factor = f64::from(longest) / f64::from(width.max(height));
    if factor >= 1.0 {
        return picture.clone();
    }
    let size = [width, height].map(|side| ((f64::from(side) * factor).round() as u32).max(1));
    resample(picture, [0.0..f64::from(width), 0.0..f64::from(height)], size, |_| 0..width as usize)
}

/// The optional fourth channel of a CNN input: `side` x `side` values, 1 on a disc about the sun and 0 elsewhere.
///
/// `sun` is in pixels of the whole frame, as [`Lens::project`](crate::Lens::project) gives it, and `circle` is the
/// one the input was cropped to. The disc's radius is 5 pixels at a side of 64. Without a sun, all is 0.
pub fn sun_mask(sun: Option<[f64; 2]>, circle: &Circle, side: u32) -> Vec<u8> {
    let side = side as usize;
    let mut mask = vec![0; side * side];
    if let Some([x, y]) = sun {
        let place = |pixel: f64, centre: f64| (0.5 + (pixel - centre) / (2.0 * circle.radius)) * side as f64;
        let disc = Circle { x: place(x, circle.x), y: place(y, circle.y), radius: side as f64 * 5.0 / 64.0 };
        for (y, row) in mask.chunks_exact_mut(side.max(1)).enumerate() {
            row[disc.span(y, side)].fill(1);
        }
    }
    mask
}
