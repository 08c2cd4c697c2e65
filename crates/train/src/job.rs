//! One model on one split of the days: what it is, its running, and what it leaves.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use folsom_autodiff::{Backend, Device};
use folsom_core::time::Time;
use folsom_core::{Error, Result};
use folsom_nowcast::Panels;
use folsom_sky::{Clock, solar_date};
use serde::{Deserialize, Serialize};

use crate::catalogue::Catalogue;
use crate::examples::Examples;
use crate::fitting::Fitting;
use crate::pictures::Pictures;
use crate::recipe::Recipe;
use crate::rivals::Rival;
use crate::stored;
use crate::watch::Watch;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Exposure {
    Short,
    Long,
}

/// What a study changes of the images and their labels. `None` leaves it as the user has it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Selection {
    pub training_clock: Option<Clock>,
    pub test_clock: Option<Clock>,
    /// Seconds.
    pub label_shift: Option<i64>,
    pub exposure: Option<Exposure>,
    /// Train on the first image and every `every`th after it.
    pub every: usize,
    /// Train on a random sample of this many.
    pub most_images: Option<usize>,
}

impl Default for Selection {
    fn default() -> Self {
        Self { training_clock: None, test_clock: None, label_shift: None, exposure: None, every: 1, most_images: None }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub(crate) recipe: Recipe,
    pub(crate) selection: Selection,
    /// This model of the measurements is fitted in the network's place.
    pub(crate) rival: Option<Rival>,
    pub(crate) folds: usize,
    pub(crate) held_out: Vec<usize>,
    pub(crate) is_watched: bool,
    pub(crate) keeps_model: bool,
}

impl Job {
    pub(crate) fn new(recipe: &Recipe, folds: usize, held_out: Vec<usize>) -> Self {
        let selection = Selection::default();
        Self { recipe: recipe.clone(), selection, rival: None, folds, held_out, is_watched: false, keeps_model: false }
    }

    /// Tells it from every other job on the same data.
    pub fn key(&self) -> String {
        stored::fingerprint(&[&stored::encode(self)])
    }

    /// The architecture whose first weights it has to be given, if it does not start from random ones.
    pub fn starts_from(&self) -> Option<&str> {
        (self.recipe.is_pretrained && self.rival.is_none()).then_some(&self.recipe.architecture)
    }
}

/// What jobs run on.
pub struct Data {
    pub(crate) catalogue: Catalogue,
    pub(crate) pictures: Pictures,
    /// The plant without each set of held-out days. Learning one can take longer than a small network does.
    plants: Mutex<HashMap<Vec<Time>, Option<Panels>>>,
}

impl Data {
    pub fn new(catalogue: Catalogue, pictures: Pictures) -> Self {
        Self { catalogue, pictures, plants: Mutex::default() }
    }

    pub fn catalogue(&self) -> &Catalogue {
        &self.catalogue
    }

    pub fn pictures(&self) -> &[Vec<u8>] {
        self.pictures.all()
    }

    /// The plant, learnt without the days of the shots that are for testing.
    pub(crate) fn panels(&self, is_test: &[bool]) -> Result<Panels> {
        let catalogue = &self.catalogue;
        let mut hidden: Vec<Time> =
            catalogue.days().into_iter().zip(is_test).filter(|own| *own.1).map(|own| own.0).collect();
        hidden.dedup();
        let learn = |hidden: &Vec<Time>| {
            let may_use = |time| hidden.binary_search(&solar_date(time, catalogue.site.longitude)).is_err();
            Panels::learn(&catalogue.measurements(), catalogue.measured.stated, may_use)
        };
        let panels =
            *self.plants.lock().unwrap_or_else(PoisonError::into_inner).entry(hidden).or_insert_with_key(learn);
        let cause = || format!("{} is never above zero on the training days.", catalogue.measured.name());
        panels.ok_or_else(|| Error::new(cause(), "Choose the column that holds the plant's power."))
    }
}

/// What a finished job leaves. It is kept as postcard, so its fields cannot change without a new version.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    /// The held-out ones, as places in the catalogue.
    pub(crate) shots: Vec<u32>,
    /// For each horizon, the estimate, the observation, and the observation with the label shift, of each shot.
    pub(crate) rows: Vec<Vec<[f32; 3]>>,
    /// The loss overflowed, so there are no estimates.
    pub(crate) has_diverged: bool,
    pub(crate) watch: Option<Watch>,
    #[serde(with = "serde_bytes")]
    pub(crate) model: Option<Vec<u8>>,
}

