//! Which measurements cannot be right. The limits are QCRad's: Long and Shi (2008), doi:10.2174/1874282300802010023.
//!
//! A flag depends only on its own sample and earlier ones, so leaving flagged values out tells no forecast the future.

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
        let cosines: Vec<f32> =
            record.elevation.iter().map(|&sun| if sun > 0.0 { sun.to_radians().sin() } else { 0.0 }).collect();
        let mut flags = Component::ALL.map(|component| flag_alone(record, component, &cosines));
        if let (Some(dni), Some(dhi)) = (&record.dni, &record.dhi) {
            for (sample, &cosine) in cosines.iter().enumerate() {
                let sum = dni[sample] * f64::from(cosine) + dhi[sample];
                if fails_closure(record.ghi[sample], sum, record.elevation[sample])
                    && flags.iter().all(|own| own[sample] == Flag::Good)
                {
                    flags.iter_mut().for_each(|own| own[sample] = Flag::Closure);
                }
            }
        }
        Self { flags }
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

/// The checks that need no other component.
fn flag_alone(record: &Record, component: Component, cosines: &[f32]) -> Vec<Flag> {
    let Some(values) = component.of(record) else { return Vec::new() };
    // Diffuse light in whole watts can truly hold still around a clear noon.
    let patience = (if component == Component::Dhi { 3 * HOUR } else { HOUR } / record.step).max(6);
    let (mut previous, mut repeats) = (f64::NAN, 0);
    let (mut next_midnight, mut top) = (i64::MIN, 0.0);
    let flag = |(sample, &value): (usize, &f64)| {
        let time = record.time(sample);
        if time >= next_midnight {
            (next_midnight, top) = (floor_to(time, DAY) + DAY, extraterrestrial(time));
        }
        // No beam under clouds, and no light at night, are steady by nature.
        let should_vary = value > 20.0 || (component != Component::Dni && record.elevation[sample] > 10.0);
        repeats = if should_vary && value == previous { repeats + 1 } else { 0 };
        previous = value;
        match () {
            _ if value.is_nan() => Flag::Missing,
            _ if !component.is_possible(value, top, cosines[sample].into()) => Flag::Impossible,
            _ if repeats >= patience => Flag::Stuck,
            _ => Flag::Good,
        }
    };
    values.iter().enumerate().map(flag).collect()
}

/// QCRad allows 8%, or 15% with the sun under 15°, and makes no test in dim light.
fn fails_closure(ghi: f64, sum: f64, elevation: f32) -> bool {
    let allowed = if elevation > 15.0 { 0.08 } else { 0.15 };
    elevation > -3.0 && sum > 50.0 && (ghi - sum).abs() > allowed * sum
}
