//! One day's features and references, from what was known when it was forecast.

use folsom_core::case::valid_time;
use folsom_core::columns::{InputColumn, Profile, Quantity, mean_clear, value_of_level};
use folsom_core::solar::{ClearSky, ClearSkyModel};
use folsom_core::time::{DAY, HOUR, Time};

use super::recent::Tracker;
use super::{CHAIN_FEATURE, Chain, Issue, Sources};
use crate::InputSet;
use crate::design::TargetBlocks;
use crate::features::sun::solar_days;
use crate::features::{Columns, mean_present, open_index};

/// Where the day before has a gap, an earlier one stands in, up to this many days back.
const DAYS_BACK: i64 = 7;
/// Weather models often have the right cloud at the wrong hour, so sunlight is also averaged over these many hours.
const SMOOTHED_HOURS: [i64; 2] = [3, 7];
/// The pull of the regression on the last days towards the scaled chain, as a share of the clear sky's sum of squares.
const PENALTY: f32 = 0.02;
/// A day that delivers less than this share of its clear sky is an outage, and says nothing of the days to come.
const OUTAGE: f32 = 0.005;

/// One day's blocks.
pub(super) struct Day<'a> {
    sources: Sources<'a>,
    issue: Issue,
    ends: Vec<Time>,
    /// In the target's unit.
    clear: Vec<f32>,
    /// They reach the features only through the running means, and so only once the day is over.
    observed: Vec<f32>,
}

/// Each list has a value for every block of the day.
pub(crate) struct DayFeatures {
    /// In the target's unit.
    pub day_before: Vec<f32>,
    pub chain: Vec<f32>,
    /// The clear-sky index of the 24 hours up to the issue.
    pub last_day: f32,
    shared: Columns,
    /// What the latest measurements say. It adds nothing to a weather forecast, and a live forecast may lack it.
    latest: Columns,
    inputs: Columns,
    has_forecasts: bool,
}

impl DayFeatures {
    pub fn columns(&self, set: InputSet) -> impl Iterator<Item = &(String, Vec<f32>)> {
        let has_inputs = set == InputSet::Exogenous;
        let latest = self.latest.0.iter().filter(move |_| !(has_inputs && self.has_forecasts));
        self.shared.0.iter().chain(latest).chain(self.inputs.0.iter().filter(move |_| has_inputs))
    }
}

impl<'a> Day<'a> {
    /// The day of the issue at `place` in the `targets`.
    pub fn new(sources: Sources<'a>, issue: Issue, targets: &[TargetBlocks], place: usize) -> Self {
        let clear: Vec<f32> = targets.iter().map(|target| target.clear[place]).collect();
        let mut observed: Vec<f32> = targets.iter().map(|target| target.observed[place]).collect();
        let measured = || observed.iter().zip(&clear).filter(|(value, _)| !value.is_nan());
        if measured().map(|(value, clear)| value - OUTAGE * clear).sum::<f32>() <= 0.0 {
            observed.fill(f32::NAN);
        }
        let ends = targets.iter().map(|target| valid_time(issue.at, target.horizon)).collect();
        Self { sources, issue, ends, clear, observed }
    }

    pub fn end(&self) -> Time {
        self.ends.last().copied().unwrap_or(self.issue.at)
    }

    pub fn features(&self, chain: Option<&mut Chain>, tracker: &mut Tracker) -> DayFeatures {
        tracker.is_measured = self.observed.iter().any(|value| !value.is_nan());
        let usual = self.scale_of(&self.clear, tracker);
        let or_usual = |index: f32| if index.is_nan() { usual } else { index };
        let longitude = self.sources.record.site.longitude;
        let from_noon =
            |&end: &Time| 24.0 * (solar_days(end - self.block() / 2, longitude).rem_euclid(1.0) - 0.5) as f32;
        let mut shared = Columns::default();
        shared.add("kt, last days", self.constant(usual));
        shared.add("hours from noon", self.ends.iter().map(from_noon));
        shared.add("hours from noon, squared", self.ends.iter().map(|end| from_noon(end).powi(2)));

        let day_before: Vec<f32> = self.ends.iter().map(|&end| self.day_before(end)).collect();
        let last_day = self.index_of_last(DAY);
        let mut latest = Columns::default();
        latest.add("kt, last 24 h", self.constant(or_usual(last_day)));
        latest.add("kt, last 3 h", self.constant(or_usual(self.index_of_last(3 * HOUR))));
        latest.add("kt, the day before", self.indices(&day_before).map(or_usual));

        let mut inputs = Columns::default();
        let chain = chain.map(|chain| self.add_chain(chain, tracker, &mut inputs));
        for column in self.sources.columns {
            match column.is_forecast() {
                true => self.add_forecast(column, tracker, &mut inputs),
                false => self.add_measurement(column, tracker, &mut inputs),
            }
        }
        let chain = chain.unwrap_or_else(|| self.constant(f32::NAN).collect());
        let has_forecasts = self.sources.columns.iter().any(InputColumn::is_forecast);
        DayFeatures { day_before, chain, last_day, shared, latest, inputs, has_forecasts }
    }

