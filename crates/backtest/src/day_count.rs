//! How many days' weather a record holds.

use folsom_core::Kind;
use folsom_core::time::{DAY, Time};

use crate::Backtest;

/// The number of local solar dates among rising times, at a longitude in degrees east. Far from Greenwich, one day's
/// daylight has two dates in UTC. A record of whole UTC days touches one solar date more, so it keeps their number.
pub(crate) fn count_days(times: impl Iterator<Item = Time>, longitude: f64) -> usize {
    let offsets = [0, (longitude / 360.0 * DAY as f64) as i64];
    let mut counts = [0; 2];
    let mut midnights = [Time::MIN; 2];
    for time in times {
        for ((count, midnight), offset) in counts.iter_mut().zip(&mut midnights).zip(offsets) {
            if time >= *midnight {
                *midnight = time - (time + offset).rem_euclid(DAY) + DAY;
                *count += 1;
            }
        }
    }
    counts[0].min(counts[1])
}

impl Backtest {
    /// How many days have data, of those that end by `until` (UTC seconds).
    #[doc(hidden)]
    pub fn days_measured(&self, until: Time) -> usize {
        let days = &self.plan.days[..self.plan.days.partition_point(|day| day + DAY <= until)];
        let Some(table) = self.station.dataset().table(&Kind::Irradiance) else { return days.len() };
        let times = days.iter().flat_map(|&day| &table.times[table.rows_between(day, day + DAY)]);
        // Prepared files may give days that the measurements lack.
        let unmeasured = days.iter().filter(|&&day| table.rows_between(day, day + DAY).is_empty()).count();
        count_days(times.copied(), self.station.site.longitude) + unmeasured
    }
}

#[cfg(test)]
mod tests {
    use folsom_core::time::HOUR;

    use super::*;

    #[test]
    fn daylight_across_midnight_utc_is_one_day() {
        let daylight = |day: i64| (14..27).map(move |hour| 10 * day * DAY + hour * HOUR);
        assert_eq!(count_days((0..18).flat_map(daylight), -122.17), 18);
        assert_eq!(count_days((0..18 * 24).map(|hour| hour * HOUR), -122.17), 18);
    }
}
