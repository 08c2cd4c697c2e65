//! Boosted trees and networks as committees. Member `i` is stopped early on fold `i` and learns from the others, so
//! together they use every row, and each gives honest predictions of its fold for the blend.

use folsom_core::Insight;
use folsom_core::experiment::Loss as Chosen;

use super::run::{Goal, Quantiles};
use super::{Estimate, FOLDS, Task};
use crate::gbdt::{self, Gbdt};
use crate::loss::Loss;
use crate::mlp::{self, Mlp};
use crate::{Binned, Standardised, Target};

/// A committee of boosters has about this many training rows in all: small records, where one fit is least steady,
/// get the most members.
const ROW_BUDGET: usize = 270_000;
/// The levels, besides the median, that the quantile loss is fitted at.
const BOOSTED_LEVELS: [f32; 6] = [0.05, 0.1, 0.25, 0.75, 0.9, 0.95];

/// The sizes of the models, which follow from the number of training rows alone.
pub(super) struct Effort {
    pub boosters: usize,
    networks: usize,
    steps: usize,
    pub leaf_rows: f32,
    seed: u64,
}

impl Effort {
    pub fn of(task: &Task, seed: u64) -> Self {
        let rows = task.folds.iter().map(Vec::len).sum::<usize>().max(1);
        let boosters = (ROW_BUDGET / rows).clamp(2, FOLDS);
        Self {
            boosters,
            networks: (2 * boosters).min(FOLDS),
            steps: (13.0 * (rows as f32 / task.redundancy).sqrt()) as usize,
            leaf_rows: 0.6 * (rows as f32 * task.redundancy).sqrt(),
            seed,
        }
    }

    pub fn seed(&self, target: usize, member: usize) -> u64 {
        self.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ (target * FOLDS + member) as u64
    }

    pub fn boosting(&self, loss: Loss, target: usize, member: usize) -> gbdt::Settings {
        gbdt::Settings { loss, leaf_rows: self.leaf_rows, seed: self.seed(target, member), ..Default::default() }
    }
}

fn add_share(totals: &mut [f32], values: &[f32], members: usize) {
    totals.iter_mut().zip(values).for_each(|(total, value)| *total += value / members as f32);
}

pub(super) fn boost(task: &Task, binned: &Binned, goal: &Goal, loss: Chosen, effort: &Effort) -> Estimate {
    let loss = match loss {
        Chosen::Squared => Loss::Squared,
        Chosen::Absolute => Loss::Absolute,
        Chosen::StudentT => Loss::StudentT,
        Chosen::Quantile => Loss::Quantile(0.5),
    };
    let mut estimate = Estimate::empty(task);
    let (mut mean, mut importance, mut trees) = (vec![0.0; goal.rows.len()], vec![0.0; task.names.len()], 0);
    for (member, fold) in task.folds.iter().enumerate().take(effort.boosters) {
        let settings = effort.boosting(loss, goal.target, member);
        let model = Gbdt::fit(binned, &task.targets[goal.target], &task.rows_outside(member), fold, &settings);
        estimate.set(fold, model.predict(fold));
        add_share(&mut mean, &model.predict(&goal.rows), effort.boosters);
        add_share(&mut importance, &model.importance(), effort.boosters);
        trees += model.trees();
    }
    estimate.set(&goal.rows, mean);
    let choices = vec![("members".into(), effort.boosters as f64), ("trees in all".into(), trees as f64)];
    estimate.insight = Insight { feature_names: task.names.clone(), importance, choices, ..Insight::default() };
    estimate
}

/// One booster a level around the committee's `median`, with each row's quantiles sorted so that none cross.
pub(super) fn boost_quantiles(
    task: &Task,
    binned: &Binned,
    goal: &Goal,
    median: &Estimate,
    effort: &Effort,
) -> Quantiles {
    let (target, train) = (&task.targets[goal.target], task.rows_outside(0));
    let fit = |level: f32| {
        let settings = gbdt::Settings {
            learning_rate: 0.12,
            rounds: 150,
            ..effort.boosting(Loss::Quantile(level), goal.target, 0)
        };
        (level, Gbdt::fit(binned, target, &train, &task.folds[0], &settings).predict(&goal.rows))
    };
    let mut quantiles: Quantiles = BOOSTED_LEVELS.into_iter().map(fit).collect();
    quantiles
        .insert(BOOSTED_LEVELS.len() / 2, (0.5, goal.rows.iter().map(|&row| median.values[row as usize]).collect()));
    for place in 0..goal.rows.len() {
        let mut values: Vec<f32> = quantiles.iter().map(|(_, values)| values[place]).collect();
        values.sort_by(f32::total_cmp);
        quantiles.iter_mut().zip(values).for_each(|((_, values), value)| values[place] = value);
    }
    quantiles
}

/// An estimate for each goal. Every network learns all the task's targets at once.
pub(super) fn networks(task: &Task, inputs: &Standardised, goals: &[Goal], effort: &Effort) -> Vec<Estimate> {
    let targets: Vec<Target> = task.targets.iter().chain(&task.side_targets).cloned().collect();
    let mut wanted: Vec<u32> = goals.iter().flat_map(|goal| &goal.rows).copied().collect();
    wanted.sort_unstable();
    wanted.dedup();
    let mut estimates: Vec<Estimate> = goals.iter().map(|_| Estimate::empty(task)).collect();
    let mut means = vec![vec![0.0; wanted.len()]; goals.len()];
    for (member, fold) in task.folds.iter().enumerate().take(effort.networks) {
        let settings = mlp::Settings { steps: effort.steps, seed: effort.seed(0, member), ..Default::default() };
        let network = Mlp::fit(inputs, &targets, &task.rows_outside(member), fold, &settings);
        let (held_out, forecast) = (network.predict(inputs, fold), network.predict(inputs, &wanted));
        for ((goal, estimate), mean) in goals.iter().zip(&mut estimates).zip(&mut means) {
            estimate.set(fold, held_out[goal.target].iter().copied());
            add_share(mean, &forecast[goal.target], effort.networks);
        }
    }
    for (estimate, mean) in estimates.iter_mut().zip(means) {
        estimate.set(&wanted, mean);
        estimate.insight.choices =
            vec![("members".into(), effort.networks as f64), ("steps each".into(), effort.steps as f64)];
    }
    estimates
}
