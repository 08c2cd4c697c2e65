//! The column of a forecast file that says how far ahead each row looks.

use folsom_core::time::{MINUTE, Time};
use folsom_core::{LeadUnit, ReadSettings, Table};

use crate::error::quoted;
use crate::header::{Header, listed};
use crate::layout::Layout;
use crate::number::{self, Number};
use crate::{ReadError, aliases, stamp};

const UNIT_WORDS: [(&str, LeadUnit); 4] = [
    ("s sec secs second seconds", LeadUnit::Seconds),
    ("m min mins minute minutes", LeadUnit::Minutes),
    ("h hr hrs hour hours fhr fxx fh", LeadUnit::Hours),
    ("d day days", LeadUnit::Days),
];
const PLAIN_WORDS: &str = "lead leadtime horizon ahead timedelta";
/// Words that mean a horizon only in a file that is plainly of forecasts.
const LOOSE_WORDS: &str = "step steps fxx fh tau period offset";
const FILLER_WORDS: &str = "forecast prediction fcst time in of";

/// Whether a column holds horizons. `has_issue_time` is whether the file says when its rows were issued.
pub fn is_column(layout: &Layout, at: usize, has_issue_time: bool) -> bool {
    let header = &layout.headers[at];
    let is_known = |word: &String| {
        [PLAIN_WORDS, LOOSE_WORDS, FILLER_WORDS].iter().any(|list| listed(list, word)) || unit_called(word).is_some()
    };
    let holds_durations = || layout.mostly(at, &|cell| !is_bare(cell) && has_letters(cell) && minutes(cell).is_some());
    let is_loosely_named = header.has(LOOSE_WORDS) || header.has("forecast") && stated_unit(header).is_some();
    header.is(aliases::HORIZON)
        || header.words.iter().all(is_known)
            && (header.has(PLAIN_WORDS) || is_loosely_named && (has_issue_time || holds_durations()))
            && layout.mostly(at, &|cell| minutes(cell).is_some())
}

/// The minutes in `15min`, `2 h`, `PT1H30M`, `0 days 00:15:00` or `1 day, 2:00:00`. A bare number stays as it is, for
/// [`scale_bare_numbers`]. NaN for an empty cell, and `None` for anything else.
pub fn minutes(cell: &[u8]) -> Option<f64> {
    match number::parse(cell) {
        Number::Missing => return Some(f64::NAN),
        number if number.value().is_some() => return number.value(),
        _ => {}
    }
    let text = std::str::from_utf8(cell).ok()?.to_ascii_lowercase();
    let mut rest = text.trim_start_matches(['p', 't', '+']);
    let mut total = None;
    while !rest.is_empty() {
        let (count, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(rest.len()));
        if after.starts_with(':') {
            let (seconds, _) = stamp::parse_clock(rest.as_bytes())?;
            return Some(total.unwrap_or(0.0) + seconds as f64 / 60.0);
        }
        let after = after.trim_start();
        let (word, after) = after.split_at(after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len()));
        // ISO 8601 puts a T between the days and the hours.
        let unit = unit_called(if word == "dt" { "d" } else { word })?;
        *total.get_or_insert(0.0) += unit.in_minutes(count.parse().ok()?);
        rest = after.trim_start_matches([' ', ',']);
    }
    total
}

/// Turns a column of bare numbers into minutes. `times` are those of its rows, in any order.
pub fn scale_bare_numbers(
    values: &mut [f64],
    times: &[Time],
    (layout, at): (&Layout, usize),
    settings: &ReadSettings,
) -> Result<(), ReadError> {
    if !layout.mostly(at, &is_bare) {
        return Ok(());
    }
    let header = &layout.headers[at];
    let own = settings.lead_unit.filter(|_| settings.is_own("lead-unit"));
    let evident = || are_plainly_minutes(values, times).then_some(LeadUnit::Minutes);
    let Some(unit) = own.or(stated_unit(header)).or(settings.lead_unit).or_else(evident) else {
        let (least, most) = values.iter().fold((f64::NAN, f64::NAN), |(a, b), value| (value.min(a), value.max(b)));
        let message = format!(
            "{} runs from {least} to {most}, which may be minutes, hours or steps. Set the unit of horizons \
             (--lead-unit h), or state it in the header, as in lead_hours.",
            quoted(&header.text)
        );
        return Err(ReadError::new(message).resolved_by("lead-unit"));
    };
    values.iter_mut().for_each(|value| *value = unit.in_minutes(*value));
    Ok(())
}

/// Nobody looks 15, 30 and 45 hours ahead, nor issues a forecast of hours every minute.
fn are_plainly_minutes(values: &[f64], times: &[Time]) -> bool {
    /// 900, 1800 and 2700 are as likely seconds.
    const FIVE_MINUTES_IN_SECONDS: f64 = 300.0;
    let all_divide_by = |unit: f64| values.iter().all(|value| value.is_nan() || value % unit == 0.0);
    let mut times = times.to_vec();
    times.sort_unstable();
    times.dedup();
    let step = Table::new(times).step().filter(|&step| step < 5 * MINUTE);
    let is_in_steps = step.is_some_and(|step| all_divide_by((step as f64 / MINUTE as f64).max(1.0)));
    let is_all_zero = values.iter().all(|value| value.is_nan() || *value == 0.0);
    is_all_zero || (all_divide_by(5.0) || is_in_steps) && !all_divide_by(FIVE_MINUTES_IN_SECONDS)
}

fn stated_unit(header: &Header) -> Option<LeadUnit> {
    let in_words = header.words.iter().chain([&header.unit]).find_map(|word| unit_called(word));
    // As in `leadhours`.
    let run_together = || {
        let stems = ["leadtime", "lead", "horizon", "forecast"];
        let rest = stems.iter().find_map(|stem| header.key.strip_prefix(stem)).or(header.key.strip_suffix("ahead"));
        unit_called(rest.filter(|rest| *rest != "s")?)
    };
    in_words.or_else(run_together)
}

fn unit_called(word: &str) -> Option<LeadUnit> {
    UNIT_WORDS.iter().find(|(words, _)| listed(words, word)).map(|(_, unit)| *unit)
}

fn is_bare(cell: &[u8]) -> bool {
    number::parse(cell).value().is_some()
}

fn has_letters(cell: &[u8]) -> bool {
    cell.iter().any(u8::is_ascii_alphabetic)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_read_as_programs_write_them() {
        for (text, expected) in [
            ("+15min", Some(15.0)),
            ("1.5 h", Some(90.0)),
            ("PT1H30M", Some(90.0)),
            ("P1DT2H", Some(1560.0)),
            ("0 days 01:00:00", Some(60.0)),
            ("1 day, 2:00:00", Some(1560.0)),
            ("3600s", Some(60.0)),
            ("00:30", Some(30.0)),
            ("soon", None),
            ("p", None),
        ] {
            assert_eq!(minutes(text.as_bytes()), expected, "{text}");
        }
    }
}
