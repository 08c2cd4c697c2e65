//! The simplest lens that puts the sun where it was seen.

use std::fmt;

use folsom_core::solar::Sun;
use serde::{Deserialize, Serialize};

use super::calibration::{Calibration, Corrections};
use crate::camera::{Lens, Projection};
use crate::circle::Geometry;

pub(super) const PROJECTIONS: [Projection; 2] = [Projection::Equidistant, Projection::Stereographic];
/// The parameters that each model fits, by their index in [`parameter`]: f and the rotation; the shift; the tilt; and
/// the distortion.
const MODELS: [&[usize]; 7] =
    [&[0, 1], &[0, 1, 6], &[0, 1, 2, 3], &[0, 1, 4, 5], &[0, 1, 2, 3, 6], &[0, 1, 2, 3, 4, 5], ALL_FREE];
pub(super) const ALL_FREE: &[usize] = &[0, 1, 2, 3, 4, 5, 6];
const GAUSS_NEWTON_STEPS: usize = 8;
/// Each further parameter must cut the error by this factor. Glare moves all sightings in one part of the sky alike,
/// so a smaller gain is no evidence, however many they are.
pub(super) const WORTHWHILE_GAIN: f64 = 1.25;
/// As a share of the sky circle's radius, of which 0.011 is about a degree.
const NEGLIGIBLE_MISS: f64 = 0.005;
const LARGEST_MISS: f64 = 0.06;
/// How far the lens's axis may be from the sky circle's centre, and where the horizon may lie, in its radii.
const FARTHEST_AXIS: f64 = 0.3;
const HORIZON: std::ops::RangeInclusive<f64> = 0.55..=1.8;
/// In degrees. A clock that is an hour wrong looks like a tilt of 15° times the cosine of the latitude.
const STEEPEST_TILT: f64 = 7.0;
/// An orthographic lens, the most compressed kind, has -0.15.
const STRONGEST_DISTORTION: f64 = 0.16;

/// Where the sun stood, and where a frame shows it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SunMark {
    pub sun: Sun,
    /// From the top left corner of a whole frame.
    pub pixel: [f64; 2],
}

impl SunMark {
    pub fn new(sun: Sun, pixel: [f64; 2]) -> Self {
        Self { sun, pixel }
    }

    /// From where a lens puts the sun to where it was seen, in pixels.
    fn residual(&self, calibration: &Calibration, size: [u32; 2]) -> [f64; 2] {
        let [x, y] = calibration.pixel(90.0 - self.sun.elevation, self.sun.azimuth, size);
        [self.pixel[0] - x, self.pixel[1] - y]
    }

    /// The length of the residual, as a share of the sky circle's radius.
    pub(super) fn miss(&self, calibration: &Calibration, geometry: &Geometry) -> f64 {
        let [x, y] = self.residual(calibration, geometry.size);
        x.hypot(y) / geometry.lens.radius
    }
}

/// A lens, and how well it fits.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LensFit {
    pub calibration: Calibration,
    /// How many marks it was fitted to.
    pub marks: usize,
    /// The root mean square distance between those marks and where the lens puts the sun, in pixels.
    pub pixels: f64,
    /// The same as an angle at the lens's mean scale.
    pub degrees: f64,
    /// Whether a mirrored frame could be told from a plain one. If not, it is taken to be plain.
    pub is_handedness_known: bool,
    /// The error with a penalty for each parameter, to compare fits by.
    pub(super) cost: f64,
}

/// Why no lens is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum NoLens {
    TooFewSightings,
    ShortPath,
    NoAgreement,
    Tilted,
    TwoPaths,
    /// A lens fits once this many hours are added to the capture times.
    WrongHour(i64),
}

/// A clause with the cause, and a sentence with what to check.
impl fmt::Display for NoLens {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const CHECK: &str = "Check the site and the time zone of the names.";
        match self {
            Self::TooFewSightings => write!(out, "too few frames show the sun."),
            Self::ShortPath => write!(out, "the sun was seen along too little of its path."),
            Self::NoAgreement => write!(out, "no fisheye lens puts the sun where it was seen. {CHECK}"),
            Self::Tilted => write!(out, "the camera would lean by over {STEEPEST_TILT}°. {CHECK}"),
            Self::TwoPaths => write!(
                out,
                "the sun follows two paths, as when a camera is turned or its clock changes to summer time. State the \
                 time zone of the names, or choose the dates of one period."
            ),
            Self::WrongHour(hours) => {
                let way = if *hours > 0 { "later" } else { "earlier" };
                write!(out, "the sun stands where it should {} h {way} than the images' times. {CHECK}", hours.abs())
            }
        }
    }
}

