//! What follows from a table of the clouds in a camera's images.

use folsom_core::plant::PowerUnit;
use folsom_core::settings::Settings;
use folsom_core::time::MINUTE;
use folsom_core::{Dataset, ExogenousSource, Kind, Range, Target, clouds};

use super::{Station, uneven};

impl Station {
    /// Whether the sky features include cloud cover and motion.
    pub fn has_clouds(&self) -> bool {
        has_clouds(self.dataset())
    }

    /// [`Self::column_names`] as labels of images. A plant's power keeps a header that states its unit, so that a label
    /// has one name whether or not it is also the target.
    pub fn label_names(&self) -> Vec<String> {
        let label = |name: String| self.power_header().filter(|_| name == Target::POWER.name).map_or(name, Into::into);
        self.column_names().into_iter().map(label).collect()
    }

    pub(super) fn power_header(&self) -> Option<&str> {
        let header = self.files.iter().find(|file| file.data.has_power())?.data.header_of("power");
        PowerUnit::in_header(header).is_some_and(|unit| !unit.is_energy()).then_some(header)
    }
}

fn has_clouds(dataset: &Dataset) -> bool {
    dataset.table(&Kind::SkyFeatures).is_some_and(|table| table.names.iter().any(|name| clouds::is_column(name)))
}

/// Chooses a range that takes sky images, where the user has chosen none and the intra-hour range does not fit the
/// measurements: SolarNet's 10 to 60 minutes, or else six of their own steps.
pub fn settle_range(settings: &mut Settings, dataset: &Dataset) {
    let is_open = settings.ranges.is_empty() && settings.block.is_none() && settings.horizons.is_empty();
    let Some(table) = dataset.table(&Kind::Irradiance).filter(|_| is_open && has_clouds(dataset)) else { return };
    let (Ok(step), Some(intra_hour), Some(solarnet)) =
        (dataset.irradiance_step(), Range::preset(Range::PAPER[0]), Range::preset("solarnet"))
    else {
        return;
    };
    // Chosen columns may be a weather forecast, for which the next day is the usual range.
    if intra_hour.fits(step) || !settings.input_columns.is_empty() {
        return;
    }
    let can_be_averaged = uneven::median_gap(table, step).is_some_and(|gap| gap <= solarnet.block_seconds());
    let minutes = (step / MINUTE) as u32;
    if solarnet.fits(step) || can_be_averaged {
        settings.ranges.push(solarnet.name);
    } else if Range::custom(minutes, &[]).is_ok_and(|range| range.source == ExogenousSource::Sky) {
        settings.block = Some(minutes);
    }
}
