//! Times as a clock in some zone shows them.

use folsom_core::time::{Time, format_time};

use crate::{format_offset, utc_offset};

/// A zone, as the time-zone setting writes it. One that is empty or unknown is UTC.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LocalTime(pub String);

impl LocalTime {
    /// Seconds ahead of UTC.
    pub fn offset(&self, time: Time) -> i32 {
        utc_offset(&self.0, time).unwrap_or(0)
    }

    /// `UTC-08:00`.
    pub fn label(&self, time: Time) -> String {
        format_offset(self.offset(time))
    }

    /// `2016-03-04 12:30:00`.
    pub fn seconds(&self, time: Time) -> String {
        format_time(time + Time::from(self.offset(time)))
    }

    /// `2016-03-04 12:30`, with the seconds only if there are any.
    pub fn minutes(&self, time: Time) -> String {
        let text = self.seconds(time);
        text.strip_suffix(":00").unwrap_or(&text).into()
    }

    /// `12:30`.
    pub fn time_of_day(&self, time: Time) -> String {
        self.seconds(time).rsplit(' ').next().unwrap_or_default().chars().take("12:30".len()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_named_zone_follows_its_summer_time() {
        let noon = |date: &str| folsom_core::time::parse_date(date).unwrap() + 12 * 3600;
        let lyngby = LocalTime("Europe/Copenhagen".into());
        assert_eq!(lyngby.minutes(noon("2016-01-15")), "2016-01-15 13:00");
        assert_eq!(lyngby.time_of_day(noon("2016-07-15")), "14:00");
        assert_eq!(LocalTime::default().label(0), "UTC");
    }
}
