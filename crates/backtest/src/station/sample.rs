//! The built-in sample, which goes through the reader like any other file.

use std::sync::{Arc, OnceLock};

use folsom_core::settings::{POWER_COLUMN_KEY, Settings};
use folsom_core::{DataFile, Error, Input, Kind, LoadedFile, Origin, Result};
use folsom_sim::{Part, ROOF_SETTINGS, Sample, Weather};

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
pub struct SampleFiles {
    parts: [OnceLock<Result<Vec<Arc<DataFile>>>>; Part::ALL.len()],
    roof: OnceLock<Result<LoadedFile>>,
}

/// The settings of the simulated roof, where the user has made none of their own.
pub fn set_roof(settings: &mut Settings) {
    for (key, text) in ROOF_SETTINGS {
        if key == POWER_COLUMN_KEY || settings.get(key).is_some_and(|own| own.is_empty()) {
            // A test tries each of them.
            let _ = settings.set(key, text);
        }
    }
}

impl SampleFiles {
    /// The measurements: the station's irradiance, or the roof's power.
    pub fn measured(&self, sample: Sample, is_roof: bool) -> Result<Vec<LoadedFile>> {
        if !is_roof {
            let files = self.part(sample, Part::Irradiance)?;
            return Ok(files.into_iter().map(|file| LoadedFile::new(file, Origin::Simulated)).collect());
        }
        let simulate = || {
            let mut settings = Settings::default();
            set_roof(&mut settings);
            let weather = Weather::new(sample);
            let (name, content) = weather.roof_file();
            let file = folsom_read::load_stream(&name, content, &settings, &mut |_| true);
            file.map_err(|error| Error::new(error.to_string(), "Try another weather seed."))
        };
        Ok(vec![self.roof.get_or_init(simulate).clone()?])
    }

    pub fn part(&self, sample: Sample, part: Part) -> Result<Vec<Arc<DataFile>>> {
        let simulate = || {
            let weather = Weather::new(sample);
            let read = |(name, content): (String, _)| {
                let file = folsom_read::read_generated(&name, content, part.rough_size());
                file.map(Arc::new).map_err(|error| Error::new(error.to_string(), "Try another weather seed."))
            };
            weather.files(part).into_iter().map(read).collect()
        };
        self.parts[part as usize].get_or_init(simulate).clone()
    }
}
