//! The paper's protocol for one range, variable and horizon: which rows train, and which are scored.

use crate::models::FOLDS;
use crate::solar::MIN_ELEVATION;
use crate::{Case, Error, ExogenousSource, Forecast, Prepared, Result, Schedule, TestPeriod, Variable};

/// Two rows a fold are the least on which R² is defined.
pub const MIN_TRAINING_ROWS: usize = 2 * FOLDS;

/// A case's columns, and the rows of them that train and that are scored.
pub struct Split<'a> {
    pub prepared: &'a Prepared,
    pub variable: Variable,
    /// Minutes.
    pub horizon: u32,
    /// The variable's own B, V and L, then the exogenous inputs.
    pub features: Vec<(&'a str, &'a [f64])>,
    /// How many of `features` are the variable's own.
    pub endogenous: usize,
    /// The target block's means: W/m², W/m², a ratio, and degrees.
    pub observed: &'a [f64],
    pub clear: &'a [f64],
    pub kt: &'a [f64],
    pub elevation: &'a [f64],
    /// Complete rows issued before the test period, night targets included.
    pub train: Vec<usize>,
    /// Complete rows issued in the test period with a daylight target.
    pub test: Vec<usize>,
    reference: Reference<'a>,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Training,
    Scoring,
}

enum Reference<'a> {
    /// A kt to carry forward.
    Persistence(&'a [f64]),
    /// W/m².
    Nam(&'a [f64]),
}

impl<'a> Split<'a> {
    /// An error if prepared files lack a column that the case needs.
    pub fn new(prepared: &'a Prepared, variable: Variable, horizon: u32, period: TestPeriod) -> Result<Self> {
        Self::knowing(prepared, variable, horizon, period, Purpose::Scoring, &mut CompleteRows::default())
    }

    /// [`Self::new`] for several horizons, which searches the features that they share for gaps only once.
    pub fn several(
        prepared: &'a Prepared,
        variable: Variable,
        horizons: &[u32],
        period: TestPeriod,
    ) -> Result<Vec<Self>> {
        let mut known = CompleteRows::default();
        horizons
            .iter()
            .map(|&horizon| Self::knowing(prepared, variable, horizon, period, Purpose::Scoring, &mut known))
            .collect()
    }

    /// [`Self::several`] without test rows. Of the targets it needs only kt; those that are absent are left empty.
    pub fn for_training(
        prepared: &'a Prepared,
        variable: Variable,
        horizons: &[u32],
        period: TestPeriod,
    ) -> Result<Vec<Self>> {
        let (mut known, untested) = (CompleteRows::default(), TestPeriod { until: period.from, ..period });
        horizons
            .iter()
            .map(|&horizon| Self::knowing(prepared, variable, horizon, untested, Purpose::Training, &mut known))
            .collect()
    }

    fn knowing(
        prepared: &'a Prepared,
        variable: Variable,
        horizon: u32,
        period: TestPeriod,
        purpose: Purpose,
        known: &mut CompleteRows<'a>,
    ) -> Result<Self> {
        let (range, name) = (&prepared.range, variable.name());
        let label = range.label(horizon);
        let lacks = |column: &str| {
            Error::new(
                format!("The prepared {} files lack the column {column}.", range.name),
                "Load the whole files, or the raw irradiance file to rebuild them.",
            )
        };
        let target = |stem: &str| prepared.target(stem, horizon).ok_or_else(|| lacks(&format!("{stem}_{label}")));
        let named = |table: &'a crate::Table, wanted: String| {
            let found = table.iter().find(|(name, _)| *name == wanted);
            found.map(|(name, column)| (name, column.as_slice())).ok_or_else(|| lacks(&wanted))
        };

        let mut features = Vec::new();
        for family in ['B', 'V', 'L'] {
            for index in 0..range.blocks {
                features.push(named(&prepared.features, range.feature_name(family, variable, index))?);
            }
        }
        let endogenous = features.len();
        let persisted = if range.schedule == Schedule::Daily { range.blocks as usize - 1 } else { 0 };
        let mut reference = Reference::Persistence(features[persisted].1);
        match &prepared.exogenous {
            Some(nam) if range.source == ExogenousSource::Nam => {
                let forecast = named(nam, format!("nam_{name}_{label}"))?;
                features.extend([named(nam, format!("nam_cc_{label}"))?, forecast]);
                reference = Reference::Nam(forecast.1);
            }
            Some(images) => features.extend(images.iter().map(|(name, column)| (name, column.as_slice()))),
            None => {}
        }

        let to_score =
            |stem: &str| target(stem).or_else(|error| (purpose == Purpose::Training).then_some(&[][..]).ok_or(error));
        let (observed, clear) = (to_score(name)?, to_score(&format!("{name}_clear"))?);
        let (kt, elevation) = (target(&format!("{name}_kt"))?, to_score("elevation")?);
        let mut complete = known.of(&features, kt.len());
        for column in [observed, clear, kt, elevation] {
            strike_missing(&mut complete, column);
        }
        let tested = prepared.features.rows_between(period.from, period.until);
        let train = rows_where(0..tested.start, |row| complete[row]);
        let test = rows_where(tested, |row| complete[row] && elevation[row] >= MIN_ELEVATION);
        Ok(Self {
            prepared,
            variable,
            horizon,
            features,
            endogenous,
            observed,
            clear,
            kt,
            elevation,
            train,
            test,
            reference,
        })
    }

    /// The test rows with the reference forecast: NAM where there is one, or else smart persistence.
    pub fn case(&self) -> Case {
        let tested = |column: &[f64]| self.test.iter().map(|&row| column[row] as f32).collect::<Vec<f32>>();
        let reference = match self.reference {
            Reference::Nam(forecast) => Forecast::new("nam", "none", tested(forecast)),
            Reference::Persistence(kt) => {
                let values = self.test.iter().map(|&row| (kt[row] * self.clear[row]) as f32).collect();
                Forecast::new("persistence", "none", values)
            }
        };
        Case {
            range: self.prepared.range.name.clone(),
            variable: self.variable,
            horizon: self.horizon,
            label: self.prepared.range.label(self.horizon),
            issued: self.test.iter().map(|&row| self.prepared.features.times[row]).collect(),
            observed: tested(self.observed),
            clear: tested(self.clear),
            elevation: tested(self.elevation),
            training_rows: self.train.len(),
            forecasts: vec![reference],
        }
    }

    /// `endo` and, with exogenous inputs, `exo`, each with how many of `features` it uses.
    pub fn feature_sets(&self) -> Vec<(&'static str, usize)> {
        let exo = (self.features.len() > self.endogenous).then_some(("exo", self.features.len()));
        [("endo", self.endogenous)].into_iter().chain(exo).collect()
    }

    /// The forecast in W/m² that a predicted kt gives for a row, clipped where the paper clips.
    pub fn irradiance(&self, kt: f64, row: usize) -> f32 {
        (self.clear[row] * if self.prepared.range.clips_kt { kt.clamp(0.0, 1.0) } else { kt }) as f32
    }
}

type Named<'a> = (&'a str, &'a [f64]);

pub(crate) fn are_same(a: &[Named], b: &[Named]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| std::ptr::eq(a.1, b.1))
}

/// Which rows have every one of the features that were last asked about.
#[derive(Default)]
struct CompleteRows<'a> {
    features: Vec<Named<'a>>,
    flags: Vec<bool>,
}

impl<'a> CompleteRows<'a> {
    fn of(&mut self, features: &[Named<'a>], rows: usize) -> Vec<bool> {
        if self.flags.len() != rows || !are_same(&self.features, features) {
            *self = Self { features: features.into(), flags: vec![true; rows] };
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
