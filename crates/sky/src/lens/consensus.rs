//! Tells the sun from bright clouds and reflections: only the sun's sightings agree on a lens.

use super::calibration::{Calibration, Corrections};
use super::fit::{ALL_FREE, LensFit, NoLens, PROJECTIONS, SunMark};
use super::fit::{fit_lens, is_near_circle, refine, scaled_and_turned};
use crate::camera::Lens;
use crate::circle::Geometry;

/// Pairs are drawn from this many sightings.
const TRIED_SIGHTINGS: usize = 24;
/// How far a sighting may be from a first guess and from the refined lens, as shares of the sky circle's radius.
const TOLERANCES: [f64; 4] = [0.08, 0.06, 0.04, 0.04];
/// A patch at random lies within the last tolerance once in 600 times, so this many do not agree by chance.
const FEWEST_AGREEING: usize = 12;
const LEAST_SHARE_AGREEING: f64 = 0.4;
/// A second path counts once it has this share of the first one's sightings.
const SECOND_PATH_SHARE: f64 = 0.15;
/// The least [`spread`]. Three hours of the sun's path give it.
const LEAST_SPREAD: f64 = 0.14;

/// The lens on which most sightings agree, if they leave no doubt about it.
pub(super) fn agreed_lens(marks: &[SunMark], geometry: &Geometry) -> Result<LensFit, NoLens> {
    if marks.len() < FEWEST_AGREEING {
        return Err(NoLens::TooFewSightings);
    } else if spread(marks) < LEAST_SPREAD {
        return Err(NoLens::ShortPath);
    }
    let (agreeing, others) = split(marks, geometry);
    let is_path = |marks: &[SunMark]| marks.len() >= FEWEST_AGREEING && spread(marks) >= LEAST_SPREAD;
    let (second, _) = split(&others, geometry);
    if is_path(&second) && second.len() as f64 >= SECOND_PATH_SHARE * agreeing.len() as f64 {
        return Err(NoLens::TwoPaths);
    }
    if (agreeing.len() as f64) < LEAST_SHARE_AGREEING * marks.len() as f64 {
        return Err(NoLens::NoAgreement);
    }
    if !is_path(&agreeing) {
        return Err(if agreeing.len() < FEWEST_AGREEING { NoLens::TooFewSightings } else { NoLens::ShortPath });
    }
    let fit = fit_lens(&agreeing, geometry)?;
    if fit.is_handedness_known { Ok(fit) } else { Err(NoLens::ShortPath) }
}

/// The largest set of sightings that one lens explains, and the others.
fn split(marks: &[SunMark], geometry: &Geometry) -> (Vec<SunMark>, Vec<SunMark>) {
    let [loosest, .., tightest] = TOLERANCES;
    let near = |calibration: &Calibration, tolerance: f64| -> (Vec<SunMark>, Vec<SunMark>) {
        marks.iter().partition(|mark| mark.miss(calibration, geometry) <= tolerance)
    };
    let cost = |calibration: &Calibration| -> f64 {
        marks.iter().map(|mark| mark.miss(calibration, geometry).min(loosest).powi(2)).sum()
    };
    let best_of_hand = |mirrored: bool| {
        let guesses = guesses(marks, geometry, mirrored).into_iter().map(|guess| (cost(&guess), guess));
        let (_, mut calibration) = guesses.min_by(|one, other| one.0.total_cmp(&other.0))?;
        for tolerance in TOLERANCES {
            let (agreeing, _) = near(&calibration, tolerance);
            if agreeing.len() >= FEWEST_AGREEING {
                calibration = refine(calibration, ALL_FREE, &agreeing, geometry);
            }
        }
        Some(near(&calibration, tightest))
    };
    let splits = [true, false].into_iter().filter_map(best_of_hand);
    splits.max_by_key(|(agreeing, _)| agreeing.len()).unwrap_or_else(|| (Vec::new(), marks.to_vec()))
}

/// The level lenses that pass through pairs of sightings.
fn guesses(marks: &[SunMark], geometry: &Geometry, mirrored: bool) -> Vec<Calibration> {
    let tried: Vec<&SunMark> = marks.iter().step_by(marks.len().div_ceil(TRIED_SIGHTINGS).max(1)).collect();
    let half = f64::from(geometry.size[0].min(geometry.size[1])) / 2.0;
    let place =
        |lens: &Calibration, mark: &SunMark| lens.pixel(90.0 - mark.sun.elevation, mark.sun.azimuth, geometry.size);
    let between = |from: [f64; 2], to: [f64; 2]| [to[0] - from[0], to[1] - from[1]];
    let mut guesses = Vec::new();
    for projection in PROJECTIONS {
        let lens = Lens { projection, focal: 1.0, rotation: 0.0 };
        let unit = Calibration { lens, corrections: Corrections { mirrored, ..Corrections::default() } };
        for (index, one) in tried.iter().enumerate() {
            for other in &tried[..index] {
                let pair = (between(place(&unit, one), place(&unit, other)), between(one.pixel, other.pixel));
                let mut guess = scaled_and_turned(unit, [pair]);
                guess.corrections.shift = between(place(&guess, one), one.pixel).map(|pixels| pixels / half);
                guesses.extend(is_near_circle(&guess, geometry).then_some(guess));
            }
        }
    }
    guesses
}

/// The root mean square distance of the suns from their mean, on a map of the sky with a radius of 1.
fn spread(marks: &[SunMark]) -> f64 {
    let place = |mark: &SunMark| {
        let (sin, cos) = mark.sun.azimuth.to_radians().sin_cos();
        [sin, cos].map(|part| part * (1.0 - mark.sun.elevation / 90.0))
    };
    let mean = |value: &dyn Fn([f64; 2]) -> f64| marks.iter().map(place).map(value).sum::<f64>() / marks.len() as f64;
    let variance = |axis: usize| mean(&|place| place[axis].powi(2)) - mean(&|place| place[axis]).powi(2);
    (variance(0) + variance(1)).max(0.0).sqrt()
}
