//! What one job learns from and is scored on.

use folsom_autodiff::Random;
use folsom_core::solar::ClearSkyModel;
use folsom_core::time::Time;
use folsom_core::{Error, Result};
use folsom_nowcast::{Baseline, Ceiling, Measurements};

use crate::job::{Data, Exposure, Job};
use crate::recipe::Output;

/// Fewer images than this teach a network nothing.
const FEWEST_IMAGES: usize = 16;

/// One image at one horizon, in the measured unit. NaN is unknown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    pub observed: f32,
    /// The same with the label shift.
    pub training: f32,
    /// What the network's output is a share of.
    pub baseline: f32,
    /// The most that an estimate can be.
    pub ceiling: f32,
}

impl Label {
    /// What the network should give.
    pub fn share(&self) -> f32 {
        self.training / self.baseline
    }

    pub fn estimate(&self, share: f32) -> f32 {
        let estimate = share * self.baseline;
        if estimate.is_finite() { estimate.max(0.0).min(self.ceiling) } else { f32::NAN }
    }
}

pub(crate) struct Examples {
    pub column: String,
    pub is_simulated: bool,
    pub baseline: Baseline,
    /// For each image.
    pub times: Vec<Time>,
    pub days: Vec<Time>,
    /// For each horizon, those of each image.
    pub labels: Vec<Vec<Label>>,
    pub train: Vec<usize>,
    /// In order of time.
    pub test: Vec<usize>,
}

impl Examples {
    pub fn of(job: &Job, data: &Data) -> Result<Self> {
        let catalogue = &data.catalogue;
        let selection = &job.selection;
        let is_test: Vec<bool> = catalogue.folds(job.folds)?.iter().map(|fold| job.held_out.contains(fold)).collect();
        let clock = |is_test: bool| if is_test { selection.test_clock } else { selection.training_clock };
        let times: Vec<Time> =
            catalogue.shots.iter().zip(&is_test).map(|(shot, &is)| shot.time_by(clock(is))).collect();
        let measurements =
            Measurements { shift: selection.label_shift.unwrap_or(catalogue.label_shift), ..catalogue.measurements() };
        let baseline = match job.recipe.output {
            Output::Raw => Baseline::One,
            Output::Clearness => Baseline::Sky(ClearSkyModel::Clearness),
            Output::Solis => Baseline::Sky(ClearSkyModel::Solis),
            Output::Ineichen => Baseline::Sky(ClearSkyModel::Ineichen(catalogue.measured.linke.clone())),
            Output::Plant => Baseline::Plant(data.panels(&is_test)?),
        };
        let labels = job.recipe.horizons.iter().map(|&minutes| labels(&measurements, &baseline, &times, minutes));
        let labels = labels.collect();
        let (test, train) = shown(data, selection.exposure).into_iter().partition(|&shot| is_test[shot]);
        let mut examples = Self {
            column: measurements.column.into(),
            is_simulated: catalogue.is_simulated,
            baseline,
            times,
            days: catalogue.days(),
            labels,
            train,
            test,
        };
        examples.train = examples.train.iter().copied().step_by(selection.every).collect();
        if let Some(most) = selection.most_images {
            Random::new(0, 0).shuffle(&mut examples.train);
            examples.train.truncate(most);
        }
        examples.labelled()
    }

    /// Without the training images that have no label at any horizon.
    pub fn labelled(mut self) -> Result<Self> {
        self.train.retain(|&image| self.labels.iter().any(|labels| labels[image].share().is_finite()));
        if self.train.len() < FEWEST_IMAGES {
            let count = self.train.len();
            let cause =
                format!("A network needs {FEWEST_IMAGES} labelled images to learn from, and one run has {count}.");
            return Err(Error::new(cause, "Add images of more days, or measurements that cover their horizons."));
        }
        Ok(self)
    }
}

fn labels(measurements: &Measurements, baseline: &Baseline, times: &[Time], minutes: u32) -> Vec<Label> {
    let targets = measurements.targets(times, minutes);
    let baselines = baseline.at(measurements.site, times, minutes);
    let mut ceilings = vec![f64::INFINITY; times.len()];
    Ceiling::of(measurements).cap(times, minutes, &mut ceilings);
    let label = |image: usize| Label {
        observed: targets.observed[image] as f32,
        training: targets.training[image] as f32,
        baseline: baselines[image] as f32,
        ceiling: ceilings[image] as f32,
    };
    (0..times.len()).map(label).collect()
}

/// The shots that could be read, or of each moment only the darkest or the brightest.
fn shown(data: &Data, exposure: Option<Exposure>) -> Vec<usize> {
    let is_read = |shot: &usize| data.pictures.get(*shot).is_some();
    let Some(exposure) = exposure else { return (0..data.catalogue.shots.len()).filter(is_read).collect() };
    let light =
        |shot: &usize| data.pictures.get(*shot).into_iter().flatten().map(|&level| u64::from(level)).sum::<u64>();
    let choose = |shots: Vec<usize>| match exposure {
        Exposure::Short => shots.into_iter().min_by_key(light),
        Exposure::Long => shots.into_iter().max_by_key(light),
    };
    data.catalogue.brackets().into_iter().filter(|shots| shots.iter().all(is_read)).filter_map(choose).collect()
}