    /// Adds the chain's features, and gives the chain as scaled to the last days.
    fn add_chain(&self, chain: &mut Chain, tracker: &mut Tracker, features: &mut Columns) -> Vec<f32> {
        let profile = self.profile(chain.sunlight);
        let mut values_of = |levels: Vec<f32>| -> Vec<f32> {
            let value = |(level, &end)| chain.value(level, end, self.block(), self.issue.known_by);
            levels.into_iter().zip(&self.ends).map(value).collect()
        };
        let raw = values_of(self.levels(&profile));
        let smooth = values_of(self.smoothed(&profile, SMOOTHED_HOURS[0]));
        let unscaled = if chain.is_physical() { 1.0 } else { f32::NAN };
        let scale = Some(self.scale_of(&raw, tracker)).filter(|scale| !scale.is_nan()).unwrap_or(unscaled);
        let scaled: Vec<f32> = raw.iter().map(|value| scale * value).collect();
        let regressed = self.regressed(&smooth, tracker);
        let regressed: Vec<f32> =
            regressed.iter().zip(&scaled).map(|(&own, &scaled)| if own.is_nan() { scaled } else { own }).collect();
        features.add(CHAIN_FEATURE, self.indices(&scaled));
        features.add("chain kt, regressed on the last days", self.indices(&regressed));
        scaled
    }

    /// The mix of a `forecast` and the clear sky that fitted the last days best.
    fn regressed(&self, forecast: &[f32], tracker: &mut Tracker) -> Vec<f32> {
        // In units of the last days' own scale, so that the penalty means the same whatever the forecast's unit.
        let is_known = |block: usize| !(forecast[block] + self.observed[block]).is_nan();
        let mut mean_product = |a: &[f32], b: &[f32]| {
            tracker.ratio((0..self.ends.len()).filter(|&block| is_known(block)).map(|block| (a[block] * b[block], 1.0)))
        };
        let forecast_squares = mean_product(forecast, forecast);
        let with_observed = mean_product(forecast, &self.observed);
        let scale = with_observed / forecast_squares;
        let with_clear = scale * mean_product(forecast, &self.clear);
        let clear_squares = mean_product(&self.clear, &self.clear);
        // The scaled forecast's errors are orthogonal to it, so only their product with the clear sky is left.
        let left = mean_product(&self.clear, &self.observed) - with_clear;
        let penalty = PENALTY * clear_squares;
        let share = with_clear / (scale * with_observed + penalty);
        let of_clear = left / (clear_squares + penalty - share * with_clear);
        let of_forecast = scale * (1.0 - share * of_clear);
        let mixed = |(forecast, clear): (&f32, &f32)| (of_forecast * forecast + of_clear * clear).clamp(0.0, f32::MAX);
        forecast.iter().zip(&self.clear).map(mixed).collect()
    }

