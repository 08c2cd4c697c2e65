//! Training on the folders that `folsom images --export` writes.

use std::io::{self, Read};

use folsom_autodiff::Backend;
use folsom_core::solar::{ClearSkyModel, Linke};
use folsom_core::time::{Time, parse_date};
use folsom_core::{Error, Errors, Result};
use folsom_nowcast::Baseline;

use crate::catalogue::deal;
use crate::examples::{Examples, Label};
use crate::experiment::{Experiment, diverged};
use crate::fitting::Fitting;
use crate::job::Job;
use crate::pictures::{Look, Pictures};
use crate::recipe::Output;

/// The columns of `labels.csv` before its numbers: the time, the day, and a name that may hold commas.
const WORD_COLUMNS: usize = 3;
/// An index means nothing under a clear sky of fewer W/m² than this.
const LEAST_CLEAR_SKY: f32 = 10.0;

/// The images and labels of one or more exports.
pub struct Exports {
    column: String,
    is_simulated: bool,
    pictures: Pictures,
    days: Vec<Time>,
    names: Vec<String>,
    /// For each image, a number for each of the `names`.
    numbers: Vec<Vec<f32>>,
}

fn damaged(file: &str) -> Error {
    Error::new(format!("An export's {file} is damaged, or does not match its other files."), "Export the images again.")
}

impl Exports {
    /// For exports with these values in their `export.json`.
    pub fn new(column: &str, side: u32, has_mask: bool, is_simulated: bool) -> Self {
        let pictures = Pictures::new(Look { side, is_polar: false, has_mask });
        Self { column: column.into(), is_simulated, pictures, days: Vec::new(), names: Vec::new(), numbers: Vec::new() }
    }

    /// Adds the first image of an export and every `every`th after it, from its `labels.csv` and its `images.npy`.
    pub fn add(&mut self, labels: &str, mut images: impl Read, every: usize) -> Result<()> {
        let mut lines = labels.lines();
        self.names = lines.next().unwrap_or_default().split(',').skip(WORD_COLUMNS).map(Into::into).collect();
        let lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();
        let look = self.pictures.look;
        let side = look.side as usize;
        let header = folsom_sky::npy::byte_array_header(&[lines.len(), side, side, look.channels()]);
        let mut read = |len: usize| -> io::Result<Vec<u8>> {
            let mut bytes = vec![0; len];
            images.read_exact(&mut bytes).map(|()| bytes)
        };
        read(header.len()).ok().filter(|own| *own == header).ok_or_else(|| damaged("images.npy"))?;
        for (at, line) in lines.into_iter().enumerate() {
            let image = read(look.bytes()).map_err(|_| damaged("images.npy"))?;
            if at.is_multiple_of(every) {
                let day = line.split(',').nth(1).and_then(parse_date);
                let numbers = line.rsplit(',').take(self.names.len()).map(|cell| cell.parse().ok());
                let (day, mut numbers) =
                    day.zip(numbers.collect::<Option<Vec<f32>>>()).ok_or_else(|| damaged("labels.csv"))?;
                numbers.reverse();
                self.days.push(day);
                self.numbers.push(numbers);
                self.pictures.push(image);
            }
        }
        Ok(())
    }

    fn column(&self, name: &str) -> Result<Vec<f32>> {
        let missing = || {
            Error::new(format!("labels.csv has no column {name}."), "Forecasts are raw, or an index of Ineichen's sky.")
        };
        let place = self.names.iter().position(|own| own == name).ok_or_else(missing)?;
        Ok(self.numbers.iter().map(|numbers| numbers.get(place).copied().unwrap_or(f32::NAN)).collect())
    }

    fn labels(&self, baseline: Option<&str>, minutes: u32) -> Result<Vec<Label>> {
        let ahead = |name: &str| self.column(&if minutes == 0 { name.into() } else { format!("{name}_{minutes}min") });
        let observed = ahead("label")?;
        let training = if minutes == 0 { self.column("training_label")? } else { observed.clone() };
        let clear = baseline.map(ahead).transpose()?;
        let label = |image: usize| {
            let usable = |clear: f32| if clear < LEAST_CLEAR_SKY { f32::NAN } else { clear };
            let baseline = clear.as_ref().map_or(1.0, |clear| usable(clear[image]));
            Label { observed: observed[image], training: training[image], baseline, ceiling: f32::INFINITY }
        };
        Ok((0..observed.len()).map(label).collect())
    }

    fn examples(&self, job: &Job, linke: Linke) -> Result<Examples> {
        let (name, baseline) = match job.recipe.output {
            Output::Raw => (None, Baseline::One),
            Output::Clearness => (Some("extraterrestrial"), Baseline::Sky(ClearSkyModel::Clearness)),
            Output::Ineichen => (Some("ineichen"), Baseline::Sky(ClearSkyModel::Ineichen(linke))),
            Output::Solis | Output::Plant => (Some("solis"), Baseline::Sky(ClearSkyModel::Solis)),
        };
        let means: Vec<f64> = self.column("label")?.into_iter().map(f64::from).collect();
        let folds = deal(&self.days, &means, job.folds)?;
        let (test, train) = (0..folds.len()).partition(|&image| job.held_out.contains(&folds[image]));
        let examples = Examples {
            column: self.column.clone(),
            is_simulated: self.is_simulated,
            baseline,
            times: Vec::new(),
            // Every seed of the simulator has other weather on the same dates, so the model names none.
            days: if self.is_simulated { Vec::new() } else { self.days.clone() },
            labels: job.recipe.horizons.iter().map(|&minutes| self.labels(name, minutes)).collect::<Result<_>>()?,
            train,
            test,
        };
        examples.labelled()
    }

    /// Trains the experiment's network once, without the folds that it holds out or else without the first. Returns
    /// its .onnx file, and each horizon's minutes and held-out errors. `progress` is told the share that is done.
    pub async fn train(
        &self,
        experiment: &Experiment,
        linke: Linke,
        weights: Option<&[u8]>,
        backend: Backend,
        mut progress: impl FnMut(f64),
    ) -> Result<(Vec<u8>, Vec<(u32, Errors)>)> {
        if experiment.look() != self.pictures.look {
            let cause = "An export holds whole pictures of one size, with or without a sun mask.";
            return Err(Error::new(cause, "For another view or size, train on the images themselves."));
        }
        let held_out = experiment.held_out().unwrap_or(vec![0]);
        let job = Job { keeps_model: true, ..Job::new(&experiment.recipe, experiment.wish.folds, held_out) };
        let mut fitting = Fitting::start(&job, self.examples(&job, linke)?, weights, backend).await?;
        let mut outcome = loop {
            match fitting.advance(&self.pictures).await? {
                Some(outcome) => break outcome,
                None => progress(fitting.share_done()),
            }
        };
        let model = outcome.model.take().ok_or_else(diverged)?;
        let errors = |output: usize| {
            Errors::of(outcome.at(output).map(|(_, [estimate, observed, _])| (observed.into(), estimate.into())))
        };
        Ok((
            model,
            job.recipe.horizons.iter().enumerate().map(|(output, &minutes)| (minutes, errors(output))).collect(),
        ))
    }
}
