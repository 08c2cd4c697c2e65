//! Round values for an axis, with their labels.

use folsom_core::time::{DAY, HOUR, MINUTE, ceil_to, date_of, format_time, from_ymd, month_of, year_of};

use crate::text::{fixed, number};

const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// Seconds since 1970 beyond which a time has no four-digit year.
pub(crate) const LAST_TIME: f64 = 2.5e11;
pub(crate) const FIRST_TIME: f64 = -6e10;

pub(crate) struct Tick {
    /// On a logarithmic axis, the logarithm.
    pub value: f64,
    pub label: String,
}

/// 1, 2 or 5 times a power of ten, so that at most `most` steps fit in `span`.
pub(crate) fn round_step(span: f64, most: usize) -> f64 {
    let least = span / most.max(1) as f64;
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|step| *step >= least * 0.999).unwrap_or(10.0 * power)
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    let first = (low / step - 1e-6).ceil();
    (0..100).map(move |index| (first + f64::from(index)) * step).take_while(move |value| *value <= high + step * 1e-6)
}

pub(crate) fn linear(low: f64, high: f64, step: f64) -> Vec<Tick> {
    let decimals = (-step.log10() - 1e-6).ceil().max(0.0) as usize;
    multiples(low, high, step).map(|value| Tick { value, label: fixed(value, decimals) }).collect()
}

/// `low` and `high` are logarithms.
pub(crate) fn logarithmic(low: f64, high: f64, most: usize) -> Vec<Tick> {
    let span = high - low;
    let values: Vec<f64> = if span < 1.0 {
        let (first, last) = (10f64.powf(low), 10f64.powf(high));
        multiples(first, last, round_step(last - first, most.min(4))).map(f64::log10).collect()
    } else if span < 2.0 || span * 3.0 <= most as f64 {
        let decades = multiples(low.floor(), high, 1.0);
        decades.flat_map(|decade| [1f64, 2.0, 5.0].map(|factor| decade + factor.log10())).collect()
    } else {
        multiples(low, high, round_step(span, most).max(1.0)).collect()
    };
    let inside = values.into_iter().filter(|value| (low - 1e-9..=high + 1e-9).contains(value));
    inside.map(|value| Tick { value, label: number(10f64.powf(value)) }).collect()
}

/// Clock times, days, months or years, whichever gives at most `most` steps.
pub(crate) fn calendar(low: f64, high: f64, most: usize) -> Vec<Tick> {
    const STEPS: [(i64, &[i64]); 4] = [
        (1, &[1, 5, 15, 30]),
        (MINUTE, &[1, 2, 5, 10, 15, 30]),
        (HOUR, &[1, 2, 3, 4, 6, 12]),
        (DAY, &[1, 2, 4, 7, 14]),
    ];
    let least = (high - low) / most.max(1) as f64;
    let mut steps = STEPS.iter().flat_map(|(unit, counts)| counts.iter().map(move |count| unit * count));
    let (first, last) = (low.ceil() as i64, high.floor() as i64);
    let Some(step) = steps.find(|step| *step as f64 >= least) else {
        return months(first, last, least / (30.4 * DAY as f64));
    };
    let tick = |time: i64| {
        let clock = format_time(time).rsplit(' ').next().unwrap_or_default().to_owned();
        let label = match time % DAY {
            0 => format!("{} {}", date_of(time).day(), month_name(time)),
            _ if step < MINUTE => clock,
            _ => clock.chars().take(5).collect(),
        };
        Tick { value: time as f64, label }
    };
    (ceil_to(first, step)..=last).step_by(step as usize).map(tick).collect()
}

fn month_name(time: i64) -> &'static str {
    MONTHS.get(month_of(time) as usize - 1).copied().unwrap_or_default()
}

fn months(first: i64, last: i64, least: f64) -> Vec<Tick> {
    let years = || 12 * round_step(least / 12.0, 1).max(1.0) as i32;
    let step = [1, 2, 3, 4, 6].into_iter().find(|step| f64::from(*step) >= least).unwrap_or_else(years);
    let numbers = (year_of(first) * 12 / step * step..(year_of(last) + 1) * 12).step_by(step as usize);
    let starts = numbers.filter_map(|month| from_ymd(month / 12, (month % 12) as u32 + 1, 1));
    let tick = |time: i64| {
        let label = if month_of(time) == 1 { year_of(time).to_string() } else { month_name(time).into() };
        Tick { value: time as f64, label }
    };
    starts.filter(|time| (first..=last).contains(time)).map(tick).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(ticks: Vec<Tick>) -> String {
        ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn numbers_are_round() {
        assert_eq!(labels(linear(-0.1, 0.3, round_step(0.4, 5))), "−0.1|0|0.1|0.2|0.3");
        assert_eq!(labels(logarithmic(-3.2, 0.1, 5)), "0.001|0.01|0.1|1");
    }

    #[test]
    fn times_follow_the_calendar() {
        let start = from_ymd(2016, 2, 29).unwrap() as f64;
        assert_eq!(labels(calendar(start + 50_000.0, start + 110_000.0, 3)), "18:00|1 Mar|06:00");
        assert_eq!(labels(calendar(start, start + 400.0 * 86_400.0, 5)), "Apr|Jul|Oct|2017|Apr");
    }
}
