//! One experiment on one set of files, computed stage by stage on demand, from any number of threads.

mod doubts;
mod fit;
mod footing;
mod gather;
mod jobs;
mod measurements;
mod plan;
mod sample;
mod slot;
mod stage;
mod tables;

use std::sync::{Arc, OnceLock};

use folsom_core::experiment::ClearSkyChoice;
use folsom_core::solar::{ClearSkyModel, Site};
use folsom_core::time::Time;
use folsom_core::{DataFile, Dataset, Error, Experiment, Kind, Range, Result, TestPeriod, Variability, Variable};
use folsom_outline::published::Publisher;
use folsom_sim::{Part, Sample};

use crate::brought::Brought;
use fit::{Fitted, Fitting};
use gather::Gathered;
use jobs::Jobs;
pub use jobs::Progress;
use measurements::Measurements;
use plan::Planned;
use sample::SampleFiles;
pub use sample::is_simulated;
pub use slot::JobKey;
use stage::{Identity, Stage};
pub(crate) use tables::Rows;
use tables::Tables;

/// One range and variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Panel {
    /// An index into [`Session::ranges`].
    pub range: usize,
    pub variable: Variable,
}

pub struct Session {
    pub experiment: Experiment,
    pub publisher: Publisher,
    pub site: Site,
    pub period: TestPeriod,
    /// The midnights of the days that have data.
    pub days: Vec<Time>,
    dataset: Stage<Vec<Identity>, OnceLock<Dataset>>,
    sample: Option<Stage<Sample, SampleFiles>>,
    record: Stage<RecordKey, Measurements>,
    brought: Stage<(Identity, Vec<String>, Site), OnceLock<Brought>>,
    work: Vec<RangeWork>,
    /// Why nothing can run.
    obstacle: Option<Error>,
}

#[derive(PartialEq)]
struct RecordKey {
    files: Vec<Identity>,
    site: Site,
    model: ClearSkyModel,
    prefer_own: bool,
    drop_flagged: bool,
}

#[derive(PartialEq)]
struct PreparedKey {
    files: Vec<Identity>,
    record: Identity,
    range: Range,
    variability: Variability,
    exogenous: bool,
}

struct RangeWork {
    planned: Planned,
    prepared: Stage<PreparedKey, Tables>,
    panels: Vec<PanelWork>,
}

struct PanelWork {
    variable: Variable,
    fitted: Stage<(Identity, Variable, Fitting), OnceLock<Result<Fitted>>>,
    jobs: Jobs,
    gathered: Gathered,
}

impl Session {
    /// Without files, or with only files that were derived from it, this runs on the built-in sample.
    pub fn new(
        mut files: Vec<Arc<DataFile>>,
        mut experiment: Experiment,
        publisher: Publisher,
        earlier: Option<&Session>,
    ) -> Self {
        let is_derived = |file: &Arc<DataFile>| {
            is_simulated(&file.name)
                && matches!(file.kind, Kind::SkyFeatures | Kind::ImageActivations | Kind::Forecasts)
        };
        let sample = files.iter().all(is_derived).then(|| {
            Stage::<_, SampleFiles>::new(sample::sample_of(&experiment), earlier.and_then(|old| old.sample.as_ref()))
        });
        let mut obstacle = None;
        if let Some(sample) = &sample {
            (experiment.latitude, experiment.longitude) = (None, None);
            match sample.part(sample::sample_of(&experiment), Part::Irradiance) {
                Ok(irradiance) => files.extend(irradiance),
                Err(error) => obstacle = Some(error),
            }
        }
        let identities = |wanted: fn(&Kind) -> bool| -> Vec<Identity> {
            files.iter().filter(|file| wanted(&file.kind)).map(Identity::of).collect()
        };
        let stage = Stage::<_, OnceLock<Dataset>>::new(identities(|_| true), earlier.map(|old| &old.dataset));
        let dataset = stage.get_or_init(|| Dataset::new(files.clone()));
        let site = experiment.site(dataset);
        let key = RecordKey {
            files: identities(|kind| *kind == Kind::Irradiance),
            site,
            model: experiment.clear_sky_model(),
            prefer_own: experiment.clear_sky == ClearSkyChoice::Auto,
            drop_flagged: experiment.drop_flagged,
        };
        let record = Stage::new(key, earlier.map(|old| &old.record));
        let key = (stage.identity(), experiment.forecast_columns.clone(), site);
        let brought = Stage::<_, OnceLock<Brought>>::new(key, earlier.map(|old| &old.brought));
        let forecasts = brought.get_or_init(|| Brought::find(dataset, &experiment));
        let planned = plan::plan(dataset, &experiment, forecasts.ranges(site.longitude)).unwrap_or_else(|error| {
            obstacle.get_or_insert(error);
            Vec::new()
        });
        let days = plan::days(dataset, &planned);
        let period = plan::test_period(&experiment, &days, forecasts);

        let earlier_work = earlier.map_or(&[][..], |old| &old.work);
        let earlier_panels = || earlier_work.iter().flat_map(|work| &work.panels);
        let earlier_jobs: Vec<&Jobs> = earlier_panels().map(|panel| &panel.jobs).collect();
        let range_work = |planned: Planned| {
            let key = PreparedKey {
                files: identities(|kind| !matches!(kind, Kind::Forecasts | Kind::Series)),
                record: record.identity(),
                range: planned.range.clone(),
                variability: experiment.variability,
                exogenous: experiment.exogenous,
            };
            let prepared = Stage::new(key, earlier_work.iter().map(|work| &work.prepared));
            let panel_work = |&variable: &Variable| PanelWork {
                variable,
                fitted: Stage::new(
                    (prepared.identity(), variable, Fitting::of(&experiment, period)),
                    earlier_panels().map(|panel| &panel.fitted),
                ),
                jobs: Jobs::new(prepared.identity(), variable, &experiment, period, &earlier_jobs),
                gathered: Gathered::default(),
            };
            RangeWork { panels: planned.variables.iter().map(panel_work).collect(), planned, prepared }
        };
        let work = planned.into_iter().map(range_work).collect();
        Self { experiment, publisher, site, period, days, dataset: stage, sample, record, brought, work, obstacle }
    }

