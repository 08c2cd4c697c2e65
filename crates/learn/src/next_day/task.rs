//! A next-day task's jobs.

use folsom_core::case::Case;
use folsom_core::split::Split;
use folsom_core::time::Time;
use folsom_core::{Error, Result};

use super::{Days, Issue, Recent, Sources, columns_of};
use crate::design::Design;
use crate::latest::{not_measured, open_case};
use crate::{InputSet, Job, Options, Task};

impl Task<'_> {
    /// The days of the range's issue times up to `last`.
    pub(crate) fn days(&self, last: Time) -> Result<Days> {
        let (record, series) = self.series().ok_or_else(|| not_measured(&self.target))?;
        let columns = columns_of(&self.optional_inputs(), self.dataset, record);
        let sources = Sources { range: &self.prepared.range, record, series: &series, columns: &columns };
        let times = &self.prepared.features.times;
        let times = &times[..times.partition_point(|&time| time <= last)];
        Ok(Days::new(sources, Issue::on_time(times), Recent::default()))
    }

    /// The time by which a block must have been measured to be learnt from.
    pub(crate) fn next_day_training_end(&self) -> Time {
        self.prepared.range.tested_issues(self.period).from
    }

    /// The design that forecasts the test rows of `splits`.
    pub(crate) fn next_day_design(&self, days: &Days, splits: &[Split], inputs: InputSet) -> Design {
        let wanted: Vec<Vec<usize>> = splits.iter().map(|split| split.test.clone()).collect();
        days.design(inputs, self.next_day_training_end(), &wanted)
    }

    /// [`Self::latest`], from the last issue time up to the `latest` measurement.
    pub(crate) fn latest_next_day(&self, latest: Time) -> Result<(Vec<Case>, Job)> {
        let too_short = || {
            let cause = "The record is too short to train next-day models on.";
            Error::new(cause, "Add earlier measurements: three weeks at least, and ideally a year.")
        };
        let days = self.days(latest)?;
        let row = days.issues.len().checked_sub(1).ok_or_else(too_short)?;
        let issued = days.issues[row].at;
        if days.has_chain && days.days[row].chain.iter().all(|value| value.is_nan()) {
            return Err(super::lacks_forecast(issued));
        }
        let wanted = days.lit(row..row + 1);
        let case = |(blocks, rows): (_, &Vec<usize>)| {
            let mut case = open_case(&self.prepared.range, &self.target, issued, blocks, row);
            case.training_rows = row;
            case.clear[0] *= rows.len() as f32;
            case
        };
        let cases = days.targets.iter().zip(&wanted).map(case).collect();
        let inputs = if self.optional_inputs().is_empty() { InputSet::Endogenous } else { InputSet::Exogenous };
        let design = days.design(inputs, issued, &wanted);
        let job = Job::new(inputs, Options::latest(self.settings), vec![design], self.registry.clone());
        if job.horizons() < wanted.iter().flatten().count() { Err(too_short()) } else { Ok((cases, job)) }
    }
}