/// The simplest lens that explains all the marks. One mark gives f and the rotation; more give the rest.
pub fn fit_lens(marks: &[SunMark], geometry: &Geometry) -> Result<LensFit, NoLens> {
    if marks.is_empty() {
        return Err(NoLens::TooFewSightings);
    }
    let [plain, mirrored] = [false, true].map(|mirrored| simplest(marks, geometry, mirrored));
    let is_clearly_better = |one: &Candidate, other: &Candidate| other.miss > 2.0 * one.miss + NEGLIGIBLE_MISS;
    let (best, is_handedness_known) = match (plain.check(geometry), mirrored.check(geometry)) {
        (Ok(()), Ok(())) if is_clearly_better(&mirrored, &plain) => (mirrored, true),
        (Ok(()), Ok(())) => (plain, is_clearly_better(&plain, &mirrored)),
        // Where only a lens that cannot be explains the marks well, the site or the times are wrong.
        (Ok(()), Err(_)) if !is_clearly_better(&mirrored, &plain) => (plain, true),
        (Err(_), Ok(())) if !is_clearly_better(&plain, &mirrored) => (mirrored, true),
        (Err(cause), _) | (_, Err(cause)) => return Err(cause),
    };
    let calibration = best.calibration.rounded();
    let pixels = Candidate::new(calibration, best.free, marks, geometry).miss * geometry.lens.radius;
    let degrees = 90.0 * pixels / (calibration.distance(90.0) * half_frame(geometry));
    Ok(LensFit { calibration, marks: marks.len(), pixels, degrees, is_handedness_known, cost: best.cost() })
}

#[derive(Clone, Copy)]
struct Candidate {
    calibration: Calibration,
    /// How many parameters were fitted.
    free: usize,
    /// The root mean square of [`SunMark::miss`]; infinite if the fit broke down.
    miss: f64,
}

impl Candidate {
    /// The stereographic projection counts as a parameter, since the equidistant is the commoner.
    fn cost(&self) -> f64 {
        let is_stereographic = self.calibration.lens.projection == Projection::Stereographic;
        let parameters = self.free + usize::from(is_stereographic);
        self.miss.hypot(NEGLIGIBLE_MISS) * WORTHWHILE_GAIN.powi(parameters as i32)
    }

    fn new(calibration: Calibration, free: usize, marks: &[SunMark], geometry: &Geometry) -> Self {
        let squares: f64 = marks.iter().map(|mark| mark.miss(&calibration, geometry).powi(2)).sum();
        Self { calibration, free, miss: (squares / marks.len() as f64).sqrt().min(f64::INFINITY) }
    }

    /// Fails unless it fits, and a sky camera can have it.
    fn check(&self, geometry: &Geometry) -> Result<(), NoLens> {
        let corrections = self.calibration.corrections;
        let is_possible = is_near_circle(&self.calibration, geometry)
            && corrections.distortion.abs() <= STRONGEST_DISTORTION
            && Calibration::parse(&self.calibration.to_string()).is_some();
        match () {
            _ if self.miss > LARGEST_MISS || !is_possible => Err(NoLens::NoAgreement),
            _ if corrections.lean() > STEEPEST_TILT => Err(NoLens::Tilted),
            _ => Ok(()),
        }
    }
}

fn half_frame(geometry: &Geometry) -> f64 {
    f64::from(geometry.size[0].min(geometry.size[1])) / 2.0
}

/// Whether the lens's axis and horizon are anywhere near the centre and the edge of the sky circle.
pub(super) fn is_near_circle(calibration: &Calibration, geometry: &Geometry) -> bool {
    let (half, circle) = (half_frame(geometry), geometry.lens);
    let [x, y] = [0, 1].map(|axis| f64::from(geometry.size[axis]) / 2.0 + calibration.corrections.shift[axis] * half);
    (x - circle.x).hypot(y - circle.y) <= FARTHEST_AXIS * circle.radius
        && HORIZON.contains(&(calibration.distance(90.0) * half / circle.radius))
}

