//! The paper's protocol for one range, target and horizon: which rows train, and which are scored.

use std::sync::Arc;

use crate::case::Case;
use crate::models::FOLDS;
use crate::persisted::{Persisted, SunAtIssue};
use crate::solar::MIN_ELEVATION;
use crate::{Error, Forecast, Input, Prepared, Range, Result, Schedule, Table, Target, TestPeriod};

/// Two rows a fold are the least on which R² is defined.
pub const MIN_TRAINING_ROWS: usize = 2 * FOLDS;

/// The ids of the next-day range's references. Its tables hold each as `{target}_{id}_{horizon}`.
pub const DAY_BEFORE: &str = "day_before";
pub const CHAIN: &str = "chain";
/// That range's feature for the clear-sky index of the last 24 hours is named `{target}_{LAST_DAY}`.
#[doc(hidden)]
pub const LAST_DAY: &str = "kt_last_day";

/// A case's columns, and the rows of them that train and that are scored.
#[derive(Clone)]
pub struct Split<'a> {
    pub prepared: &'a Prepared,
    pub target: Target,
    /// Minutes.
    pub horizon: u32,
    /// The target's own B, V and L, then the exogenous inputs.
    pub features: Vec<(&'a str, &'a [f64])>,
    /// How many of `features` are the target's own.
    pub endogenous: usize,
    /// The target block's means: two in the target's unit, a ratio, and degrees.
    pub observed: &'a [f64],
    pub clear: &'a [f64],
    pub kt: &'a [f64],
    pub elevation: &'a [f64],
    /// Complete rows issued before the test period, night targets included.
    pub train: Vec<usize>,
    /// Complete rows issued in the test period with a daylight target.
    pub test: Vec<usize>,
    /// In a range that issues forecasts at night too, what persistence carries forward in place of the latest index.
    #[doc(hidden)]
    pub persisted: Option<Arc<Persisted>>,
    pub(crate) reference: Reference<'a>,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Training,
    Scoring,
}

#[derive(Clone, Copy)]
pub(crate) enum Reference<'a> {
    Persistence,
    /// The weather model's own forecast of the target.
    Nam(&'a [f64]),
    NextDay {
        day_before: &'a [f64],
        chain: Option<&'a [f64]>,
    },
}

impl<'a> Split<'a> {
    /// An error if prepared files lack a column that the case needs.
    pub fn new(prepared: &'a Prepared, target: &Target, horizon: u32, period: TestPeriod) -> Result<Self> {
        Self::build(prepared, target, horizon, period, Purpose::Scoring, &mut Shared::default())
    }

    /// [`Self::new`] for several horizons, which searches the features that they share for gaps only once.
    pub fn several(prepared: &'a Prepared, target: &Target, horizons: &[u32], period: TestPeriod) -> Result<Vec<Self>> {
        let mut known = Shared::default();
        horizons
            .iter()
            .map(|&horizon| Self::build(prepared, target, horizon, period, Purpose::Scoring, &mut known))
            .collect()
    }

    /// [`Self::several`] without test rows. Of the targets it needs only kt; those that are absent are left empty.
    pub fn for_training(
        prepared: &'a Prepared,
        target: &Target,
        horizons: &[u32],
        period: TestPeriod,
    ) -> Result<Vec<Self>> {
        let mut known = Shared::default();
        let untested = TestPeriod { until: period.from, ..period };
        horizons
            .iter()
            .map(|&horizon| Self::build(prepared, target, horizon, untested, Purpose::Training, &mut known))
            .collect()
    }

    fn build(
        prepared: &'a Prepared,
        target: &Target,
        horizon: u32,
        period: TestPeriod,
        purpose: Purpose,
        known: &mut Shared<'a>,
    ) -> Result<Self> {
        let range = &prepared.range;
        let period = range.tested_issues(period);
        let name = &target.name;
        let label = range.label(horizon);
        let lacks = |column: &str| {
            Error::new(
                format!("The prepared {} files lack the column {column}.", range.name),
                "Load the whole files, or the raw irradiance file to rebuild them.",
            )
        };
        let ahead = |stem: &str| prepared.target(stem, horizon).ok_or_else(|| lacks(&format!("{stem}_{label}")));
        let named = |table: &'a Table, wanted: String| {
            let found = table.iter().find(|(name, _)| *name == wanted);
            found.map(|(name, column)| (name, column.as_slice())).ok_or_else(|| lacks(&wanted))
        };

