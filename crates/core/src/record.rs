//! The measurements on a regular grid, beside the sun and the clear sky.

use std::sync::Arc;

use crate::solar::{ClearSky, ClearSkyModel, MIN_ELEVATION, Site, Sweep};
use crate::time::{MINUTE, Time, format_date};
use crate::{Column, Error, Result, Table, Target};

/// The largest clear-sky index, and its value at night.
pub const KT_CAP: f64 = 1.2;

/// The most samples, gaps included, from a record's first row to its last: 50 years of minutes.
pub const MAX_SAMPLES: i64 = 50 * 366 * 1440;

/// A grid of this many samples is allowed however few of them have a row.
pub const SMALL_GRID: i64 = 4_000_000;

/// Sample `i` is the interval that ends at `start + i * step`. Irradiance is in W/m², NaN where missing.
#[derive(Clone, Debug)]
pub struct Record {
    pub site: Site,
    pub model: ClearSkyModel,
    pub start: Time,
    /// Seconds.
    pub step: i64,
    pub ghi: Column,
    pub dni: Option<Column>,
    pub dhi: Option<Column>,
    /// The sun's true elevation in degrees, at [`Self::sun_time`].
    pub elevation: Vec<f32>,
    pub ghi_clear: Vec<f32>,
    pub dni_clear: Vec<f32>,
    /// The clear sky comes from the file's own columns wherever they have a value.
    pub own_clear_sky: bool,
}

impl Record {
    /// Puts an irradiance table with rows `step` seconds apart on a grid. With `prefer_own`, its `ghi_clear` and
    /// `dni_clear` columns take the place of `model`.
    pub fn new(table: &Table, step: i64, site: Site, model: ClearSkyModel, prefer_own: bool) -> Result<Self> {
        let grid = Grid::new(table, step)?;
        let column = |name| table.column(name).map(|values| grid.spread(values));
        let measured = |name| column(name).filter(|values| values.iter().any(|value| !value.is_nan()));
        let without_pyranometer = || table.column(&Target::POWER.name).map(|_| Arc::new(vec![f64::NAN; grid.len]));
        let ghi = column("ghi").or_else(without_pyranometer).ok_or_else(|| {
            Error::new("The record has no GHI column.", "Choose the column of global horizontal irradiance.")
        })?;
        let mut record = Self {
            site,
            model: model.clone(),
            start: grid.start,
            step,
            ghi,
            dni: measured("dni"),
            dhi: measured("dhi"),
            elevation: Vec::with_capacity(grid.len),
            ghi_clear: Vec::with_capacity(grid.len),
            dni_clear: Vec::with_capacity(grid.len),
            own_clear_sky: false,
        };
        let mut sky = Sweep::new(ClearSky::new(site, model));
        sky.along(record.sun_time(grid.start), step, grid.len, |elevation, clear| {
            record.elevation.push(elevation as f32);
            record.ghi_clear.push(clear.ghi as f32);
            record.dni_clear.push(clear.dni as f32);
        });
        for (name, modelled) in [("ghi_clear", &mut record.ghi_clear), ("dni_clear", &mut record.dni_clear)] {
            let Some(own) = prefer_own.then(|| measured(name)).flatten() else { continue };
            record.own_clear_sky = true;
            for (cell, &value) in modelled.iter_mut().zip(own.iter()).filter(|(_, value)| !value.is_nan()) {
                *cell = value.max(0.0) as f32;
            }
        }
        Ok(record)
    }

    pub fn len(&self) -> usize {
        self.ghi.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ghi.is_empty()
    }

    /// The end of a sample's interval.
    #[inline]
    pub fn time(&self, sample: usize) -> Time {
        self.start + sample as i64 * self.step
    }

    /// The end of the last sample.
    pub fn end(&self) -> Time {
        self.time(self.len().saturating_sub(1))
    }

    /// When the sun is taken for the interval ending at `end`: its middle, but for one-minute data its end, as
    /// the dataset has it.
    pub fn sun_time(&self, end: Time) -> Time {
        if self.step > MINUTE { end - self.step / 2 } else { end }
    }

    /// The samples that end after `after` and no later than `until`.
    pub fn samples(&self, after: Time, until: Time) -> std::ops::Range<usize> {
        let ended_by =
            |time: Time| ((time - self.start).div_euclid(self.step) + 1).clamp(0, self.len() as i64) as usize;
        ended_by(after)..ended_by(until.max(after))
    }

