//! Finding one's way among the frames: their days, the nearest to a time, and the day most worth seeing.

use std::ops::Range;

use folsom_core::time::Time;

use crate::album::FrameList;
use crate::labels::{Labels, solar_date};

/// A local solar date as its midnight UTC, and the indices of its frames.
pub type Day = (Time, Range<usize>);

impl FrameList {
    /// The days that have frames, in order.
    pub fn days(&self) -> Vec<Day> {
        let date = |time: &Time| solar_date(*time, self.rig.site.longitude);
        let mut end = 0;
        let day = |times: &[Time]| {
            end += times.len();
            (date(&times[0]), end - times.len()..end)
        };
        self.times.chunk_by(|one, next| date(one) == date(next)).map(day).collect()
    }

    /// The index among [`Self::days`] of the day on which the measurements change the most, since its sky has the
    /// most to show. `None` if they change on no day.
    pub fn most_variable_day(&self, measurements: Labels) -> Option<usize> {
        let change = |(_, frames): Day| {
            let (_, values) = measurements.between(self.times[frames.start], self.times[frames.end - 1]);
            values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|step| step.is_finite()).sum::<f64>()
        };
        let changes = self.days().into_iter().map(change).enumerate();
        changes.filter(|day| day.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map(|day| day.0)
    }
}

/// The index of the one of the rising `times` that is nearest to `time`; of two, the earlier.
pub fn nearest(times: &[Time], time: Time) -> Option<usize> {
    let after = times.partition_point(|&other| other < time);
    (after.saturating_sub(1)..times.len()).take(2).min_by_key(|&index| (times[index] - time).abs())
}
