//! Which ranges and variables an experiment runs on the files at hand.

use folsom_core::time::{MINUTE, Time};
use folsom_core::{Dataset, Error, Experiment, Kind, Range, Result, Table, TestPeriod, Variable, days_with_data};

use crate::brought::Brought;

pub struct Planned {
    pub range: Range,
    /// Prepared files hold this range, and take the place of the measurements.
    pub from_files: bool,
    pub variables: Vec<Variable>,
}

/// The ranges that `brought` forecasts call for come first, unless the user has chosen.
pub fn plan(dataset: &Dataset, experiment: &Experiment, brought: Vec<Range>) -> Result<Vec<Planned>> {
    let given = prepared_ranges(dataset)?;
    let irradiance = dataset.table(&Kind::Irradiance);
    if given.is_empty() && irradiance.is_none() {
        return Err(nothing_to_forecast(dataset));
    }
    let step = irradiance.map(|_| dataset.irradiance_step());
    let ranges = if experiment.block.is_some() || !experiment.horizons.is_empty() {
        let block = match (experiment.block, step) {
            (Some(block), _) => block,
            (None, Some(step)) => whole_minutes(step?),
            (None, None) => given[0].block,
        };
        vec![Range::custom(block, &experiment.horizons)?]
    } else if experiment.ranges.is_empty() {
        let fits = |range: &Range| given.contains(range) || matches!(step, Some(Ok(step)) if range.fits(step));
        let mut ranges: Vec<Range> = brought.into_iter().filter(fits).collect();
        let mut usual = default_ranges(&given, step)?;
        usual.retain(|range| ranges.iter().all(|own| own.name != range.name));
        ranges.extend(usual);
        ranges
    } else {
        experiment.ranges.iter().filter_map(|name| Range::preset(name)).collect()
    };
    let planned = |range: Range| {
        let features = dataset.table(&Kind::Features(range.name.clone())).filter(|_| given.contains(&range));
        let has = |variable: Variable| match (features, irradiance) {
            (Some(features), _) => has_values(features, &range.feature_name('B', variable, 0)),
            (None, Some(table)) => has_values(table, variable.name()),
            (None, None) => true,
        };
        let mut variables: Vec<Variable> = Variable::ALL.into_iter().filter(|&variable| has(variable)).collect();
        variables.retain(|variable| experiment.variables.is_empty() || experiment.variables.contains(variable));
        if variables.is_empty() {
            let wanted = experiment.variables.first().unwrap_or(&Variable::Ghi).label();
            let remedy = format!("Choose another variable, or the column that holds {wanted}.");
            return Err(Error::new(format!("The files have no {wanted} values."), remedy));
        }
        Ok(Planned { from_files: features.is_some(), range, variables })
    };
    ranges.into_iter().map(planned).collect()
}

fn has_values(table: &Table, column: &str) -> bool {
    table.column(column).is_some_and(|values| values.iter().any(|value| !value.is_nan()))
}

fn whole_minutes(step: i64) -> u32 {
    (step / MINUTE).max(1) as u32
}

/// The ranges that have both their feature file and their target file.
fn prepared_ranges(dataset: &Dataset) -> Result<Vec<Range>> {
    let names = Range::PAPER.into_iter().chain(["solarnet", "custom"]);
    let range = |name: &str| {
        let features = dataset.table(&Kind::Features(name.into()))?;
        Some(Range::of_prepared(name, features, dataset.table(&Kind::Targets(name.into()))?))
    };
    names.filter_map(range).collect()
}

/// Those of the prepared files, and those of the paper that the record's step fits; failing both, the step itself.
fn default_ranges(given: &[Range], step: Option<Result<i64>>) -> Result<Vec<Range>> {
    let step = if given.is_empty() { step.transpose()? } else { step.and_then(Result::ok) };
    let usable = |range: &Range| given.contains(range) || step.is_some_and(|step| range.fits(step));
    let mut ranges: Vec<Range> = Range::PAPER.into_iter().filter_map(Range::preset).filter(usable).collect();
    ranges.extend(given.iter().filter(|range| !Range::PAPER.contains(&range.name.as_str())).cloned());
    if let Some(step) = step.filter(|_| ranges.is_empty()) {
        ranges.push(Range::custom(whole_minutes(step), &[])?);
    }
    Ok(ranges)
}

fn nothing_to_forecast(dataset: &Dataset) -> Error {
    let half = dataset.files.iter().find_map(|file| match &file.kind {
        Kind::Features(range) => Some((&file.name, format!("Target_{range}.csv"))),
        Kind::Targets(range) => Some((&file.name, format!("Irradiance_features_{range}.csv"))),
        Kind::Exogenous(range) => Some((&file.name, format!("Irradiance_features_{range}.csv and Target_{range}.csv"))),
        _ => None,
    });
    match (half, dataset.files.first()) {
        (Some((name, lacking)), _) => {
            Error::new(format!("{name} is only part of a range."), format!("Add {lacking}, or the irradiance file."))
        }
        (None, first) => Error::new(
            format!("No irradiance was found{}.", first.map(|file| format!(" in {}", file.name)).unwrap_or_default()),
            "Add a file with a time column and a GHI column, or choose the GHI column by its header.",
        ),
    }
}

/// The midnights of the days that have a measurement or a prepared feature.
pub fn days(dataset: &Dataset, planned: &[Planned]) -> Vec<Time> {
    let source = |planned: &Planned| {
        if planned.from_files { Kind::Features(planned.range.name.clone()) } else { Kind::Irradiance }
    };
    let mut kinds: Vec<Kind> = planned.iter().map(source).collect();
    kinds.dedup();
    let of_table = |table: &Table| {
        let values = table.column("ghi").or(table.columns.first());
        values.map(|values| days_with_data(&table.times, values)).unwrap_or_default()
    };
    let mut days: Vec<Time> = kinds.iter().filter_map(|kind| dataset.table(kind)).flat_map(of_table).collect();
    days.sort_unstable();
    days.dedup();
    days
}

pub fn test_period(experiment: &Experiment, days: &[Time], brought: &Brought) -> TestPeriod {
    let chosen = experiment.test_from.map(TestPeriod::starting).or(experiment.test_year.map(TestPeriod::year));
    chosen.unwrap_or_else(|| brought.test_period(TestPeriod::default_for(days), days))
}
