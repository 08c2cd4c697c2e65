//! Measurements that do not fit the sun, and the settings that would make them fit.

use std::fmt;

use folsom_core::settings::{PER_PATH_KEY, Settings};
use folsom_core::solar::Site;
use folsom_core::time::{DAY, HOUR, MINUTE};
use folsom_core::{Basis, LoadedFile, ReadAs, ReadOptions, ReadSettings, Record};
use serde::{Deserialize, Serialize};

use crate::clock::{self, Reading};
use crate::daylight::{DayLengths, Daylight, FEW_SPELLS, Spell, lateness};
use crate::figures::duration;
use crate::provenance::Provenance;
use crate::scale::{self, DailyPeaks};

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
    /// Keys and texts for `Settings::set`.
    pub settings: Vec<(String, String)>,
}

impl Misfit {
    /// One that no setting mends.
    pub(crate) fn unfixable(message: String) -> Self {
        Self { message, fixes: Vec::new() }
    }

    /// The same, with fixes that reach these `files`. A general setting does not reach a file that has its own, or
    /// that states its zone.
    pub fn aimed_at(mut self, files: &[&LoadedFile], settings: &Settings) -> Self {
        for fix in &mut self.fixes {
            let mut aimed = Vec::new();
            for (key, text) in &fix.settings {
                for setting in files.iter().map(|file| setting_for(file, key, text, settings)) {
                    aimed.extend((!aimed.contains(&setting)).then_some(setting));
                }
            }
            fix.settings = aimed;
        }
        self
    }
}

/// The key and text that make `key` be `text` for this file.
fn setting_for(file: &LoadedFile, key: &str, text: &str, settings: &Settings) -> (String, String) {
    let name = &file.data.name;
    let own_key = if key == "forecast-unit" { "unit" } else { key };
    let own = settings.per_path.iter().filter(|own| own.key == own_key && own.covers(name));
    let states_zone = file.read_as.as_ref().is_some_and(|read_as| read_as.time_zone_basis == Basis::Stated);
    // A general zone would also move the other stations' files.
    let needs_own = key == "tz" && (states_zone || settings.station.is_some());
    let path = own.map(|own| &own.path).max_by_key(|path| path.len()).or(needs_own.then_some(name));
    path.map_or_else(|| (key.into(), text.into()), |path| (PER_PATH_KEY.into(), format!("{path}:{own_key}={text}")))
}

