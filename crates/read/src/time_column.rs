//! A column of times as the file's clock shows them, until the whole file has told how to read them.

use folsom_core::DateOrder;
use folsom_core::time::{DAY, Time, date_of, floor_to, from_ymd};

use crate::ReadError;
use crate::error::Tally;
use crate::header::Header;
use crate::stamp::{Order, Stamp};
use crate::zone::{self, Converter, Zone};

#[derive(Default)]
pub struct TimeColumn {
    pub local: Vec<Time>,
    /// The first row of each stretch of rows written alike, and how.
    stretches: Vec<(usize, Spelling)>,
    current: Spelling,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Spelling {
    offset: Option<i32>,
    /// Day and month may have to be swapped.
    either_order: bool,
    /// 24:00, which belongs to the date before.
    day_end: bool,
}

impl TimeColumn {
    pub fn push(&mut self, stamp: &Stamp) {
        let clock = stamp.clock.unwrap_or(0);
        let either_order = stamp.order == Order::Either;
        self.spell(Spelling { offset: stamp.offset, either_order, day_end: either_order && clock >= DAY });
        self.local.push(stamp.day + clock);
    }

    /// Adds a time written year first and without an offset.
    #[inline]
    pub fn push_plain(&mut self, time: Time) {
        self.spell(Spelling::default());
        self.local.push(time);
    }

    #[inline]
    fn spell(&mut self, spelling: Spelling) {
        if spelling != self.current || self.stretches.is_empty() {
            self.stretches.push((self.local.len(), spelling));
            self.current = spelling;
        }
    }

    /// Whether some time states no offset of its own.
    pub fn needs_zone(&self) -> bool {
        self.stretches.iter().any(|(_, spelling)| spelling.offset.is_none())
    }

