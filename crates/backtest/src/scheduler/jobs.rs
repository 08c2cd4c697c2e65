//! The jobs of one range and target, and which of an earlier backtest's they take over.

use folsom_core::recipe::Recipe;
use folsom_core::{Input, Target, TestPeriod};
use folsom_learn::{InputSet, Options};

use super::slot::{Slot, Status};
use crate::Backtest;
use crate::stage::{Identity, Stage};

/// Enough for the jobs of two other sets of settings.
const MOST_SPARE: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Test(InputSet),
    Latest,
    TrainOnEverything,
}

const PURPOSES: [Purpose; 4] = [
    Purpose::Test(InputSet::Endogenous),
    Purpose::Test(InputSet::Exogenous),
    Purpose::Latest,
    Purpose::TrainOnEverything,
];

#[derive(Clone, PartialEq)]
struct SlotKey {
    tables: Identity,
    target: Target,
    purpose: Purpose,
    options: Options,
    /// Those asked for, while outside inputs are switched on.
    inputs: Option<Vec<Input>>,
    recipe: Option<Recipe>,
    period: Option<TestPeriod>,
}

type Keyed = Stage<SlotKey, Slot>;

pub(crate) struct Jobs {
    /// One for each of [`PURPOSES`].
    current: [Keyed; PURPOSES.len()],
    /// Finished jobs of earlier settings on the same tables, the latest first, in case those settings come back.
    spare: Vec<Keyed>,
}

impl Jobs {
    /// Takes over, finished or under way, each of the `earlier` jobs that would be the same.
    pub fn new(backtest: &Backtest, tables: Identity, target: &Target, earlier: &[&Self]) -> Self {
        let settings = backtest.settings();
        let earlier = || earlier.iter().flat_map(|jobs| jobs.current.iter().chain(&jobs.spare));
        let current = PURPOSES.map(|purpose| {
            let is_latest = purpose == Purpose::Latest;
            let key = SlotKey {
                tables,
                target: target.clone(),
                purpose,
                options: if is_latest { Options::latest(settings) } else { Options::new(settings, &backtest.registry) },
                inputs: settings.exogenous.then(|| settings.inputs.clone()),
                recipe: (!is_latest).then_some(settings.recipe),
                period: matches!(purpose, Purpose::Test(_)).then_some(backtest.plan.period),
            };
            Stage::new(key, earlier())
        });
        let is_spare = |old: &&Keyed| {
            let is_alike = old.key().tables == tables && old.key().target == *target;
            is_alike && old.state().status == Status::Done && current.iter().all(|own| own.key() != old.key())
        };
        Self { spare: earlier().filter(is_spare).take(MOST_SPARE).cloned().collect(), current }
    }

    pub(super) fn slot(&self, purpose: Purpose) -> &Slot {
        &self.current[PURPOSES.iter().position(|other| *other == purpose).unwrap_or(0)]
    }

    pub(super) fn slots(&self) -> impl Iterator<Item = &Slot> {
        self.current.iter().map(|slot| &***slot)
    }

    /// The jobs that forecast the test period.
    pub fn tests(&self) -> impl Iterator<Item = &Slot> {
        PURPOSES.into_iter().filter(|purpose| matches!(purpose, Purpose::Test(_))).map(|purpose| self.slot(purpose))
    }
}
