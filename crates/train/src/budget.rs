//! What an experiment takes in memory and time.

use std::collections::HashMap;

use folsom_autodiff::{Architecture, Backend, Device, Ends, Exercise};
use folsom_core::Result;
use folsom_outline::words::size;
use serde::{Deserialize, Serialize};

use crate::catalogue::Catalogue;
use crate::experiment::{Experiment, Wish};
use crate::fitting::refusal;
use crate::job::{Job, Outcomes};
use crate::recipe::{Recipe, label_of};
use crate::studies::Study;

/// Beside the engine's own, a run holds the weights this many times: as first drawn, averaged, and with the optimiser's
/// two moments both as a checkpoint and as its bytes.
const COPIES_OF_WEIGHTS: u64 = 8;
/// Predicting an image takes about this share of the work of training on it.
const PREDICTING_SHARE: f64 = 0.35;
/// The images that a watched run predicts after each epoch, about.
const WATCHED_IMAGES: f64 = 450.0;
/// The pace is measured over this many seconds.
const MEASURING_SECONDS: f64 = 0.25;

/// Why an experiment does not fit in memory, and settings with which it would.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TooLarge {
    pub cause: String,
    /// In words, such as "a batch of 16".
    pub offer: String,
    /// Each setting's name and text.
    pub changes: Vec<(String, String)>,
}

/// How far an experiment is. Work divided by the [pace](measure_pace) is seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    pub runs: usize,
    pub finished: usize,
    pub work: f64,
    pub work_left: f64,
    /// The jobs that can run now, each with its work.
    pub pending: Vec<(Job, f64)>,
}

/// What one step takes.
#[derive(Default)]
struct Need {
    bytes: u64,
    work: f64,
}

impl Job {
    /// On a catalogue of so many images, given the work of one of its steps.
    fn work(&self, images: usize, step: f64) -> f64 {
        let held_out = (images * self.held_out.len() / self.folds) as f64;
        let trained = (images as f64 - held_out) / self.selection.every as f64;
        let trained = trained.min(self.selection.most_images.unwrap_or(usize::MAX) as f64);
        let trained = if self.selection.exposure.is_some() { trained / 2.0 } else { trained };
        if let Some(rival) = self.rival {
            return trained * rival.work(&self.recipe);
        }
        let recipe = &self.recipe;
        let epochs = recipe.epochs as f64;
        let watched = if self.is_watched && held_out > 0.0 { (epochs + 1.0) * WATCHED_IMAGES } else { 0.0 };
        let predicted = held_out * recipe.turns() as f64 + watched;
        step / recipe.batch as f64 * (epochs * trained + PREDICTING_SHARE * predicted)
    }
}

fn need_of_a_step(recipe: &Recipe) -> Need {
    let Ok(network) = recipe.network() else { return Need::default() };
    let cost = network.cost(&recipe.options());
    let weights = COPIES_OF_WEIGHTS * (network.weight_count() * size_of::<f32>()) as u64;
    Need { bytes: cost.bytes.saturating_add(weights), work: cost.work }
}

impl Experiment {
    /// Fails as [`Self::jobs`] does.
    pub fn plan(&self, catalogue: &Catalogue, outcomes: &Outcomes) -> Result<Plan> {
        let mut plan = Plan::default();
        let mut steps = HashMap::new();
        for job in self.jobs(catalogue, outcomes)? {
            let recipe = &job.recipe;
            let step = *steps
                .entry((recipe.architecture.clone(), recipe.batch))
                .or_insert_with(|| need_of_a_step(recipe).work);
            let work = job.work(catalogue.shots.len(), step);
            plan.runs += 1;
            plan.work += work;
            if outcomes.contains_key(&job.key()) {
                plan.finished += 1;
            } else {
                plan.work_left += work;
                plan.pending.push((job, work));
            }
        }
        // A search learns of its later jobs as it goes.
        if let Some(runs) = self.study.as_ref().and_then(Study::job_count).filter(|_| !plan.pending.is_empty()) {
            let unknown = runs.saturating_sub(plan.runs) as f64 * plan.work / plan.runs as f64;
            plan.work += unknown;
            plan.work_left += unknown;
            plan.runs = runs;
        }
        Ok(plan)
    }

