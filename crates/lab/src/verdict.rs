//! What a reviewer takes away from one range and target: each forecast's pooled errors, and how sure its skill is.

use std::collections::BTreeMap;

use folsom_core::csv::CsvWriter;
use folsom_core::time::Time;
use folsom_core::{Errors, Target};
use folsom_verify::{Comparison, DailyLosses, Interval, Loss, Losses, holm};

use crate::sheets::Focus;
use crate::sheets::bands::Bands;
use crate::sheets::pooled::together;
use crate::sheets::rows::named;

/// The station of a [`Verdict::pooled`].
pub const POOLED: &str = "pooled";

/// It keeps a few numbers a day, so those of many stations fit in memory together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// Empty where there is only one.
    pub station: String,
    pub range: String,
    /// Minutes.
    pub block: u32,
    pub target: Target,
    /// The reference first.
    pub standings: Vec<Standing>,
    /// The local dates that have rows.
    days: Vec<Time>,
}

/// One forecast, on the rows that all have.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Standing {
    /// `ridge (exo)`, for the model `ridge` with the features `exo`.
    pub name: String,
    pub model: String,
    pub features: String,
    pub errors: Errors,
    /// The share of the reference's RMSE that it removes, with its 95% interval.
    pub skill: Interval,
    /// The chance of so large a difference from the reference between equally good forecasts, with Holm's correction
    /// for the others that are tested. NaN for the reference, and with too few days.
    pub p_value: f64,
    /// In the target's unit. NaN without quantiles.
    pub crps: f64,
    /// The share of observations in its 80% band. NaN without one.
    pub coverage: f64,
    /// The sum of its squared errors on each of the verdict's days.
    daily: Vec<f64>,
}

// The loops over rows are never inlined: a browser optimises a function between its calls, never during one.

#[inline(never)]
fn count_while(rows: &[usize], holds: &impl Fn(usize) -> bool) -> usize {
    rows.iter().position(|&row| !holds(row)).unwrap_or(rows.len())
}

#[inline(never)]
fn add_squared_errors(sum: &mut f64, observed: &[f32], forecast: &[f32], rows: &[usize]) {
    for &row in rows {
        *sum += (f64::from(observed[row]) - f64::from(forecast[row])).powi(2);
    }
}

impl Verdict {
    /// The columns of [`Self::csv`].
    pub const COLUMNS: [&str; 15] = [
        "station",
        "range",
        "variable",
        "model",
        "features",
        "n",
        "mae",
        "mbe",
        "rmse",
        "skill",
        "skill_low",
        "skill_high",
        "p",
        "crps",
        "coverage_80",
    ];

    /// `None` if the forecasts have no row in common.
    pub fn of(focus: &Focus) -> Option<Self> {
        let pool = focus.pool();
        let solar_days = focus.solar_days();
        let mut by_day = BTreeMap::<Time, Vec<f64>>::new();
        for case in &pool.cases {
            let forecasts: Vec<_> = pool.forecasts.iter().filter_map(|own| named(case, &own.summary.name)).collect();
            let rows = case.common_rows();
            let mut rest = rows.as_slice();
            while let Some(&first) = rest.first() {
                let day = solar_days.day_of(case.valid(first));
                let count = count_while(rest, &|row| solar_days.day_of(case.valid(row)) == day);
                let (rows, later) = rest.split_at(count);
                let sums = by_day.entry(day).or_insert_with(|| vec![0.0; forecasts.len()]);
                for (sum, forecast) in sums.iter_mut().zip(&forecasts) {
                    add_squared_errors(sum, &case.observed, &forecast.values, rows);
                }
                rest = later;
            }
        }
        let band_scores = Bands::without_reference(focus).map(|bands| bands.named_scores()).unwrap_or_default();
        let standing = |(place, own): (usize, &crate::sheets::pooled::Pooled)| {
            let bands = band_scores.iter().find(|(name, _)| *name == own.summary.name).map(|(_, score)| score);
            Standing {
                name: own.summary.name.clone(),
                model: own.summary.model.clone(),
                features: own.summary.features.clone(),
                errors: own.errors,
                skill: Interval { value: own.skill, low: f64::NAN, high: f64::NAN },
                p_value: f64::NAN,
                crps: bands.map_or(f64::NAN, |score| score.crps),
                coverage: bands.map_or(f64::NAN, |score| score.coverage),
                daily: by_day.values().map(|sums| sums[place]).collect(),
            }
        };
        let verdict = Self {
            station: String::new(),
            range: focus.range().name.clone(),
            block: focus.range().block,
            target: focus.target().clone(),
            standings: pool.forecasts.iter().enumerate().map(standing).collect(),
            days: by_day.keys().copied().collect(),
        };
        (!verdict.days.is_empty()).then(|| verdict.tested(focus.backtest.settings().seed))
    }

