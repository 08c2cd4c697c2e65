//! Which ranges and targets run on the files at hand, and which days are tested.

use folsom_core::recipe::Recipe;
use folsom_core::settings::Settings;
use folsom_core::time::{DAY, MINUTE, Time};
use folsom_core::{Dataset, Error, Kind, MAX_BLOCK, Range, Result, Table, Target, TestPeriod, days_with_data};
use folsom_read::obvious_power_column;

use crate::Station;

/// Finer data is forecast for the next day in blocks of at least this many minutes.
const SHORTEST_NEXT_DAY_BLOCK: u32 = 5;

/// One range and one of its targets, by their places in a [`Plan`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Panel {
    /// A place in [`Plan::ranges`].
    pub range: usize,
    pub(crate) target: usize,
}

/// What a backtest runs.
pub struct Plan {
    pub period: TestPeriod,
    /// The midnights of the days that have data.
    pub days: Vec<Time>,
    pub(crate) planned: Vec<Planned>,
}

pub(crate) struct Planned {
    pub range: Range,
    /// Prepared files hold this range, and take the place of the measurements.
    pub from_files: bool,
    pub targets: Vec<Target>,
    /// The seconds after the multiples of their length at which its blocks end.
    pub phase: i64,
}

impl Planned {
    /// The targets of the range's whole tables: the paper's, whose files have both, and any other that runs.
    pub fn table_targets(&self) -> Vec<Target> {
        if self.range.is_next_day() || self.targets.iter().all(Target::is_power) {
            return self.targets.clone();
        }
        let others = self.targets.iter().filter(|target| !Target::PAPER.contains(target));
        Target::PAPER.iter().chain(others).cloned().collect()
    }
}

impl Plan {
    pub fn ranges(&self) -> impl ExactSizeIterator<Item = &Range> {
        self.planned.iter().map(|planned| &planned.range)
    }

    pub fn range(&self, range: usize) -> &Range {
        &self.planned[range].range
    }

    pub fn target(&self, panel: Panel) -> &Target {
        &self.planned[panel.range].targets[panel.target]
    }

    /// Whether a range comes from prepared files, and not from the measurements.
    pub fn is_from_files(&self, range: usize) -> bool {
        self.planned[range].from_files
    }

    /// Every range and target, in the order of the score table.
    pub fn panels(&self) -> Vec<Panel> {
        let of_range =
            |(range, planned): (usize, &Planned)| (0..planned.targets.len()).map(move |target| Panel { range, target });
        self.planned.iter().enumerate().flat_map(of_range).collect()
    }

    /// The panel of this range and target. Without that target it is the range's first, and without that range the
    /// first range's.
    pub fn nearest(&self, range_name: &str, target: Option<&Target>) -> Option<Panel> {
        let range = self.ranges().position(|range| range.name == range_name).unwrap_or(0);
        let target = self
            .planned
            .get(range)?
            .targets
            .iter()
            .position(|own| target.is_some_and(|target| target.name == own.name))
            .unwrap_or(0);
        Some(Panel { range, target })
    }
}

/// Settles what follows from the next-day range. It is the default for a plant with a weather forecast, the paper has
/// no rules for it, and a day's forecast is of little use without its band.
pub(crate) fn settle_next_day(station: &mut Station) {
    let is_usual = station.power_scale().is_some() && station.has_forecast_inputs();
    let settings = &mut station.settings;
    if is_usual && settings.ranges.is_empty() && settings.horizons.is_empty() {
        settings.ranges.push(Range::NEXT_DAY.into());
    }
    if runs_next_day(settings) {
        settings.recipe = Recipe::IMPROVED;
        settings.quantiles |= settings.models().iter().any(|id| id == "blend");
    }
}

/// A block alone is the next day's own, if no other range runs. Otherwise it makes a custom range, as horizons do.
fn runs_next_day(settings: &Settings) -> bool {
    let is_custom = !settings.horizons.is_empty() || settings.block.is_some() && settings.ranges.len() > 1;
    !is_custom && settings.ranges.iter().any(|name| name == Range::NEXT_DAY)
}

/// The minutes of the next day's blocks, for data with a step of so many minutes.
pub(crate) fn next_day_block(step: u32) -> u32 {
    let mut multiples = (step..=MAX_BLOCK).step_by(step as usize);
    multiples.find(|&block| block >= SHORTEST_NEXT_DAY_BLOCK && MAX_BLOCK.is_multiple_of(block)).unwrap_or(step)
}

