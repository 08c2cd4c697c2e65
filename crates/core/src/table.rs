//! Columns of floats beside a column of times.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::time::{MINUTE, Time};

/// Shared, so that passing a column from one stage to the next copies nothing. NaN is a missing value.
pub type Column = Arc<Vec<f64>>;

/// Rows are in time order. Names may repeat, as `sat` does in the satellite files.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Table {
    pub times: Arc<Vec<Time>>,
    pub names: Vec<String>,
    pub columns: Vec<Column>,
}

impl Table {
    /// A table with these times and no columns yet.
    pub fn new(times: impl Into<Arc<Vec<Time>>>) -> Self {
        Self { times: times.into(), ..Self::default() }
    }

    /// Adds a column, which must have one value for each time.
    pub fn push(&mut self, name: impl Into<String>, values: impl Into<Column>) {
        let values = values.into();
        debug_assert_eq!(values.len(), self.len());
        self.names.push(name.into());
        self.columns.push(values);
    }

    pub fn len(&self) -> usize {
        self.times.len()
    }

    pub fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    /// The first column of this name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.iter().find(|(candidate, _)| *candidate == name).map(|(_, column)| column)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Column)> {
        self.names.iter().map(String::as_str).zip(&self.columns)
    }

    /// The first and last time.
    pub fn span(&self) -> Option<(Time, Time)> {
        Some((*self.times.first()?, *self.times.last()?))
    }

    /// The rows whose time is in `from..to`.
    pub fn rows_between(&self, from: Time, to: Time) -> std::ops::Range<usize> {
        self.times.partition_point(|&time| time < from)..self.times.partition_point(|&time| time < to.max(from))
    }

    /// The commonest gap between rows in seconds (the shortest of equals), or `None` with under two distinct times.
    /// A gap within six seconds of whole minutes counts as those, since a logger's clock jitters.
    pub fn step(&self) -> Option<i64> {
        // In a regular record most gaps equal the middle one, which half a pass can prove.
        let (half, middle) = (self.len() / 2, self.times.get(self.len().saturating_sub(1) / 2..)?.first_chunk::<2>()?);
        let usual = middle[1] - middle[0];
        if usual > 0 && self.times.windows(2).filter(|pair| pair[1] - pair[0] == usual).nth(half).is_some() {
            return Some(usual);
        }
        let mut gaps = self.times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0).peekable();
        let mut counts = std::collections::BTreeMap::<i64, usize>::new();
        while let Some(gap) = gaps.next() {
            let minutes = (gap + MINUTE / 2) / MINUTE * MINUTE;
            let nominal = if minutes > 0 && (gap - minutes).abs() <= 6 { minutes } else { gap };
            *counts.entry(nominal).or_default() += 1 + std::iter::from_fn(|| gaps.next_if_eq(&gap)).count();
        }
        counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(gap, _)| gap)
    }

    /// The same columns at other sorted times; NaN where this table has no such row.
    pub fn at_times(&self, times: &Arc<Vec<Time>>) -> Table {
        if self.times == *times {
            return Table { times: times.clone(), ..self.clone() };
        }
        let mut next = 0;
        let rows: Vec<Option<usize>> = times
            .iter()
            .map(|time| {
                while self.times.get(next).is_some_and(|own| own < time) {
                    next += 1;
                }
                (self.times.get(next) == Some(time)).then_some(next)
            })
            .collect();
        let mut aligned = Table::new(times.clone());
        for (name, column) in self.iter() {
            aligned.push(name, rows.iter().map(|row| row.map_or(f64::NAN, |row| column[row])).collect::<Vec<_>>());
        }
        aligned
    }
}
