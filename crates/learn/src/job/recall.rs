//! Running a job so that no model is trained twice: each goes to a store, under a name made of all that it depends on.

use std::cell::Cell;

use md5::{Digest, Md5};
use postcard::ser_flavors::Flavor;

use super::run::{Learned, Run, needed_learners};
use super::{Job, JobEvent};
use crate::registry::AnyLearner;
use crate::{FittedJob, Options};

/// Somewhere to keep trained models. It may forget any of them. Its records suit only the build that wrote them.
#[doc(hidden)]
pub trait ModelStore {
    fn get(&self, name: &str) -> impl Future<Output = Option<Vec<u8>>>;
    fn put(&self, name: &str, record: Vec<u8>) -> impl Future<Output = ()>;
}

/// Digests what is serialised, and keeps none of it.
#[derive(Default)]
struct Digesting(Md5);

impl Flavor for Digesting {
    type Output = Md5;

    fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
        self.try_extend(&[byte])
    }

    fn try_extend(&mut self, bytes: &[u8]) -> postcard::Result<()> {
        self.0.update(bytes);
        Ok(())
    }

    fn finalize(self) -> postcard::Result<Md5> {
        Ok(self.0)
    }
}

/// The linear models train about this many times as fast as trees and networks.
const LINEAR_SPEED: f32 = 10.0;

impl Job {
    /// [`Self::execute`] with the models of `store`, which gains each new one, and with reports of progress. Unless it
    /// `may_train`, the job ends with [`JobEvent::Stopped`] where the store lacks a model.
    #[doc(hidden)]
    pub async fn execute_with(&self, store: &impl ModelStore, may_train: bool, emit: &dyn Fn(JobEvent)) {
        let learners = needed_learners(self);
        let whole = self.designs.len() as f32 * learners.iter().map(|(_, learner)| self.cost(learner)).sum::<f32>();
        let done = Cell::new(0.0);
        let present = Cell::new(0.0);
        let progress = |share: f32| emit(JobEvent::Progress((done.get() + share * present.get()) / whole));
        let mut designs = Vec::new();
        let mut is_whole = true;
        for design in &self.designs {
            // A blend may be asked for later.
            let mut run = Run::new(self, design, true);
            run.training.progress = &progress;
            let rows = postcard::serialize_with_flavor(design, Digesting::default()).unwrap_or_default();
            let has_goals = !run.training.goals.is_empty();
            for &(id, learner) in learners.iter().filter(|_| has_goals) {
                present.set(self.cost(&learner));
                let name = self.name_of(&rows, id, &learner);
                let mut learned = store.get(&name).await.and_then(|record| self.opened(&record));
                if learned.is_none() && may_train {
                    let new = learned.insert(run.learn(learner));
                    store.put(&name, postcard::to_allocvec(new).unwrap_or_default()).await;
                }
                match learned {
                    Some(learned) => run.take(id, learned, &mut |horizon, own| emit(JobEvent::Forecast(horizon, own))),
                    None => is_whole = false,
                }
                progress(1.0);
                done.set(done.get() + present.get());
            }
            designs.push(run.kept);
        }
        if is_whole && self.keeps_models {
            emit(JobEvent::Fitted(FittedJob { inputs: self.inputs, designs }));
        }
        emit(if is_whole { JobEvent::Done } else { JobEvent::Stopped });
    }

    /// A model's training time, as a share of that of trees.
    fn cost(&self, learner: &AnyLearner) -> f32 {
        let is_linear = (learner.paper_solver)(&self.options).is_some();
        let only_mixes = !learner.members.is_empty() && !self.options.quantiles;
        if is_linear || only_mixes { 1.0 / LINEAR_SPEED } else { 1.0 }
    }

    /// It does not depend on which other models are wanted. `rows` has digested the design.
    fn name_of(&self, rows: &Md5, id: &str, learner: &AnyLearner) -> String {
        let gives_quantiles = (learner.gives_quantiles)(&self.options) && self.options.wants(id);
        let quantiles = self.options.quantiles && gives_quantiles;
        let options = Options { models: vec![id.into()], quantiles, ..self.options.clone() };
        let digest = rows.clone().chain_update(postcard::to_allocvec(&(options, gives_quantiles)).unwrap_or_default());
        format!("{:032x}", u128::from_be_bytes(digest.finalize().into()))
    }

    fn opened(&self, record: &[u8]) -> Option<Learned> {
        postcard::from_bytes::<Learned>(record).ok().filter(|learned| learned.model.is_some() || !self.keeps_models)
    }
}
