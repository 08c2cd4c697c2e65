//! Puts rows in time order, and merges those that repeat.

use folsom_core::time::{Time, format_time};

use crate::ReadError;
use crate::error::counted;

pub const WERE_SORTED: &str = "The rows were not in time order, and were sorted.";

/// A table being built. The first `keys` columns tell rows of one time apart.
pub struct Draft {
    pub times: Vec<Time>,
    pub names: Vec<String>,
    pub columns: Vec<Vec<f64>>,
    pub keys: usize,
}

impl Draft {
    pub fn compare(&self, a: usize, b: usize) -> std::cmp::Ordering {
        let by_keys =
            || self.columns[..self.keys].iter().map(|key| key[a].total_cmp(&key[b])).find(|order| order.is_ne());
        self.times[a].cmp(&self.times[b]).then_with(|| by_keys().unwrap_or(std::cmp::Ordering::Equal))
    }

    pub fn has_rising_times(&self) -> bool {
        const BATCH: usize = 4096;
        /// Not inlined: a browser optimises a function between its calls, never during one.
        #[inline(never)]
        fn rises(times: &[Time]) -> bool {
            times.is_sorted_by(|a, b| a < b)
        }
        let count = self.times.len();
        (0..count).step_by(BATCH).all(|start| rises(&self.times[start..count.min(start + BATCH + 1)]))
    }

    /// Row numbers by time and keys; equal rows stay in the file's order.
    pub fn sorted_rows(&self) -> Vec<u32> {
        let mut rows: Vec<u32> = (0..self.times.len() as u32).collect();
        rows.sort_by(|&a, &b| self.compare(a as usize, b as usize));
        rows
    }

    /// Sorts the rows. Of those that repeat, each column keeps its first value that is not missing.
    pub fn sort_and_merge(&mut self, warnings: &mut Vec<String>) -> Result<(), ReadError> {
        if self.has_rising_times() || (1..self.times.len()).all(|row| self.compare(row - 1, row).is_lt()) {
            return Ok(());
        }
        if self.keys == 0 && !self.times.is_sorted() {
            warnings.push(WERE_SORTED.into());
        }
        let (mut kept, mut conflicts, mut first_conflict) = (Vec::<u32>::new(), 0, None);
        for row in self.sorted_rows() {
            let Some(&first) = kept.last().filter(|&&first| self.compare(first as usize, row as usize).is_eq()) else {
                kept.push(row);
                continue;
            };
            let mut differs = false;
            for column in &mut self.columns {
                differs |= merge(column[row as usize], &mut column[first as usize]);
            }
            if differs {
                conflicts += 1;
                first_conflict.get_or_insert(self.times[row as usize]);
            }
        }
        report_repeats(self.times.len(), self.times.len() - kept.len(), conflicts, first_conflict, warnings)?;
        self.times = kept.iter().map(|&row| self.times[row as usize]).collect();
        for column in &mut self.columns {
            *column = kept.iter().map(|&row| column[row as usize]).collect();
        }
        Ok(())
    }
}

/// Keeps the values of the rows for which `is_kept` holds.
pub fn retain_rows<T>(values: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    values.retain(|_| is_kept.next() == Some(&true));
}

/// Fills `kept` if it is missing, and says whether the two values contradict each other.
pub fn merge(value: f64, kept: &mut f64) -> bool {
    if kept.is_nan() {
        *kept = value;
    }
    !value.is_nan() && value != *kept
}

/// Warns of repeated rows, and refuses a file in which so many contradict each other that it is not one series.
pub fn report_repeats(
    rows: usize,
    repeats: usize,
    conflicts: usize,
    first_conflict: Option<Time>,
    warnings: &mut Vec<String>,
) -> Result<(), ReadError> {
    let repeated = counted(repeats, "repeated row");
    match first_conflict.map(format_time) {
        Some(time) if conflicts > 3 && conflicts * 5 > rows => {
            return Err(ReadError::new(format!(
                "{conflicts} of {rows} rows repeat an earlier time with other values, first {time} UTC. The times may \
                 lack their time of day or AM and PM, or the file may mix several series. Give each row its own time."
            )));
        }
        Some(time) => warnings.push(format!(
            "Left out {repeated}, {conflicts} with other values than the row kept (first at {time} UTC). If the clock \
             follows summer time, set the time zone by name (--tz)."
        )),
        None if repeats > 0 => warnings.push(format!("Left out {repeated}.")),
        None => {}
    }
    Ok(())
}
