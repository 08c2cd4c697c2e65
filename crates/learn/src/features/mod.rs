//! The improved protocol's features. Each is a function of what was known at the issue time, and of the sun.

pub(crate) mod columns;
mod history;
pub(crate) mod nam;
pub(crate) mod outside;
pub(crate) mod sun;

use folsom_core::recipe::HIGHEST_INDEX;
use folsom_core::time::{DAY, HOUR, MINUTE, Time};
use folsom_core::{Range, Record, Schedule, Series, Table, Target};

use history::History;

/// A clear sky dimmer than this (W/m²) counts as this, so that twilight gives a tame index.
const DIMMEST: f32 = 10.0;
/// Sensors read a little under zero.
const LOWEST_INDEX: f32 = -0.1;
/// The windows, in days, of a range that [`looks_far`].
const LAST_DAYS: [usize; 3] = [1, 3, 20];

/// Named features, each with a value for every issue time.
#[derive(Default)]
pub(crate) struct Columns(pub Vec<(String, Vec<f32>)>);

impl Columns {
    pub fn add(&mut self, name: impl Into<String>, values: impl Iterator<Item = f32>) {
        self.0.push((name.into(), values.collect()));
    }

    pub fn add_table(&mut self, table: &Table) {
        table.iter().for_each(|(name, column)| self.add(name, column.iter().map(|&value| value as f32)));
    }
}

/// Measured over clear sky, without the paper's cap; NaN at night and without a measurement. Both are in a
/// unit of which `scale` make one W/m².
pub(crate) fn open_index(measured: f32, clear: f32, scale: f32) -> f32 {
    if clear > 0.0 { (measured / clear.max(DIMMEST * scale)).clamp(LOWEST_INDEX, HIGHEST_INDEX) } else { f32::NAN }
}

/// Spreads out small changes and reins in large ones, which suits networks and linear models.
fn signed_root(value: f32) -> f32 {
    value.abs().sqrt().copysign(value)
}

/// The mean of the values that are not NaN; NaN without any.
pub(crate) fn mean_present(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) =
        values.filter(|value| !value.is_nan()).fold((0.0, 0.0), |(sum, count), v| (sum + v, count + 1.0));
    sum / count
}

/// Whether the range looks so far ahead that the last days and the season say more than they mislead. At short
/// horizons they mainly let a model recognise single training days.
pub(crate) fn looks_far(range: &Range) -> bool {
    range.horizons.last().is_some_and(|&horizon| i64::from(horizon) * MINUTE > 6 * HOUR)
}

/// The seconds before an issue time that the features of a record with this `step` (s) look at.
pub(crate) fn span(range: &Range, step: i64) -> i64 {
    if looks_far(range) { LAST_DAYS[LAST_DAYS.len() - 1] as i64 * DAY } else { history::recent_span(step) }
}

/// The features of the irradiance record, and of a `target` that is not part of it, at each of `times`.
pub(crate) fn from_record(record: &Record, target: &Series, range: &Range, times: &[Time]) -> Columns {
    let ends: Vec<usize> = times.iter().map(|&time| record.samples(time, time).end).collect();
    let beam = |sample: usize| {
        let sine = libm::sinf(record.elevation[sample].to_radians()).max(0.0);
        record.dni.as_ref().map_or(f64::NAN, |dni| dni[sample] * f64::from(sine))
    };
    let derived = record.dni.as_ref().filter(|_| record.dhi.is_none());
    let derived: Option<Vec<f64>> = derived.map(|_| (0..record.len()).map(|at| record.ghi[at] - beam(at)).collect());
    let diffuse = record.dhi.as_deref().or(derived.as_ref());

    let mut columns = Columns::default();
    let recent = range.schedule != Schedule::Daily;
    let has_ghi = target.plant.is_none() || record.ghi.iter().any(|value| !value.is_nan());
    let other_target = (!Target::NAMED.contains(&target.target)).then_some(&*target.measured);
    for (name, measured, clear, scale) in [
        ("GHI", Some(&*record.ghi).filter(|_| has_ghi), &*record.ghi_clear, 1.0),
        ("DNI", record.dni.as_deref(), &record.dni_clear, 1.0),
        ("DHI", diffuse, &record.ghi_clear, 1.0),
        (&target.target.label, other_target, &target.clear, target.target.envelope.scale()),
    ] {
        let Some(measured) = measured else { continue };
        let history = History::new(name, measured, clear, scale, record.step);
        if recent {
            history.add_recent(&mut columns, &ends);
        }
        if looks_far(range) {
            history.add_days(&mut columns, &ends, &LAST_DAYS);
        }
    }
    if !recent {
        return columns;
    }

    let mut add = |name: &str, value: &dyn Fn(usize) -> f32| {
        columns.add(name, ends.iter().map(|end| end.checked_sub(1).map_or(f32::NAN, value)));
    };
    add("sun elevation now", &|last| record.elevation[last]);
    add("air mass now", &|last| (record.elevation[last].max(0.0) + 5.0).recip());
    if let Some(diffuse) = diffuse {
        add("diffuse fraction", &|last| (diffuse[last] / record.ghi[last].max(5.0)).clamp(0.0, 1.2) as f32);
    }
    if let (Some(dhi), Some(_)) = (&record.dhi, &record.dni) {
        // The three sensors respond at different speeds, so their disagreement shows a change within the sample.
        let closure = |at: usize| (record.ghi[at] - dhi[at] - beam(at)) as f32 / record.ghi_clear[at].max(DIMMEST);
        add("closure error", &|last| signed_root(closure(last)));
        add("closure error, change", &|last| {
            signed_root(closure(last) - mean_present((last.saturating_sub(4)..last).map(closure)))
        });
    }
    columns
}
