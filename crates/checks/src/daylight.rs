//! What a record's dawns and dusks tell of where it was measured, and by what clock.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use folsom_core::time::{DAY, HOUR, Time};
use folsom_core::{Record, quantile};

/// GHI from which it counts as light, W/m².
const LIGHT: f64 = 5.0;
/// The sun's elevation when GHI passes [`LIGHT`], degrees: lower under a clear sky, and higher under clouds.
const USUAL_ELEVATION: f64 = 0.7;
/// A record that leaves out its nights starts and ends its days under this, W/m².
const DIM: f64 = 40.0;
/// A latitude is fitted to about this many spells.
const MOST_SPELLS: usize = 500;
/// A storm can darken a dawn by over an hour, so fewer spells than this prove little.
pub const FEW_SPELLS: usize = 8;

/// Where the sun stands overhead, to 0.02° (the Astronomical Almanac's short formulas).
#[derive(Clone, Copy)]
pub struct Subsolar {
    /// Radians.
    pub declination: f64,
    /// The equation of time: seconds by which the sun is ahead of mean time.
    pub lead: f64,
}

impl Subsolar {
    pub fn at(time: Time) -> Self {
        const J2000: Time = 946_728_000;
        let days = (time - J2000) as f64 / DAY as f64;
        let (mean, anomaly) = ((280.46 + 0.985_647_4 * days).to_radians(), (357.528 + 0.985_600_3 * days).to_radians());
        let ecliptic = mean + (1.915 * anomaly.sin() + 0.02 * (2.0 * anomaly).sin()).to_radians();
        let tilt = 23.439f64.to_radians();
        let turns = (mean - (tilt.cos() * ecliptic.sin()).atan2(ecliptic.cos())) / TAU;
        Self { declination: (tilt.sin() * ecliptic.sin()).asin(), lead: (turns - turns.round()) * DAY as f64 }
    }

    /// Hours from sunrise to noon at this latitude (degrees); NaN where the sun does not rise or set.
    pub fn half_day(&self, latitude: f64) -> f64 {
        (-latitude.to_radians().tan() * self.declination.tan()).acos() * 24.0 / TAU
    }
}

/// One day from dawn to dusk, or one night.
pub struct Spell {
    pub middle: Time,
    /// Seconds by which its noon or midnight comes after the sun's at the record's site, within half a day.
    pub late: f64,
    declination: f64,
    /// The cosine of the sun's hour angle at its ends, were it centred on the sun.
    hour_cosine: f64,
}

/// A record's GHI, as light and dark.
pub struct Daylight<'a> {
    record: &'a Record,
    /// What 1 W/m² is in the record's values. It is not 1 if their unit is wrong.
    scale: f64,
}

impl<'a> Daylight<'a> {
    pub fn new(record: &'a Record, scale: f64) -> Self {
        Self { record, scale }
    }

    /// Every day and night that has both its ends in the record.
    pub fn spells(&self) -> Vec<Spell> {
        let edges = self.edges();
        let pairs = edges
            .windows(2)
            .filter(|pair| pair[0].1 != pair[1].1 && (3 * HOUR..21 * HOUR).contains(&(pair[1].0 - pair[0].0)));
        let spell = |pair: &[(Time, bool)]| {
            let ((start, is_day), (end, _)) = (pair[0], pair[1]);
            let middle = start.midpoint(end);
            let late = self.since_solar_midnight(middle) - if is_day { (DAY / 2) as f64 } else { 0.0 };
            let cosine = (TAU * (end - start) as f64 / (2 * DAY) as f64).cos();
            let hour_cosine = if is_day { cosine } else { -cosine };
            Spell { middle, late: round_the_clock(late), declination: Subsolar::at(middle).declination, hour_cosine }
        };
        pairs.map(spell).collect()
    }

    /// Each 24 hours that show a daily rise and fall, timed by its first harmonic. They tell nothing of the latitude.
    ///
    /// Missing values count as dark, which is right only for a record that leaves out its nights. So a day with gaps
    /// counts only if light at night shows that something is wrong.
    pub fn cycles(&self) -> Vec<Spell> {
        let record = self.record;
        let per_day = (DAY / record.step).max(1) as usize;
        let least_present = if self.is_lit_at_night() { per_day / 4 } else { per_day * 9 / 10 };
        let cycle = |(day, values): (usize, &[f64])| {
            let start = record.time(day * per_day) - record.step / 2;
            let since_midnight = self.since_solar_midnight(start);
            let (mut sine, mut cosine, mut sum, mut present) = (0.0, 0.0, 0.0, 0);
            for (sample, value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
                let hour_angle = TAU * ((since_midnight + (sample as i64 * record.step) as f64) / DAY as f64 - 0.5);
                sine += value * hour_angle.sin();
                cosine += value * hour_angle.cos();
                sum += value;
                present += 1;
            }
            // Near a pole the sun hardly rises and falls, and clouds make all the change.
            let has_cycle = sum > DIM * self.scale * present as f64 && f64::hypot(sine, cosine) > 0.15 * sum;
            let late = f64::atan2(sine, cosine) / TAU * DAY as f64;
            let spell = Spell { middle: start + DAY / 2, late, declination: f64::NAN, hour_cosine: f64::NAN };
            (has_cycle && present >= least_present).then_some(spell)
        };
        record.ghi.chunks_exact(per_day).enumerate().filter_map(cycle).collect()
    }

