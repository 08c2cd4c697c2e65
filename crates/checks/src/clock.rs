//! The time zones and interval labels under which daylight would fit the sun.

use folsom_core::solar::Site;
use folsom_core::time::{HOUR, MINUTE, format_date};
use folsom_core::{Basis, IntervalLabel, ReadAs, Record, quantile};
use folsom_read::{format_offset, utc_offset};

use crate::daylight::{Spell, lateness, round_the_clock};
use crate::figures::duration;
use crate::misfit::{Fix, Misfit};

/// Offsets in use that are not whole hours, in minutes.
const ODD_OFFSETS: [i64; 9] = [-210, -150, 210, 270, 330, 345, 390, 570, 630];
/// A zone for each set of rules for summer time, with the latitude and longitude of its city.
const SUMMER_TIME_ZONES: [(&str, f64, f64); 17] = [
    ("America/Anchorage", 61.2, -149.9),
    ("America/Los_Angeles", 34.1, -118.2),
    ("America/Denver", 39.7, -105.0),
    ("America/Chicago", 41.9, -87.6),
    ("America/New_York", 40.7, -74.0),
    ("America/Halifax", 44.6, -63.6),
    ("America/St_Johns", 47.6, -52.7),
    ("Atlantic/Azores", 37.7, -25.7),
    ("Europe/London", 51.5, -0.1),
    ("Europe/Berlin", 52.5, 13.4),
    ("Europe/Athens", 38.0, 23.7),
    ("Asia/Jerusalem", 31.8, 35.2),
    ("Africa/Cairo", 30.0, 31.2),
    ("America/Santiago", -33.4, -70.7),
    ("Australia/Adelaide", -34.9, 138.6),
    ("Australia/Sydney", -33.9, 151.2),
    ("Pacific/Auckland", -36.8, 174.8),
];
const LABELS: [(IntervalLabel, &str); 3] =
    [(IntervalLabel::End, "end"), (IntervalLabel::Start, "start"), (IntervalLabel::Middle, "middle")];

/// A way to read the times, and how unlikely it is.
pub struct Reading {
    pub fix: Fix,
    /// Whether clocks near the site keep such a time.
    pub is_usual: bool,
    /// Roughly the negative logarithm of its odds.
    cost: f64,
}

/// The readings that bring daylight which is `late` to within `tolerance` (both in seconds), the likeliest first.
pub fn readings(record: &Record, read_as: &ReadAs, late: f64, tolerance: f64) -> Vec<Reading> {
    /// A reading this much less likely than the best is not offered.
    const RIVAL: f64 = 2.5;
    /// Daylight cannot tell labels apart that are closer than this.
    const LEAST_SHIFT: i64 = 7 * MINUTE;
    let Some(applied) = utc_offset(&read_as.time_zone, record.start.midpoint(record.end())) else { return Vec::new() };
    let applied = i64::from(applied);
    let shift = |label| match label {
        IntervalLabel::End => 0,
        IntervalLabel::Middle => record.step / 2,
        IntervalLabel::Start => record.step,
    };
    let other_offsets = (-12..=14).map(|hours| hours * HOUR).chain(ODD_OFFSETS.map(|minutes| minutes * MINUTE));
    let other_offsets = other_offsets.filter(|&offset| offset != applied && read_as.time_zone_basis != Basis::Fixed);
    let mut readings = Vec::new();
    for offset in other_offsets.chain([applied]) {
        for (label, name) in LABELS {
            let moved = shift(label) - shift(read_as.label);
            let left = round_the_clock(late + (applied - offset + moved) as f64).abs();
            let is_barred =
                label != read_as.label && (read_as.label_basis == Basis::Fixed || moved.abs() < LEAST_SHIFT);
            // A file that states its zone is hardly wrong about that and its label at once.
            let is_far_fetched =
                label != read_as.label && offset != applied && read_as.time_zone_basis == Basis::Stated;
            if left > tolerance || is_barred || is_far_fetched {
                continue;
            }
            let (mut words, mut settings) = (Vec::new(), Vec::new());
            let mut cost = 4.0 * (left / tolerance).powi(2);
            let mut is_usual = true;
            if offset != applied {
                let oddness = oddness(offset, record.site);
                is_usual = oddness < UNUSUAL;
                cost += oddness + cost_of_overruling(read_as.time_zone_basis);
                words.push(format!("as {}", format_offset(offset as i32)));
                settings.push(("tz".into(), format_offset(offset as i32)));
            }
            if label != read_as.label {
                cost += cost_of_overruling(read_as.label_basis).min(1.0)
                    + if label == IntervalLabel::Middle { 2.5 } else { 1.5 };
                words.push(format!("as the {name} of their interval"));
                settings.push(("label".into(), name.into()));
            }
            let fix = Fix { label: format!("Read times {}", words.join(", and ")), settings };
            readings.extend((!fix.settings.is_empty()).then_some(Reading { fix, is_usual, cost }));
        }
    }
    readings.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let best = readings.first().map_or(0.0, |best| best.cost);
    let has_usual = readings.iter().any(|reading| reading.is_usual && reading.cost < best + RIVAL);
    readings.retain(|reading| reading.cost < best + RIVAL && reading.is_usual == has_usual);
    // A second setting is not worth offering on top of one that is enough.
    let best_settings = readings.first().map(|best| best.fix.settings.clone()).unwrap_or_default();
    readings.retain(|Reading { fix, .. }| {
        fix.settings.len() <= best_settings.len() || !best_settings.iter().all(|own| fix.settings.contains(own))
    });
    readings.truncate(if has_usual { 2 } else { 1 });
    readings
}