impl Fix {
    pub(crate) fn new(label: String, key: &str, text: String) -> Self {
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

/// How a record fails to fit the sun: by its site, its clock or the scale of a series. Empty if it fits.
pub fn misfits(record: &Record, provenance: &Provenance) -> Vec<Misfit> {
    let peaks = DailyPeaks::of(record);
    let share = peaks.wrong_share();
    let daylight = Daylight::new(record, share.unwrap_or(1.0));
    let spells = daylight.spells();
    let timing = Timing::of(record, &daylight, &spells);
    let latitude = better_latitude(record, &spells);
    let scale = scale::ghi_misfit(record, &peaks, &provenance.read_as);
    // The clear sky at a wrong latitude can be several times off, but not as far as this.
    let is_far_off_scale = share.is_some_and(|share| !(0.1..20.0).contains(&share));

    let place = match provenance.site {
        Basis::Assumed => missing_site(record, timing, latitude, &spells, &provenance.read_as),
        _ => latitude.map(|latitude| wrong_latitude(record.site, timing, latitude)),
    };
    if place.is_some() {
        return place.into_iter().chain(scale.filter(|_| is_far_off_scale)).collect();
    }
    let change = clock::change_misfit(record, &spells, &provenance.read_as);
    let clock = change.or_else(|| Some(wrong_clock(record, timing.filter(|timing| timing.is_off)?, provenance)));
    let others = if scale.is_none() && clock.is_none() { scale::other_misfits(record) } else { Vec::new() };
    scale.into_iter().chain(clock).chain(others).collect()
}

/// The first of [`misfits`], for a record at a site that the user set. `options` are those that it was read with.
pub fn daylight_misfit(record: &Record, options: &ReadOptions) -> Option<Misfit> {
    let provenance = Provenance { read_as: ReadAs::from(&ReadSettings::from(options)), site: Basis::Set };
    misfits(record, &provenance).into_iter().next()
}

/// When daylight comes, against the sun at the record's site.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    /// Seconds.
    pub late: f64,
    /// The lateness that weather alone can bring about.
    pub tolerance: f64,
    pub is_off: bool,
}

impl Timing {
    /// By dawns and dusks, or where those are lacking, as under the midnight sun, by the daily rise and fall.
    fn of(record: &Record, daylight: &Daylight, spells: &[Spell]) -> Option<Self> {
        let days = if spells.len() < FEW_SPELLS { daylight.cycles() } else { Vec::new() };
        if days.len() > spells.len() {
            let late = lateness(days.iter())?;
            // Clouds that form every afternoon move the whole cycle, which more days do not average out.
            let tolerance = (35 * MINUTE) as f64 + (3 * HOUR) as f64 / (days.len() as f64).sqrt();
            return Some(Self { late, tolerance, is_off: late.abs() > tolerance });
        }
        let late = lateness(spells.iter())?;
        let tolerance = (10 * MINUTE) as f64 + (25 * MINUTE + record.step / 2) as f64 * blur(spells);
        let is_sure = spells.len() >= FEW_SPELLS || daylight.is_lit_at_night();
        Some(Self { late, tolerance, is_off: late.abs() > tolerance && is_sure })
    }

    /// The longitude at which daylight would be on time.
    fn longitude(self, site: Site) -> f64 {
        (site.longitude - 360.0 * self.late / DAY as f64 + 180.0).rem_euclid(360.0) - 180.0
    }

