//! One network's training, a batch at a time, so that it can be watched, paused and resumed.

mod batches;
mod model;
mod scale;
mod watching;

use folsom_autodiff::{Backend, Device, Network, Random, State, Trainer, Weights};
use folsom_core::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::examples::Examples;
use crate::job::{Job, Outcome};
use crate::pictures::Pictures;
use crate::recipe::Recipe;
use crate::stored;
use crate::watch::Watch;
use batches::{Batches, Shown};
pub(crate) use scale::Scale;

/// The averaged weights' batch norms are set from this many batches at most.
const CALIBRATING_BATCHES: usize = 32;

pub(crate) struct Fitting {
    recipe: Recipe,
    keeps_model: bool,
    examples: Examples,
    network: Network,
    trainer: Trainer,
    batches: Batches,
    scale: Scale,
    /// The present epoch's number, and its images in their order.
    order: Option<(usize, Vec<Shown>)>,
    /// The mean of the weights at the ends of the last epochs.
    averaged: Option<Weights>,
    watch: Option<Watch>,
    /// After the last step: how many batches have calibrated the batch norms, and the held-out outputs so far.
    calibrated: usize,
    shares: Vec<f32>,
}

/// It is kept as postcard, so its fields cannot change without a new version.
#[derive(Serialize, Deserialize)]
struct Checkpoint {
    watch: Option<Watch>,
    steps: u32,
    weights: Vec<Vec<f32>>,
    moments: Vec<Vec<f32>>,
    averaged: Option<Vec<Vec<f32>>>,
}

pub(crate) fn refusal(error: folsom_autodiff::Error) -> Error {
    let remedy = if matches!(error, folsom_autodiff::Error::Gpu(_)) { "Use the CPU, or a smaller batch." } else { "" };
    Error::new(format!("The network could not be trained: {error}."), remedy)
}

impl Fitting {
    pub async fn start(job: &Job, examples: Examples, file: Option<&[u8]>, backend: Backend) -> Result<Self> {
        let recipe = Recipe { batch: job.recipe.batch.min(examples.train.len()), ..job.recipe.clone() };
        let network = recipe.network()?;
        let weights = match recipe.is_pretrained {
            true => network.read_weights(file.unwrap_or_default(), recipe.seed).map_err(|error| {
                Error::new(
                    format!("The first weights cannot be used: {error}."),
                    "Choose the network that they are of.",
                )
            })?,
            false => network.random_weights(recipe.seed),
        };
        let trainer = Trainer::new(&network, &weights, &recipe.options(), backend).await.map_err(refusal)?;
        Ok(Self {
            keeps_model: job.keeps_model,
            batches: Batches::new(&recipe),
            scale: Scale::of(&examples, &recipe),
            watch: job.is_watched.then(|| Watch::of(job, &examples)),
            recipe,
            examples,
            network,
            trainer,
            order: None,
            averaged: None,
            calibrated: 0,
            shares: Vec::new(),
        })
    }

    pub fn device(&self) -> &Device {
        self.trainer.device()
    }

    pub fn watch(&self) -> Option<&Watch> {
        self.watch.as_ref()
    }

    pub fn share_done(&self) -> f64 {
        f64::from(self.trainer.steps()) / (self.steps_an_epoch() * self.recipe.epochs) as f64
    }

    fn steps_an_epoch(&self) -> usize {
        self.examples.train.len() / self.recipe.batch
    }

    pub async fn advance(&mut self, pictures: &Pictures) -> Result<Option<Outcome>> {
        self.work(pictures).await.map_err(refusal)
    }

    async fn work(&mut self, pictures: &Pictures) -> folsom_autodiff::Result<Option<Outcome>> {
        let estimated = self.shares.len() / self.network.outputs();
        if self.share_done() < 1.0 {
            if !self.step(pictures).await?.is_finite() {
                return Ok(Some(Outcome { has_diverged: true, watch: self.watch.take(), ..Outcome::default() }));
            }
        } else if self.averaged.is_some() && self.calibrated < self.steps_an_epoch().min(CALIBRATING_BATCHES) {
            self.calibrate(pictures).await?;
        } else if estimated < self.examples.test.len() {
            let next = self.examples.test[estimated..].iter().take(self.recipe.batch).copied().collect::<Vec<_>>();
            let shares = self.predict(pictures, &next, self.recipe.turns()).await?;
            self.shares.extend(shares);
        } else {
            return self.finish().await.map(Some);
        }
        Ok(None)
    }