/// Of the models that the marks are enough for, the one of least cost.
fn simplest(marks: &[SunMark], geometry: &Geometry, mirrored: bool) -> Candidate {
    let fitted = |projection: Projection, shift: [f64; 2], free: &[usize]| {
        let start = turned_onto(marks, geometry, projection, Corrections { mirrored, shift, ..Default::default() });
        Candidate::new(refine(start, free, marks, geometry), free.len(), marks, geometry)
    };
    let [width, height] = geometry.size.map(f64::from);
    let centre = [geometry.lens.x - width / 2.0, geometry.lens.y - height / 2.0].map(|px| px / half_frame(geometry));
    // A mark gives two numbers, so there are at least twice as many numbers as parameters.
    let models = MODELS.into_iter().filter(|free| free.len() <= marks.len().max(MODELS[0].len()));
    let mut best = fitted(Projection::Equidistant, centre, MODELS[0]);
    for free in models {
        // The axis starts from the sky circle's centre, and from the frame's.
        for shift in [centre, [0.0; 2]] {
            for candidate in PROJECTIONS.map(|projection| fitted(projection, shift, free)) {
                // Of fits that differ by rounding only, the first stays.
                if candidate.cost() < best.cost() * (1.0 - 1e-6) {
                    best = candidate;
                }
            }
        }
    }
    best
}

/// The f and rotation of least squares, for given corrections.
fn turned_onto(marks: &[SunMark], geometry: &Geometry, projection: Projection, with: Corrections) -> Calibration {
    let unit = Calibration { lens: Lens { projection, focal: 1.0, rotation: 0.0 }, corrections: with };
    let axis = unit.pixel(0.0, 0.0, geometry.size);
    let from_axis = |[x, y]: [f64; 2]| [x - axis[0], y - axis[1]];
    let place = |mark: &SunMark| unit.pixel(90.0 - mark.sun.elevation, mark.sun.azimuth, geometry.size);
    scaled_and_turned(unit, marks.iter().map(|mark| (from_axis(place(mark)), from_axis(mark.pixel))))
}

/// `unit`, whose f is 1 and rotation 0, changed to carry each first vector as near as can be to the second.
pub(super) fn scaled_and_turned(
    mut unit: Calibration,
    pairs: impl IntoIterator<Item = ([f64; 2], [f64; 2])>,
) -> Calibration {
    let (mut dot, mut cross, mut length) = (0.0, 0.0, 0.0);
    for ([x, y], [seen_x, seen_y]) in pairs {
        dot += x * seen_x + y * seen_y;
        cross += x * seen_y - y * seen_x;
        length += x * x + y * y;
    }
    unit.lens.focal = dot.hypot(cross) / length;
    unit.lens.rotation = cross.atan2(dot).to_degrees() * if unit.corrections.mirrored { -1.0 } else { 1.0 };
    unit
}

fn parameter(calibration: &mut Calibration, index: usize) -> &mut f64 {
    let Calibration { lens, corrections } = calibration;
    match index {
        0 => &mut lens.focal,
        1 => &mut lens.rotation,
        2 | 3 => &mut corrections.shift[index - 2],
        4 | 5 => &mut corrections.tilt[index - 4],
        _ => &mut corrections.distortion,
    }
}

/// Least squares over the `free` parameters, by Gauss and Newton's method.
pub(super) fn refine(
    mut calibration: Calibration,
    free: &[usize],
    marks: &[SunMark],
    geometry: &Geometry,
) -> Calibration {
    const NUDGE: f64 = 1e-5;
    let residuals = |calibration: &Calibration| -> Vec<f64> {
        marks.iter().flat_map(|mark| mark.residual(calibration, geometry.size)).collect()
    };
    let dot = |one: &[f64], other: &[f64]| one.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
    for _ in 0..GAUSS_NEWTON_STEPS {
        let here = residuals(&calibration);
        let slope = |&index: &usize| -> Vec<f64> {
            let mut nudged = calibration;
            *parameter(&mut nudged, index) += NUDGE;
            here.iter().zip(residuals(&nudged)).map(|(before, after)| (before - after) / NUDGE).collect()
        };
        let slopes: Vec<Vec<f64>> = free.iter().map(slope).collect();
        let equation = |row: &Vec<f64>| slopes.iter().chain([&here]).map(|column| dot(row, column)).collect();
        let steps = solve(slopes.iter().map(equation).collect());
        if !steps.iter().all(|step| step.is_finite()) {
            break;
        }
        for (&index, step) in free.iter().zip(steps) {
            *parameter(&mut calibration, index) += step;
        }
    }
    calibration
}

/// Solves normal equations, each ending in its right-hand side. They are positive definite, so need no pivoting.
fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    for index in 0..rows.len() {
        let pivot: Vec<f64> = rows[index].iter().map(|value| value / rows[index][index]).collect();
        for row in &mut rows {
            let factor = row[index];
            row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
        rows[index] = pivot;
    }
    rows.iter().map(|row| row[rows.len()]).collect()
}