    fn sentence(self, site: Site) -> String {
        let amount = duration(self.late.abs() as i64);
        let way = if self.late > 0.0 { "later" } else { "earlier" };
        format!("Daylight in the measurements comes {amount} {way} than the sun at {}", position(site))
    }
}

/// Clouds and coarse steps blur one dawn by far more than the median of many.
fn blur(spells: &[Spell]) -> f64 {
    (spells.len().min(500) as f64).sqrt().recip()
}

/// The latitude that the lengths of the days show, if it is clearly not the site's.
fn better_latitude(record: &Record, spells: &[Spell]) -> Option<f64> {
    let lengths = DayLengths::new(spells)?;
    let best = lengths.latitude();
    (lengths.lenient_error(record.site.latitude, record.step) > lengths.error(best) + 1.5 + 4.0 * blur(spells))
        .then_some(best)
}

/// The fix that changes those of the site's latitude and longitude that are given.
fn move_site(site: Site, latitude: Option<f64>, longitude: Option<f64>) -> Fix {
    let there = Site::new(latitude.unwrap_or(site.latitude), longitude.unwrap_or(site.longitude));
    let setting = |(key, degrees): (&str, Option<f64>)| Some((key.into(), format!("{:.1}", degrees?)));
    let settings = [("lat", latitude), ("lon", longitude)].into_iter().filter_map(setting).collect();
    Fix { label: format!("Move the site to {}", position(there)), settings }
}

/// With no site given, any clock would fit somewhere, so no time zone is offered.
fn missing_site(
    record: &Record,
    timing: Option<Timing>,
    latitude: Option<f64>,
    spells: &[Spell],
    read_as: &ReadAs,
) -> Option<Misfit> {
    const ASK: &str = "Enter the station's latitude and longitude (--lat, --lon).";
    let site = record.site;
    let cause = match timing.filter(|timing| timing.is_off) {
        Some(timing) => timing.sentence(site),
        None if latitude.is_some() => {
            format!("The days in the measurements are not as long as they are at {}", position(site))
        }
        // Some zone makes any station's noon fall on Folsom's.
        None if matches!(read_as.time_zone_basis, Basis::Set | Basis::Own) => {
            return Some(Misfit::unfixable(format!(
                "No site is set, so the station is taken to be at Folsom, California. {ASK}"
            )));
        }
        None => return None,
    };
    let mut message =
        format!("{cause}, so the scores mean little. No site is set, and that is Folsom's position. {ASK}");
    let latitude = DayLengths::new(spells).map(|lengths| lengths.latitude());
    let estimate = latitude.zip(timing.map(|timing| timing.longitude(site)));
    let Some((latitude, longitude)) = estimate else { return Some(Misfit::unfixable(message)) };
    let there = position(Site::new(latitude, longitude));
    // Local time read as UTC puts any station near Greenwich or up to three hours west of it.
    let may_be_local = read_as.time_zone_basis == Basis::Assumed && (-45.0..20.0).contains(&longitude);
    message += &match may_be_local {
        true => {
            format!(" If the times are UTC, the station is near {there}; if they are local, set their zone too (--tz).")
        }
        false => format!(" If the times are right, the station is near {there}."),
    };
    let is_at_sea = may_be_local && longitude < -10.0;
    let fixes = (!is_at_sea).then(|| move_site(site, Some(latitude), Some(longitude))).into_iter().collect();
    Some(Misfit { message, fixes })
}

fn wrong_latitude(site: Site, timing: Option<Timing>, latitude: f64) -> Misfit {
    let timing = timing.filter(|timing| timing.is_off);
    let cause = match timing {
        Some(timing) => format!("{}, and its days are of another length", timing.sentence(site)),
        None => format!("The days in the measurements are not as long as they are at {}", position(site)),
    };
    let longitude = timing.map(|timing| timing.longitude(site));
    let message = format!(
        "{cause}, so the scores mean little. If the times are right, the station is near {}; enter its exact position \
         if you know it.",
        position(Site::new(latitude, longitude.unwrap_or(site.longitude)))
    );
    Misfit { message, fixes: vec![move_site(site, Some(latitude), longitude)] }
}

pub(crate) fn wrong_clock(record: &Record, timing: Timing, provenance: &Provenance) -> Misfit {
    /// Degrees within which the longitude that fits is the site's own with the other sign.
    const SAME_LONGITUDE: f64 = 3.0;
    let site = record.site;
    let readings = clock::readings(record, &provenance.read_as, timing.late, timing.tolerance);
    let has_usual = readings.iter().any(|reading| reading.is_usual);
    let mut fixes: Vec<Fix> = readings.into_iter().map(|Reading { fix, .. }| fix).collect();
    let longitude = timing.longitude(site);
    if (longitude + site.longitude).abs() < SAME_LONGITUDE && !has_usual {
        let label = format!("Move the site to {}", position(Site::new(site.latitude, -site.longitude)));
        fixes = vec![Fix::new(label, "lon", (-site.longitude).to_string())];
    } else if provenance.site == Basis::Set && !has_usual {
        fixes.push(move_site(site, None, Some(longitude)));
    }
    let suspects = match fixes.first().filter(|_| has_usual).and_then(|fix| fix.settings.first()) {
        Some((key, _)) if key == "label" => "The times seem to mark another moment of their interval.",
        Some(_) => "The times seem to be in another zone; check the site too.",
        None if provenance.read_as.time_zone_basis == Basis::Fixed => {
            "The site, or the zone that the file states, seems to be wrong."
        }
        None => "The time zone or the site seems to be wrong.",
    };
    Misfit { message: format!("{}, so the scores mean little. {suspects}", timing.sentence(site)), fixes }
}

/// `55.8° N, 12.5° E`.
fn position(Site { latitude, longitude, .. }: Site) -> String {
    let (north, east) = (if latitude < 0.0 { 'S' } else { 'N' }, if longitude < 0.0 { 'W' } else { 'E' });
    format!("{:.1}° {north}, {:.1}° {east}", latitude.abs(), longitude.abs())
}
