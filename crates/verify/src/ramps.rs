//! Whether large changes were seen coming.

/// The share of the clear sky from which the views call a change a ramp.
pub const RAMP: f32 = 0.2;

/// Counts of rows. A ramp is a change from the persistence forecast by more than a share of the clear sky, so the
/// sun's own rise and fall is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ramps {
    /// Ramps that were forecast, in the right direction.
    pub hits: usize,
    pub misses: usize,
    /// Forecast ramps that did not come, or went the other way. The latter are misses too.
    pub false_alarms: usize,
}

impl Ramps {
    pub fn count(observed: &[f32], forecast: &[f32], persistence: &[f32], clear: &[f32], share: f32) -> Self {
        let mut ramps = Self::default();
        for (((&observed, &forecast), &unchanged), &clear) in observed.iter().zip(forecast).zip(persistence).zip(clear)
        {
            let rises = |value: f32| ((value - unchanged).abs() > share * clear).then_some(value > unchanged);
            let (came, called) = (rises(observed), rises(forecast));
            ramps.hits += usize::from(came.is_some() && came == called);
            ramps.misses += usize::from(came.is_some() && came != called);
            ramps.false_alarms += usize::from(called.is_some() && came != called);
        }
        ramps
    }

    /// The share of ramps that were forecast.
    pub fn hit_rate(&self) -> f64 {
        self.hits as f64 / (self.hits + self.misses) as f64
    }

    /// The share of forecast ramps that were wrong.
    pub fn false_alarm_ratio(&self) -> f64 {
        self.false_alarms as f64 / (self.hits + self.false_alarms) as f64
    }
}

impl std::iter::Sum for Ramps {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |all, part| Self {
            hits: all.hits + part.hits,
            misses: all.misses + part.misses,
            false_alarms: all.false_alarms + part.false_alarms,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_the_wrong_way_is_a_miss_and_a_false_alarm() {
        let observed = [900.0, 100.0, 900.0, 550.0, 550.0];
        let forecast = [750.0, 450.0, 100.0, 800.0, 500.0];
        let ramps = Ramps::count(&observed, &forecast, &[500.0; 5], &[1000.0; 5], 0.2);
        assert_eq!(ramps, Ramps { hits: 1, misses: 2, false_alarms: 2 });
        assert_eq!((ramps.hit_rate(), ramps.false_alarm_ratio()), (1.0 / 3.0, 2.0 / 3.0));
    }
}
