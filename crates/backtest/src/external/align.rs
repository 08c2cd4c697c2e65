//! Lays external forecasts on the rows of a panel's cases.

use folsom_core::case::Case;
use folsom_core::time::Time;
use folsom_core::{Forecast, Range};

use super::leads::Leads;
use super::{Candidate, ExternalForecasts};
use crate::{Panel, Plan};

/// What became of one forecast's values, and of the rows that it was to be scored on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Its values in the file.
    pub values: usize,
    /// Those that went into a score.
    pub scored: usize,
    /// Those that fell on a test row, but on one that another forecast lacks.
    pub uncommon: usize,
    /// Test rows at its horizons for which it has no value, so that no model is scored on them.
    pub missing: usize,
}

impl Tally {
    pub fn left_out(&self) -> usize {
        self.values.saturating_sub(self.scored)
    }
}

impl ExternalForecasts {
    /// Adds each chosen forecast to the cases that it has values for. The horizons that none of them has are then
    /// dropped, so that means over horizons can be compared.
    pub(crate) fn add_to(&self, plan: &Plan, panel: Panel, cases: &mut Vec<Case>) {
        let range = plan.range(panel.range);
        for candidate in self.chosen().filter(|candidate| candidate.belongs_in(plan, panel)) {
            for case in cases.iter_mut() {
                let forecast = candidate.forecast_for(case, range);
                if forecast.values.iter().any(|value| value.is_finite()) {
                    case.forecasts.push(forecast);
                }
            }
        }
        let has_external = |case: &Case| self.chosen().any(|own| own.in_case(case).is_some());
        if cases.iter().any(has_external) {
            cases.retain(has_external);
        }
    }
}

impl Candidate {
    /// A forecast goes to the ranges that have its block. If none has, it goes to those that it can be made to fit.
    pub fn belongs_in(&self, plan: &Plan, panel: Panel) -> bool {
        let (leads, range) = (self.series.leads(), plan.range(panel.range));
        let meets = |range: &Range| match leads.horizons().as_slice() {
            [] => range.block.is_multiple_of(leads.block),
            [.., longest] if range.is_next_day() => *longest > range.minutes_to_midnight(),
            horizons => horizons.iter().any(|horizon| range.horizons.contains(horizon)),
        };
        let is_own = |range: &Range| range.block == leads.block && meets(range);
        self.target == *plan.target(panel) && (is_own(range) || meets(range) && !plan.ranges().any(is_own))
    }

    fn forecast_for(&self, case: &Case, range: &Range) -> Forecast {
        let mut forecast = Forecast::new(&self.model, "none", values_for(self.series.leads(), case, range));
        if let Some(spread) = &self.spread {
            spread.fill(&mut forecast, spread.members.iter().map(|own| values_for(own.leads(), case, range)).collect());
        }
        forecast
    }

    /// Its forecast in a case, if it has one there.
    pub fn in_case<'a>(&self, case: &'a Case) -> Option<&'a Forecast> {
        let is_own = |forecast: &&Forecast| forecast.model == self.model && case.target == self.target;
        case.forecasts.iter().find(is_own)
    }

    /// The account of its values in a range's `cases`.
    pub fn tally(&self, range: &Range, cases: &[Case]) -> Tally {
        let leads = self.series.leads();
        let mut tally = Tally { values: leads.values().count() + leads.not_ahead, ..Tally::default() };
        // One value that counts at several horizons is still one value.
        let add = |total: usize, more: usize| if leads.horizons().is_empty() { total.max(more) } else { total + more };
        for (case, forecast) in cases.iter().filter_map(|case| Some((case, self.in_case(case)?))) {
            let (met, common) =
                (forecast.values.iter().filter(|value| value.is_finite()).count(), case.common_rows().len());
            let parts = parts_for(leads, case, range).len().max(1);
            tally.scored = add(tally.scored, common * parts);
            tally.uncommon = add(tally.uncommon, (met - common) * parts);
            tally.missing += case.issued.len() - met;
        }
        tally
    }
}

/// Without a horizon of its own, a forecast counts at every horizon. Shorter blocks are averaged, where all are there.
fn parts_for<'a>(leads: &'a Leads, case: &Case, range: &Range) -> Vec<&'a [(Time, f32)]> {
    let parts = leads.parts_of(case.horizon, range.block);
    if parts.is_empty() { leads.parts_of(case.horizon, leads.block) } else { parts }
}

fn values_for(leads: &Leads, case: &Case, range: &Range) -> Vec<f32> {
    if range.is_next_day() && !leads.horizons().is_empty() {
        return from_latest_runs(leads, case, range);
    }
    let parts = parts_for(leads, case, range);
    let rows = if parts.is_empty() { 0..0 } else { 0..case.issued.len() };
    rows.map(|row| leads.mean_of(&parts, case.valid(row))).collect()
}

/// A vendor need not issue at the range's own time of day, so each block is taken from the latest run that was out.
fn from_latest_runs(leads: &Leads, case: &Case, range: &Range) -> Vec<f32> {
    let early_enough = leads.horizons().into_iter().filter(|&horizon| horizon >= case.horizon);
    let runs: Vec<_> = early_enough.map(|horizon| leads.parts_of(horizon, range.block)).collect();
    let value = |row: usize| runs.iter().map(|parts| leads.mean_of(parts, case.valid(row))).find(|mean| !mean.is_nan());
    (0..case.issued.len()).map(|row| value(row).unwrap_or(f32::NAN)).collect()
}