    fn add_forecast(&self, column: &InputColumn, tracker: &mut Tracker, features: &mut Columns) {
        let name = &column.name;
        let profile = self.profile(column);
        let levels = self.levels(&profile);
        if column.quantity == Quantity::WindDirection {
            features.add(format!("{name}, sine"), levels.iter().map(|angle| libm::sinf(angle.to_radians())));
            features.add(format!("{name}, cosine"), levels.iter().map(|angle| libm::cosf(angle.to_radians())));
            return;
        }
        let weighted = || levels.iter().zip(&self.clear).filter(|(level, _)| !level.is_nan());
        let pairs = || weighted().map(|(level, clear)| (level * clear, *clear));
        let whole_day = pairs().map(|pair| pair.0).sum::<f32>() / pairs().map(|pair| pair.1).sum::<f32>();
        let usual = Some(tracker.ratio(pairs())).filter(|usual| !usual.is_nan()).unwrap_or(whole_day);
        features.add(format!("{name}, whole day"), self.constant(whole_day - usual));
        if !column.quantity.follows_sun() {
            features.add(format!("{name}, within the day"), levels.iter().map(|level| level - whole_day));
        }
        features.add(name, levels.iter().map(|level| level - usual));
        for hours in SMOOTHED_HOURS.into_iter().filter(|_| column.quantity.follows_sun()) {
            features
                .add(format!("{name}, {hours} h"), self.smoothed(&profile, hours).iter().map(|level| level - usual));
        }
        if column.quantity == Quantity::Yield {
            let mut sky = ClearSky::new(self.sources.record.site, ClearSkyModel::default());
            let value = |(&level, &end): (&f32, &Time)| value_of_level(level, mean_clear(&mut sky, end, self.block()));
            let values: Vec<f32> = levels.iter().zip(&self.ends).map(value).collect();
            let scale = self.scale_of(&values, tracker);
            let scaled: Vec<f32> = values.iter().map(|value| scale * value).collect();
            features.add(format!("{name} kt"), self.indices(&scaled));
        }
    }

    fn add_measurement(&self, column: &InputColumn, tracker: &mut Tracker, features: &mut Columns) {
        let last_day = column.latest(self.issue.known_by, DAY);
        let usual = tracker.ratio([(last_day, 1.0)].into_iter());
        let last_hours = column.latest(self.issue.known_by, 3 * HOUR);
        features.add(format!("{}, last 24 h", column.name), self.constant(last_day - usual));
        features.add(format!("{}, last 3 h", column.name), self.constant(last_hours - usual));
    }

    /// The factor on `values` that fitted the last days' observations best.
    fn scale_of(&self, values: &[f32], tracker: &mut Tracker) -> f32 {
        tracker.ratio(values.iter().zip(&self.observed).map(|(value, observed)| (value * observed, value * value)))
    }

    fn block(&self) -> i64 {
        self.sources.range.block_seconds()
    }

    fn constant(&self, value: f32) -> impl Iterator<Item = f32> + use<> {
        std::iter::repeat_n(value, self.ends.len())
    }

    fn indices<'v>(&'v self, values: &'v [f32]) -> impl Iterator<Item = f32> + 'v {
        let scale = self.sources.series.target.envelope.scale();
        values.iter().zip(&self.clear).map(move |(&value, &clear)| open_index(value, clear, scale))
    }

    fn profile<'c>(&self, column: &'c InputColumn) -> Profile<'c> {
        column.known_at(self.issue.known_by, self.end() - DAY, self.end())
    }

    fn levels(&self, profile: &Profile) -> Vec<f32> {
        self.ends.iter().map(|&end| profile.level(end, self.block())).collect()
    }

    /// Each block's mean level over so many `hours` around it.
    fn smoothed(&self, profile: &Profile, hours: i64) -> Vec<f32> {
        let mean = |&end: &Time| {
            let wide = profile.mean_level(end - hours * HOUR / 2 - 1, end + hours * HOUR / 2);
            if wide.is_nan() { profile.level(end, self.block()) } else { wide }
        };
        self.ends.iter().map(mean).collect()
    }

    /// The same block of the latest day on which it had been measured. At 10:00, today's afternoon has not.
    fn day_before(&self, end: Time) -> f32 {
        let Sources { record, series, .. } = self.sources;
        let earlier = (1..=DAYS_BACK).map(|days| end - days * DAY).filter(|&end| end <= self.issue.known_by);
        let values = |end: Time| series.measured[record.samples(end - self.block(), end)].iter().map(|&own| own as f32);
        earlier.map(|end| mean_present(values(end))).find(|mean| !mean.is_nan()).unwrap_or(f32::NAN)
    }

    /// The clear-sky index of the last so many `seconds`; NaN without daylight in them.
    fn index_of_last(&self, seconds: i64) -> f32 {
        let Sources { record, series, .. } = self.sources;
        let samples = record.samples(self.issue.known_by - seconds, self.issue.known_by);
        let measured = samples.filter(|&sample| !series.measured[sample].is_nan() && series.clear[sample] > 0.0);
        let add =
            |sums: (f32, f32), sample: usize| (sums.0 + series.measured[sample] as f32, sums.1 + series.clear[sample]);
        let (observed, clear) = measured.fold((0.0, 0.0), add);
        open_index(observed, clear, series.target.envelope.scale())
    }
}
