//! Series that are far too small or too large for sunlight in W/m², and the units that would explain it.

use folsom_core::time::{DAY, HOUR, Time, floor_to, format_date};
use folsom_core::{Basis, IrradianceUnit, ReadAs, Record, quantile};

use crate::daylight::Subsolar;
use crate::figures::times_as_large;
use crate::misfit::{Fix, Misfit};

/// From this many days on, the brightest reach at least this share of the clear sky. Each share is under the least in
/// any such stretch of three years at DTU in Denmark, whose winters are very dark.
const LEAST_SHARES: [(usize, f64); 5] = [(60, 0.6), (20, 0.4), (10, 0.27), (2, 0.08), (1, 0.025)];
/// Thin air, snow and bright clouds keep an hour's mean under this share of the clear sky.
const GREATEST_SHARE: f64 = 1.7;
/// What the brightest days usually reach.
const USUAL_SHARE: f64 = 1.05;
/// The quantile of the days that counts as the brightest. It is not the very top, which one spike can set.
const BRIGHTEST: f64 = 0.92;
/// A day with a clear-sky peak under this, in W/m², is too dim to judge by.
const DIM_NOON: f64 = 100.0;
/// What snow and bright clouds can add under a low sun, in W/m². It is a large share of a winter's noon.
const SNOW_GLARE: f64 = 50.0;
/// A week under this share of the clear sky is darker than any weather.
const DARK_WEEK: f64 = 0.02;

/// Haurwitz's clear-sky GHI in W/m² (J. Meteorology 2, 1945), for the sun's elevation in degrees. No setting and no
/// column of a file changes it.
fn clear_ghi(elevation: f64) -> f64 {
    let cosine = elevation.to_radians().sin();
    if cosine > 0.0 { 1098.0 * cosine * (-0.059 / cosine).exp() } else { 0.0 }
}

/// Each day's brightest hour as a share of the clear sky at noon. A wrong clock or longitude does not change it.
pub struct DailyPeaks(Vec<(Time, f64)>);

impl DailyPeaks {
    pub fn of(record: &Record) -> Self {
        let per_hour = (HOUR / record.step).max(1) as usize;
        let peak = |day: Time| {
            let samples = record.samples(day, day + DAY);
            let (mut peak, mut hours, mut sunny_hours) = (0.0f64, 0, 0);
            for (hour, sun) in
                record.ghi[samples.clone()].chunks(per_hour).zip(record.elevation[samples].chunks(per_hour))
            {
                let present = hour.iter().filter(|value| !value.is_nan());
                let (sum, count) = present.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
                if count > 0.0 {
                    peak = peak.max(sum / count);
                    hours += 1;
                    sunny_hours += usize::from(sun[0] > 10.0);
                }
            }
            let noon = clear_ghi(90.0 - (record.site.latitude - Subsolar::at(day).declination.to_degrees()).abs());
            let share = if peak > noon { ((peak - SNOW_GLARE) / noon).max(1.0) } else { peak / noon };
            ((sunny_hours >= 4 || hours >= 20) && noon > DIM_NOON).then_some((day, share))
        };
        Self((floor_to(record.start, DAY)..record.end()).step_by(DAY as usize).filter_map(peak).collect())
    }

    /// The share that the brightest days reach, if no weather explains it.
    pub fn wrong_share(&self) -> Option<f64> {
        let share = brightest(&self.0);
        (!self.0.is_empty() && !self.could_be(share)).then_some(share)
    }

    fn could_be(&self, share: f64) -> bool {
        let least = LEAST_SHARES.iter().find(|(days, _)| self.0.len() >= *days).map_or(0.0, |(_, least)| *least);
        (least..=GREATEST_SHARE).contains(&share)
    }

    /// The first and last day of the first weeks that are on another scale than the rest, and their share.
    fn odd_weeks(&self) -> Option<(Time, Time, f64)> {
        let is_odd = |share: f64| (share > 0.0 && share < DARK_WEEK) || share > 1.5 * GREATEST_SHARE;
        let first = self.0.windows(7).position(|week| week.iter().all(|(_, share)| is_odd(*share)))?;
        let count = self.0[first..].iter().take_while(|(_, share)| is_odd(*share)).count();
        let days = &self.0[first..first + count];
        Some((days.first()?.0, days.last()?.0, brightest(days)))
    }
}

