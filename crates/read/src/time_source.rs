//! Which cells of a row make up its time.

use folsom_core::time::{DAY, HOUR};

use crate::aliases;
use crate::header::Header;
use crate::layout::Layout;
use crate::number;
use crate::stamp::{self, Stamp};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeSource {
    date: Date,
    clock: Clock,
}

/// Each number is a column.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Date {
    Cell(usize),
    YearMonthDay(usize, usize, usize),
    YearAndDay(usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Clock {
    /// The date's cell holds the time of day too.
    WithDate,
    Text(usize),
    /// `1305`
    HourMinute(usize),
    /// `130500`
    HourMinuteSecond(usize),
    /// A spreadsheet's time: the fraction of a day.
    Fraction(usize),
    Parts {
        hour: usize,
        minute: Option<usize>,
        second: Option<usize>,
    },
}

impl TimeSource {
    /// The date in `column`, with the time of day from other columns if it has none.
    pub fn at(layout: &Layout, column: usize) -> Self {
        let has_clock =
            layout.cells(column).any(|cell| stamp::parse(cell).and_then(|stamp| stamp.clock).unwrap_or(0) > 0);
        Self { date: Date::Cell(column), clock: if has_clock { Clock::WithDate } else { find_clock(layout, column) } }
    }

    /// The time that a table's rows are about, from the columns that are not `taken`.
    pub fn find(layout: &Layout, taken: &[usize]) -> Option<Self> {
        let free = || (0..layout.headers.len()).filter(|column| !taken.contains(column));
        let rank = |&column: &usize| {
            let header = &layout.headers[column];
            let source = Self::at(layout, column);
            let has_clock = source.clock != Clock::WithDate || layout.cells(column).any(|cell| cell.contains(&b':'));
            (
                !has_clock,
                !header.has("utc gmt"),
                !header.has("end"),
                !aliases::is_time(header),
                source.whole_cell().is_none(),
            )
        };
        if let Some(column) = free().filter(|&column| holds_dates(layout, column)).min_by_key(rank) {
            return Some(Self::at(layout, column));
        }
        let named = |list: &str| free().find(|&column| layout.headers[column].is(list));
        let year = named(aliases::YEAR)?;
        let date = match (named(aliases::MONTH), named(aliases::DAY)) {
            (Some(month), Some(day)) => Date::YearMonthDay(year, month, day),
            (month, day) => Date::YearAndDay(year, named(aliases::DAY_OF_YEAR).or(day.filter(|_| month.is_none()))?),
        };
        Some(Self { date, clock: find_clock(layout, year) })
    }

    /// The column, if one cell holds the whole time.
    pub fn whole_cell(&self) -> Option<usize> {
        match (self.date, self.clock) {
            (Date::Cell(column), Clock::WithDate) => Some(column),
            _ => None,
        }
    }

    /// The column that the date starts in.
    pub fn date_column(&self) -> usize {
        let (Date::Cell(column) | Date::YearMonthDay(column, ..) | Date::YearAndDay(column, _)) = self.date;
        column
    }

    pub fn columns(&self) -> Vec<usize> {
        let date = match self.date {
            Date::Cell(column) => vec![column],
            Date::YearMonthDay(year, month, day) => vec![year, month, day],
            Date::YearAndDay(year, day) => vec![year, day],
        };
        let clock = match self.clock {
            Clock::WithDate => [None; 3],
            Clock::Text(at) | Clock::HourMinute(at) | Clock::HourMinuteSecond(at) | Clock::Fraction(at) => {
                [Some(at), None, None]
            }
            Clock::Parts { hour, minute, second } => [Some(hour), minute, second],
        };
        date.into_iter().chain(clock.into_iter().flatten()).collect()
    }

    /// The headers and units of its columns, as one header.
    pub fn header(&self, layout: &Layout) -> Header {
        let joined = |part: fn(&Header) -> &str| {
            self.columns().iter().map(|&at| part(&layout.headers[at])).collect::<Vec<_>>().join(", ")
        };
        Header { unit: joined(|header| &header.unit), ..Header::new(&joined(|header| &header.text)) }
    }

    pub fn read(&self, cells: &[&[u8]]) -> Option<Stamp> {
        let value =
            |column: usize| number::parse(cells.get(column)?).value().filter(|value| (0.0..1e6).contains(value));
        let whole = |column: usize| value(column).filter(|value| value.fract() == 0.0).map(|value| value as i64);
        let on = |day| Stamp { day, ..Stamp::default() };
        let mut stamp = match self.date {
            Date::Cell(column) => stamp::parse(cells.get(column)?)?,
            Date::YearMonthDay(year, month, day) => {
                on(stamp::midnight(stamp::full_year(whole(year)?), whole(month)?, whole(day)?)?)
            }
            Date::YearAndDay(year, day) => {
                let day = whole(day).filter(|day| (1..=366).contains(day))?;
                on(stamp::midnight(stamp::full_year(whole(year)?), 1, 1)? + (day - 1) * DAY)
            }
        };
        stamp.clock = Some(match self.clock {
            Clock::WithDate => return Some(stamp),
            Clock::Text(column) => {
                let (clock, offset) = stamp::parse_clock(cells.get(column)?)?;
                stamp.offset = offset.or(stamp.offset);
                clock
            }
            Clock::HourMinute(at) => whole(at).and_then(|all| stamp::seconds(all / 100, all % 100, 0))?,
            Clock::HourMinuteSecond(at) => {
                whole(at).and_then(|all| stamp::seconds(all / 10_000, all / 100 % 100, all % 100))?
            }
            Clock::Fraction(at) => (value(at).filter(|&days| days <= 1.0)? * DAY as f64).round() as i64,
            Clock::Parts { hour, minute: None, .. } => {
                (value(hour).filter(|&hours| hours <= 24.0)? * HOUR as f64).round() as i64
            }
            Clock::Parts { hour, minute: Some(minute), second } => stamp::seconds(
                whole(hour)?,
                whole(minute)?,
                second.map_or(Some(0), |at| value(at).map(|s| s.round() as i64))?,
            )?,
        });
        Some(stamp)
    }
}

/// Whether a column holds dates. Bare numbers count only under a header that says so, or first in a row without one.
pub fn holds_dates(layout: &Layout, column: usize) -> bool {
    let header = &layout.headers[column];
    let may_be_numeric = aliases::is_time(header) || (column == 0 && header.key.is_empty());
    layout.mostly(column, &|cell| {
        (may_be_numeric || number::plain(cell, b'.').is_none_or(|(_, used)| used < cell.len()))
            && stamp::parse(cell).is_some_and(|stamp| may_be_numeric || !stamp.numeric)
    })
}

/// The column with the time of day, looking first to the right of the date.
fn find_clock(layout: &Layout, date: usize) -> Clock {
    let others = || (date + 1..layout.headers.len()).chain((0..date).rev());
    let named = |list: &str| others().find(|&column| layout.headers[column].is(list));
    let is_text_clock = |&column: &usize| {
        !layout.headers[column].is(aliases::HORIZON)
            && layout.mostly(column, &|cell| stamp::parse_clock(cell).is_some())
    };
    if let Some(column) = others().find(is_text_clock) {
        return Clock::Text(column);
    }
    let (hour, minute) = (named(aliases::HOUR), named(aliases::MINUTE));
    if let (Some(hour), Some(_)) = (hour, minute) {
        return Clock::Parts { hour, minute, second: named(aliases::SECOND) };
    }
    let values = |column: usize| layout.cells(column).filter_map(|cell| number::parse(cell).value());
    let is_numeric_clock = |&column: &usize| {
        aliases::is_time(&layout.headers[column]) && values(column).next().is_some() && !holds_dates(layout, column)
    };
    let Some(column) = hour.or_else(|| others().find(is_numeric_clock)) else { return Clock::WithDate };
    let largest = values(column).fold(0.0, f64::max);
    let has_fractions = values(column).any(|value| value.fract() != 0.0);
    let starts_again = values(column).zip(values(column).skip(1)).any(|(earlier, later)| later < earlier);
    match () {
        _ if largest > 2400.0
            || layout.mostly(column, &|cell| cell.len() == 6 && cell.iter().all(u8::is_ascii_digit)) =>
        {
            Clock::HourMinuteSecond(column)
        }
        _ if hour.is_none() && has_fractions && largest <= 1.0 => Clock::Fraction(column),
        _ if largest <= 24.0 && (hour.is_some() || has_fractions || starts_again) => {
            Clock::Parts { hour: column, minute: None, second: None }
        }
        _ => Clock::HourMinute(column),
    }
}