    /// Returns the batch's loss.
    async fn step(&mut self, pictures: &Pictures) -> folsom_autodiff::Result<f32> {
        let step = self.trainer.steps() as usize;
        let steps = self.steps_an_epoch();
        if step == 0 {
            self.look(pictures, 0).await?;
        }
        let shown = self.batch_at(step);
        let [targets, weights] = self.scale.targets(&self.examples, shown.iter().map(|shown| shown.image));
        let images = self.batches.fill(pictures, &shown);
        let seed = Random::new(self.recipe.seed, !(step as u32)).below(u32::MAX as usize) as u32;
        let loss = self.trainer.step(images, [&targets, &weights], self.recipe.rate_at(step, steps), seed).await?;
        if let Some(watch) = &mut self.watch {
            watch.add_loss(step, steps, loss);
        }
        if (step + 1).is_multiple_of(steps) {
            self.average(step / steps).await?;
            self.look(pictures, step / steps + 1).await?;
        }
        Ok(loss)
    }

    /// It depends on nothing but the seed and the step, so that a resumed run is the same as an unbroken one.
    fn batch_at(&mut self, step: usize) -> Vec<Shown> {
        let (epoch, within) = (step / self.steps_an_epoch(), step % self.steps_an_epoch());
        self.order.take_if(|(known, _)| *known != epoch);
        let (_, order) = self.order.get_or_insert_with(|| {
            // The first weights take the low streams of the seed.
            let mut random = Random::new(self.recipe.seed, (1 << 30) + epoch as u32);
            let turns = if self.recipe.is_polar { self.recipe.side as usize } else { 1 };
            let show = |&image: &usize| Shown { turn: random.below(turns), ..Shown::plainly(image) };
            let mut order: Vec<Shown> = self.examples.train.iter().map(show).collect();
            random.shuffle(&mut order);
            (epoch, order)
        });
        order[within * self.recipe.batch..][..self.recipe.batch].into()
    }

    async fn average(&mut self, epoch: usize) -> folsom_autodiff::Result<()> {
        if let Some(earlier) = epoch.checked_sub(self.recipe.first_averaged()).filter(|_| self.recipe.is_averaged) {
            let weights = self.trainer.weights().await?;
            match &mut self.averaged {
                Some(averaged) => averaged.average_in(&weights, earlier),
                None => self.averaged = Some(weights),
            }
        }
        Ok(())
    }

    async fn calibrate(&mut self, pictures: &Pictures) -> folsom_autodiff::Result<()> {
        if let Some(averaged) = self.averaged.as_ref().filter(|_| self.calibrated == 0) {
            self.trainer.set_weights(averaged)?;
        }
        let shown = self.batch_at(self.calibrated);
        self.trainer.calibrate(self.batches.fill(pictures, &shown), self.calibrated).await?;
        self.calibrated += 1;
        Ok(())
    }

    /// Each image's shares of its baselines, as the mean over so many `turns`.
    async fn predict(
        &mut self,
        pictures: &Pictures,
        images: &[usize],
        turns: usize,
    ) -> folsom_autodiff::Result<Vec<f32>> {
        let mut means = vec![0.0; images.len() * self.network.outputs()];
        let side = self.recipe.side as usize;
        for turn in (0..turns).map(|turn| turn * side / turns) {
            let shown: Vec<Shown> = images.iter().map(|&image| Shown { turn, ..Shown::plainly(image) }).collect();
            let shares = self.shares_of(pictures, &shown).await?;
            means.iter_mut().zip(shares).for_each(|(mean, share)| *mean += share / turns as f32);
        }
        Ok(means)
    }

    async fn shares_of(&mut self, pictures: &Pictures, shown: &[Shown]) -> folsom_autodiff::Result<Vec<f32>> {
        let mut shares = Vec::new();
        for shown in shown.chunks(self.recipe.batch) {
            let outputs = self.trainer.predict(self.batches.fill(pictures, shown)).await?;
            shares.extend(outputs[..shown.len() * self.network.outputs()].iter().map(|&y| self.scale.share(y)));
        }
        Ok(shares)
    }

    async fn finish(&mut self) -> folsom_autodiff::Result<Outcome> {
        let mut outcome = Outcome { watch: self.watch.take(), ..Outcome::of(&self.examples, &self.shares) };
        if self.keeps_model {
            let mut weights = self.trainer.weights().await?;
            self.scale.fold_into(&mut weights);
            outcome.model = Some(model::write(&self.network, &weights, &self.recipe, &self.examples));
        }
        Ok(outcome)
    }

    /// What follows the last step is quick, and is done again after a checkpoint.
    pub async fn checkpoint(&self) -> Result<Vec<u8>> {
        let State { weights, moments, steps, .. } = self.trainer.state().await.map_err(refusal)?;
        let averaged = self.averaged.clone().map(|weights| weights.0);
        Ok(stored::encode(&Checkpoint {
            watch: self.watch.clone(),
            steps,
            weights: weights.0,
            moments: moments.0,
            averaged,
        }))
    }

    pub fn resume(&mut self, bytes: &[u8]) -> Result<()> {
        let Checkpoint { watch, steps, weights, moments, averaged } = stored::decode(bytes)?;
        self.trainer.restore(&State::new(Weights(weights), Weights(moments), steps)).map_err(refusal)?;
        self.averaged = averaged.map(Weights);
        self.watch = watch;
        Ok(())
    }
}
