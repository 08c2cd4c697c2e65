//! Which measurements cannot be right. The limits are QCRad's: Long and Shi (2008), doi:10.2174/1874282300802010023.
//!
//! A flag depends only on its own sample and earlier ones, so leaving flagged values out tells no forecast the future.

use std::ops::Range;
use std::sync::Arc;

use folsom_core::solar::extraterrestrial;
use folsom_core::time::{DAY, HOUR, floor_to};
use folsom_core::{Column, Record};

/// The least that a sensor's thermal offset explains, W/m².
const LOWEST: f64 = -4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    Ghi,
    Dni,
    Dhi,
}

impl Component {
    pub const ALL: [Self; 3] = [Self::Ghi, Self::Dni, Self::Dhi];

    pub fn label(self) -> &'static str {
        ["GHI", "DNI", "DHI"][self as usize]
    }

    pub(crate) fn of(self, record: &Record) -> Option<&Column> {
        [Some(&record.ghi), record.dni.as_ref(), record.dhi.as_ref()][self as usize]
    }

    /// Whether `value` is physically possible, given the irradiance above the atmosphere and the zenith's cosine.
    fn is_possible(self, value: f64, top: f64, cosine: f64) -> bool {
        let (share, margin) = match self {
            Self::Dni => return (LOWEST..=top).contains(&value),
            Self::Ghi => (1.5, 100.0),
            Self::Dhi => (0.95, 50.0),
        };
        // The square is a lower bound that spares most samples the power.
        let is_under = |height: f64| value <= share * top * height + margin;
        value >= LOWEST && (is_under(cosine * cosine) || is_under(cosine.powf(1.2)))
    }
}

/// What is wrong with a value; the first that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    Good,
    Missing,
    /// Beyond QCRad's physically possible limits.
    Impossible,
    /// It has not changed for an hour of daylight (DHI: three hours) and six samples.
    Stuck,
    /// GHI is not the sum of its direct and diffuse parts. Any of the three may be at fault, so all are flagged.
    Closure,
}

impl Flag {
    /// Whether there is a value, and it fails a check.
    pub fn is_fault(self) -> bool {
        !matches!(self, Self::Good | Self::Missing)
    }
}

/// A flag for each sample of each component that a record has.
#[derive(Clone, Debug)]
pub struct Quality {
    flags: [Vec<Flag>; 3],
}

impl Quality {
    pub fn of(record: &Record) -> Self {
        let room = |component: Component| Vec::with_capacity(component.of(record).map_or(0, |values| values.len()));
        let mut quality = Self { flags: Component::ALL.map(room) };
        let mut repeats = [0; 3];
        let mut start = 0;
        while start < record.len() {
            let midnight = floor_to(record.time(start), DAY) + DAY;
            let end = record.samples(midnight - 1, midnight - 1).end.max(start + 1);
            quality.add_day(record, start..end, &mut repeats);
            start = end;
        }
        quality
    }

    /// `repeats` holds how long each component has stood still. Not inlined: a browser optimises a function between its
    /// calls, never during one.
    #[inline(never)]
    fn add_day(&mut self, record: &Record, day: Range<usize>, repeats: &mut [i64; 3]) {
        let cosine = |&sun: &f32| if sun > 0.0 { sun.to_radians().sin() } else { 0.0 };
        let cosines: Vec<f32> = record.elevation[day.clone()].iter().map(cosine).collect();
        let top = extraterrestrial(record.time(day.start));
        for ((component, flags), repeats) in Component::ALL.into_iter().zip(&mut self.flags).zip(repeats) {
            let Some(values) = component.of(record) else { continue };
            // Diffuse light in whole watts can truly hold still around a clear noon.
            let patience = (if component == Component::Dhi { 3 * HOUR } else { HOUR } / record.step).max(6);
            let mut previous = day.start.checked_sub(1).map_or(f64::NAN, |before| values[before]);
            for (sample, &cosine) in day.clone().zip(&cosines) {
                let value = values[sample];
                // No beam under clouds, and no light at night, are steady by nature.
                let should_vary = value > 20.0 || (component != Component::Dni && record.elevation[sample] > 10.0);
                *repeats = if should_vary && value == previous { *repeats + 1 } else { 0 };
                previous = value;
                flags.push(match () {
                    _ if value.is_nan() => Flag::Missing,
                    _ if !component.is_possible(value, top, cosine.into()) => Flag::Impossible,
                    _ if *repeats >= patience => Flag::Stuck,
                    _ => Flag::Good,
                });
            }
        }
        let (Some(dni), Some(dhi)) = (&record.dni, &record.dhi) else { return };
        for (sample, &cosine) in day.zip(&cosines) {
            let sum = dni[sample] * f64::from(cosine) + dhi[sample];
            if fails_closure(record.ghi[sample], sum, record.elevation[sample])
                && self.flags.iter().all(|own| own[sample] == Flag::Good)
            {
                self.flags.iter_mut().for_each(|own| own[sample] = Flag::Closure);
            }
        }
    }

    /// One for each sample; empty if the component was not measured.
    pub fn flags(&self, component: Component) -> &[Flag] {
        &self.flags[component as usize]
    }

    pub fn count(&self, component: Component, flag: Flag) -> usize {
        self.flags(component).iter().filter(|&&own| own == flag).count()
    }

    /// How many values, of all components, fail a check.
    pub fn flagged(&self) -> usize {
        self.flags.iter().flatten().filter(|flag| flag.is_fault()).count()
    }

    /// Makes the flagged values of the record that was checked missing.
    pub fn blank(&self, record: &mut Record) {
        let columns = [Some(&mut record.ghi), record.dni.as_mut(), record.dhi.as_mut()];
        for (column, flags) in columns.into_iter().zip(&self.flags) {
            let Some(column) = column.filter(|_| flags.iter().any(|flag| flag.is_fault())) else { continue };
            let cells = Arc::make_mut(column).iter_mut().zip(flags);
            cells.filter(|(_, flag)| flag.is_fault()).for_each(|(value, _)| *value = f64::NAN);
        }
    }
}

/// QCRad allows 8%, or 15% with the sun under 15°, and makes no test in dim light.
fn fails_closure(ghi: f64, sum: f64, elevation: f32) -> bool {
    let allowed = if elevation > 15.0 { 0.08 } else { 0.15 };
    elevation > -3.0 && sum > 50.0 && (ghi - sum).abs() > allowed * sum
}
