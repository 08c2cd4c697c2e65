//! Daylight that does not fit the site and the clock, and the settings that would make it fit.

use std::fmt;

use folsom_core::time::{DAY, HOUR, MINUTE, month_of};
use folsom_core::{IntervalLabel, ReadOptions, Record};
use folsom_read::{format_offset, utc_offset};
use serde::{Deserialize, Serialize};

use crate::daylight::{DayLengths, FEW_SPELLS, Spell, is_lit_at_night, lateness, spells};
use crate::figures::duration;

/// A zone for each standard offset (minutes) that has summer time; `true` is north of the equator.
const SUMMER_TIME_ZONES: [(i64, bool, &str); 13] = [
    (-540, true, "America/Anchorage"),
    (-480, true, "America/Los_Angeles"),
    (-420, true, "America/Denver"),
    (-360, true, "America/Chicago"),
    (-300, true, "America/New_York"),
    (-240, true, "America/Halifax"),
    (0, true, "Europe/London"),
    (60, true, "Europe/Berlin"),
    (120, true, "Europe/Athens"),
    (-240, false, "America/Santiago"),
    (570, false, "Australia/Adelaide"),
    (600, false, "Australia/Sydney"),
    (720, false, "Pacific/Auckland"),
];

/// Displays as one line, with each fix as the command's flags.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Misfit {
    pub message: String,
    /// Alternatives, the likeliest first.
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fix {
    /// For a button: `Read times as UTC+01:00`.
    pub label: String,
    /// Keys and texts for `Experiment::set`.
    pub settings: Vec<(String, String)>,
}

impl Fix {
    fn new(label: String, key: &str, text: String) -> Self {
        Self { label, settings: vec![(key.into(), text)] }
    }
}

impl fmt::Display for Misfit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.message)?;
        for (index, fix) in self.fixes.iter().enumerate() {
            out.write_str(if index == 0 { " Try" } else { " or" })?;
            fix.settings.iter().try_for_each(|(key, text)| write!(out, " --{key}={text}"))?;
        }
        Ok(())
    }
}

/// Compares the record's dawns and dusks with the sun at its site. `options` are those that it was read with.
/// `None` if they fit, or if the record has too few to tell.
pub fn daylight_misfit(record: &Record, options: &ReadOptions) -> Option<Misfit> {
    let spells = spells(record);
    let Some(late) = lateness(spells.iter()) else { return too_dark(record) };
    // Clouds and coarse steps blur one dawn by far more than the median of many.
    let blur = (spells.len() as f64).sqrt().recip();
    let tolerance = (10 * MINUTE) as f64 + (25 * MINUTE + record.step / 2) as f64 * blur;
    let site = record.site;
    let lengths = DayLengths::new(&spells);
    let latitude = lengths.as_ref().map(|lengths| (lengths, lengths.latitude()));
    let latitude =
        latitude.filter(|(lengths, best)| lengths.error(site.latitude) > lengths.error(*best) + 1.5 + 4.0 * blur);
    let latitude = latitude.map(|(_, best)| best);

    let here = position(site.latitude, site.longitude);
    let longitude = (site.longitude - 360.0 * late / DAY as f64 + 180.0).rem_euclid(360.0) - 180.0;
    let is_off = late.abs() > tolerance && (spells.len() >= FEW_SPELLS || is_lit_at_night(record));
    let there = (latitude.unwrap_or(site.latitude), if is_off { longitude } else { site.longitude });
    let mut move_site = Fix { label: format!("Move the site to {}", position(there.0, there.1)), settings: Vec::new() };
    move_site.settings.extend(latitude.map(|latitude| ("lat".into(), format!("{latitude:.1}"))));
    move_site.settings.extend(is_off.then(|| ("lon".into(), format!("{longitude:.1}"))));
    let (amount, way) = (duration(late.abs() as i64), if late > 0.0 { "later" } else { "earlier" });
    let timing = format!("Daylight in the measurements comes {amount} {way} than the sun at {here}");

    if latitude.is_some() {
        let cause = match is_off {
            true => format!("{timing}, and its days are of another length"),
            false => format!("The days in the measurements are not as long as they are at {here}"),
        };
        let message = format!(
            "{cause}, so the scores mean little. If the times are right, the station is near {}; enter its exact \
             position if you know it.",
            position(there.0, there.1)
        );
        return Some(Misfit { message, fixes: vec![move_site] });
    }
    if let Some(misfit) = seasonal_misfit(record, &spells, options) {
        return Some(misfit);
    }
    let mut fixes: Vec<Fix> = clock_fix(&spells, late, options).into_iter().collect();
    fixes.extend(label_fix(record.step, late, options.label));
    fixes.push(move_site);
    let message = format!("{timing}, so the scores mean little. The time zone or the site seems to be wrong.");
    is_off.then_some(Misfit { message, fixes })
}

