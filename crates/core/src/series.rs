//! Any target's measurements on the record's grid.

use std::borrow::Cow;

use crate::plant::Plant;
use crate::{Column, Envelope, Record, Table, Target};

/// The irradiance record, and the table that it was made from, which may hold further targets.
#[derive(Clone, Copy)]
pub struct Measurements<'a> {
    pub record: &'a Record,
    table: Option<&'a Table>,
    power: Option<&'a PlantPower>,
}

/// A plant, and its power for each sample of a record, in its own unit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlantPower {
    pub plant: Plant,
    /// NaN where missing.
    pub measured: Column,
    pub clear: Vec<f32>,
}

impl PlantPower {
    pub fn new(plant: Plant, record: &Record, measured: Column) -> Self {
        let mut sky = plant.sky();
        let clear = (0..record.len()).map(|sample| sky.clear(record.time(sample), record.step) as f32).collect();
        Self { plant, measured, clear }
    }
}

/// One target's values, each for a sample of the record, in the target's unit.
#[non_exhaustive]
pub struct Series<'a> {
    pub target: Target,
    /// NaN where missing.
    pub measured: Column,
    /// The target's envelope.
    pub clear: Cow<'a, [f32]>,
    /// The plant, if the target is its power.
    pub plant: Option<&'a Plant>,
}

impl<'a> Measurements<'a> {
    /// `record` must have been made from `table`.
    pub fn new(record: &'a Record, table: Option<&'a Table>) -> Self {
        Self { record, table, power: None }
    }

    /// The same, with a plant's power on the record's grid.
    pub fn with_power(self, power: Option<&'a PlantPower>) -> Self {
        Self { power, ..self }
    }

    /// The same table with another record that was made from it.
    pub fn over(self, record: &'a Record) -> Self {
        Self { record, ..self }
    }

    /// `None` if the target was not measured.
    pub fn series(&self, target: &Target) -> Option<Series<'a>> {
        let record = self.record;
        if target.is_power() {
            let PlantPower { plant, measured, clear } = self.power?;
            let measured = measured.clone();
            return Some(Series { target: target.clone(), measured, clear: clear.into(), plant: Some(plant) });
        }
        // The record's own columns come first, since quality checks may have blanked values in them.
        let measured = match target.name.as_ref() {
            "ghi" if self.power.is_some() && record.ghi.iter().all(|value| value.is_nan()) => return None,
            "ghi" => record.ghi.clone(),
            "dni" => record.dni.clone()?,
            "dhi" => record.dhi.clone()?,
            other => record.on_grid(self.table?, other)?,
        };
        let clear = match target.envelope {
            Envelope::Global => Cow::Borrowed(record.ghi_clear.as_slice()),
            Envelope::Direct => Cow::Borrowed(record.dni_clear.as_slice()),
            Envelope::ScaledGlobal(scale) | Envelope::Plant(scale) => {
                record.ghi_clear.iter().map(|clear| clear * scale).collect()
            }
        };
        Some(Series { target: target.clone(), measured, clear, plant: None })
    }
}

impl<'a> From<&'a Record> for Measurements<'a> {
    fn from(record: &'a Record) -> Self {
        Self::new(record, None)
    }
}
