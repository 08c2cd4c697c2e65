//! Whether flagged values can move the scores, and the warning that says so.

use folsom_core::Record;
use folsom_core::solar::MIN_ELEVATION;
use folsom_core::time::{HOUR, format_time};
use folsom_outline::words::{listed, thousands};

use crate::misfit::{Fix, Misfit};
use crate::quality::{Component, Flag, Quality};

/// An impossible value nearer to 0 than this, in W/m², is a sensor's offset.
const OFFSET: f64 = 25.0;
/// Stuck or impossible values matter from this share of the daylight on, or from this much time in all.
const NOTABLE_SHARE: f64 = 0.001;
const NOTABLE_TIME: i64 = 6 * HOUR;
/// A well-kept station fails closure in a few percent of its minutes, since its sensors differ in speed.
const NOTABLE_CLOSURE: f64 = 0.05;

/// The values of one component that have one flag, and can enter a score.
struct Faults {
    component: Component,
    flag: Flag,
    count: usize,
    first: usize,
}

impl Quality {
    /// Names the flagged values of the `record` that was checked, if they are gross or many enough to move the
    /// scores of the components that are `scored`. Its fix leaves them out.
    pub fn misfit(&self, record: &Record, scored: &[Component]) -> Option<Misfit> {
        let mut faults = Vec::<Faults>::new();
        // Closure flags all three components, but is one fault. It mostly lies with the tracker, which GHI does not need.
        let closure_of = scored.iter().find(|component| **component != Component::Ghi);
        for &component in scored {
            let Some(values) = component.of(record) else { continue };
            for (sample, &flag) in self.flags(component).iter().enumerate().filter(|(_, flag)| flag.is_fault()) {
                let counts = match flag {
                    Flag::Impossible => values[sample].abs() > OFFSET,
                    Flag::Closure if closure_of != Some(&component) => false,
                    _ => f64::from(record.elevation[sample]) >= MIN_ELEVATION,
                };
                match faults.iter_mut().find(|own| (own.component, own.flag) == (component, flag)) {
                    _ if !counts => {}
                    Some(own) => own.count += 1,
                    None => faults.push(Faults { component, flag, count: 1, first: sample }),
                }
            }
        }
        let samples = record.elevation.iter().zip(record.ghi.iter());
        let daylight = samples.filter(|(sun, ghi)| f64::from(**sun) >= MIN_ELEVATION && !ghi.is_nan()).count();
        faults.retain(|own| own.matter(daylight, record.step));
        let phrases: Vec<String> = faults.iter().map(|own| own.phrase(record)).collect();
        let message = format!(
            "Values that fail the quality checks are used in these scores: {}. Leave them out to see how much they matter.",
            listed(&phrases.iter().map(String::as_str).collect::<Vec<_>>())
        );
        let fix = Fix::new("Leave out flagged values".into(), "drop-flagged", "on".into());
        (!faults.is_empty()).then(|| Misfit { message, fixes: vec![fix] })
    }
}

impl Faults {
    /// `daylight` is the number of measured samples with the sun up, and `step` their length in seconds.
    fn matter(&self, daylight: usize, step: i64) -> bool {
        let share = self.count as f64 / daylight.max(1) as f64;
        match self.flag {
            Flag::Closure => share >= NOTABLE_CLOSURE,
            Flag::Impossible if self.component != Component::Dhi => true,
            _ => share >= NOTABLE_SHARE || self.count as i64 * step >= NOTABLE_TIME,
        }
    }

    fn phrase(&self, record: &Record) -> String {
        let fault = match self.flag {
            Flag::Impossible => "beyond physical limits",
            Flag::Stuck => "stuck",
            _ => "at odds with the other two components",
        };
        let first = if self.count > 1 { "first at" } else { "at" };
        let time = format_time(record.time(self.first));
        format!("{} of {} {fault} ({first} {time} UTC)", thousands(self.count), self.component.label())
    }
}
