//! The built-in sample, which goes through the reader like any other file.

use std::sync::{Arc, OnceLock};

use folsom_core::settings::Settings;
use folsom_core::{DataFile, Error, Input, Kind, LoadedFile, Result};
use folsom_sim::{Part, Sample, Weather};

pub fn weather_of(settings: &Settings) -> Sample {
    Sample { seed: settings.sample_seed, cloudiness: settings.cloudiness, wind: settings.wind }
}

/// Whether a file adds to the sample, as the features of its sky images do, and does not replace it.
pub fn is_derived_from_it(file: &LoadedFile) -> bool {
    file.origin.is_simulated() && matches!(file.data.kind, Kind::SkyFeatures | Kind::ImageActivations | Kind::Forecasts)
}

pub fn part_for(input: Input) -> Option<Part> {
    match input {
        Input::Sky => Some(Part::SkyFeatures),
        Input::Satellite => Some(Part::Satellite),
        Input::Nam => Some(Part::Nam),
        Input::Weather => Some(Part::Weather),
        _ => None,
    }
}

/// Each part is simulated when it is first needed.
#[derive(Default)]
pub struct SampleFiles([OnceLock<Result<Vec<Arc<DataFile>>>>; Part::ALL.len()]);

impl SampleFiles {
    pub fn part(&self, sample: Sample, part: Part) -> Result<Vec<Arc<DataFile>>> {
        let simulate = || {
            let weather = Weather::new(sample);
            let read = |(name, content): (String, _)| {
                let file = folsom_read::read_generated(&name, content, part.rough_size());
                file.map(Arc::new).map_err(|error| Error::new(error.to_string(), "Try another weather seed."))
            };
            weather.files(part).into_iter().map(read).collect()
        };
        self.0[part as usize].get_or_init(simulate).clone()
    }
}
