//! Puts a panel's forecasts from all sources into one list, in the order of the score table.

use std::sync::{Arc, Mutex, PoisonError};

use folsom_core::case::Case;
use folsom_core::split::{CHAIN, Split};
use folsom_core::{Forecast, Result, Score};

use crate::{Backtest, Panel, Rows};

/// The cases as last gathered, and how many forecasts of each job they hold.
#[derive(Default)]
pub(crate) struct Gathered(Mutex<Option<(Arrived, Arc<Vec<Case>>)>>);

type Arrived = Vec<usize>;

impl Backtest {
    /// The forecasts for each horizon that has test rows; never empty. They include the external ones, and those
    /// of jobs as far as they have come.
    pub fn cases(&self, panel: Panel) -> Result<Arc<Vec<Case>>> {
        let fitted = &self.fitted(panel)?.cases;
        let cache = self.panel_cache(panel);
        let arrived: Arrived = cache.jobs.tests().map(|slot| slot.state().finished().count()).collect();
        let is_against_chain = self.settings().external_reference == CHAIN;
        let has_usual_reference = !self.is_against_cliper() && !is_against_chain;
        if arrived.iter().all(|&count| count == 0) && self.external().chosen().next().is_none() && has_usual_reference {
            return Ok(fitted.clone());
        }
        let mut gathered = cache.gathered.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, cases)) = gathered.as_ref().filter(|(count, _)| *count == arrived) {
            return Ok(cases.clone());
        }
        let mut cases = Vec::clone(fitted);
        cache.jobs.tests().for_each(|slot| slot.state().add_to(&mut cases));
        for case in &mut cases {
            case.forecasts[1..].sort_by_key(|forecast| self.place_in_table(forecast));
        }
        self.external().add_to(&self.plan, panel, &mut cases);
        let external = self.external().called(&self.settings().external_reference, self.plan.target(panel));
        if let Some(own) = external.filter(|own| cases.iter().any(|case| own.in_case(case).is_some())) {
            cases.retain(|case| own.in_case(case).is_some());
            put_first(&mut cases, &own.model);
        } else if self.is_against_cliper() {
            put_first(&mut cases, "cliper");
        } else if is_against_chain {
            put_first(&mut cases, CHAIN);
        }
        Ok(gathered.insert((arrived, Arc::new(cases))).1.clone())
    }

    /// The reference for quantile forecasts, on the rows of a horizon's case; `None` with too little to train on.
    pub fn persistence_ensemble(&self, panel: Panel, horizon: u32) -> Option<Forecast> {
        let prepared = self.tables(panel, Rows::All).ok()?;
        let split = Split::new(&prepared, self.plan.target(panel), horizon, self.plan.period).ok()?;
        folsom_learn::persistence_ensemble(&split, self.plan.period, self.station.site)
    }

    /// The score of every forecast at every horizon. A panel that has no [`Self::cases`] is left out.
    pub fn scores(&self) -> Vec<Score> {
        let panels = self.plan.panels().into_iter().filter_map(|panel| self.cases(panel).ok());
        panels.flat_map(|cases| cases.iter().flat_map(Case::scores).collect::<Vec<_>>()).collect()
    }

    /// Baselines, then models from irradiance alone, then those with outside inputs; each group in the registry's order.
    fn place_in_table(&self, forecast: &Forecast) -> (Option<usize>, Option<usize>) {
        let inputs = ["none", "endo", "exo"].iter().position(|inputs| *inputs == forecast.features);
        (inputs, self.registry.ids().position(|id| id == forecast.model))
    }
}

/// Makes a model the reference of the cases that have it.
fn put_first(cases: &mut [Case], model: &str) {
    for case in cases {
        if let Some(place) = case.forecasts.iter().position(|forecast| forecast.model == model) {
            case.forecasts[..=place].rotate_right(1);
        }
    }
}
