//! The range and the test period that external forecasts call for, where the user has chosen none.

use std::collections::BTreeMap;

use folsom_core::time::{DAY, MINUTE, Time, floor_to, year_of};
use folsom_core::{Dataset, MAX_HORIZON, MAX_HORIZONS, Range, Schedule, TestPeriod, daily_issue_hour};

use super::ExternalForecasts;
use super::leads::Leads;
use super::observed::Observed;

impl ExternalForecasts {
    /// The presets that the chosen forecasts were made for, and one custom range for the first of the others and
    /// those of its block. `longitude` is in degrees east.
    pub fn ranges(&self, longitude: f64) -> Vec<Range> {
        let (mut ranges, mut custom) = (Vec::new(), None::<(u32, Vec<u32>)>);
        for leads in self.chosen().map(|candidate| candidate.series.leads()) {
            match leads.preset().filter(|range| range.schedule != Schedule::Daily || is_issued_daily(leads, longitude))
            {
                Some(preset) if ranges.contains(&preset) => {}
                Some(preset) => ranges.push(preset),
                None => {
                    let (block, horizons) = custom.get_or_insert((leads.block, Vec::new()));
                    let own = leads.by_horizon.keys().map(|horizon| horizon.unwrap_or(leads.block));
                    horizons.extend(own.filter(|&h| leads.block == *block && h % *block == 0 && h <= MAX_HORIZON));
                }
            }
        }
        if let Some((block, mut horizons)) = custom {
            horizons.sort_unstable();
            horizons.dedup();
            horizons.truncate(MAX_HORIZONS);
            ranges.splice(..0, Range::custom(block, &horizons));
        }
        ranges
    }

    /// The seconds after the multiples of its length at which a range's blocks must end to be those of the forecasts.
    pub(crate) fn phase_of(&self, range: &Range, dataset: &Dataset) -> i64 {
        let leads = self.chosen().map(|candidate| candidate.series.leads());
        let mut phases = leads.filter(|leads| range.block.is_multiple_of(leads.block)).map(Leads::phase);
        let is_measurable = |phase: &i64| {
            let grid = Observed::of(dataset).grid();
            (phase - grid.phase) % grid.step == 0
        };
        phases.find(is_measurable).filter(|_| range.schedule == Schedule::DaylightTarget).unwrap_or(0)
    }

    /// The `usual` period if it is a year that the forecasts reach into, or else one that holds them. `days` are the
    /// sorted midnights of the days with data.
    pub fn test_period(&self, usual: TestPeriod, days: &[Time]) -> TestPeriod {
        let values = self.chosen().flat_map(|candidate| candidate.series.leads().nearest());
        let mut covered: Vec<Time> = values.map(|(time, _)| floor_to(time - 1, DAY)).collect();
        covered.sort_unstable();
        covered.dedup();
        covered.retain(|day| days.binary_search(day).is_ok());
        let mut by_year = BTreeMap::<i32, usize>::new();
        covered.iter().for_each(|&day| *by_year.entry(year_of(day)).or_default() += 1);
        let Some((&fullest, &most)) = by_year.iter().max_by_key(|(_, count)| **count) else { return usual };
        let year = year_of(usual.from);
        if usual == TestPeriod::year(year) && by_year.get(&year).is_some_and(|&count| 4 * count >= most) {
            usual
        } else if usual == TestPeriod::year(year)
            || covered[0] - TestPeriod::year(fullest).from < 2 * DAY && most + 2 >= covered.len()
        {
            TestPeriod::year(fullest)
        } else {
            TestPeriod::starting(covered[0])
        }
    }
}

/// Whether every forecast is issued at the hour at which the day-ahead range issues its own.
fn is_issued_daily(leads: &Leads, longitude: f64) -> bool {
    let ahead = i64::from(leads.horizons().first().copied().unwrap_or(0)) * MINUTE;
    leads
        .nearest()
        .iter()
        .all(|(valid, _)| (valid - ahead).rem_euclid(DAY) == daily_issue_hour(longitude) * 60 * MINUTE)
}
