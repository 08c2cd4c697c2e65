//! The built-in sample, which goes through the reader like any other file.

use std::sync::{Arc, OnceLock};

use folsom_core::{DataFile, Error, ExogenousSource, Experiment, Result};
use folsom_sim::{Part, Sample, Weather};

/// Whether a file's name says that it comes from the simulator.
pub fn is_simulated(name: &str) -> bool {
    name.rsplit(['/', '\\']).next().is_some_and(|base| base.starts_with("Simulated_"))
}

pub fn sample_of(experiment: &Experiment) -> Sample {
    Sample { seed: experiment.sample_seed, cloudiness: experiment.cloudiness, wind: experiment.wind }
}

pub fn part_for(source: ExogenousSource) -> Part {
    match source {
        ExogenousSource::Sky => Part::SkyFeatures,
        ExogenousSource::Satellite => Part::Satellite,
        ExogenousSource::Nam => Part::Nam,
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