impl Outcome {
    /// `shares` holds an output for each horizon of each of the held-out images.
    pub(crate) fn of(examples: &Examples, shares: &[f32]) -> Self {
        let outputs = examples.labels.len();
        let rows = examples.labels.iter().enumerate().map(|(output, labels)| {
            let pairs =
                examples.test.iter().map(|&image| labels[image]).zip(shares.iter().skip(output).step_by(outputs));
            pairs.map(|(label, &share)| [label.estimate(share), label.observed, label.training]).collect()
        });
        Self { shots: examples.test.iter().map(|&shot| shot as u32).collect(), rows: rows.collect(), ..Self::default() }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        stored::encode(self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        stored::decode(bytes)
    }

    pub fn watch(&self) -> Option<&Watch> {
        self.watch.as_ref()
    }

    /// Each held-out shot with its row at one of the job's horizons.
    pub(crate) fn at(&self, output: usize) -> impl Iterator<Item = (usize, [f32; 3])> {
        self.shots.iter().map(|&shot| shot as usize).zip(self.rows.get(output).into_iter().flatten().copied())
    }
}

/// By [`Job::key`].
pub type Outcomes = HashMap<String, Outcome>;

/// A job under way.
pub struct Run(Stage);

enum Stage {
    Network(Box<Fitting>),
    /// A rival is fitted in one go.
    Finished(Box<Outcome>),
}

impl Run {
    /// `weights` is the .safetensors file that [`Job::starts_from`] asks for.
    pub async fn start(job: &Job, data: &Data, weights: Option<&[u8]>, backend: Backend) -> Result<Self> {
        let examples = Examples::of(job, data)?;
        Ok(Self(match job.rival {
            Some(rival) => Stage::Finished(Box::new(rival.fit(&job.recipe, &examples, &data.catalogue).await?)),
            None => Stage::Network(Box::new(Fitting::start(job, examples, weights, backend).await?)),
        }))
    }

    /// Does one batch's worth of work, and returns the outcome once there is no more.
    pub async fn advance(&mut self, data: &Data) -> Result<Option<Outcome>> {
        match &mut self.0 {
            Stage::Network(fitting) => fitting.advance(&data.pictures).await,
            Stage::Finished(outcome) => Ok(Some(Outcome::clone(outcome))),
        }
    }

    /// From 0 to 1.
    pub fn share_done(&self) -> f64 {
        self.fitting().map_or(1.0, Fitting::share_done)
    }

    /// Where a network computes.
    pub fn device(&self) -> Option<&Device> {
        self.fitting().map(Fitting::device)
    }

    pub fn watch(&self) -> Option<&Watch> {
        self.fitting()?.watch()
    }

    /// All that [`Self::resume`] needs to go on exactly from here; `None` if nothing would be saved by it.
    pub async fn checkpoint(&self) -> Result<Option<Vec<u8>>> {
        match self.fitting() {
            Some(fitting) => fitting.checkpoint().await.map(Some),
            None => Ok(None),
        }
    }

    /// Goes on from a checkpoint of the same job.
    pub fn resume(&mut self, checkpoint: &[u8]) -> Result<()> {
        if let Stage::Network(fitting) = &mut self.0 { fitting.resume(checkpoint) } else { Ok(()) }
    }

    fn fitting(&self) -> Option<&Fitting> {
        if let Stage::Network(fitting) = &self.0 { Some(fitting) } else { None }
    }
}
