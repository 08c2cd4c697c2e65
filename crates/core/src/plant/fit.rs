//! Learns a plant from its power alone: the plane whose clear-sky power best fits the clear spells.

use super::clear_days::{BrightBlock, bright_blocks};
use super::physics::{Air, Light, Plane, SunRay};
use super::shade::{Shade, Sighting};
use super::{Plant, Stated, USUAL_LINKE};
use crate::Record;
use crate::quantile;
use crate::solar::{ClearSky, ClearSkyModel, Ephemeris, Linke, Sun};
use crate::time::{DAY, Time};

/// The turbidities that are tried. Haze flattens a day's curve as a lower tilt does, so the two are fitted together.
const LINKES: [f64; 9] = [2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, 5.5, 6.0];
/// Fewer days with clear spells than this say too little about the angles.
const FEWEST_DAYS: usize = 3;
/// The angles are fitted to about this many blocks at most.
const MOST_BLOCKS: usize = 3000;
/// Degrees under which haze, the horizon and the shade of other rows say more than the angles do.
const LOW_SUN: f64 = 15.0;
/// What a day pays for a size of its own, for each block, where a block that does not fit at all costs 1. On planes
/// that were computed from measured sunlight, this found the tilt better than either a free size or a common one.
const PRICE_OF_OWN_SIZE: f64 = 0.1;
/// An error of this share of the peak counts half as much as any larger one can, so clouds and shade sway little.
const TOLERANCE: f64 = 0.04;
/// A place in the sky that gives less than this share is left out when the angles are fitted again.
const UNSHADED: f64 = 0.9;
/// The steps of the search around the best of a coarse grid, degrees.
const STEPS: [f64; 5] = [8.0, 4.0, 2.0, 1.0, 0.5];

/// A bright block, with all that does not depend on the plane.
struct Point {
    block: BrightBlock,
    sun: Sun,
    ray: SunRay,
    air: Air,
    /// One for each of [`LINKES`].
    clear: [Light; LINKES.len()],
}

#[derive(Clone, Copy)]
struct Guess {
    tilt: f64,
    azimuth: f64,
    /// A place in [`LINKES`].
    haze: usize,
}

#[derive(Clone, Copy)]
struct Fit {
    guess: Guess,
    size: f64,
    loss: f64,
}

impl Plant {
    /// Learns from the samples of `power`, one for each of the `record`'s, that end by `until`. Stated angles are kept.
    pub fn learn(record: &Record, power: &[f64], until: Time, stated: Stated) -> Self {
        let mut plant = Self::as_stated(record.site, stated);
        let known = &power[record.samples(record.start - 1, until.min(record.end()))];
        let peak = peak_of(known);
        if peak.is_nan() {
            // With nothing to learn from, the size only sets the scale of the clear-sky index.
            plant.size =
                Some(peak_of(power)).filter(|peak| *peak > 0.0 && stated.capacity.is_none()).unwrap_or(plant.size);
            return plant;
        }
        plant.limit = limit_of(known, record.step);
        let points = points(record, bright_blocks(record, known, peak));
        let is_clipped = |point: &Point| plant.limit.is_some_and(|limit| point.block.power > 0.97 * limit);
        // A northern winter has no higher sun.
        let low = quantile(points.iter().map(|point| point.sun.elevation), 0.5).min(LOW_SUN);
        let is_usable = |point: &&Point| point.block.is_smooth && point.sun.elevation > low && !is_clipped(point);
        let usable: Vec<&Point> = points.iter().filter(is_usable).collect();
        let days = usable.chunk_by(|a, b| a.block.day == b.block.day).count();
        if days < FEWEST_DAYS {
            plant.size = if stated.capacity.is_some() { plant.size.max(peak) } else { peak };
            return plant;
        }

        let mut fit = search(&usable, stated, peak);
        let shade = Shade::learn(&fit.sightings(&points, plant.limit));
        let unshaded: Vec<&Point> = usable.iter().copied().filter(|own| shade.share(own.sun) >= UNSHADED).collect();
        if 2 * unshaded.len() > usable.len() {
            fit = search(&unshaded, stated, peak);
        }
        plant.shade = Shade::learn(&fit.sightings(&points, plant.limit));
        plant.tilt = fit.guess.tilt;
        plant.azimuth = fit.guess.azimuth;
        plant.linke = LINKES[fit.guess.haze];
        // Single precision hides the last bits, in which one platform's trigonometry differs from another's.
        plant.size = f64::from(fit.size as f32);
        plant.clear_days = days;
        plant
    }
}

/// About the highest power, whatever a few wild readings say. NaN if it never delivers any.
pub(super) fn peak_of(power: &[f64]) -> f64 {
    quantile(power.iter().copied().filter(|&value| value > 0.0), 0.995)
}

/// The power at which values pile up at the top, if they do. Without a limit they thin out towards the top.
fn limit_of(power: &[f64], step: i64) -> Option<f64> {
    /// The pile is this share of the limit wide to each side.
    const WIDTH: f64 = 0.01;
    /// It holds this many times as many values as a band of its width a little lower down.
    const PILE: f64 = 3.0;
    let top = peak_of(power);
    let count = |low: f64, high: f64| power.iter().filter(|&&value| (low * top..high * top).contains(&value)).count();
    let at_top = count(1.0 - WIDTH, 1.0 + WIDTH);
    let lower = count(1.0 - 10.0 * WIDTH, 1.0 - 2.0 * WIDTH) as f64 / 4.0;
    (at_top as f64 > PILE * lower && at_top as i64 * step > DAY / 3).then_some(top)
}