/// The ranges that `external` forecasts call for come first, unless the user has chosen.
pub(crate) fn ranges(station: &Station, external: Vec<Range>) -> Result<Vec<Planned>> {
    let (dataset, settings) = (station.dataset(), &station.settings);
    let given = prepared_ranges(dataset)?;
    let irradiance = dataset.table(&Kind::Irradiance);
    if given.is_empty() && irradiance.is_none() {
        return Err(nothing_to_forecast(dataset));
    }
    let step = irradiance.map(|_| dataset.irradiance_step());
    let ranges = if runs_next_day(settings) {
        let step = station.record().map(|record| whole_minutes(record.step))?;
        let next_day = Range::next_day(settings.block.unwrap_or(next_day_block(step)), settings.issue_time)?;
        station.calendar()?;
        [next_day].into_iter().chain(settings.ranges.iter().filter_map(|name| Range::preset(name))).collect()
    } else if settings.block.is_some() || !settings.horizons.is_empty() {
        let block = match (settings.block, step) {
            (Some(block), _) => block,
            (None, Some(step)) => whole_minutes(step?),
            (None, None) => given[0].block,
        };
        vec![Range::custom(block, &settings.horizons)?]
    } else if settings.ranges.is_empty() {
        let fits = |range: &Range| given.contains(range) || matches!(step, Some(Ok(step)) if range.fits(step));
        let mut ranges: Vec<Range> = external.into_iter().filter(fits).collect();
        let mut usual = default_ranges(&given, step)?;
        usual.retain(|range| ranges.iter().all(|own| own.name != range.name));
        ranges.extend(usual);
        ranges
    } else {
        settings.ranges.iter().filter_map(|name| Range::preset(name)).collect()
    };
    let wanted = wanted_targets(settings, station.power_scale().map(|scale| &scale.target))?;
    let planned = |range: Range| {
        let features = dataset.table(&Kind::Features(range.name.clone())).filter(|_| given.contains(&range));
        let has = |target: &Target| match (features, irradiance) {
            (Some(features), _) => has_values(features, &range.feature_column('B', target, 0)),
            (None, Some(table)) => has_values(table, &target.name),
            (None, None) => true,
        };
        let targets: Vec<Target> = wanted.iter().filter(|target| has(target)).cloned().collect();
        if targets.is_empty() {
            let label = &wanted[0].label;
            let remedy = format!("Choose another variable, or the column that holds {label}.");
            return Err(Error::new(format!("The files have no {label} values."), remedy));
        }
        Ok(Planned { from_files: features.is_some(), range, targets, phase: 0 })
    };
    ranges.into_iter().map(planned).collect()
}

/// Each once: a plant's `power` first, and then the named ones in their usual order. Never empty.
fn wanted_targets(settings: &Settings, power: Option<&Target>) -> Result<Vec<Target>> {
    if power.is_none() && settings.targets.iter().any(Target::is_power) {
        return Err(Error::new("No column is chosen as the plant's power.", "Choose one (--target)."));
    }
    let asked = if settings.targets.is_empty() && power.is_none() { Target::PAPER } else { &settings.targets };
    let mut wanted: Vec<Target> = power.into_iter().cloned().collect();
    for target in Target::NAMED.iter().chain(asked).filter(|target| asked.contains(target)) {
        if wanted.iter().all(|other| other.name != target.name) {
            wanted.push(target.clone());
        }
    }
    Ok(wanted)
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
    if let Some((file, header)) = dataset.files.iter().find_map(|file| Some((file, obvious_power_column(file)?))) {
        return Error::new(
            format!("{} has no irradiance, but its column “{header}” seems to be a plant's power.", file.name),
            "To forecast that, choose it as the power column (--target).",
        );
    }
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
pub(crate) fn days(dataset: &Dataset, planned: &[Planned]) -> Vec<Time> {
    let source = |planned: &Planned| {
        if planned.from_files { Kind::Features(planned.range.name.clone()) } else { Kind::Irradiance }
    };
    let mut kinds: Vec<Kind> = planned.iter().map(source).collect();
    kinds.dedup();
    let of_table = |table: &Table| {
        let values =
            table.column("power").filter(|_| dataset.has_power()).or(table.column("ghi")).or(table.columns.first());
        values.map(|values| days_with_data(&table.times, values)).unwrap_or_default()
    };
    let mut days: Vec<Time> = kinds.iter().filter_map(|kind| dataset.table(kind)).flat_map(of_table).collect();
    days.sort_unstable();
    days.dedup();
    days
}

/// The test period that the settings name, if they do.
pub(crate) fn chosen_period(settings: &Settings) -> Option<TestPeriod> {
    settings.test_from.map(TestPeriod::starting).or(settings.test_year.map(TestPeriod::year))
}

/// The period that the settings name, or else the one that `usual` gives for the days up to the last to test.
pub(crate) fn period(settings: &Settings, days: &[Time], usual: impl Fn(&[Time]) -> TestPeriod) -> Result<TestPeriod> {
    let until = settings.test_to.map_or(Time::MAX, |day| day + DAY);
    let period = chosen_period(settings).unwrap_or_else(|| usual(&days[..days.partition_point(|&day| day < until)]));
    if until <= period.from {
        return Err(Error::new(
            "The test would end before it begins.",
            "Choose a later day to test up to (--test-to).",
        ));
    }
    Ok(TestPeriod { until: period.until.min(until), ..period })
}