        let mut features = Vec::new();
        for family in ['B', 'V', 'L'] {
            for index in 0..range.blocks {
                features.push(named(&prepared.features, range.feature_column(family, target, index))?);
            }
        }
        let endogenous = features.len();
        let mut reference = Reference::Persistence;
        if let Some(inputs) = &prepared.exogenous {
            // NAM has columns for every horizon, of which a split takes only its own.
            let is_nam = |name: &str| Input::of_column(name) == Input::Nam;
            if inputs.names.iter().any(|name| is_nam(name)) {
                let is_forecast_by_nam = Target::PAPER.contains(target);
                let stem = if is_forecast_by_nam { name } else { "ghi" };
                let forecast = named(inputs, format!("nam_{stem}_{label}"))?;
                features.extend([named(inputs, format!("nam_cc_{label}"))?, forecast]);
                if is_forecast_by_nam {
                    reference = Reference::Nam(forecast.1);
                }
            }
            let is_for_here = |name: &str| crate::columns::horizon_in(name).is_none_or(|own| own == label);
            let shared = inputs.iter().filter(|(name, _)| !is_nam(name) && is_for_here(name));
            features.extend(shared.map(|(name, column)| (name, column.as_slice())));
        }

        let to_score =
            |stem: &str| ahead(stem).or_else(|error| (purpose == Purpose::Training).then_some(&[][..]).ok_or(error));
        let observed = to_score(name)?;
        let clear = to_score(&format!("{name}_clear"))?;
        let kt = ahead(&format!("{name}_kt"))?;
        let elevation = to_score("elevation")?;
        let mut complete = if range.is_next_day() {
            // Its models take gaps, so only its references can be lacking.
            let day_before = ahead(&format!("{name}_{DAY_BEFORE}"))?;
            let chain = prepared.target(&format!("{name}_{CHAIN}"), horizon);
            reference = Reference::NextDay { day_before, chain };
            let index = named(&prepared.features, format!("{name}_{LAST_DAY}"))?.1;
            known.persisted.get_or_insert_with(|| {
                Arc::new(Persisted { index: index.into(), sun: vec![SunAtIssue::High; index.len()] })
            });
            let mut complete = vec![true; kt.len()];
            [day_before].into_iter().chain(chain).for_each(|column| strike_missing(&mut complete, column));
            complete
        } else {
            known.complete_rows(&features, kt.len())
        };
        for column in [observed, clear, kt, elevation] {
            strike_missing(&mut complete, column);
        }
        if range.schedule == Schedule::DaylightTarget && purpose == Purpose::Scoring && known.persisted.is_none() {
            known.persisted = Persisted::of_prepared(prepared, target, features[0].1).map(Arc::new);
        }
        let tested = prepared.features.rows_between(period.from, period.until);
        let train = rows_where(0..tested.start, |row| complete[row]);
        // A day's energy needs its first and last light too.
        let lowest_sun = if range.is_next_day() { 0.0 } else { MIN_ELEVATION };
        let test = rows_where(tested, |row| complete[row] && elevation[row] >= lowest_sun);
        Ok(Self {
            prepared,
            target: target.clone(),
            horizon,
            features,
            endogenous,
            observed,
            clear,
            kt,
            elevation,
            train,
            test,
            persisted: known.persisted.clone(),
            reference,
        })
    }

    /// The test rows with the reference forecast: NAM where there is one, or else smart persistence. The next-day
    /// range has the day before, and the chain.
    pub fn case(&self) -> Case {
        Case {
            range: self.prepared.range.name.clone(),
            target: self.target.clone(),
            horizon: self.horizon,
            label: self.prepared.range.label(self.horizon),
            issued: self.test.iter().map(|&row| self.prepared.features.times[row]).collect(),
            observed: self.tested(self.observed),
            clear: self.tested(self.clear),
            elevation: self.tested(self.elevation),
            training_rows: self.train.len(),
            forecasts: [self.reference()].into_iter().chain(self.chain()).collect(),
        }
    }

    /// The reference's forecast for the test rows.
    pub fn reference(&self) -> Forecast {
        match self.reference {
            Reference::Nam(forecast) => Forecast::new("nam", "none", self.tested(forecast)),
            Reference::Persistence => self.persistence(),
            Reference::NextDay { day_before, .. } => Forecast::new(DAY_BEFORE, "none", self.tested(day_before)),
        }
    }

    /// The physical chain's forecast for the test rows, in a next-day range that has a weather forecast.
    pub fn chain(&self) -> Option<Forecast> {
        let Reference::NextDay { chain, .. } = self.reference else { return None };
        Some(Forecast::new(CHAIN, "none", self.tested(chain?)))
    }

    /// Smart persistence for the test rows, even where NAM is the reference.
    pub fn persistence(&self) -> Forecast {
        let index = self.persisted_index();
        let values = self.test.iter().map(|&row| (index[row] * self.clear[row]) as f32).collect();
        Forecast::new("persistence", "none", values)
    }

    /// For each row, the clear-sky index that smart persistence carries forward.
    pub fn persisted_index(&self) -> &[f64] {
        let latest = self.features[persisted_feature(&self.prepared.range)].1;
        self.persisted.as_ref().map_or(latest, |persisted| &persisted.index)
    }

    fn tested(&self, column: &[f64]) -> Vec<f32> {
        self.test.iter().map(|&row| column[row] as f32).collect()
    }

    /// `endo` and, with exogenous inputs, `exo`, each with how many of `features` it uses.
    pub fn feature_sets(&self) -> Vec<(&'static str, usize)> {
        let exo = (self.features.len() > self.endogenous).then_some(("exo", self.features.len()));
        [("endo", self.endogenous)].into_iter().chain(exo).collect()
    }

    /// The forecast, in the target's unit, that a predicted kt gives for a row, clipped where the paper clips.
    pub fn value_of(&self, kt: f64, row: usize) -> f32 {
        value_of(&self.prepared.range, kt, self.clear[row])
    }
}

