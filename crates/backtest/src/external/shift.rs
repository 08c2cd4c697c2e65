//! Whether an external forecast's clock is off.

use std::f64::consts::TAU;

use folsom_core::Target;
use folsom_core::time::{DAY, HOUR, MINUTE, Time};
use folsom_outline::words::counted;

use super::Candidate;
use super::observed::{Observed, rmse};

/// No time zone is further from UTC.
const WIDEST_SHIFT: i64 = 14 * HOUR;
/// A shift must remove this share of the RMSE to be worth a word.
const CLEAR_GAIN: f64 = 0.05;
/// The daily cycle of fewer values than this says more about their weather than about their clock.
const FEWEST_FOR_A_CYCLE: usize = 500;
/// W/m² from which it is day.
const DAYLIGHT: f32 = 5.0;

impl Candidate {
    /// An honest forecast trails the observations by up to its `horizon` (minutes), since it repeats the last of them.
    /// A best match anywhere else, or a day that peaks at another time than the observed one, points to its clock.
    pub(super) fn shift(&self, observed: &Observed, horizon: u32) -> Option<String> {
        let leads = self.series.leads();
        let (block, ahead) = (i64::from(leads.block) * MINUTE, i64::from(horizon) * MINUTE);
        let values = leads.freshest();
        let pairs = |shift: i64| observed.beside(&values, &self.target, leads.block, shift);
        if self.target == Target::GHI && daylight_lag(&pairs(0)).abs() < 0.35 * block as f64 {
            return None;
        }
        let near = (-4..=4).map(|blocks| blocks * block).chain((0..=2).map(|blocks| -ahead - blocks * block));
        let zones = (-WIDEST_SHIFT..=WIDEST_SHIFT).step_by(HOUR as usize).flat_map(|zone| [zone, zone - ahead]);
        let enough = pairs(0).len() / 2;
        let error =
            |shift: i64| Some(pairs(shift)).filter(|pairs| pairs.len() > enough).map(|pairs| (shift, rmse(&pairs)));
        let errors: Vec<(i64, f64)> =
            near.chain(zones).filter(|shift| shift.abs() <= WIDEST_SHIFT).filter_map(error).collect();
        let least = |natural: bool| {
            let kind = errors.iter().filter(|(shift, _)| (-ahead..=0).contains(shift) == natural);
            kind.copied().min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let ((_, natural), (shift, shifted)) = (least(true)?, least(false)?);
        let lag = cycle_lag(&pairs(0));
        let evidence = if shifted < (1.0 - CLEAR_GAIN) * natural {
            format!("it matches the observations best when moved {}", moved(shift))
        } else if lag.abs() > (0.7 * block as f64).max(12.0 * MINUTE as f64) && self.target == Target::GHI {
            format!("its daily cycle would match the observed one if moved {}", moved(-lag as i64))
        } else {
            return None;
        };
        Some(format!(
            "{} looks shifted in time: {evidence}. Check its time zone, whether its times mark an interval's start or \
             end, and whether they are issue or valid times.",
            self.model
        ))
    }
}

/// The seconds by which the values' daily cycle follows the observed one; NaN with too few.
fn cycle_lag(pairs: &[(Time, f32, f32)]) -> f64 {
    if pairs.len() < FEWEST_FOR_A_CYCLE { f64::NAN } else { lag_of(pairs, |value| value) }
}

/// The seconds by which the values' dawns and dusks follow the observed ones; NaN where they have no nights. A wrong
/// clock moves those too, whereas a spell of cloudy afternoons does not.
fn daylight_lag(pairs: &[(Time, f32, f32)]) -> f64 {
    let nights = pairs.iter().filter(|(_, value, _)| *value < DAYLIGHT).count();
    if 10 * nights < pairs.len() { f64::NAN } else { lag_of(pairs, |value| (value / DAYLIGHT).clamp(0.0, 1.0)) }
}

fn lag_of(pairs: &[(Time, f32, f32)], weigh: fn(f32) -> f32) -> f64 {
    let phase = |weight: &dyn Fn(&(Time, f32, f32)) -> f32| {
        let (x, y) = pairs.iter().fold((0.0, 0.0), |(x, y), pair| {
            let (sin, cos) = (TAU * pair.0.rem_euclid(DAY) as f64 / DAY as f64).sin_cos();
            (x + cos * f64::from(weight(pair)), y + sin * f64::from(weight(pair)))
        });
        y.atan2(x) / TAU
    };
    let turns = (phase(&|pair| weigh(pair.1)) - phase(&|pair| weigh(pair.2)) + 0.5).rem_euclid(1.0) - 0.5;
    turns * DAY as f64
}

/// `75 minutes earlier`, from seconds.
fn moved(shift: i64) -> String {
    let minutes = ((shift.abs() + MINUTE / 2) / MINUTE) as usize;
    let length = if minutes.is_multiple_of(60) { counted(minutes / 60, "hour") } else { counted(minutes, "minute") };
    format!("{length} {}", if shift < 0 { "earlier" } else { "later" })
}
