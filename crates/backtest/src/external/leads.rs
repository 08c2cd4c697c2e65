//! A forecast's values by horizon, on blocks that the measurements can be held against.

use std::collections::{BTreeMap, BTreeSet};

use folsom_core::time::{HOUR, MINUTE, Time};
use folsom_core::{Range, Table};

/// When the measurements' intervals end: every `step` seconds, `phase` seconds after the multiples of that.
#[derive(Clone, Copy)]
pub struct Grid {
    pub step: i64,
    pub phase: i64,
}

/// One number of a file.
pub struct Value {
    pub valid: Time,
    /// Seconds from its issue, where the file tells.
    pub ahead: Option<i64>,
    pub value: f32,
}

/// A forecast's values in W/m².
#[derive(Default)]
pub struct Leads {
    /// By horizon in minutes (`None` where the file states none): the ends of the blocks, in order, with their values.
    pub by_horizon: BTreeMap<Option<u32>, Vec<(Time, f32)>>,
    /// Values that were issued after their block began.
    pub not_ahead: usize,
    /// The minutes that each value is taken to be the mean of.
    pub block: u32,
    /// They were issued within a block, and count as issued at its end.
    pub is_issued_between_blocks: bool,
}

impl Leads {
    pub fn new(mut values: Vec<Value>, grid: Grid) -> Self {
        let rounding = rounding_of_horizons(&values, grid);
        let mut leads = Self { is_issued_between_blocks: rounding.is_some(), ..Self::default() };
        // Of two issues within one block, the later comes first and is kept.
        values.sort_by_key(|own| (own.valid, own.ahead));
        for Value { valid, ahead, value } in values {
            let ahead = ahead.map(|ahead| ahead - ahead.rem_euclid(rounding.unwrap_or(1)));
            if ahead.is_some_and(|ahead| ahead < MINUTE || ahead % MINUTE != 0) {
                leads.not_ahead += 1;
                continue;
            }
            let horizon = ahead.map(|ahead| u32::try_from(ahead / MINUTE).unwrap_or(u32::MAX));
            leads.by_horizon.entry(horizon).or_default().push((valid, value));
        }
        leads.by_horizon.values_mut().for_each(|values| values.dedup_by_key(|(valid, _)| *valid));
        leads.block = leads.infer_block(grid.step);
        let step = (grid.step / MINUTE).max(1) as u32;
        if leads.block < step && step.is_multiple_of(leads.block) {
            leads.average_to(step, grid.phase);
        }
        leads.block = leads.block.next_multiple_of(step);
        leads
    }

    pub fn horizons(&self) -> Vec<u32> {
        self.by_horizon.keys().flatten().copied().collect()
    }

    /// Every value with the end of its block.
    pub fn values(&self) -> impl Iterator<Item = (Time, f32)> {
        self.by_horizon.values().flatten().copied()
    }

    /// The values of the shortest horizon, which say most about what a column is.
    pub fn nearest(&self) -> &[(Time, f32)] {
        self.by_horizon.values().next().map_or(&[], Vec::as_slice)
    }

    /// For each block, the value that was issued last. Unlike one horizon of a daily run, it covers the whole day.
    pub fn freshest(&self) -> Vec<(Time, f32)> {
        let mut values: Vec<(Time, f32)> = self.values().collect();
        values.sort_by_key(|(valid, _)| *valid);
        values.dedup_by_key(|(valid, _)| *valid);
        values
    }

    /// The seconds by which its blocks end after the multiples of their length, as the hours of India do in UTC.
    pub fn phase(&self) -> i64 {
        self.nearest().first().map_or(0, |(valid, _)| valid.rem_euclid(i64::from(self.block) * MINUTE))
    }

    /// The range that these forecasts were made for, if it is a preset.
    pub fn preset(&self) -> Option<Range> {
        let horizons = self.horizons();
        let holds = |range: &Range| {
            range.block == self.block
                && self.phase() == 0
                && !horizons.is_empty()
                && horizons.iter().all(|h| range.leads().any(|own| own == *h))
        };
        Range::PAPER.into_iter().chain(["solarnet"]).filter_map(Range::preset).find(holds)
    }