pub(crate) fn value_of(range: &Range, kt: f64, clear: f64) -> f32 {
    (clear * if range.clips_kt { kt.clamp(0.0, 1.0) } else { kt }) as f32
}

/// The place of the B feature that persistence carries forward: the last block, or for a daily range all of them.
fn persisted_feature(range: &Range) -> usize {
    if range.schedule == Schedule::Daily { range.blocks as usize - 1 } else { 0 }
}

type Named<'a> = (&'a str, &'a [f64]);

pub(crate) fn are_same(a: &[Named], b: &[Named]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| std::ptr::eq(a.1, b.1))
}

/// What the splits of one range and target have in common.
#[derive(Default)]
struct Shared<'a> {
    /// The features that were last asked about, and which rows have every one of them.
    features: Vec<Named<'a>>,
    flags: Vec<bool>,
    persisted: Option<Arc<Persisted>>,
}

impl<'a> Shared<'a> {
    fn complete_rows(&mut self, features: &[Named<'a>], rows: usize) -> Vec<bool> {
        if self.flags.len() != rows || !are_same(&self.features, features) {
            self.features = features.into();
            self.flags = vec![true; rows];
            features.iter().for_each(|(_, column)| strike_missing(&mut self.flags, column));
        }
        self.flags.clone()
    }
}

/// Allocates once, since nearly every row is kept.
fn rows_where(rows: std::ops::Range<usize>, is_kept: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut kept = Vec::with_capacity(rows.len());
    kept.extend(rows.filter(|&row| is_kept(row)));
    kept
}

/// Clears `complete` wherever `column` is not finite.
#[inline(never)]
fn strike_missing(complete: &mut [bool], column: &[f64]) {
    for (flags, values) in complete.chunks_mut(64).zip(column.chunks(64)) {
        // Few chunks have a gap, and this test for one vectorises: only a finite value times zero is zero.
        if values.iter().fold(0, |bits, value| bits | (value * 0.0).to_bits()) << 1 != 0 {
            flags.iter_mut().zip(values).for_each(|(flag, value)| *flag &= value.is_finite());
        }
    }
}