    /// Why nothing can be forecast from these files with these settings, if so.
    pub fn obstacle(&self) -> Option<&Error> {
        self.obstacle.as_ref()
    }

    /// The loaded files; of the sample, its irradiance alone.
    pub fn dataset(&self) -> &Dataset {
        self.dataset.get_or_init(Dataset::default)
    }

    /// [`Self::dataset`], with these parts of the sample where that is the data.
    pub fn dataset_with(&self, parts: &[Part]) -> Result<Dataset> {
        let Some(sample) = &self.sample else { return Ok(self.dataset().clone()) };
        let mut files = self.dataset().files.clone();
        for &part in parts.iter().filter(|&&part| part != Part::Irradiance) {
            let simulated = sample.part(sample::sample_of(&self.experiment), part)?;
            let is_replaced = |file: &Arc<DataFile>| self.dataset().table(&file.kind).is_some();
            files.extend(simulated.into_iter().filter(|file| !is_replaced(file)));
        }
        Ok(Dataset::new(files))
    }

    /// The files that a range's models draw on.
    pub fn dataset_for(&self, range: usize) -> Result<Dataset> {
        let part = self.experiment.exogenous.then(|| sample::part_for(self.range(range).source));
        self.dataset_with(part.as_slice())
    }

    /// The columns of the user's files that are, or might be, forecasts.
    pub fn brought(&self) -> &Brought {
        self.brought.get_or_init(Brought::default)
    }

    pub fn is_sample(&self) -> bool {
        self.sample.is_some()
    }

    /// Whether any of the data comes from the simulator.
    pub fn is_simulated(&self) -> bool {
        self.dataset().files.iter().any(|file| is_simulated(&file.name))
    }

    pub fn ranges(&self) -> impl ExactSizeIterator<Item = &Range> {
        self.work.iter().map(|work| &work.planned.range)
    }

    pub fn range(&self, range: usize) -> &Range {
        &self.work[range].planned.range
    }

    /// Whether a range comes from prepared files, and not from the measurements.
    pub fn is_from_files(&self, range: usize) -> bool {
        self.work[range].planned.from_files
    }

    /// Every range and variable, in the order of the score table.
    pub fn panels(&self) -> Vec<Panel> {
        let of_range = |(range, work): (usize, &RangeWork)| -> Vec<Panel> {
            work.panels.iter().map(|panel| Panel { range, variable: panel.variable }).collect()
        };
        self.work.iter().enumerate().flat_map(of_range).collect()
    }

    fn panel_work(&self, panel: Panel) -> &PanelWork {
        let panels = &self.work[panel.range].panels;
        panels.iter().find(|work| work.variable == panel.variable).unwrap_or(&panels[0])
    }

    /// Whether [`Self::cases`] will answer at once.
    pub fn is_fitted(&self, panel: Panel) -> bool {
        self.panel_work(panel).fitted.get().is_some()
    }

    /// The part of [`Self::cases`] that is fitted in place.
    fn fitted(&self, panel: Panel) -> Result<&Fitted> {
        let fitting = Fitting::of(&self.experiment, self.period);
        self.panel_work(panel).fitted.get_or_init(|| fitting.fit(self, panel)).as_ref().map_err(Error::clone)
    }
}