fn brightest(days: &[(Time, f64)]) -> f64 {
    quantile(days.iter().map(|(_, share)| *share), BRIGHTEST)
}

/// GHI on the wrong scale, throughout or for some weeks.
pub fn ghi_misfit(record: &Record, peaks: &DailyPeaks, read_as: &ReadAs) -> Option<Misfit> {
    let Some(share) = peaks.wrong_share() else {
        let (first, last, share) = peaks.odd_weeks()?;
        return Some(Misfit::unfixable(format!(
            "From {} to {}, GHI is {} the clear sky even on the brightest days. Check the sensor and the unit for that \
             time, or leave those rows out.",
            format_date(first),
            format_date(last),
            times_as_large(share),
        )));
    };
    if share <= 0.0 {
        return Some(Misfit::unfixable("GHI never rises above 0. Choose another column (--ghi-column).".into()));
    }
    let fits = |factor: f64| peaks.could_be(share * factor) && share * factor < 1.35;
    let fixes = unit_fixes("unit", (read_as.unit, read_as.unit_basis), record.step, USUAL_SHARE / share, fits);
    let way_out = match read_as.unit_basis {
        Basis::Fixed => "Give the file a unit of its own (--for FILE:unit=UNIT), or choose another column.",
        _ => "Set its unit, state it in the header as in GHI [kW/m2], or choose another column.",
    };
    let message = format!(
        "On its brightest days GHI is {} the clear sky, so it does not seem to be in {}, and the scores mean little. \
         {way_out}",
        times_as_large(share),
        read_as.unit.symbol(),
    );
    Some(Misfit { message, fixes })
}

/// The settings of `key` that multiply values by a factor that `fits`, the nearest to `wanted` first. The values
/// were read in the `present` unit.
fn unit_fixes(
    key: &str,
    (present, basis): (IrradianceUnit, Basis),
    step: i64,
    wanted: f64,
    fits: impl Fn(f64) -> bool,
) -> Vec<Fix> {
    /// A unit further than this factor from the best one is too unlikely to offer beside it.
    const RIVAL: f64 = 1.25;
    let factor = |unit: IrradianceUnit| unit.in_watts(step) / present.in_watts(step);
    // The rarer units come later in the list, and must fit a little better to go first.
    let distance = |(place, unit): &(usize, IrradianceUnit)| (factor(*unit) / wanted).ln().abs() + 0.03 * *place as f64;
    let mut units: Vec<(usize, IrradianceUnit)> = IrradianceUnit::ALL.iter().copied().enumerate().collect();
    units.retain(|&(_, unit)| basis != Basis::Fixed && fits(factor(unit)));
    units.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    units.dedup_by(|a, b| factor(a.1) == factor(b.1));
    let best = units.first().map_or(0.0, distance);
    let fix = |(_, unit): &(usize, IrradianceUnit)| {
        Fix::new(format!("Read the values as {}", unit.symbol()), key, unit.key().into())
    };
    units.iter().filter(|unit| distance(unit) < best + RIVAL.ln()).take(2).map(fix).collect()
}

