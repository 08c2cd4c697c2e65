//! One station's data: its files, its site, and its measurements beside the sun.

mod camera;
mod inputs;
mod measurements;
mod plant;
mod sample;
mod uneven;

use std::sync::{Arc, OnceLock};

use folsom_checks::Provenance;
use folsom_core::plant::PowerScale;
use folsom_core::settings::{ClearSkyChoice, Settings};
use folsom_core::solar::{ClearSkyModel, Site};
use folsom_core::{
    DataFile, Dataset, Error, Input, Kind, LoadedFile, Origin, PlantPower, Range, Result, Table, Target,
};
use folsom_sim::{Part, Sample};

use crate::Calendar;
use crate::stage::{Identity, Stage};
use measurements::Records;
use sample::SampleFiles;

/// The loaded tables, or else the simulated sample. Each part is computed when it is first asked for.
pub struct Station {
    pub site: Site,
    pub(crate) settings: Settings,
    /// Of the sample, its irradiance alone.
    files: Vec<LoadedFile>,
    dataset: Stage<Vec<Identity>, OnceLock<Dataset>>,
    sample: Option<Stage<Sample, SampleFiles>>,
    records: Stage<RecordKey, Records>,
    /// The seconds over which uneven measurements are averaged, if they are.
    even_step: Option<i64>,
    columns: inputs::Columns,
    power_scale: Option<PowerScale>,
    /// A backtest or a saved model supplies it.
    pub(crate) power: Option<Arc<PlantPower>>,
    /// Why the sample could not be made.
    pub(crate) failure: Option<Error>,
}

#[derive(PartialEq)]
struct RecordKey {
    files: Vec<Identity>,
    site: Site,
    /// Advice depends on it.
    provenance: Provenance,
    model: ClearSkyModel,
    prefer_own: bool,
    drop_flagged: bool,
    even_step: Option<i64>,
}

impl Station {
    /// Without files, or with only files that were derived from it, this is the simulated sample. It takes over from
    /// an `earlier` station whatever would come out the same.
    pub fn new(mut files: Vec<LoadedFile>, mut settings: Settings, earlier: Option<&Self>) -> Self {
        files.retain(|file| !file.is_unused());
        let weather = sample::weather_of(&settings);
        let is_sample = files.iter().all(sample::is_derived_from_it);
        let sample =
            is_sample.then(|| Stage::<_, SampleFiles>::new(weather, earlier.and_then(|old| old.sample.as_ref())));
        let mut failure = None;
        if let Some(sample) = &sample {
            settings.latitude = None;
            settings.longitude = None;
            if settings.sample_roof {
                sample::set_roof(&mut settings);
            }
            match sample.measured(weather, settings.sample_roof) {
                Ok(measured) => files.extend(measured),
                Err(error) => failure = Some(error),
            }
        }
        let dataset = Stage::<_, OnceLock<Dataset>>::new(identities(&files, |_| true), earlier.map(|old| &old.dataset));
        let merged = dataset.get_or_init(|| Dataset::of_loaded(&files));
        let site = settings.site(merged);
        camera::settle_range(&mut settings, merged);
        let has_blocks = !settings.ranges.is_empty() || settings.block.is_some();
        let measured = merged.table(&Kind::Irradiance).filter(|_| has_blocks);
        let even_step = measured.and_then(|table| uneven::even_step(table, merged.irradiance_step().ok()?, &settings));
        let key = RecordKey {
            files: identities(&files, |kind| *kind == Kind::Irradiance),
            site,
            provenance: Provenance::of(&files, &settings),
            model: settings.clear_sky_model(),
            prefer_own: settings.clear_sky == ClearSkyChoice::Auto,
            drop_flagged: settings.drop_flagged,
            even_step,
        };
        let records = Stage::new(key, earlier.map(|old| &old.records));
        let columns = inputs::stage(dataset.identity(), &settings, site, earlier.map(|old| &old.columns));
        let power_scale = PowerScale::of(merged, &settings);
        Self { site, settings, files, dataset, sample, records, even_step, columns, power_scale, power: None, failure }
    }

    /// The loaded files; of the sample, its irradiance alone.
    pub fn files(&self) -> &[LoadedFile] {
        &self.files
    }

    /// [`Self::files`], with those of one kind merged.
    pub fn dataset(&self) -> &Dataset {
        self.dataset.get_or_init(Dataset::default)
    }