    /// A column of the table that this record was made from, on its grid; `None` if it has no values.
    #[doc(hidden)]
    pub fn on_grid(&self, table: &Table, name: &str) -> Option<Column> {
        let values = table.column(name).filter(|values| values.iter().any(|value| !value.is_nan()))?;
        let grid =
            Grid::new(table, self.step).ok().filter(|grid| (grid.start, grid.len) == (self.start, self.len()))?;
        Some(grid.spread(values))
    }

    /// Whether the sun is at least [`MIN_ELEVATION`] degrees high in the sample that ends at `end`.
    #[inline]
    pub fn is_sun_up(&self, end: Time) -> bool {
        self.samples(end - self.step, end).any(|sample| f64::from(self.elevation[sample]) >= MIN_ELEVATION)
    }
}

/// Measured over clear-sky irradiance, limited to `0..=KT_CAP`, and `KT_CAP` with the sun under
/// [`MIN_ELEVATION`] degrees. NaN without a measurement, at night too.
#[inline]
pub fn clear_sky_index(measured: f64, clear: f64, elevation: f64) -> f64 {
    index_or(KT_CAP, measured, clear, elevation)
}

/// [`clear_sky_index`] with another value for the night.
#[inline]
pub(crate) fn index_or(night: f64, measured: f64, clear: f64, elevation: f64) -> f64 {
    // Dividing first leaves no branch, so loops over this vectorise.
    let by_day = (measured / clear).clamp(0.0, KT_CAP);
    let by_night = if measured.is_nan() { f64::NAN } else { night };
    if (elevation < MIN_ELEVATION) | (clear <= 0.0) { by_night } else { by_day }
}

/// Where each row of a table falls on a regular grid.
struct Grid<'a> {
    times: &'a [Time],
    start: Time,
    step: i64,
    len: usize,
    /// The rows are the grid already, so columns can be shared.
    exact: bool,
}

impl<'a> Grid<'a> {
    fn new(table: &'a Table, step: i64) -> Result<Self> {
        let Some((first, last)) = table.span().filter(|_| step > 0) else {
            return Err(Error::new("The irradiance record has no rows.", "Load a file with measurements."));
        };
        // Two small files can be decades apart, and must not be laid on a grid of all the years between.
        if (last - first) / step >= (20 * table.len() as i64).clamp(SMALL_GRID, MAX_SAMPLES) {
            return Err(Error::new(
                format!("The record runs from {} to {}, which is too long.", format_date(first), format_date(last)),
                "Look for a row or file with a wrong date, or load at most 50 years of one-minute data.",
            ));
        }
        let times = table.times.as_slice();
        let exact = times.windows(2).all(|pair| pair[1] - pair[0] == step);
        let mut grid = Self { times, start: first, step, len: times.len(), exact };
        if !exact {
            grid.start = commonest_phase(times, step);
            grid.start += grid.slot(first) * step;
            grid.len = grid.slot(last) as usize + 1;
        }
        Ok(grid)
    }

    /// A row off the grid goes to the next sample, so that it is never seen early. A clock that runs up to a
    /// tenth of a step late is forgiven.
    fn slot(&self, time: Time) -> i64 {
        (time - self.start - self.step / 10 + self.step - 1).div_euclid(self.step)
    }

    /// Rows that share a sample are averaged.
    fn spread(&self, values: &Column) -> Column {
        if self.exact {
            return values.clone();
        }
        let mut spread = vec![f64::NAN; self.len];
        let mut count = 0.0;
        for (&time, &value) in self.times.iter().zip(values.iter()).filter(|(_, value)| !value.is_nan()) {
            let cell = &mut spread[self.slot(time) as usize];
            count = if cell.is_nan() { 1.0 } else { count + 1.0 };
            *cell = if cell.is_nan() { value } else { *cell + (value - *cell) / count };
        }
        Arc::new(spread)
    }
}

fn commonest_phase(times: &[Time], step: i64) -> Time {
    let mut counts = std::collections::BTreeMap::<i64, usize>::new();
    for time in times.iter().step_by(times.len() / 5000 + 1) {
        *counts.entry(time.rem_euclid(step)).or_default() += 1;
    }
    counts.into_iter().rev().max_by_key(|&(_, count)| count).map_or(0, |(phase, _)| phase)
}
