//! The conditions by which rows are grouped.

use std::collections::BTreeMap;

use folsom_core::time::{HOUR, MINUTE, month_of};

use super::focus::Focus;
use super::rows::Rows;

const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

#[derive(Clone, Copy, PartialEq)]
pub enum Grouping {
    Month,
    Hour,
    Elevation,
    Sky,
    Kt,
}

impl Grouping {
    pub const ALL: [Self; 5] = [Self::Month, Self::Hour, Self::Elevation, Self::Sky, Self::Kt];

    /// The link's `by`.
    pub fn key(self) -> &'static str {
        ["month", "hour", "elevation", "sky", "kt"][self as usize]
    }

    pub fn label(self) -> &'static str {
        ["Month", "Hour", "Sun elevation", "Clear or cloudy", "Observed kt"][self as usize]
    }

    /// How the groups are made, in a sentence.
    pub fn rule(self, focus: &Focus) -> &'static str {
        match self {
            Self::Month => "Months are those of the time forecast, in UTC.",
            Self::Hour => "Hours are those in which the block begins, in the time zone nearest to the sun's.",
            Self::Elevation => "Elevation is the sun's mean in the block forecast.",
            Self::Sky if focus.backtest.station.clear_periods().is_some() => {
                "A block is clear if Reno and Hansen's detector finds all its measurements clear."
            }
            Self::Sky => {
                "Without the measurements to detect clear sky in, a block with a kt of 0.9 or more counts as clear."
            }
            Self::Kt => {
                "kt is observed over clear-sky irradiance. Grouping by the outcome makes any forecast look biased."
            }
        }
    }

    /// The groups that have rows, in order, each with its name.
    pub fn split<'a>(self, focus: &Focus, rows: &Rows<'a>) -> Vec<(String, Rows<'a>)> {
        let (case, block) = (rows.case, i64::from(focus.range().block) * MINUTE);
        let kt = |row: usize| case.observed[row] / case.clear[row];
        let detected = (self == Self::Sky).then(|| focus.backtest.station.clear_periods()).flatten();
        let is_clear = |row: usize| match detected {
            Some((record, clear)) => {
                let samples = &clear[record.samples(case.valid(row) - block, case.valid(row))];
                !samples.is_empty() && samples.iter().all(|&clear| clear)
            }
            None => kt(row) >= 0.9,
        };
        let group_of = |row: usize| match self {
            Self::Month => month_of(case.valid(row) - 1) as usize - 1,
            Self::Hour => ((case.valid(row) - block - rows.midnight(row)) / HOUR).rem_euclid(24) as usize,
            Self::Elevation => (case.elevation[row] / 10.0) as usize,
            Self::Sky => usize::from(!is_clear(row)),
            Self::Kt => ((kt(row) * 5.0) as usize).min(5),
        };
        let mut groups = BTreeMap::<usize, Vec<usize>>::new();
        rows.places.iter().for_each(|&row| groups.entry(group_of(row)).or_default().push(row));
        groups.into_iter().map(|(group, places)| (self.name(group), rows.only(places))).collect()
    }

    fn name(self, group: usize) -> String {
        match self {
            Self::Month => MONTHS[group % 12].into(),
            Self::Hour => format!("{group:02}"),
            Self::Elevation => format!("{}–{}°", (10 * group).max(5), 10 * group + 10),
            Self::Sky => ["clear", "cloudy"][group % 2].into(),
            Self::Kt if group >= 5 => "over 1".into(),
            Self::Kt => format!("{}–{}", group as f64 / 5.0, (group + 1) as f64 / 5.0),
        }
    }
}
