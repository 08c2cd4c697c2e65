//! One image's cloud mask. Air scatters blue and clouds scatter all colours, so it rests on red over blue.
//!
//! The clear sky's own ratio differs between cameras and rises towards the sun. So it is read from the image itself,
//! as that of the bluest cells in each ring about the sun.

use folsom_sky::Picture;

use crate::SIDE;
use crate::fisheye::Fisheye;
use crate::grid::{Grid, Vector, length, minus};

/// The width of a ring about the sun, in degrees.
const RING: f32 = 8.0;
/// The share of a ring that is taken to be clear, if it is blue enough.
const BLUEST: f32 = 0.1;
/// The highest ratio of a clear sky far from the sun. Towards the sun the limit rises to that of grey, which is 1.
const PALEST_CLEAR: f32 = 0.72;
/// The degrees from the sun at which that limit has risen halfway.
const GLARE_WIDTH: f32 = 25.0;
/// Cloud begins and is whole at these shares of the way from the clear sky's ratio to grey.
const CLOUD_FROM: f32 = 0.25;
const CLOUD_AT: f32 = 0.65;
/// A clear sky this near to grey tells nothing, and one twice as far counts fully.
const GLARE: f32 = 0.06;
/// The degrees about the sun within which nothing counts, and from which all does.
const SUN_DISC: [f32; 2] = [5.0, 10.0];
/// A sky whose bluest part has these ratios begins to be overcast, and wholly is.
const OVERCAST: [f32; 2] = [0.75, 0.82];
/// The level of red from which a cell is taken for the sun, where the lens cannot place that.
const SUN_LEVEL: u8 = 245;

pub(crate) struct Scene {
    /// (r - b) / (r + b), in which clouds are followed.
    pub redness: Grid,
    /// From 0, clear, to 1, cloud.
    pub cloud: Grid,
    /// How far a cell can be trusted: 0 outside the sky and in the sun's glare, and 1 elsewhere.
    pub weights: Grid,
}

impl Scene {
    /// `picture` is the lens's circle, [`SIDE`] pixels wide.
    pub fn new(picture: &Picture, fisheye: &Fisheye, sun: Option<Vector>) -> Option<Self> {
        let side = SIDE as usize;
        let pixels = Some(picture.rgb().as_chunks::<3>().0).filter(|_| picture.size() == [SIDE; 2])?;
        // Adding one makes black grey, and not undefined.
        let ratio = |cell: usize| (f32::from(pixels[cell][0]) + 1.0) / (f32::from(pixels[cell][2]) + 1.0);
        let sun = sun.or_else(|| bright_spot(pixels, fisheye));
        let ring_cells = RING * fisheye.cells_a_degree();
        let ring_of = |point: Vector| sun.map_or(0.0, |sun| length(minus(point, sun)) / ring_cells);

        let mut rings: Vec<Vec<f32>> = Vec::new();
        for sky in &fisheye.sky {
            let ring = ring_of(sky.point).round().min(180.0 / RING) as usize;
            rings.resize(rings.len().max(ring + 1), Vec::new());
            rings[ring].push(ratio(sky.cell));
        }
        let overcast = bluest(&mut rings.concat()).map_or(0.0, |ratio| ramp(OVERCAST[0], OVERCAST[1], ratio));
        let degrees = |ring: usize| if sun.is_some() { ring as f32 * RING } else { f32::INFINITY };
        let clear: Vec<f32> =
            rings.iter_mut().enumerate().map(|(ring, ratios)| clear_ratio(ratios, degrees(ring))).collect();

        let redness = Grid::from_cells(side, |cell| (ratio(cell) - 1.0) / (ratio(cell) + 1.0));
        let mut scene = Self { redness, cloud: Grid::zeros(side), weights: Grid::zeros(side) };
        for sky in &fisheye.sky {
            let ring = ring_of(sky.point);
            let [inner, outer] = [0, 1].map(|next| clear[(ring as usize + next).min(clear.len() - 1)]);
            let clear = inner + ring.fract() * (outer - inner);
            let to_grey = (1.0 - clear).max(GLARE);
            scene.cloud.cells[sky.cell] = ramp(CLOUD_FROM, CLOUD_AT, (ratio(sky.cell) - clear) / to_grey).max(overcast);
            let off_sun = if sun.is_some() { ramp(SUN_DISC[0], SUN_DISC[1], ring * RING) } else { 1.0 };
            scene.weights.cells[sky.cell] = ramp(GLARE, 2.0 * GLARE, to_grey).min(off_sun);
        }
        Some(scene)
    }
}

/// Red over blue of the clear sky in a ring so many degrees from the sun.
fn clear_ratio(ratios: &mut [f32], degrees: f32) -> f32 {
    let palest = PALEST_CLEAR + (1.0 - PALEST_CLEAR) / (1.0 + (degrees / GLARE_WIDTH).powi(2));
    bluest(ratios).map_or(palest, |ratio| ratio.min(palest))
}

/// The ratio under which the [`BLUEST`] share of them lie.
fn bluest(ratios: &mut [f32]) -> Option<f32> {
    let place = (BLUEST * ratios.len() as f32) as usize;
    (!ratios.is_empty()).then(|| *ratios.select_nth_unstable_by(place, f32::total_cmp).1)
}

/// The middle of the cells that are as bright as the sun.
fn bright_spot(pixels: &[[u8; 3]], fisheye: &Fisheye) -> Option<Vector> {
    let bright = || fisheye.sky.iter().filter(|sky| pixels[sky.cell][0] >= SUN_LEVEL);
    let count = bright().count();
    (count > 0).then(|| [0, 1].map(|axis| bright().map(|sky| sky.point[axis]).sum::<f32>() / count as f32))
}

/// 0 up to `from`, 1 from `to`, and a straight line between.
fn ramp(from: f32, to: f32, value: f32) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}
