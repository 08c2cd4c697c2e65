//! A plant's power that does not fit the sun: by its site, or by its clock.

use folsom_core::time::{HOUR, MINUTE};
use folsom_core::{Basis, Column, Record, quantile};

use crate::clock;
use crate::daylight::{Daylight, FEW_SPELLS, lateness};
use crate::misfit::{Fix, Misfit, Timing, wrong_clock};
use crate::provenance::Provenance;

/// Seconds by which shade, and panels that face east or west, can move the middle of a plant's day.
const TOLERANCE: f64 = (40 * MINUTE) as f64;

/// How the `power`, one value for each sample of the `record`, fails to fit the sun. `None` if it fits, or has no site.
pub fn power_misfit(record: &Record, power: &Column, provenance: &Provenance) -> Option<Misfit> {
    if provenance.site == Basis::Assumed {
        return None;
    }
    // A plant starts and stops with the daylight, so its power can stand in for GHI.
    let as_light = Record { ghi: power.clone(), ..record.clone() };
    let peak = quantile(power.iter().copied().filter(|&value| value > 0.0), 0.995);
    let spells = Daylight::new(&as_light, peak / 1000.0).spells();
    let read_as = &provenance.read_as;
    let is_fixed = read_as.time_zone_basis == Basis::Fixed;
    if let Some(zone) = clock::unstated_summer_time(record.site, &spells).filter(|_| is_fixed) {
        let message = "Against the sun, the power comes an hour later in summer time than in winter. The clock seems \
                       to follow summer time, though the file states one offset all year.";
        let fix = Fix::new(format!("Take out the summer time of {zone}"), "summer-time", zone.into());
        return Some(Misfit { message: message.into(), fixes: vec![fix] });
    }
    clock::change_misfit(record, &spells, read_as).or_else(|| {
        let late = lateness(spells.iter()).filter(|_| spells.len() >= FEW_SPELLS)?;
        let timing = Timing { late, tolerance: TOLERANCE, is_off: late.abs() > TOLERANCE.max(0.75 * HOUR as f64) };
        timing.is_off.then(|| wrong_clock(record, timing, provenance))
    })
}