fn points(record: &Record, blocks: Vec<BrightBlock>) -> Vec<Point> {
    let mut ephemeris = Ephemeris::new(record.site);
    let mut skies = LINKES.map(|linke| ClearSky::new(record.site, ClearSkyModel::Ineichen(Linke::Constant(linke))));
    let point = |block: BrightBlock| {
        let time = block.middle;
        let ray = SunRay::new(&mut ephemeris, time);
        let clear = skies.each_mut().map(|sky| Light::of(sky.at(time), &ray));
        Point { block, sun: ephemeris.sun(time), ray, air: Air::usual(record.site, time), clear }
    };
    blocks.into_iter().map(point).collect()
}

/// The best of a coarse grid, and from there downhill in ever finer steps.
fn search(points: &[&Point], stated: Stated, peak: f64) -> Fit {
    let points: Vec<&Point> = points.iter().copied().step_by(points.len() / MOST_BLOCKS + 1).collect();
    let try_out = |tilt: f64, azimuth: f64, haze: usize| {
        let tilt = stated.tilt.unwrap_or(tilt.clamp(0.0, 90.0));
        let azimuth = stated.azimuth.unwrap_or(azimuth.rem_euclid(360.0));
        Fit::of(Guess { tilt, azimuth, haze: haze.min(LINKES.len() - 1) }, &points, peak)
    };
    let better = |best: Fit, other: Fit| if other.loss < best.loss { other } else { best };
    let haze = LINKES.partition_point(|&linke| linke < USUAL_LINKE);
    let grid = (1..=6).flat_map(|tilt| (0..12).map(move |turn| (15.0 * f64::from(tilt), 30.0 * f64::from(turn))));
    let mut best = grid.map(|(tilt, azimuth)| try_out(tilt, azimuth, haze)).fold(try_out(0.0, 180.0, haze), better);
    for step in STEPS {
        loop {
            let Fit { guess, loss, .. } = best;
            let moves = [-step, 0.0, step];
            for haze in guess.haze.saturating_sub(1)..=guess.haze + 1 {
                let around = moves.iter().flat_map(|tilt| moves.map(|turn| (guess.tilt + tilt, guess.azimuth + turn)));
                best = around.map(|(tilt, azimuth)| try_out(tilt, azimuth, haze)).fold(best, better);
            }
            if best.loss >= loss || best.loss.is_nan() {
                break;
            }
        }
    }
    best
}

impl Fit {
    /// Dust and haze dim whole weeks, which would pass for another tilt. So each day has a size of its own, and pays
    /// only a little for differing from the others.
    fn of(guess: Guess, points: &[&Point], peak: f64) -> Self {
        let plane = Plane::new(guess.tilt, guess.azimuth);
        let pair = |own: &&Point| (plane.share(own.clear[guess.haze], &own.ray, own.air), own.block.power / peak);
        let days = points.chunk_by(|a, b| a.block.day == b.block.day);
        let of_day = |day: &[&Point]| (robust_size(&day.iter().map(pair).collect::<Vec<_>>()), day.len() as f64);
        let days: Vec<((f64, f64), f64)> = days.map(of_day).collect();
        let size = quantile(days.iter().map(|((own, _), _)| *own), 0.5);
        let price = |own: f64| PRICE_OF_OWN_SIZE * (1.0 - closeness(own / size - 1.0));
        let loss = days.iter().map(|&((own, loss), blocks)| loss + blocks * price(own)).sum();
        Self { guess, size: size * peak, loss }
    }

    /// Each block's share of its clear-sky power, without what its whole day gains or loses by haze or warmth.
    fn sightings(&self, points: &[Point], limit: Option<f64>) -> Vec<Sighting> {
        /// A day that is further off than this is shaded for most of its length.
        const MOST_DAILY_CHANGE: f64 = 0.15;
        let plane = Plane::new(self.guess.tilt, self.guess.azimuth);
        let clear = |own: &Point| self.size * plane.share(own.clear[self.guess.haze], &own.ray, own.air);
        let mut sightings = Vec::new();
        for day in points.chunk_by(|a, b| a.block.day == b.block.day) {
            let unclipped = || day.iter().filter(|own| limit.is_none_or(|limit| own.block.power < 0.97 * limit));
            let high = unclipped().filter(|own| own.sun.elevation > LOW_SUN / 2.0);
            let level = quantile(high.map(|own| own.block.power / clear(own)), 0.6);
            let level =
                if level.is_nan() { 1.0 } else { level }.clamp(1.0 - MOST_DAILY_CHANGE, 1.0 + MOST_DAILY_CHANGE);
            let share = |own: &Point| match limit {
                Some(limit) if own.block.power >= 0.97 * limit => (own.block.power / clear(own)).max(1.0),
                _ => own.block.power / (level * clear(own)),
            };
            sightings.extend(day.iter().map(|own| Sighting { sun: own.sun, day: own.block.day, share: share(own) }));
        }
        sightings
    }
}

/// 1 less the Geman-McClure loss of an error that is a share of the peak.
fn closeness(error: f64) -> f64 {
    1.0 / (1.0 + (error / TOLERANCE).powi(2))
}

/// The factor from the first of each pair to the second, with its loss. It is found by reweighted least squares from the
/// median ratio.
fn robust_size(pairs: &[(f64, f64)]) -> (f64, f64) {
    const REWEIGHTINGS: usize = 3;
    let mut size = quantile(pairs.iter().map(|(share, power)| power / share), 0.5);
    for _ in 0..REWEIGHTINGS {
        let (mut products, mut squares) = (0.0, 0.0);
        for &(share, power) in pairs {
            let weight = closeness(power - size * share).powi(2);
            products += weight * share * power;
            squares += weight * share * share;
        }
        size = products / squares;
    }
    (size, pairs.iter().map(|(share, power)| 1.0 - closeness(power - size * share)).sum())
}
