//! Which issue times are tested. Everything earlier trains.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::time::{DAY, Time, format_date, year_of, year_start};

/// A year needs this many days of data to be the default test year.
const DAYS_FOR_A_TEST_YEAR: usize = 30;
/// A shorter record has no last third, and is all tested.
const FEWEST_DAYS_TO_SPLIT: usize = 3;

/// Issue times in `from..until`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TestPeriod {
    pub from: Time,
    pub until: Time,
}

impl TestPeriod {
    pub fn year(year: i32) -> Self {
        Self { from: year_start(year), until: year_start(year + 1) }
    }

    /// From a day to the end of the record.
    pub fn starting(from: Time) -> Self {
        Self { from, until: Time::MAX }
    }

    /// The default for a record with data on these sorted days (their midnights): the last year with 30 of them.
    /// If under a week comes before that year, the last third of the days, so that something is left to train on.
    pub fn default_for(days: &[Time]) -> Self {
        let mut days_in = BTreeMap::<i32, usize>::new();
        days.iter().for_each(|&day| *days_in.entry(year_of(day)).or_default() += 1);
        let full_year = days_in.iter().rev().find(|(_, count)| **count >= DAYS_FOR_A_TEST_YEAR);
        let year = full_year.or(days_in.last_key_value()).map_or(1970, |(year, _)| *year);
        let period = Self::year(year);
        if days.len() >= FEWEST_DAYS_TO_SPLIT && days.partition_point(|&day| day < period.from) < 7 {
            return Self::starting(days[days.len() * 2 / 3]);
        }
        period
    }

    pub fn contains(&self, issued: Time) -> bool {
        (self.from..self.until).contains(&issued)
    }

    /// `2016`, `2016-07-01 onwards` or `2016-07-01 to 2016-07-31`.
    pub fn label(&self) -> String {
        let year = year_of(self.from);
        match self.until {
            _ if *self == Self::year(year) => year.to_string(),
            Time::MAX => format!("{} onwards", format_date(self.from)),
            until => format!("{} to {}", format_date(self.from), format_date(until - 1)),
        }
    }
}

/// The midnights of the days on which `values` has a number, given each value's time in order.
pub fn days_with_data(times: &[Time], values: &[f64]) -> Vec<Time> {
    let mut days: Vec<Time> = Vec::new();
    for (&time, _) in times.iter().zip(values).filter(|(_, value)| !value.is_nan()) {
        if days.last().is_none_or(|&day| time >= day + DAY) {
            days.push(crate::time::floor_to(time, DAY));
        }
    }
    days
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_third_of_a_short_record_is_tested() {
        let label = |count: i64| {
            let days: Vec<Time> = (0..count).map(|day| year_start(2017) + (31 + day) * DAY).collect();
            TestPeriod::default_for(&days).label()
        };
        assert_eq!([2, 7, 28].map(label), ["2017", "2017-02-05 onwards", "2017-02-19 onwards"]);
    }
}