fn cost_of_overruling(basis: Basis) -> f64 {
    match basis {
        Basis::Assumed => 0.0,
        Basis::Set | Basis::Own => 1.5,
        _ => 4.5,
    }
}

/// The [`oddness`] from which an offset is not one that clocks near the site keep.
const UNUSUAL: f64 = 6.0;

/// How unlikely a clock at `site` is to be `offset` seconds ahead of UTC.
fn oddness(offset: i64, site: Site) -> f64 {
    // Some islands just east of 180° keep the date of those to its west.
    let is_across = site.longitude < -150.0 && site.latitude < 10.0 && offset >= 13 * HOUR;
    let ahead = offset as f64 / HOUR as f64 - site.longitude / 15.0 - if is_across { 24.0 } else { 0.0 };
    // Clocks run from an hour behind the sun to three ahead of it, as in the west of China and of Spain.
    let (usual, cost) = if offset % HOUR == 0 { (-1.2..3.2, 0.0) } else { (-1.0..1.6, 1.0) };
    match offset {
        0 => 0.0,
        _ if usual.contains(&ahead) => cost + f64::from(is_across) + 0.5 * (ahead - 0.25).abs(),
        _ => UNUSUAL + cost + 0.05 * ahead.abs(),
    }
}

/// Daylight that moves against the sun within the record: summer time, or a clock that was set anew.
pub fn change_misfit(record: &Record, spells: &[Spell], read_as: &ReadAs) -> Option<Misfit> {
    /// Days and nights in sequence that must be off before summer time is tried, whose dates are known.
    const FOR_SUMMER_TIME: usize = 5;
    /// And before a change on any other day is believed, since snow or fog can darken a week of mornings.
    const FOR_ANY_CHANGE: usize = 20;
    let usual = quantile(spells.iter().map(|spell| spell.late), 0.5);
    let usual = lateness(spells.iter()).unwrap_or(usual);
    let is_off = |spell: &Spell| round_the_clock(spell.late - usual).abs() > (25 * MINUTE) as f64;
    let is_mostly_off = |run: &[Spell]| run.iter().filter(|spell| is_off(spell)).count() * 5 >= run.len() * 4;
    if !spells.windows(FOR_SUMMER_TIME).any(is_mostly_off) {
        return None;
    } else if let Some(misfit) = summer_time_misfit(record, spells, read_as, FOR_SUMMER_TIME) {
        return Some(misfit);
    }
    let start = spells.windows(FOR_ANY_CHANGE).position(|run| is_off(&run[0]) && is_mostly_off(run))?;
    let runs = spells[start..].windows(FOR_ANY_CHANGE).take_while(|run| is_mostly_off(run)).count();
    let odd = &spells[start..start + runs + FOR_ANY_CHANGE - 1];
    let moved = round_the_clock(lateness(odd.iter())? - usual);
    let message = format!(
        "From about {} to {}, daylight in the measurements comes {} {} than in the rest of the record, so the scores \
         mean little. The clock seems to have been changed: correct those times, or load the two parts apart.",
        format_date(odd.first()?.middle),
        format_date(odd.iter().rfind(|spell| is_off(spell))?.middle),
        duration(moved.abs() as i64),
        if moved > 0.0 { "later" } else { "earlier" },
    );
    (moved.abs() > (35 * MINUTE) as f64).then(|| Misfit::unfixable(message))
}