    /// How many of its runs can go side by side on so many cores and in so many bytes; at least one. Each also holds
    /// `own_bytes`, as a worker does its copy of the pictures.
    pub fn at_once(&self, cores: usize, bytes: u64, own_bytes: u64) -> usize {
        (bytes / self.bytes().saturating_add(own_bytes).max(1)).min(cores as u64).max(1) as usize
    }

    /// The memory that its largest run takes, in bytes.
    fn bytes(&self) -> u64 {
        self.recipes().iter().map(|recipe| need_of_a_step(recipe).bytes).max().unwrap_or(0)
    }

    /// Fails if one run takes more than so many bytes. It offers the first that fits of a smaller batch, smaller inputs
    /// and a small network.
    pub fn check_memory(&self, most: u64) -> Result<(), TooLarge> {
        let recipes = self.recipes();
        let largest = recipes.iter().max_by_key(|recipe| need_of_a_step(recipe).bytes);
        let Some(recipe) = largest.filter(|_| self.bytes() > most) else { return Ok(()) };
        let amount =
            if self.bytes() == u64::MAX { "over 4 GB".into() } else { format!("about {}", size(self.bytes())) };
        let cause = format!(
            "Training {} on batches of {} inputs of {} px takes {amount} of memory, and there is room for {}.",
            label_of(&recipe.architecture),
            recipe.batch,
            recipe.side,
            size(most)
        );
        let change = |name: &str, text: String| (name.to_owned(), text);
        let batches = || [64, 32, 16, 8].into_iter().filter(|&batch| batch <= recipe.batch);
        let sides = [recipe.side, 128, 64, 32].into_iter().filter(|&side| side <= recipe.side);
        let smaller = sides.flat_map(|side| batches().map(move |batch| (side, batch))).map(|(side, batch)| {
            let inputs = if side < recipe.side { format!(" and inputs of {side} px") } else { String::new() };
            (
                format!("a batch of {batch}{inputs}"),
                vec![change("batch", batch.to_string()), change("size", side.to_string())],
            )
        });
        let fits = |(_, changes): &(String, Vec<(String, String)>)| {
            let mut wish: Wish = self.wish.clone();
            changes.iter().all(|(name, text)| wish.settings.set(name, text).is_ok())
                && Experiment::new(&wish).is_ok_and(|smaller| smaller.bytes() <= most)
        };
        let smallest = || {
            let given = ["architecture", "compare", "batch", "size", "start", "freeze"].into_iter();
            let given = given.filter(|name| self.wish.settings.get(name).is_some());
            ("the default small network".into(), given.map(|name| change(name, String::new())).collect())
        };
        let (offer, changes) = smaller.into_iter().find(fits).unwrap_or_else(smallest);
        Err(TooLarge { cause, offer, changes })
    }
}

/// The [work](Plan) that one run does in a second, and where. `seconds` reads a clock.
pub async fn measure_pace(backend: Backend, seconds: impl Fn() -> f64) -> Result<(f64, Device)> {
    const BATCH: usize = 32;
    let measure = async || {
        let tiny = Architecture::named("tiny").unwrap_or(Architecture::all()[0]).build(&Ends::new(64, 3, 1))?;
        let mut exercise = Exercise::new(&tiny, &tiny.random_weights(0), BATCH, backend).await?;
        // The first steps also pay for compiling, and any other may be interrupted, so the quickest counts.
        exercise.step().await?;
        let began = seconds();
        let mut quickest = f64::INFINITY;
        while quickest.is_infinite() || seconds() - began < MEASURING_SECONDS {
            let before = seconds();
            exercise.step().await?;
            quickest = quickest.min(seconds() - before);
        }
        Ok((tiny.cost(&Exercise::options(BATCH)).work / quickest.max(1e-3), exercise.device().clone()))
    };
    measure().await.map_err(refusal)
}