    /// The values of one issue that make up a block of `minutes` which ends `horizon` minutes ahead, the last first.
    /// Empty if a horizon that it needs is not there.
    pub fn parts_of(&self, horizon: u32, minutes: u32) -> Vec<&[(Time, f32)]> {
        let part = |back: u32| {
            let stated = horizon.checked_sub(back * self.block).and_then(|horizon| self.by_horizon.get(&Some(horizon)));
            stated.or(self.by_horizon.get(&None)).map(Vec::as_slice)
        };
        (0..(minutes / self.block).max(1)).map(part).collect::<Option<_>>().unwrap_or_default()
    }

    /// The mean of [`Self::parts_of`] in the block that ends at `end`; NaN if one lacks its value.
    pub fn mean_of(&self, parts: &[&[(Time, f32)]], end: Time) -> f32 {
        let value = |(back, values): (i64, &&[(Time, f32)])| {
            let valid = end - back * i64::from(self.block) * MINUTE;
            values.binary_search_by_key(&valid, |(time, _)| *time).map_or(f32::NAN, |row| values[row].1)
        };
        (0..).zip(parts).map(value).sum::<f32>() / parts.len() as f32
    }

    /// Takes means over the measurements' longer intervals, if any of those is covered whole.
    fn average_to(&mut self, minutes: u32, phase: i64) {
        let mut averaged = BTreeMap::new();
        for (&horizon, values) in self.by_horizon.iter().filter(|(horizon, _)| horizon.is_none_or(|h| h % minutes == 0))
        {
            let parts = self.parts_of(horizon.unwrap_or(0), minutes);
            let ends =
                values.iter().map(|(end, _)| *end).filter(|end| (end - phase) % (i64::from(minutes) * MINUTE) == 0);
            let means: Vec<_> =
                ends.map(|end| (end, self.mean_of(&parts, end))).filter(|(_, mean)| !mean.is_nan()).collect();
            averaged.extend((!means.is_empty()).then_some((horizon, means)));
        }
        if !averaged.is_empty() {
            self.by_horizon = averaged;
            self.block = minutes;
        }
    }

    /// The spacing of evenly spaced horizons, or else the longest length that divides the horizons and the times'
    /// spacing, in minutes. `step` is that of the measurements, in seconds.
    fn infer_block(&self, step: i64) -> u32 {
        let horizons = self.horizons();
        let times: Vec<Time> = self.nearest().iter().map(|(time, _)| *time).collect();
        let cadence = (Table::new(times).step().unwrap_or(step) / MINUTE).clamp(1, i64::from(folsom_core::MAX_BLOCK));
        let is_ladder = horizons.len() > 2 && horizons.windows(3).all(|run| run[1] - run[0] == run[2] - run[1]);
        let block =
            horizons.iter().fold(if is_ladder { 0 } else { cadence }, |block, &horizon| gcd(block, horizon.into()));
        // Forecasts issued once a day for single hours, such as 24 h and 48 h ahead, are not daily means.
        (if block > 60 && !horizons.is_empty() { gcd(block, 60) } else { block }) as u32
    }
}

/// The seconds to which horizons are rounded down, where forecasts for fixed times were issued between those, as
/// hourly ones that are fetched at seven minutes past.
fn rounding_of_horizons(values: &[Value], grid: Grid) -> Option<i64> {
    let first = values.first()?.valid;
    let spacing = values.iter().fold(0, |spacing, own| gcd(spacing, (own.valid - first).abs()));
    let spacing = if spacing > HOUR { gcd(spacing, HOUR) } else { spacing };
    let horizons = || values.iter().filter_map(|own| own.ahead).filter(|&ahead| ahead > 0);
    if spacing < MINUTE || horizons().all(|ahead| ahead % spacing == 0) {
        return None;
    }
    let rounded: BTreeSet<i64> = horizons().map(|ahead| ahead / spacing).collect();
    // One horizon of 15 minutes, issued once an hour, is what it says.
    let is_needed = rounded.len() > 2 || horizons().any(|ahead| ahead % grid.step.max(MINUTE) != 0);
    (is_needed && rounded.last() > Some(&0)).then_some(spacing)
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