    /// [`Self::dataset`], with these parts of the sample where that is the data.
    pub fn dataset_with(&self, parts: &[Part]) -> Result<Dataset> {
        let Some(sample) = &self.sample else { return Ok(self.dataset().clone()) };
        let mut files = self.dataset().files.clone();
        for &part in parts.iter().filter(|&&part| part != Part::Irradiance) {
            let simulated = sample.part(sample::weather_of(&self.settings), part)?;
            let is_replaced = |file: &Arc<DataFile>| self.dataset().table(&file.kind).is_some();
            files.extend(simulated.into_iter().filter(|file| !is_replaced(file)));
        }
        Ok(Dataset::new(files))
    }

    /// [`Self::dataset`], with these inputs: the chosen columns, and the sample's files where that is the data.
    pub fn dataset_for(&self, inputs: &[Input]) -> Result<Dataset> {
        let dataset =
            self.dataset_with(&inputs.iter().filter_map(|&input| sample::part_for(input)).collect::<Vec<_>>())?;
        let columns = if inputs.contains(&Input::Columns) { self.input_columns()? } else { &[] };
        Ok(dataset.with_input_columns(columns.into()))
    }

    /// Whether the data holds an input for this range. The sample's weather counts only where it is asked for by name.
    pub fn has(&self, input: Input, range: &Range) -> bool {
        if input == Input::Columns {
            return self.input_columns().is_ok_and(|columns| !columns.is_empty());
        }
        let is_simulated_here = self.is_sample() && (input != Input::Weather || self.settings.inputs.contains(&input));
        is_simulated_here || input.is_in(self.dataset(), range)
    }

    /// The origin of a file of [`Self::dataset_with`].
    pub fn origin_of(&self, file: &Arc<DataFile>) -> Origin {
        self.files.iter().find(|own| Arc::ptr_eq(&own.data, file)).map_or(Origin::Simulated, |own| own.origin)
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether the files or the settings say where the station is. Otherwise it is taken to be at Folsom.
    pub fn has_site(&self) -> bool {
        folsom_checks::Provenance::of(&self.files, &self.settings).site != folsom_core::Basis::Assumed
    }

    /// The days of its local time. It is an error if the settings name a zone that does not exist.
    pub fn calendar(&self) -> Result<Calendar> {
        let settings = &self.settings;
        let read = Provenance::of(&self.files, settings).read_as.time_zone;
        let read = if settings.summer_time.is_empty() { &read } else { &settings.summer_time };
        Calendar::new(&settings.local_zone, read, self.site.longitude)
    }

    pub fn is_sample(&self) -> bool {
        self.sample.is_some()
    }

    /// Whether any of the data comes from the simulator.
    pub fn is_simulated(&self) -> bool {
        self.files.iter().any(|file| file.origin.is_simulated())
    }

    /// The names of the measured columns, each once.
    pub fn column_names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for name in self.measured_tables().flat_map(|table| &table.names) {
            if !names.contains(name) {
                names.push(name.clone());
            }
        }
        names
    }

    /// One of [`Self::column_names`] or [`Self::label_names`], with its times.
    pub fn column(&self, name: &str) -> Option<Table> {
        let own = if self.power_header() == Some(name) { &Target::POWER.name } else { name };
        let (table, values) = self.measured_tables().find_map(|table| Some((table, table.column(own)?)))?;
        let mut column = Table::new(table.times.clone());
        column.push(name, values.clone());
        Some(column)
    }

    /// The same files under other settings.
    pub(crate) fn under(&self, settings: Settings) -> Self {
        Self::new(self.given_files(), settings, Some(self))
    }

    /// [`Self::files`] without those that the sample made.
    pub(crate) fn given_files(&self) -> Vec<LoadedFile> {
        self.files.iter().filter(|file| !self.is_sample() || sample::is_derived_from_it(file)).cloned().collect()
    }

    /// Stands for all the files in the keys of later stages.
    pub(crate) fn files_identity(&self) -> Identity {
        self.dataset.identity()
    }

    /// Stands for the record, and for the files that models can draw on.
    pub(crate) fn inputs_identity(&self) -> Vec<Identity> {
        let mut all = identities(&self.files, |kind| !matches!(kind, Kind::Forecasts | Kind::Series));
        all.push(self.records.identity());
        all.extend(self.power.as_ref().map(Identity::of));
        all.extend(self.input_columns().is_ok_and(|columns| !columns.is_empty()).then(|| self.columns.identity()));
        all
    }

    fn measured_tables(&self) -> impl Iterator<Item = &Table> {
        [Kind::Irradiance, Kind::Series, Kind::Weather].into_iter().filter_map(|kind| self.dataset().table(&kind))
    }
}

fn identities(files: &[LoadedFile], is_wanted: fn(&Kind) -> bool) -> Vec<Identity> {
    files.iter().filter(|file| is_wanted(&file.data.kind)).map(|file| Identity::of(&file.data)).collect()
}
