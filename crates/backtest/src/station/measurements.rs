//! The measurements beside the sun and the clear sky, and what the checks make of them.

use std::sync::OnceLock;

use folsom_checks::{Audit, Component, Misfit, Provenance, Quality, clear_periods, misfits, power_misfit};
use folsom_core::settings::ClearSkyChoice;
use folsom_core::time::MINUTE;
use folsom_core::{Error, Kind, Measurements, Record, Result, Table, Target};

use super::plant::Plants;
use super::{Station, uneven};

#[derive(Default)]
pub struct Records {
    averaged: OnceLock<Table>,
    as_read: OnceLock<Result<Record>>,
    quality: OnceLock<Quality>,
    without_flagged: OnceLock<Record>,
    clear_periods: OnceLock<Vec<bool>>,
    misfits: OnceLock<Vec<Misfit>>,
    pub(super) plants: Plants,
}

impl Station {
    /// The measurements that forecasts use: without flagged values, if that is set.
    pub fn record(&self) -> Result<&Record> {
        let as_read = self.record_as_read()?;
        if !self.settings.drop_flagged {
            return Ok(as_read);
        }
        let quality = self.quality()?;
        Ok(self.records.without_flagged.get_or_init(|| {
            let mut record = as_read.clone();
            quality.blank(&mut record);
            record
        }))
    }

    /// [`Self::record`], with the table that may hold further targets.
    pub fn measurements(&self) -> Result<Measurements<'_>> {
        Ok(Measurements::new(self.record()?, self.record_table()).with_power(self.power.as_deref()))
    }

    /// Every measurement, flagged or not.
    pub fn record_as_read(&self) -> Result<&Record> {
        let build = || {
            let table = self.record_table().ok_or_else(|| {
                Error::new("This needs the measurements, and none are loaded.", "Add the irradiance file.")
            })?;
            let prefer_own = self.settings.clear_sky == ClearSkyChoice::Auto;
            let step = self.step()?;
            Record::new(table, step, self.site, self.settings.clear_sky_model(), prefer_own)
        };
        self.records.as_read.get_or_init(build).as_ref().map_err(Error::clone)
    }

    /// The seconds between the samples of the record.
    pub fn step(&self) -> Result<i64> {
        self.even_step.map_or_else(|| self.dataset().irradiance_step(), Ok)
    }

    /// The table that the record is made from.
    pub(super) fn record_table(&self) -> Option<&Table> {
        let table = self.dataset().table(&Kind::Irradiance)?;
        Some(self.even_step.map_or(table, |step| self.records.averaged.get_or_init(|| uneven::averaged(table, step))))
    }

    /// Says so if the measurements were averaged.
    pub(crate) fn uneven_warning(&self) -> Option<String> {
        let minutes = self.even_step? / MINUTE;
        Some(format!("The measurements are at uneven times, so they were averaged over every {minutes} minutes."))
    }

    /// The flags of [`Self::record_as_read`].
    pub fn quality(&self) -> Result<&Quality> {
        let record = self.record_as_read()?;
        Ok(self.records.quality.get_or_init(|| Quality::of(record)))
    }

    /// [`Self::record`], and for each of its samples whether the sky was clear.
    pub fn clear_periods(&self) -> Option<(&Record, &[bool])> {
        let record = self.record().ok()?;
        Some((record, self.records.clear_periods.get_or_init(|| clear_periods(record))))
    }

    /// How the measurements fail to fit the sun: by their site, their clock or their scale.
    pub fn misfits(&self) -> &[Misfit] {
        let Some(record) = self.record_as_read().ok().filter(|_| !self.is_sample()) else { return &[] };
        self.records.misfits.get_or_init(|| {
            let measured: Vec<_> = self.files.iter().filter(|file| file.data.kind == Kind::Irradiance).collect();
            let provenance = Provenance::of(&self.files, &self.settings);
            let found = match self.power_as_read() {
                Some(power) => power_misfit(record, &power, &provenance).into_iter().collect(),
                None => Vec::new(),
            };
            let found = if found.is_empty() && self.has_irradiance() { misfits(record, &provenance) } else { found };
            found.into_iter().map(|misfit| misfit.aimed_at(&measured, &self.settings)).collect()
        })
    }

    /// Whether it has a pyranometer, which a plant need not.
    pub fn has_irradiance(&self) -> bool {
        self.dataset().table(&Kind::Irradiance).is_some_and(|table| table.column("ghi").is_some())
    }

    /// The first of [`Self::misfits`].
    pub fn misfit(&self) -> Option<&Misfit> {
        self.misfits().first()
    }

    /// The warning that flagged values are used, and are enough to move the scores. A wrong site or clock flags good
    /// values, so there is none while there is a misfit.
    pub(crate) fn flagged_warning(&self) -> Option<Misfit> {
        if self.settings.drop_flagged || self.is_sample() || self.misfit().is_some() {
            return None;
        }
        let (record, quality) = self.record_as_read().ok().zip(self.quality().ok())?;
        let usual = if self.dataset().has_power() { &[] } else { Target::PAPER };
        let targets = if self.settings.targets.is_empty() { usual } else { &self.settings.targets };
        let mut scored = Component::ALL.to_vec();
        scored.retain(|component| targets.iter().any(|target| target.name.eq_ignore_ascii_case(component.label())));
        quality.misfit(record, &scored)
    }

    /// The prepared files, compared with those that the raw files give under the present settings.
    pub fn audit(&self) -> Result<Audit> {
        let record = self.dataset().table(&Kind::Irradiance).map(|_| self.record()).transpose()?;
        let audit = Audit::of(self.dataset(), record, self.site).ok_or_else(|| {
            Error::new(
                "The audit needs a prepared file and the raw files that it was made from.",
                "Add both, such as Target_intra-hour.csv and Folsom_irradiance.csv.",
            )
        })?;
        let settings = self.settings.changes().iter().map(|(key, text)| format!("--{key}={text}")).collect();
        Ok(Audit { settings, ..audit })
    }
}