    /// The order of day and month under which the dates run on from day to day, if they do under just one.
    pub fn order_of_running_days(&self) -> Option<DateOrder> {
        // A table with one row a date may as well hold the first of each month.
        const FEWEST_ROWS_A_DAY: usize = 4;
        let mut days: Vec<Time> = Vec::new();
        let ends = self.stretches.iter().skip(1).map(|&(start, _)| start).chain([self.local.len()]);
        for (&(start, how), end) in self.stretches.iter().zip(ends) {
            let midnights =
                self.local[start..end].iter().map(|time| floor_to(time - i64::from(how.day_end) * DAY, DAY));
            for midnight in midnights {
                days.extend((days.last() != Some(&midnight)).then_some(midnight));
            }
        }
        let runs_on = |read: fn(Time) -> Time| {
            let next_days = days.windows(2).filter(|pair| (read(pair[1]) - read(pair[0])).abs() == DAY).count();
            next_days >= 2 && next_days * 2 >= days.len() && self.local.len() >= FEWEST_ROWS_A_DAY * days.len()
        };
        match (runs_on(|day| day), runs_on(with_month_first)) {
            (true, false) => Some(DateOrder::DayFirst),
            (false, true) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// The times in UTC, in the file's order. `repeats` says whether rows in sequence may share a time.
    pub fn resolve(mut self, order: DateOrder, zone: &Zone, repeats: bool) -> Result<Vec<Time>, ReadError> {
        let ends = self.stretches.iter().skip(1).map(|&(start, _)| start).chain([self.local.len()]);
        let mut stretches: Vec<_> =
            self.stretches.iter().zip(ends).map(|(&(start, how), end)| (start..end, how)).collect();
        for (rows, how) in stretches.iter().filter(|(_, how)| how.either_order && order == DateOrder::MonthFirst) {
            for time in &mut self.local[rows.clone()] {
                let midnight = floor_to(*time - i64::from(how.day_end) * DAY, DAY);
                *time += with_month_first(midnight) - midnight;
            }
        }
        let newest_first = self.local.first() > self.local.last();
        if newest_first {
            stretches.reverse();
        }
        let mut converter = Converter::new(zone, repeats);
        for (rows, how) in stretches {
            let times = &mut self.local[rows];
            match (how.offset, zone) {
                (Some(0), _) | (None, Zone::Fixed(0)) => {}
                (Some(offset), _) => times.iter_mut().for_each(|time| *time -= i64::from(offset)),
                (None, _) => {
                    for step in 0..times.len() {
                        let row = if newest_first { times.len() - 1 - step } else { step };
                        times[row] = converter.convert(times[row])?;
                    }
                }
            }
        }
        Ok(self.local)
    }
}

/// The midnight of a date that was read day first, had it been read month first.
fn with_month_first(midnight: Time) -> Time {
    let date = date_of(midnight);
    from_ymd(date.year().into(), date.day() as u32, date.month() as u32).unwrap_or(midnight)
}

/// What a file's dates show about the order of day and month.
#[derive(Default)]
pub struct OrderEvidence {
    day_first: Tally,
    month_first: Tally,
    either: Tally,
    pub short_years: Tally,
}

impl OrderEvidence {
    pub fn note(&mut self, stamp: &Stamp, line: u64, cell: &[u8]) {
        match stamp.order {
            Order::Plain => {}
            Order::DayFirst => self.day_first.add(line, cell),
            Order::MonthFirst => self.month_first.add(line, cell),
            Order::Either => self.either.add(line, cell),
        }
        if stamp.short_year {
            self.short_years.add(line, cell);
        }
    }

    /// The order that a day over 12 shows.
    pub fn shown(&self) -> Option<DateOrder> {
        let day_first = (self.day_first.count > 0).then_some(DateOrder::DayFirst);
        day_first.or((self.month_first.count > 0).then_some(DateOrder::MonthFirst))
    }

    /// The dates themselves decide, then the header, then the setting.
    pub fn decide(&self, header: &Header, setting: Option<DateOrder>) -> Result<DateOrder, ReadError> {
        let pattern = header.full_key() + &Header::new(&header.unit).full_key();
        let shows = |patterns: [&str; 2]| patterns.iter().any(|own| pattern.contains(own));
        match (self.day_first.count > 0, self.month_first.count > 0) {
            (true, true) => Err(ReadError::new(format!(
                "{} has the month first, but {} on line {} has the day first. Write all dates one way, best as 2016-02-01.",
                self.month_first.example, self.day_first.example, self.day_first.line
            ))
            .at(self.month_first.line)),
            (true, false) => Ok(DateOrder::DayFirst),
            (false, true) => Ok(DateOrder::MonthFirst),
            _ if shows(["mmddyy", "mdyy"]) => Ok(DateOrder::MonthFirst),
            _ if shows(["ddmmyy", "ttmmjj"]) || self.either.count == 0 => Ok(DateOrder::DayFirst),
            _ => setting.ok_or_else(|| {
                ReadError::new(format!(
                    "{} can be read day first or month first, and no date in the file tells which. Set the date \
                     order (--date-order dmy or mdy).",
                    self.either.example
                ))
                .at(self.either.line)
                .resolved_by("date-order")
            }),
        }
    }
}

/// The offset in a header such as `MST`, `Time(utc)` or `time [UTC+01:00]`.
pub fn offset_in_header(header: &Header) -> Option<i32> {
    let text = format!("{} {}", header.text, header.unit).to_ascii_lowercase().replace('−', "-");
    let stated = ["utc", "gmt"].iter().find_map(|name| {
        let rest = text.split_once(name)?.1.trim_start().split([')', ']', ',']).next()?;
        zone::fixed_offset(rest.trim()).filter(|_| rest.starts_with(['+', '-']))
    });
    let words = crate::header::words(&text);
    let mut names = words.iter().filter(|word| word.starts_with(char::is_alphabetic));
    stated.or_else(|| names.find_map(|word| zone::fixed_offset(word)))
}
