//! A station's PV plant, as learnt from its measurements up to some time.

use std::sync::{Arc, Mutex, PoisonError};

use folsom_core::plant::{Fault, Plant, PowerScale, Stated, faults};
use folsom_core::time::Time;
use folsom_core::{Column, Error, PlantPower, Result, Target};

use super::Station;

/// A backtest needs two plants: one from before its test period, and one from all the data.
const MOST_KEPT: usize = 4;

/// The last plants that were learnt from one record.
#[derive(Default)]
pub struct Plants(Mutex<Vec<(PlantKey, Arc<PlantPower>)>>);

/// The end of what a plant was learnt from, and what was stated of it.
type PlantKey = (Time, Stated);

impl Station {
    /// What the numbers of its power mean; `None` without a plant.
    pub fn power_scale(&self) -> Option<&PowerScale> {
        self.power_scale.as_ref()
    }

    /// The plant whose clear sky [`Self::measurements`] gives. In a backtest, it is learnt from the training data alone.
    pub fn plant(&self) -> Option<&Plant> {
        self.power.as_ref().map(|power| &power.plant)
    }

    /// The fault, if any, of each sample of the power as it was read.
    pub fn faults(&self) -> Vec<Option<Fault>> {
        let of = |(power, measured): (&Arc<PlantPower>, Column)| {
            Some(faults(&power.plant, &measured, &power.clear, self.record_as_read().ok()?.step))
        };
        self.power.as_ref().zip(self.power_as_read()).and_then(of).unwrap_or_default()
    }

    /// The plant as learnt from the measurements that end by `until`; `None` without any power.
    pub(crate) fn power_until(&self, until: Time) -> Option<Arc<PlantPower>> {
        let record = self.record_as_read().ok()?;
        let stated = Stated::new(self.power_scale()?.capacity, self.settings.tilt, self.settings.azimuth);
        let key = (until.min(record.end()), stated);
        let mut kept = self.records.plants.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, power)) = kept.iter().find(|(own, _)| *own == key) {
            return Some(power.clone());
        }
        let power = self.power_of(Plant::learn(record, &self.power_as_read()?, until, stated))?;
        kept.insert(0, (key, power.clone()));
        kept.truncate(MOST_KEPT);
        Some(power)
    }

    /// The measured power beside the clear sky of this `plant`, and without its faults if that is set.
    pub(crate) fn power_of(&self, plant: Plant) -> Option<Arc<PlantPower>> {
        let record = self.record_as_read().ok()?;
        let mut power = PlantPower::new(plant, record, self.power_as_read()?);
        if self.settings.drop_flagged {
            let faults = faults(&power.plant, &power.measured, &power.clear, record.step);
            let flagged =
                Arc::make_mut(&mut power.measured).iter_mut().zip(faults).filter(|(_, fault)| fault.is_some());
            flagged.for_each(|(value, _)| *value = f64::NAN);
        }
        Some(Arc::new(power))
    }

    /// On the record's grid.
    pub(super) fn power_as_read(&self) -> Option<Column> {
        let table = self.record_table().filter(|_| self.dataset().has_power())?;
        self.record_as_read().ok()?.on_grid(table, &Target::POWER.name)
    }

    /// Fails if there is a plant's power but no site. Irradiance may be the benchmark's, at Folsom, but no plant is.
    pub(crate) fn check_plant_site(&self) -> Result<()> {
        if self.dataset().has_power() && !self.has_site() && !self.is_simulated() {
            let cause = "A plant's power is forecast from the sun's position, and no site is set.";
            return Err(Error::new(cause, "Enter its latitude and longitude (--lat, --lon)."));
        }
        Ok(())
    }

    /// Fails if the chosen power column is in no file, or is in several units.
    pub(crate) fn check_power(&self) -> Result<()> {
        let Some(header) = self.settings.power_column().filter(|_| !self.is_sample()) else { return Ok(()) };
        let with_power = || self.files.iter().filter(|file| file.data.has_power());
        let Some(first) = with_power().next() else {
            let files = || self.files.iter().map(|file| &*file.data);
            let has_it = files().find(|file| file.headers.iter().any(|own| own.eq_ignore_ascii_case(header)));
            let (cause, remedy) = match has_it {
                Some(file) => (
                    format!("{} has the column “{header}”, but was not taken for measurements.", file.name),
                    "Give it that role (--for FILE:role=measurements).".into(),
                ),
                None => (
                    format!("No file has a column “{header}” to be the target (--target)."),
                    files().next().map(|file| folsom_outline::words::columns_found(&file.headers)).unwrap_or_default(),
                ),
            };
            return Err(Error::new(cause, remedy));
        };
        let unit = |file: &folsom_core::LoadedFile| file.read_as.as_ref().and_then(|read_as| read_as.power_unit);
        match with_power().find(|file| unit(file) != unit(first)) {
            Some(other) => Err(Error::new(
                format!("{} and {} give the power in different units.", first.data.name, other.data.name),
                "Export both in one unit.",
            )),
            None => Ok(()),
        }
    }
}