fn zones_near(site: Site) -> impl Iterator<Item = &'static str> {
    let is_near = move |zone: &&(&str, f64, f64)| {
        (zone.1 > 0.0) == (site.latitude > 0.0) && (zone.2 - site.longitude).abs() < 45.0
    };
    SUMMER_TIME_ZONES.iter().filter(is_near).map(|zone| zone.0)
}

/// The nearest zone in whose summer time the `spells` come an hour later than in its winter.
pub fn unstated_summer_time(site: Site, spells: &[Spell]) -> Option<&'static str> {
    const MOST_SPELLS: usize = 400;
    const FEWEST_SPELLS: usize = 8;
    let spells: Vec<&Spell> = spells.iter().step_by(spells.len() / MOST_SPELLS + 1).collect();
    let trial = |zone: &'static str| {
        let offsets: Vec<i32> = spells.iter().map(|spell| utc_offset(zone, spell.middle)).collect::<Option<_>>()?;
        let standard = *offsets.iter().min()?;
        let late_in = |is_summer: bool| {
            let own = spells.iter().zip(&offsets).filter(|(_, offset)| (**offset > standard) == is_summer);
            lateness(own.clone().map(|(spell, _)| *spell)).filter(|_| own.count() >= FEWEST_SPELLS)
        };
        let jump = round_the_clock(late_in(true)? - late_in(false)?);
        let from_solar_time = (f64::from(standard) / HOUR as f64 - site.longitude / 15.0).abs();
        ((jump - HOUR as f64).abs() < (20 * MINUTE) as f64).then_some((from_solar_time, zone))
    };
    zones_near(site).filter_map(trial).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, zone)| zone)
}

/// A jump of an hour on the very days when some zone's clocks change. At least `fewest` spells must lie on each side.
fn summer_time_misfit(record: &Record, spells: &[Spell], read_as: &ReadAs, fewest: usize) -> Option<Misfit> {
    /// Enough to see a jump, and few enough to look up every zone for.
    const MOST_SPELLS: usize = 400;
    let spells: Vec<&Spell> = spells.iter().step_by(spells.len() / MOST_SPELLS + 1).collect();
    let offsets = |zone: &str| -> Option<Vec<i64>> {
        spells.iter().map(|spell| utc_offset(zone, spell.middle).map(i64::from)).collect()
    };
    let applied = offsets(&read_as.time_zone)?;
    let standard = *applied.iter().min()?;
    let has_summer_time = applied.iter().any(|&offset| offset != standard);
    let fixed = [standard, standard + HOUR, 0].map(|offset| format_offset(offset as i32));
    let zones = zones_near(record.site).map(String::from).chain(fixed.into_iter().filter(|_| has_summer_time));

    // For a zone: how far the jump is from what it predicts, and how late daylight would be with it.
    let trial = |zone: String| {
        let moves: Vec<i64> = offsets(&zone)?.iter().zip(&applied).map(|(own, applied)| applied - own).collect();
        let (least, most) = (*moves.iter().min()?, *moves.iter().max()?);
        let late_where = |moved: i64| {
            let own = spells.iter().zip(&moves).filter(|(_, own)| **own == moved).map(|(spell, _)| *spell);
            lateness(own.clone()).filter(|_| own.count() >= fewest).map(|late| round_the_clock(late + moved as f64))
        };
        let (one, other) = (late_where(least)?, late_where(most)?);
        let left = spells.iter().zip(&moves).map(|(spell, &moved)| round_the_clock(spell.late + moved as f64).abs());
        let left = left.sum::<f64>() / spells.len() as f64;
        let is_explained = least != most && round_the_clock(one - other).abs() < (20 * MINUTE) as f64;
        is_explained.then_some((left, one.midpoint(other), zone))
    };
    let (_, late, zone) = zones.filter_map(trial).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let (way, cause) = match zone.starts_with("UTC") {
        true => ("earlier", "keep standard time all year: set the time zone as an offset"),
        false if read_as.time_zone_basis == Basis::Fixed => (
            "later",
            "follow summer time, though the file says otherwise: take the zone out of its times, and set it by its name",
        ),
        false => ("later", "follow summer time: set the time zone by its name"),
    };
    let message = format!(
        "Against the sun, daylight in the measurements comes an hour {way} in summer time than in winter, so the scores \
         mean little. The clock seems to {cause}."
    );
    // Another interval label may be needed as well, which the next check will find.
    let helps =
        read_as.time_zone_basis != Basis::Fixed && late.abs() < (20 * MINUTE + record.step).min(45 * MINUTE) as f64;
    let fixes = helps.then(|| Fix::new(format!("Read times as {zone}"), "tz", zone)).into_iter().collect();
    Some(Misfit { message, fixes })
}
