//! Quantiles, the edges of intervals and the members of an ensemble, which together are one forecast.

use std::sync::Arc;

use folsom_core::Forecast;

use super::columns::{Column, Series};
use super::header::Header;
use super::markers::{Marked, Marker};

/// The key of [`folsom_core::Insight::choices`] under which a forecast that is an ensemble gives its size.
pub const ENSEMBLE_MEMBERS: &str = "ensemble members";
/// The share that an interval is taken to hold where its headers do not say. It is Prophet's and Solcast's.
const USUAL_COVERAGE: f32 = 0.8;

#[derive(Clone)]
pub struct Spread {
    /// Rising, from 0 to 1. Each of an ensemble's sorted members stands in the middle of its share.
    levels: Vec<f32>,
    pub(super) members: Vec<Arc<Series>>,
    is_ensemble: bool,
    /// The file has a point forecast beside it.
    has_point: bool,
    /// What had to be assumed, as words that follow the forecast's name.
    pub(super) assumption: Option<&'static str>,
}

/// Joins the columns of each distribution, with its point forecast if there is one.
pub fn join(mut columns: Vec<Column>) -> Vec<Column> {
    let mut at = 0;
    while at < columns.len() {
        if let Some((places, spread)) = family_of(&columns, at) {
            let point = point_of(&columns, &places);
            let joined = as_one(&columns, &places, point, spread);
            let taken: Vec<usize> = places.into_iter().chain(point).collect();
            at = taken.iter().copied().min().unwrap_or(at);
            columns = (0..).zip(columns).filter(|(place, _)| !taken.contains(place)).map(|(_, own)| own).collect();
            columns.insert(at, joined);
        }
        at += 1;
    }
    columns
}

/// The places of the columns that are marked like the one at `first`, if they make a distribution.
fn family_of(columns: &[Column], first: usize) -> Option<(Vec<usize>, Spread)> {
    let marked = |column: &Column| Marked::of(&column.key).filter(|_| column.spread.is_none());
    let leader = marked(&columns[first])?;
    let is_ensemble = leader.marker == Marker::Member;
    let is_kin =
        |own: &Marked| own.stem.eq_ignore_ascii_case(&leader.stem) && (own.marker == Marker::Member) == is_ensemble;
    let kin = |place: usize| Some((place, marked(&columns[place]).filter(is_kin)?.marker));
    let (places, markers): (Vec<usize>, Vec<Marker>) = (first..columns.len()).filter_map(kin).unzip();
    let count = places.len();
    let middles = || (0..count).map(|rank| (rank as f32 + 0.5) / count as f32).collect();
    let mut levels: Vec<f32> = if is_ensemble { middles() } else { Marker::levels(&markers, USUAL_COVERAGE)? };
    levels.sort_by(f32::total_cmp);
    let is_assumed = markers.iter().any(|marker| matches!(marker, Marker::Edge { coverage: None, .. }));
    let spread = Spread {
        members: places.iter().map(|&place| columns[place].series.clone()).collect(),
        is_ensemble,
        has_point: false,
        assumption: is_assumed.then_some(
            "does not say how much its interval should hold, so that is taken to be 80%. Name the edges as in lower_95 \
             if it is another share.",
        ),
        levels,
    };
    (count > 1 && spread.levels.windows(2).all(|pair| pair[0] < pair[1])).then_some((places, spread))
}

/// The one unmarked column that has the family's name, apart from words such as `forecast` and `mean`.
fn point_of(columns: &[Column], family: &[usize]) -> Option<usize> {
    let stem = Header::new(&Marked::of(&columns[family[0]].key)?.stem);
    let is_free = |&place: &usize| !family.contains(&place) && columns[place].spread.is_none();
    let is_alike = |&place: &usize| {
        let header = &columns[place].header;
        let has_same_target = stem.target().zip(header.target()).is_none_or(|(a, b)| a == b);
        header.telling_words() == stem.telling_words() && has_same_target && !header.has("dhi")
    };
    let alike: Vec<usize> = (0..columns.len()).filter(is_free).filter(is_alike).collect();
    let is_exact = |place: &&usize| columns[**place].header == stem;
    alike.iter().find(is_exact).or(alike.first().filter(|_| alike.len() == 1)).copied()
}

fn as_one(columns: &[Column], family: &[usize], point: Option<usize>, mut spread: Spread) -> Column {
    let unmarked = |name: &str| {
        let stem = Marked::of(name).map_or(name.into(), |marked| marked.stem);
        if stem.is_empty() { "forecast".into() } else { stem }
    };
    let middle = &columns[family[family.len() / 2]];
    let (key, model) = match point {
        Some(point) => (columns[point].key.clone(), columns[point].model.clone()),
        None => (unmarked(&middle.key), unmarked(&middle.model)),
    };
    spread.has_point = point.is_some();
    Column {
        header: Header::new(&key),
        key,
        model,
        names: family.iter().chain(&point).flat_map(|&place| columns[place].names.clone()).collect(),
        series: point.map_or(middle, |point| &columns[point]).series.clone(),
        spread: Some(spread),
    }
}

impl Spread {
    /// `3 quantiles`, or `an ensemble of 20`.
    pub fn describe(&self) -> String {
        let count = self.members.len();
        if self.is_ensemble { format!("an ensemble of {count}") } else { format!("{count} quantiles") }
    }

    /// Gives `forecast` its quantiles, from the values of each member on its rows. Without a point forecast of its own,
    /// it gets an ensemble's mean or else the median. A row that lacks a member has no forecast.
    pub(super) fn fill(&self, forecast: &mut Forecast, mut members: Vec<Vec<f32>>) {
        let mut sorted = Vec::new();
        for (row, point) in forecast.values.iter_mut().enumerate() {
            sorted.clear();
            sorted.extend(members.iter().map(|values| values.get(row).copied().unwrap_or(f32::NAN)));
            // This also mends quantiles that cross, and a P90 that is the value exceeded nine times in ten.
            sorted.sort_by(f32::total_cmp);
            if sorted.iter().any(|value| value.is_nan()) {
                *point = f32::NAN;
            } else if !self.has_point {
                *point = self.centre(&sorted);
            }
            for (values, &value) in members.iter_mut().zip(&sorted) {
                values.resize(values.len().max(row + 1), f32::NAN);
                values[row] = value;
            }
        }
        forecast.quantiles = self.levels.iter().copied().zip(members).collect();
        forecast.insight.choices.extend(self.is_ensemble.then(|| (ENSEMBLE_MEMBERS.into(), self.levels.len() as f64)));
    }

    fn centre(&self, sorted: &[f32]) -> f32 {
        if self.is_ensemble {
            return sorted.iter().sum::<f32>() / sorted.len() as f32;
        }
        let above = self.levels.partition_point(|&level| level < 0.5).clamp(1, sorted.len() - 1);
        let share = ((0.5 - self.levels[above - 1]) / (self.levels[above] - self.levels[above - 1])).clamp(0.0, 1.0);
        (1.0 - share) * sorted[above - 1] + share * sorted[above]
    }
}