/// `55.8° N, 12.5° E`.
fn position(latitude: f64, longitude: f64) -> String {
    let (north, east) = (if latitude < 0.0 { 'S' } else { 'N' }, if longitude < 0.0 { 'W' } else { 'E' });
    format!("{:.1}° {north}, {:.1}° {east}", latitude.abs(), longitude.abs())
}

/// The offset (s) of a clock that is `late` when read by `options`, if it is near a whole or half hour.
fn true_offset(late: f64, spell: &Spell, options: &ReadOptions) -> Option<i64> {
    let offset = late + f64::from(utc_offset(&options.time_zone, spell.middle)?);
    let nearest = |unit: i64, reach: i64| {
        let rounded = (offset / unit as f64).round() as i64 * unit;
        ((offset - rounded as f64).abs() < reach as f64).then_some(rounded)
    };
    nearest(HOUR, 20 * MINUTE).or(nearest(HOUR / 2, 8 * MINUTE))
}

fn clock_fix(spells: &[Spell], late: f64, options: &ReadOptions) -> Option<Fix> {
    let spell = spells.get(spells.len() / 2)?;
    let offset = true_offset(late, spell, options).filter(|offset| offset.abs() <= 14 * HOUR)?;
    (Some(offset as i32) != utc_offset(&options.time_zone, spell.middle)).then(|| read_as(format_offset(offset as i32)))
}

fn read_as(zone: String) -> Fix {
    Fix::new(format!("Read times as {zone}"), "tz", zone)
}

fn label_fix(step: i64, late: f64, current: IntervalLabel) -> Option<Fix> {
    let labels = [
        (IntervalLabel::End, "end", 0),
        (IntervalLabel::Middle, "middle", step / 2),
        (IntervalLabel::Start, "start", step),
    ];
    let &(_, _, applied) = labels.iter().find(|(label, ..)| *label == current)?;
    let fits = |shift: i64| shift != applied && (late + (shift - applied) as f64).abs() < step as f64 / 4.0;
    let (_, name, _) = labels.into_iter().find(|&(_, _, shift)| fits(shift))?;
    Some(Fix::new(format!("Take times for the {name} of their interval"), "label", name.into()))
}

/// Daylight that jumps by an hour between winter and summer.
fn seasonal_misfit(record: &Record, spells: &[Spell], options: &ReadOptions) -> Option<Misfit> {
    let is_north = record.site.latitude >= 0.0;
    let season = |months: &[u32]| {
        let own = spells.iter().filter(|spell| months.contains(&month_of(spell.middle)));
        let late = lateness(own.clone()).filter(|_| own.clone().count() >= 8)?;
        Some((late, true_offset(late, own.clone().next()?, options)))
    };
    let seasons = (season(&[11, 12, 1, 2])?, season(&[5, 6, 7, 8, 9])?);
    let (winter, summer) = if is_north { seasons } else { (seasons.1, seasons.0) };
    let jump = (summer.0 - winter.0) / MINUTE as f64;
    if !(40.0..80.0).contains(&jump.abs()) {
        return None;
    }
    let (way, cause, zone) = if jump > 0.0 {
        let zone = SUMMER_TIME_ZONES.iter().find(|zone| (Some(zone.0 * MINUTE), zone.1) == (winter.1, is_north));
        ("later", "follow summer time: set the time zone by its name", zone.map(|zone| zone.2.to_string()))
    } else {
        let zone = winter.1.map(|offset| format_offset(offset as i32));
        ("earlier", "keep standard time all year: set the time zone as an offset", zone)
    };
    let message = format!(
        "Against the sun, daylight in the measurements comes an hour {way} in summer than in winter, so the scores \
         mean little. The clock seems to {cause}."
    );
    Some(Misfit { message, fixes: zone.map(read_as).into_iter().collect() })
}

/// A record that never gets light, though the sun stands high for hours.
fn too_dark(record: &Record) -> Option<Misfit> {
    let samples = || record.ghi.iter().zip(&record.elevation).filter(|(value, _)| !value.is_nan());
    let brightest = samples().map(|(value, _)| *value).reduce(f64::max)?;
    let sunny = samples().filter(|(_, elevation)| **elevation > 15.0).count() as i64 * record.step;
    let message = format!(
        "GHI never exceeds {brightest:.2}, so it does not seem to be in W/m². State its unit in the header, as in \
         GHI [kW/m2], or choose another column."
    );
    (brightest < 5.0 && sunny > 3 * HOUR).then_some(Misfit { message, fixes: Vec::new() })
}