    /// The rows of several stations together, for the forecasts that all of them have. Stations share weather, so a
    /// date is still one piece of evidence. `None` unless all have the same reference.
    pub fn pooled(stations: &[&Self], seed: u64) -> Option<Self> {
        let first = stations.first()?;
        let has_same_reference = stations.iter().all(|own| own.standings[0].name == first.standings[0].name);
        let standing = |leader: &Standing| {
            let parts: Vec<&Standing> = stations.iter().map(|own| own.standing(&leader.name)).collect::<Option<_>>()?;
            let errors = together(parts.iter().map(|own| own.errors));
            let mean = |figure: fn(&Standing) -> f64| {
                parts.iter().map(|own| own.errors.n as f64 * figure(own)).sum::<f64>() / errors.n as f64
            };
            let daily = parts.iter().flat_map(|own| own.daily.iter().copied()).collect();
            Some(Standing {
                errors,
                crps: mean(|own| own.crps),
                coverage: mean(|own| own.coverage),
                daily,
                ..leader.clone()
            })
        };
        let pooled = Self {
            station: POOLED.into(),
            standings: first.standings.iter().filter_map(standing).collect(),
            days: stations.iter().flat_map(|own| own.days.iter().copied()).collect(),
            ..(*first).clone()
        };
        has_same_reference.then(|| pooled.tested(seed))
    }

    pub fn standing(&self, name: &str) -> Option<&Standing> {
        self.standings.iter().find(|own| own.name == name)
    }

    /// The places of the standings, the lowest RMSE first.
    pub fn ranked(&self) -> Vec<usize> {
        let mut places: Vec<usize> = (0..self.standings.len()).collect();
        places.sort_by(|&a, &b| self.standings[a].errors.rmse.total_cmp(&self.standings[b].errors.rmse));
        places
    }

    /// A test of the standings at two places, uncorrected.
    pub fn compare(&self, first: usize, second: usize) -> Comparison {
        self.losses().compare(first, second)
    }

    /// The texts and then the numbers of one standing's row under [`Self::COLUMNS`].
    pub fn row<'a>(&'a self, own: &'a Standing) -> ([&'a str; 5], [f64; 10]) {
        let Errors { n, mae, mbe, rmse } = own.errors;
        let Interval { value, low, high } = own.skill;
        let texts = [&*self.station, &self.range, &self.target.name, &own.model, &own.features];
        (texts, [n as f64, mae, mbe, rmse, value, low, high, own.p_value, own.crps, own.coverage])
    }

    /// A row for each forecast. Skills and coverage are fractions, and a figure that does not apply is an empty cell.
    pub fn csv(verdicts: &[Self]) -> Vec<u8> {
        let mut csv = CsvWriter::default();
        csv.header(Self::COLUMNS);
        for (texts, numbers) in verdicts.iter().flat_map(|verdict| verdict.standings.iter().map(|own| verdict.row(own)))
        {
            for text in texts {
                csv.text(text);
            }
            for (place, number) in numbers.into_iter().enumerate() {
                match number.is_finite() {
                    true => csv.number(number, if place == 0 { 0 } else { 6 }),
                    false => csv.text(""),
                };
            }
            csv.end_row();
        }
        csv.take()
    }

    fn losses(&self) -> DailyLosses {
        let by_model = self.standings.iter().map(|own| own.daily.iter().map(|&sum| sum as f32).collect()).collect();
        DailyLosses::new(Loss::Squared, &[Losses { days: self.days.clone(), by_model }])
    }

    fn tested(mut self, seed: u64) -> Self {
        let losses = self.losses();
        let reference = self.standings[0].errors;
        let p_value = |place: usize| if place == 0 { f64::NAN } else { losses.compare(place, 0).p_value };
        let p_values = holm(&(0..self.standings.len()).map(p_value).collect::<Vec<_>>());
        for ((own, interval), p_value) in self.standings.iter_mut().zip(losses.skills(seed)).zip(p_values) {
            own.skill = Interval { value: own.errors.skill(&reference), ..interval };
            own.p_value = p_value;
        }
        self
    }
}
