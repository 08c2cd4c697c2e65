//! A study in the form in which every forecast ends.

use folsom_core::case::Case;
use folsom_core::solar::Ephemeris;
use folsom_core::{Envelope, Forecast, Target};

use super::joined::{HISTORY, JOINED};
use super::{Horizon, Study};
use crate::measurements::middle;

impl Study {
    /// A case for each horizon, with a row for each image. A nowcast is horizon 0. The forecasts are `persistence`
    /// unless it is a nowcast, `sun`, `history` and `joined` if there are days enough, and last `cnn`. `clear` is the clear-sky GHI
    /// in W/m², whatever the measured column.
    pub fn cases(&self) -> Vec<Case> {
        let with_reference_first = |horizon: &Horizon| {
            let mut case = self.case(horizon);
            case.forecasts.sort_by_key(|forecast| forecast.model != horizon.reference());
            case
        };
        self.horizons.iter().map(with_reference_first).collect()
    }

    pub(super) fn case(&self, horizon: &Horizon) -> Case {
        let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect();
        let features = |model| match model {
            "cnn" | JOINED => "exo",
            HISTORY => "endo",
            _ => "none",
        };
        let forecast = |(model, values)| Forecast::new(model, features(model), narrow(values));
        let minutes = horizon.minutes;
        let range = if minutes == 0 { "nowcast" } else { "intra-hour" };
        let target = Target::of_column(&self.column, self.unit(), Envelope::Global);
        let mut sun = Ephemeris::new(self.site);
        let mut case = Case::new(range, target, minutes, format!("{minutes}min"));
        case.issued = self.times.clone();
        case.observed = narrow(&horizon.observed);
        case.clear = narrow(&horizon.clear_sky);
        case.elevation = self.times.iter().map(|&time| sun.elevation(middle(time, minutes)) as f32).collect();
        case.forecasts = horizon.models().map(forecast).collect();
        case
    }
}
