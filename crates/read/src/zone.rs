//! Time zones: fixed offsets, and named zones with their summer time.

use std::sync::OnceLock;

use folsom_core::time::{DAY, HOUR, Time, floor_to, format_time};

use crate::ReadError;
use crate::error::quoted;

type Resolver = fn(zone: &str, utc: i64) -> Option<i32>;

static RESOLVER: OnceLock<Resolver> = OnceLock::new();

/// Sets the function that gives a named zone's offset (seconds ahead of UTC) at a time (seconds since 1970), or
/// `None` for an unknown name. Native builds carry a zone database; in a browser, names need this. The first call
/// holds.
pub fn set_zone_resolver(resolver: fn(zone: &str, utc: i64) -> Option<i32>) {
    RESOLVER.get_or_init(|| resolver);
}

/// Checks the time-zone setting, which may be empty. The error says what to write instead.
pub fn check_time_zone(text: &str) -> Result<(), String> {
    Zone::parse(text).map(|_| ())
}

/// Seconds ahead of UTC that the time-zone setting gives at a time: 0 if it is empty, and `None` if it is no zone.
pub fn utc_offset(setting: &str, utc: Time) -> Option<i32> {
    match Zone::parse(setting).ok()? {
        None => Some(0),
        Some(Zone::Fixed(offset)) => Some(offset),
        Some(Zone::Named(name)) => named_offset(&name, utc),
    }
}

fn named_offset(zone: &str, utc: Time) -> Option<i32> {
    RESOLVER.get().map_or_else(|| bundled_offset(zone, utc), |resolver| resolver(zone, utc))
}

#[cfg(not(target_arch = "wasm32"))]
fn bundled_offset(zone: &str, utc: Time) -> Option<i32> {
    let zone = jiff::tz::TimeZone::get(zone).ok().filter(|zone| !zone.is_unknown())?;
    Some(zone.to_offset(jiff::Timestamp::from_second(utc).ok()?).seconds())
}

#[cfg(target_arch = "wasm32")]
fn bundled_offset(_zone: &str, _utc: Time) -> Option<i32> {
    None
}

/// Abbreviations with their hours ahead of UTC. `CST` is the American one, as in NREL's files.
const ABBREVIATIONS: [(&str, i32); 16] = [
    ("z ut utc gmt wet", 0),
    ("cet mez bst", 1),
    ("cest mesz eet sast", 2),
    ("eest msk", 3),
    ("awst sgt hkt", 8),
    ("jst kst", 9),
    ("aest", 10),
    ("aedt", 11),
    ("nzst", 12),
    ("edt", -4),
    ("est cdt", -5),
    ("cst mdt", -6),
    ("mst pdt", -7),
    ("pst akdt", -8),
    ("akst", -9),
    ("hst", -10),
];

/// The seconds ahead of UTC in `Z`, `MST`, `+01:00`, `-0800`, `UTC-8` or `5.5`.
pub fn fixed_offset(text: &str) -> Option<i32> {
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let rest = rest.trim();
    let is_named = |names: &str| names.split(' ').any(|own| own.eq_ignore_ascii_case(name));
    let base = ABBREVIATIONS.iter().find(|(names, _)| is_named(names)).map(|(_, hours)| hours * 3600);
    if rest.is_empty() {
        return base;
    } else if !name.is_empty() && base != Some(0) {
        return None;
    }
    let sign = if rest.starts_with(['-', '−']) { -1.0 } else { 1.0 };
    let size = rest.strip_prefix(['-', '−', '+']).unwrap_or(rest).trim_start();
    if !size.bytes().all(|byte| byte.is_ascii_digit() || b".:".contains(&byte)) {
        return None;
    }
    let compact = (size.len() > 2 && !size.contains('.')).then(|| size.split_at(size.len() - 2));
    let (hours, minutes) = size.split_once(':').or(compact).unwrap_or((size, "0"));
    let (hours, minutes) = (hours.parse::<f64>().ok()?, minutes.parse::<f64>().ok()?);
    (hours <= 14.0 && minutes < 60.0).then(|| (sign * (hours * 60.0 + minutes)).round() as i32 * 60)
}

/// Seconds ahead of UTC as `UTC` or `UTC-08:00`.
pub fn format_offset(offset: i32) -> String {
    let minutes = offset.abs() / 60;
    let sign = if offset < 0 { '-' } else { '+' };
    if offset == 0 { "UTC".into() } else { format!("UTC{sign}{:02}:{:02}", minutes / 60, minutes % 60) }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Zone {
    Fixed(i32),
    Named(String),
}

impl Zone {
    /// `None` for an empty text.
    pub fn parse(text: &str) -> Result<Option<Self>, String> {
        let text = text.trim();
        if text.is_empty() {
            Ok(None)
        } else if let Some(offset) = fixed_offset(text) {
            Ok(Some(Self::Fixed(offset)))
        } else if named_offset(text, 0).is_some() {
            Ok(Some(Self::Named(text.into())))
        } else {
            let examples = "Use an offset such as +01:00 or UTC-8, or a name such as Europe/Copenhagen.";
            Err(format!("{} is not a time zone. {examples}", quoted(text)))
        }
    }
}

/// Turns clock times into UTC, given in the order in which they were recorded.
pub struct Converter<'a> {
    zone: &'a Zone,
    /// Whether rows in sequence may share a time, as those of a forecast do.
    repeats: bool,
    /// A day, and the offsets a day before its start and a day after its end.
    around: Option<(Time, [i64; 2])>,
    previous: Time,
}

impl<'a> Converter<'a> {
    pub fn new(zone: &'a Zone, repeats: bool) -> Self {
        Self { zone, repeats, around: None, previous: Time::MIN }
    }

    /// In the hour that a clock shows twice, the second pass begins when it steps back.
    pub fn convert(&mut self, local: Time) -> Result<Time, ReadError> {
        let name = match self.zone {
            Zone::Fixed(offset) => return Ok(local - i64::from(*offset)),
            Zone::Named(name) => name,
        };
        let offset_at = |utc: Time| i64::from(named_offset(name, utc).unwrap_or_default());
        let day = floor_to(local, DAY);
        self.around.take_if(|(cached, _)| *cached != day);
        let (_, [old, new]) = *self.around.get_or_insert_with(|| (day, [day - DAY, day + 2 * DAY].map(offset_at)));
        let (early, late) = (local - old, local - new);
        let stepped_back = (early + i64::from(self.repeats)..early + 2 * HOUR).contains(&self.previous);
        self.previous = match old == new {
            true => early,
            // The second before, so that an interval may end at the very moment of a change.
            false => match (offset_at(early - i64::from(old < new)) == old, offset_at(late) == new) {
                (true, true) if stepped_back => late,
                (true, _) => early,
                (false, true) => late,
                (false, false) => {
                    return Err(ReadError::new(format!(
                        "{} does not exist in {name}, where clocks skip that hour, so this clock seems to keep \
                         standard time all year. Set the time zone (--tz) to {}.",
                        format_time(local),
                        format_offset(old as i32)
                    ))
                    .resolved_by("tz"));
                }
            },
        };
        Ok(self.previous)
    }
}
