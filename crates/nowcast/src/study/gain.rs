//! What the joined forecast gains over all its horizons: on persistence, and on the measurements alone.

use folsom_sky::solar_date;
use folsom_verify::words::{gain_over, ramps_caught};
use folsom_verify::{DailyLosses, Interval, Loss, Losses, RAMP, Ramps};

use super::joined::{HISTORY, JOINED};
use super::{Horizon, Sky, Study};

/// Of the bootstrap.
const SEED: u64 = 1;

impl Horizon {
    /// A model's values on the rows that are scored.
    fn scored(&self, model: &str) -> Option<Vec<f32>> {
        Some(self.on_rows(self.models().find(|(name, _)| *name == model)?.1))
    }

    fn on_rows(&self, values: &[f64]) -> Vec<f32> {
        self.rows(Sky::All).into_iter().map(|row| values[row] as f32).collect()
    }
}

impl Study {
    /// Three sentences on the joined forecast, if there is one.
    pub(crate) fn joined_verdict(&self) -> Option<String> {
        let horizons: Vec<&Horizon> = self.horizons.iter().filter(|own| own.scored(JOINED).is_some()).collect();
        let reach = match horizons[..] {
            [only] => format!("{} minutes ahead", only.minutes),
            _ => format!("on average {} to {} minutes ahead", horizons.first()?.minutes, horizons.last()?.minutes),
        };
        Some(format!(
            "Joined to the measurements' history, {reach}, the network has {}. It has {}. {}",
            gain_over("smart persistence", self.skill(&horizons, "persistence")?),
            gain_over("the history without the images", self.skill(&horizons, HISTORY)?),
            ramps_caught(ramps(&horizons, JOINED)?, ramps(&horizons, HISTORY)?),
        ))
    }

    /// The mean of the horizons' skills of the joined forecast over a `reference`.
    fn skill(&self, horizons: &[&Horizon], reference: &str) -> Option<Interval> {
        let losses = |horizon: &&Horizon| {
            let observed = horizon.on_rows(&horizon.observed);
            let squared = |model: &str| {
                Some(horizon.scored(model)?.iter().zip(&observed).map(|(own, truth)| (own - truth).powi(2)).collect())
            };
            let day = |row: usize| solar_date(self.times[row], self.site.longitude);
            let days = horizon.rows(Sky::All).into_iter().map(day).collect();
            Some(Losses { days, by_model: vec![squared(reference)?, squared(JOINED)?] })
        };
        let losses: Vec<Losses> = horizons.iter().map(losses).collect::<Option<_>>()?;
        DailyLosses::new(Loss::Squared, &losses).skills(SEED).pop()
    }
}

fn ramps(horizons: &[&Horizon], model: &str) -> Option<Ramps> {
    let count = |horizon: &&Horizon| {
        let observed = horizon.on_rows(&horizon.observed);
        let clear = horizon.on_rows(&horizon.clear_sky);
        // The clear sky is in W/m², and the column may be a power, so it is scaled to the column's bright moments.
        let mut indices: Vec<f32> = observed.iter().zip(&clear).map(|(value, clear)| value / clear).collect();
        indices.sort_by(f32::total_cmp);
        let bright = *indices.get(indices.len() * 3 / 4)?;
        Some(Ramps::count(&observed, &horizon.scored(model)?, &horizon.scored("persistence")?, &clear, RAMP * bright))
    };
    horizons.iter().map(count).sum()
}
