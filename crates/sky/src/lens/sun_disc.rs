//! Finds the sun in one frame, as its one round patch of the brightest pixels.

use std::f64::consts::TAU;

use crate::circle::Circle;
use crate::decode::Picture;

/// The sun saturates any exposure. This leaves room for video levels, which end at 235, and for a tint.
const DIMMEST_SUN: f64 = 215.0;
/// The patch is the pixels within this share of the brightest one.
const PATCH_LEVEL: f64 = 0.96;
/// A disc has a roundness of 1, and an ellipse twice as long as it is wide 0.8.
const LEAST_ROUNDNESS: f64 = 0.75;
/// Of all bright pixels, the patch must hold this share. Sunlit clouds give many patches.
const LEAST_SHARE: f64 = 0.5;
/// The glare's radius may be this share of the sky circle's. At Folsom it is about 0.17.
const WIDEST_GLARE: f64 = 0.35;

/// The middle of the sun in pixels, if the sky within `circle` shows something like it.
pub(super) fn find_sun(picture: &Picture, circle: &Circle) -> Option<[f64; 2]> {
    let [width, height] = picture.size().map(|side| side as usize);
    let mut levels = vec![0.0; width * height];
    for y in 0..height {
        let pixels = picture.row(y).as_chunks::<3>().0;
        for x in circle.span(y, width) {
            levels[y * width + x] = pixels[x].iter().map(|&level| f64::from(level)).sum::<f64>() / 3.0;
        }
    }
    let peak = levels.iter().copied().fold(0.0, f64::max);
    if peak < DIMMEST_SUN {
        return None;
    }
    let patches = patches(levels.iter().map(|&level| level >= PATCH_LEVEL * peak).collect(), width);
    let bright: usize = patches.iter().map(Vec::len).sum();
    let patch = patches.into_iter().max_by_key(Vec::len)?;
    let area = patch.len() as f64;
    let middle = [0, 1].map(|axis| patch.iter().map(|pixel| pixel[axis]).sum::<f64>() / area);
    let squared_distance = |[x, y]: &[f64; 2]| (x - middle[0]).powi(2) + (y - middle[1]).powi(2);
    // A pixel's own extent adds a sixth.
    let spread = patch.iter().map(squared_distance).sum::<f64>() / area + 1.0 / 6.0;
    let is_round = area / (TAU * spread) >= LEAST_ROUNDNESS;
    let is_small = (2.0 * spread).sqrt() <= WIDEST_GLARE * circle.radius;
    (is_round && is_small && area >= LEAST_SHARE * bright as f64).then_some(middle)
}

/// The centres of the pixels of each connected patch, in an image whose rows are `width` long.
fn patches(mut is_left: Vec<bool>, width: usize) -> Vec<Vec<[f64; 2]>> {
    let mut patches = Vec::new();
    for start in 0..is_left.len() {
        if !is_left[start] {
            continue;
        }
        let mut patch = Vec::new();
        let mut open = vec![start];
        while let Some(index) = open.pop() {
            if !is_left.get_mut(index).is_some_and(std::mem::take) {
                continue;
            }
            let (x, y) = (index % width, index / width);
            patch.push([x as f64 + 0.5, y as f64 + 0.5]);
            open.push(index + width);
            open.extend((y > 0).then(|| index - width));
            open.extend((x > 0).then(|| index - 1));
            open.extend((x + 1 < width).then_some(index + 1));
        }
        patches.push(patch);
    }
    patches
}
