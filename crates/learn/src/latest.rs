//! Training on the whole record, to forecast past its end.

use folsom_core::case::Case;
use folsom_core::recipe::Recipe;
use folsom_core::time::{DAY, HOUR, Time, floor_to};
use folsom_core::{Error, Range, Record, Result, Schedule, Series, Target, daily_issue_hour};

use crate::design::TargetBlocks;
use crate::design::history::{FeatureTable, training_times};
use crate::{InputSet, Job, Options, Task};

impl Task<'_> {
    /// A case of one row for each horizon, issued at the latest measurement (a daily range: at its last issue hour
    /// before that), and the job that fits `blend`, with quantiles, to the whole record under the improved recipe.
    ///
    /// The job has nothing to do when the sun is down at every horizon.
    pub fn latest(&self) -> Result<(Vec<Case>, Job)> {
        let mut settings = self.settings.clone();
        settings.recipe = Recipe::IMPROVED;
        let task = Task { settings: &settings, ..self.clone() };
        let range = &task.prepared.range;
        let (record, series) = task.series().ok_or_else(|| not_measured(&task.target))?;
        if range.is_next_day() {
            let latest = series.measured.iter().rposition(|value| !value.is_nan());
            return task.latest_next_day(record.time(latest.ok_or_else(|| not_measured(&task.target))?));
        }
        let issued = latest_issue(record, &series, range).ok_or_else(|| not_measured(&task.target))?;

        let mut times = training_times(&task, record, &series, issued, false);
        let row = times.len();
        times.push(issued);
        let mut table = FeatureTable::of_record(&task, record, &series, times);
        let required = table.required_inputs(&task);
        let are_current = required.iter().all(|(_, input)| input.columns.iter().any(|column| !column[row].is_nan()));
        let has_inputs = if required.is_empty() { !task.optional_inputs().is_empty() } else { are_current };
        if has_inputs {
            table.add_inputs(&task);
        }
        let case = |blocks| {
            let mut case = open_case(range, &task.target, issued, blocks, row);
            case.training_rows = row;
            case
        };
        let cases: Vec<Case> = table.targets.iter().map(case).collect();
        let wanted: Vec<Vec<usize>> =
            cases.iter().map(|case| Vec::from_iter((case.clear[0] > 0.0).then_some(row))).collect();
        let inputs = if has_inputs { InputSet::Exogenous } else { InputSet::Endogenous };
        let design = table.into_design(&task, issued, &wanted);
        let job = Job::new(inputs, Options::latest(&settings), vec![design], task.registry.clone());
        if job.horizons() < wanted.iter().flatten().count() {
            let cause = format!("The record is too short to train {} models on.", range.name);
            return Err(Error::new(cause, "Add earlier measurements, ideally a year or more."));
        }
        Ok((cases, job))
    }
}

/// The time of the latest measurement, or for a daily range its last issue hour before that.
pub(crate) fn latest_issue(record: &Record, series: &Series, range: &Range) -> Option<Time> {
    let latest = record.time(series.measured.iter().rposition(|value| !value.is_nan())?);
    let hour = daily_issue_hour(record.site.longitude) * HOUR;
    Some(if range.schedule == Schedule::Daily { floor_to(latest - hour, DAY) + hour } else { latest })
}

/// The case of one `row` of `blocks`, whose outcome is not yet known.
pub(crate) fn open_case(range: &Range, target: &Target, issued: Time, blocks: &TargetBlocks, row: usize) -> Case {
    let mut case = Case::new(&range.name, target.clone(), blocks.horizon, range.label(blocks.horizon));
    case.issued = vec![issued];
    case.observed = vec![f32::NAN];
    case.clear = vec![blocks.clear[row]];
    case.elevation = vec![blocks.elevation[row]];
    case
}

pub(crate) fn not_measured(target: &Target) -> Error {
    Error::new(
        format!("A forecast from the latest measurement needs {} as measured, not prepared files.", target.label),
        "Load the irradiance file.",
    )
}
