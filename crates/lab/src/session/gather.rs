//! Puts a panel's forecasts from all sources into one list, in the order of the score table.

use std::sync::{Arc, Mutex, PoisonError};

use folsom_core::experiment::Reference;
use folsom_core::models::MODELS;
use folsom_core::{Case, Forecast, Result, Split};
use folsom_learn::Baselines;

use super::{Panel, Rows, Session};

/// The cases as last gathered, and how many forecasts of jobs they hold.
#[derive(Default)]
pub struct Gathered(Mutex<Option<(usize, Arc<Vec<Case>>)>>);

impl Session {
    /// The forecasts for each horizon that has test rows; never empty. They include the brought ones, and those
    /// of jobs as far as they have come.
    pub fn cases(&self, panel: Panel) -> Result<Arc<Vec<Case>>> {
        let (fitted, work) = (&self.fitted(panel)?.cases, self.panel_work(panel));
        let arrived: usize = work.jobs.tests().map(|slot| slot.state().finished().count()).sum();
        if arrived == 0 && self.brought().chosen().next().is_none() && self.experiment.reference == Reference::Paper {
            return Ok(fitted.clone());
        }
        let mut gathered = work.gathered.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, cases)) = gathered.as_ref().filter(|(count, _)| *count == arrived) {
            return Ok(cases.clone());
        }
        let mut cases = Vec::clone(fitted);
        work.jobs.tests().for_each(|slot| slot.state().add_to(&mut cases));
        for case in &mut cases {
            case.forecasts[1..].sort_by_key(place_in_table);
            let cliper = case.forecasts.iter().position(|forecast| forecast.model == "cliper");
            if let Some(place) = cliper.filter(|_| self.experiment.reference == Reference::Cliper) {
                case.forecasts[..=place].rotate_right(1);
            }
        }
        self.brought().add_to(self, panel, &mut cases);
        Ok(gathered.insert((arrived, Arc::new(cases))).1.clone())
    }

    /// The reference for quantile forecasts, on the rows of a horizon's case; `None` with too little to train on.
    pub fn persistence_ensemble(&self, panel: Panel, horizon: u32) -> Option<Forecast> {
        let prepared = self.tables(panel, Rows::All).ok()?;
        let split = Split::new(&prepared, panel.variable, horizon, self.period).ok()?;
        Some(Baselines::new(&split, self.period, self.site)?.persistence_ensemble())
    }
}

/// Baselines, then models from irradiance alone, then those with outside inputs; each group in the catalogue's order.
fn place_in_table(forecast: &Forecast) -> (Option<usize>, Option<usize>) {
    let inputs = ["none", "endo", "exo"].iter().position(|inputs| *inputs == forecast.features);
    (inputs, MODELS.iter().position(|model| model.name == forecast.model))
}