    /// Apparent solar time at the record's site, in seconds.
    fn since_solar_midnight(&self, time: Time) -> f64 {
        time.rem_euclid(DAY) as f64 + Subsolar::at(time).lead + self.record.site.longitude / 360.0 * DAY as f64
    }

    /// Whether it is ever light with the sun well under the horizon, which no weather explains.
    pub fn is_lit_at_night(&self) -> bool {
        self.record
            .ghi
            .iter()
            .zip(&self.record.elevation)
            .any(|(&ghi, &elevation)| ghi > LIGHT * self.scale && elevation < -3.0)
    }

    /// The times at which light comes (`true`) and goes.
    fn edges(&self) -> Vec<(Time, bool)> {
        let record = self.record;
        let light = LIGHT * self.scale;
        let value = |sample: usize| record.ghi.get(sample).copied().unwrap_or(f64::NAN);
        // How much of the outermost light sample was lit, if light grows evenly from there into its neighbour.
        let lit = |edge: f64, inner: f64| {
            let ratio = (edge / inner.max(edge)).min(1.0 / 3.0);
            ((ratio + (ratio * ratio + ratio).sqrt()) * record.step as f64) as i64
        };
        let (mut edges, mut start) = (Vec::new(), 0);
        for run in record.ghi.chunk_by(|a, b| (*a > light) == (*b > light)) {
            let (first, last) = (start, start + run.len() - 1);
            start += run.len();
            if run[0] > light && run.len() as i64 * record.step >= HOUR {
                let is_edge = |own: usize, outer: usize| !value(outer).is_nan() || value(own) < DIM * self.scale;
                if is_edge(first, first.wrapping_sub(1)) {
                    edges.push((record.time(first) - lit(value(first), value(first + 1)), true));
                }
                if is_edge(last, last + 1) {
                    edges
                        .push((record.time(last) - record.step + lit(value(last), value(last.wrapping_sub(1))), false));
                }
            }
        }
        edges
    }
}

/// Seconds, give or take whole days: within half a day of 0.
pub fn round_the_clock(seconds: f64) -> f64 {
    let day = DAY as f64;
    (seconds + day / 2.0).rem_euclid(day) - day / 2.0
}

/// The median lateness in seconds, taken round the clock; `None` without spells, or if they do not agree.
pub fn lateness<'a>(spells: impl Iterator<Item = &'a Spell> + Clone) -> Option<f64> {
    let day = DAY as f64;
    let angles = spells.clone().map(|spell| (TAU * spell.late / day).sin_cos());
    let (sine, cosine, count) = angles.fold((0.0, 0.0, 0.0), |(s, c, n), (sin, cos)| (s + sin, c + cos, n + 1.0));
    let centre = f64::atan2(sine, cosine) / TAU * day;
    let apart = |spell: &Spell| round_the_clock(spell.late - centre);
    (f64::hypot(sine, cosine) > 0.7 * count).then(|| centre + median(spells.map(apart).collect()))
}

/// How well the lengths of days and nights suit each latitude.
pub struct DayLengths<'a> {
    spells: &'a [Spell],
    /// With both long and short days, the elevation at which light comes can be fitted too.
    has_seasons: bool,
}

impl<'a> DayLengths<'a> {
    /// `None` with few spells, and around an equinox, when days are as long everywhere.
    pub fn new(spells: &'a [Spell]) -> Option<Self> {
        let declinations = || spells.iter().map(|spell| spell.declination.to_degrees());
        let (low, high) = (declinations().reduce(f64::min)?, declinations().reduce(f64::max)?);
        (spells.len() >= FEW_SPELLS && high.max(-low) > 10.0).then_some(Self { spells, has_seasons: high - low > 20.0 })
    }

    /// The mean distance, in degrees, of the sun at dawn and dusk from where it should be.
    pub fn error(&self, latitude: f64) -> f64 {
        self.error_within(latitude, if self.has_seasons { -1.0..=4.0 } else { USUAL_ELEVATION..=USUAL_ELEVATION })
    }

    /// Like [`Self::error`], but it forgives days that are all a little short, as hills, haze and rows `step` seconds
    /// apart make them.
    pub fn lenient_error(&self, latitude: f64, step: i64) -> f64 {
        let highest = 2.0 + 2.0 * step as f64 / HOUR as f64;
        self.error(latitude).min(self.error_within(latitude, USUAL_ELEVATION..=highest))
    }

    /// Light may usually come at any of the `allowed` elevations.
    fn error_within(&self, latitude: f64, allowed: RangeInclusive<f64>) -> f64 {
        let (sine, cosine) = latitude.to_radians().sin_cos();
        let elevation = |spell: &Spell| {
            (sine * spell.declination.sin() + cosine * spell.declination.cos() * spell.hour_cosine).asin().to_degrees()
        };
        let elevations: Vec<f64> =
            self.spells.iter().step_by(self.spells.len() / MOST_SPELLS + 1).map(elevation).collect();
        let usual = median(elevations.clone()).clamp(*allowed.start(), *allowed.end());
        elevations.iter().map(|elevation| (elevation - usual).abs()).sum::<f64>() / elevations.len() as f64
    }

    /// The latitude of least error, to a tenth of a degree.
    pub fn latitude(&self) -> f64 {
        let best = |centre: f64, step: f64, reach: i32| {
            let tried = (-reach..=reach).map(|index| centre + step * f64::from(index)).map(|at| (self.error(at), at));
            tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(centre, |(_, at)| at)
        };
        best(best(0.0, 2.0, 44), 0.1, 15)
    }
}

fn median(values: Vec<f64>) -> f64 {
    quantile(values, 0.5)
}
