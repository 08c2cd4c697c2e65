//! Forecasts past the end of the record.

use folsom_core::time::{DAY, HOUR, floor_to};
use folsom_core::{Case, Error, Result, Schedule, Variable, daily_issue_hour};

use super::improved::{Design, suits};
use super::{Inputs, Sources};
use crate::Job;
use crate::job::Options;

impl Sources<'_> {
    /// A case of one row for each horizon, issued at the latest measurement (a daily range: at its last issue hour
    /// before that), and the job that fits `blend`, with quantiles, to the whole record under the improved protocol.
    ///
    /// The job has nothing to do when the sun is down at every horizon.
    pub fn latest(&self, variable: Variable) -> Result<(Vec<Case>, Job)> {
        let range = &self.prepared.range;
        let lacking = || {
            Error::new(
                format!(
                    "A forecast from the latest measurement needs {} as measured, not prepared files.",
                    variable.label()
                ),
                "Load the irradiance file.",
            )
        };
        let record = self.record.filter(|record| suits(record, self, variable)).ok_or_else(lacking)?;
        let last = record.measured(variable).and_then(|values| values.iter().rposition(|value| !value.is_nan()));
        let mut issued = record.time(last.ok_or_else(lacking)?);
        if range.schedule == Schedule::Daily {
            let hour = daily_issue_hour(record.site.longitude) * HOUR;
            issued = floor_to(issued - hour, DAY) + hour;
        }

        let mut design = Design::of_record(self, record, variable, issued, false, &[issued]);
        let row = design.times.len() - 1;
        let current = |table: folsom_core::Table| table.columns.iter().any(|column| !column[row].is_nan());
        let exogenous = design.exogenous(self).map_or_else(|| self.weather().is_some(), current);
        if exogenous {
            design.add_exogenous(self);
        }
        let case = |aim: &super::Aim| Case {
            range: range.name.clone(),
            variable,
            horizon: aim.horizon,
            label: range.label(aim.horizon),
            issued: vec![issued],
            observed: vec![f32::NAN],
            clear: vec![aim.clear[row]],
            elevation: vec![aim.elevation[row]],
            training_rows: row,
            forecasts: Vec::new(),
        };
        let cases: Vec<Case> = design.aims.iter().map(case).collect();
        let wanted: Vec<Vec<usize>> =
            design.aims.iter().map(|aim| Vec::from_iter((aim.clear[row] > 0.0).then_some(row))).collect();
        let job = Job {
            inputs: if exogenous { Inputs::Exogenous } else { Inputs::Endogenous },
            options: Options::for_latest(self.experiment),
            tasks: vec![design.into_task(issued, &wanted, self.longitude())],
        };
        if job.horizons() < cases.iter().filter(|case| case.clear[0] > 0.0).count() {
            let cause = format!("The record is too short to train {} models on.", range.name);
            return Err(Error::new(cause, "Add earlier measurements, ideally a year or more."));
        }
        Ok((cases, job))
    }
}