/// DNI, DHI and the file's own clear sky, each held against a GHI that is on the right scale.
pub fn other_misfits(record: &Record) -> Vec<Misfit> {
    /// About this many samples are looked at.
    const SAMPLES: usize = 20_000;
    /// A few hours of thin cloud can pass for sunshine.
    const LEAST_TIME: i64 = 12 * HOUR;
    /// DNI under a clear sky with the sun well up, in W/m².
    const CLEAR_DNI: f64 = 850.0;
    // An odd stride does not keep to one time of day.
    let stride = (record.len() / SAMPLES) | 1;
    let high_sun = || (0..record.len()).step_by(stride).filter(|&at| record.elevation[at] > 15.0);
    let is_sunny = |&at: &usize| record.ghi[at] > 0.85 * clear_ghi(record.elevation[at].into());
    let top = |shares: &mut dyn Iterator<Item = f64>| {
        let shares: Vec<f64> = shares.filter(|share| share.is_finite()).collect();
        ((shares.len() * stride) as i64 * record.step >= LEAST_TIME).then(|| quantile(shares, BRIGHTEST))
    };
    let dni = record.dni.as_ref().and_then(|dni| top(&mut high_sun().filter(is_sunny).map(|at| dni[at] / CLEAR_DNI)));
    let lit = || high_sun().filter(|&at| record.ghi[at] > 50.0);
    let dhi = record.dhi.as_ref().and_then(|dhi| top(&mut lit().map(|at| dhi[at] / record.ghi[at])));
    let own = |share: &dyn Fn(usize) -> f64| top(&mut high_sun().map(share)).filter(|_| record.own_clear_sky);
    let ghi_clear = own(&|at| f64::from(record.ghi_clear[at]) / clear_ghi(record.elevation[at].into()));
    let dni_clear = own(&|at| f64::from(record.dni_clear[at]) / CLEAR_DNI);
    let series = [
        ("In sunshine, DNI", dni, 0.35, "the clear sky's", "dni"),
        ("At its highest, DHI", dhi, 0.04, "GHI", "dhi"),
        ("The file's clear-sky GHI", ghi_clear, 0.55, "a model's", "ghi-clear"),
        ("The file's clear-sky DNI", dni_clear, 0.2, "a model's", "dni-clear"),
    ];
    let misfit = |(subject, share, least, against, flag): (&str, Option<f64>, f64, &str, &str)| {
        let share = share.filter(|share| !(least..=GREATEST_SHARE).contains(share))?;
        let message = format!(
            "{subject} is {} {against}, so it does not seem to be in W/m². State its unit in its header, as in [kW/m2], \
             or leave it out.",
            times_as_large(share)
        );
        let leave_out = Fix::new("Leave that column out".into(), &format!("{flag}-column"), "none".into());
        Some(Misfit { message, fixes: vec![leave_out] })
    };
    series.into_iter().filter_map(misfit).collect()
}

/// A forecast on another scale than the observations, given pairs of the two in W/m².
///
/// `step` is the length of its intervals in seconds, and `read_as` how its file was read.
pub fn forecast_misfit(name: &str, pairs: &[(f32, f32)], step: i64, read_as: &ReadAs) -> Option<Misfit> {
    /// Observations under this, in W/m², are night or nearly so.
    const LIT: f32 = 20.0;
    let lit = pairs.iter().filter(|(_, observed)| *observed > LIT).count();
    // Over a day or two, the weather can prove a forecast wrong several times over.
    let reach: f64 = match lit as i64 * step / HOUR {
        ..4 => return None,
        4..50 => 8.0,
        _ => 1.65,
    };
    // Neither measure depends on which rows are paired, so a forecast that is shifted in time passes.
    let (forecast, observed): (Vec<f64>, Vec<f64>) = pairs.iter().map(|&(a, b)| (f64::from(a), f64::from(b))).unzip();
    let share = forecast.iter().sum::<f64>() / observed.iter().sum::<f64>();
    let top_share = quantile(forecast, 0.98) / quantile(observed, 0.98);
    if ![share, top_share].iter().all(|share| *share > 0.0 && share.ln().abs() > reach.ln()) {
        return None;
    }
    let fits = |factor: f64| (share * factor).ln().abs() < (0.6 * reach.ln());
    let message = format!(
        "{name} is on average {} the observations, so it does not seem to be in {}. Set its unit, or state it in the \
         header as in forecast [kW/m2].",
        times_as_large(share),
        read_as.forecast_unit.symbol(),
    );
    Some(Misfit {
        message,
        fixes: unit_fixes(
            "forecast-unit",
            (read_as.forecast_unit, read_as.forecast_unit_basis),
            step,
            share.recip(),
            fits,
        ),
    })
}
