//! A committee of gradient-boosted trees for each horizon.

use folsom_core::Insight;
use folsom_core::settings::Loss as ChosenLoss;
use serde::{Deserialize, Serialize};

use super::committee::{Effort, add_share};
use crate::gbdt::{BoostedTrees, Settings};
use crate::learner::Report;
use crate::loss::Loss;
use crate::registry::Method;
use crate::{BinEdges, Binned, Fitted, Learner, NewRows, Options, Prediction, Shape, Trained, Training};

pub(super) const METHOD: Method = Method::learner::<Boosters>();

/// The levels, besides the median, that the quantile loss is fitted at.
const LEVELS: [f32; 6] = [0.05, 0.1, 0.25, 0.75, 0.9, 0.95];
/// There is a booster for each level, so each takes fewer and longer steps.
const QUANTILE_ROUNDS: usize = 150;
const QUANTILE_LEARNING_RATE: f32 = 0.12;

#[derive(Serialize, Deserialize)]
struct Boosters {
    edges: BinEdges,
    committees: Vec<Committee>,
}

#[derive(Serialize, Deserialize)]
struct Committee {
    members: Vec<BoostedTrees>,
    /// One for each of [`LEVELS`], or none.
    quantiles: Vec<BoostedTrees>,
}

impl Learner for Boosters {
    type Fitted = Self;

    fn fit(training: &Training) -> Trained<Self> {
        let (committees, reports) = training.each_goal().map(|goal| Committee::fit(training, goal)).unzip();
        Trained { fitted: Self { edges: training.binned().0.clone(), committees }, reports }
    }

    fn gives_quantiles(options: &Options) -> bool {
        options.loss == ChosenLoss::Quantile
    }
}

impl Fitted for Boosters {
    fn predict(&self, rows: &NewRows) -> Vec<Prediction> {
        let binned = rows.binned(&self.edges);
        self.committees.iter().map(|committee| committee.predict(&binned)).collect()
    }

    fn is_sound(&self, shape: Shape) -> bool {
        let mut boosters = self.committees.iter().flat_map(|own| own.members.iter().chain(&own.quantiles));
        self.edges.features() == shape.features
            && self.committees.iter().all(|own| [0, LEVELS.len()].contains(&own.quantiles.len()))
            && boosters.all(|booster| booster.is_sound(shape.features))
    }
}

impl Committee {
    fn fit(training: &Training, goal: usize) -> (Self, Report) {
        let design = training.design;
        let (_, binned) = training.binned();
        let effort = Effort::of(training);
        let loss = match training.options.loss {
            ChosenLoss::Squared => Loss::Squared,
            ChosenLoss::Absolute => Loss::Absolute,
            ChosenLoss::StudentT => Loss::StudentT,
            ChosenLoss::Quantile => Loss::Quantile(0.5),
        };
        let mut report = training.blank_report();
        let mut importance = vec![0.0; design.names.len()];
        let mut members = Vec::new();
        for (number, fold) in design.folds.iter().enumerate().take(effort.boosters) {
            let settings = effort.boosting(loss, goal, number);
            let train = design.rows_outside(number);
            let (member, predicted) =
                BoostedTrees::fit_and_predict(binned, &design.labels[goal], &train, fold, &settings);
            report.set(fold, fold.iter().map(|&row| predicted[row as usize]));
            add_share(&mut importance, &member.importance(), effort.boosters);
            members.push(member);
        }
        let trees: usize = members.iter().map(BoostedTrees::trees).sum();
        let choices = vec![("members".into(), effort.boosters as f64), ("trees in all".into(), trees as f64)];
        report.insight = Insight { feature_names: design.names.clone(), importance, choices, ..Insight::default() };

        let at_level = |&level: &f32| {
            let usual = effort.boosting(Loss::Quantile(level), goal, 0);
            let settings = Settings { learning_rate: QUANTILE_LEARNING_RATE, rounds: QUANTILE_ROUNDS, ..usual };
            BoostedTrees::fit(binned, &design.labels[goal], &design.rows_outside(0), &design.folds[0], &settings)
        };
        // As a mere member of the blend, it needs no quantiles.
        let has_quantiles = Boosters::gives_quantiles(training.options) && training.options.wants("gbdt");
        let quantiles = if has_quantiles { LEVELS.iter().map(at_level).collect() } else { Vec::new() };
        (Self { members, quantiles }, report)
    }

    fn predict(&self, binned: &Binned) -> Prediction {
        let mut values = vec![0.0; binned.rows()];
        self.members.iter().for_each(|member| add_share(&mut values, &member.predict(binned), self.members.len()));
        if self.quantiles.is_empty() {
            return values.into();
        }
        let predicted = self.quantiles.iter().map(|booster| booster.predict(binned));
        let mut quantiles: Vec<(f32, Vec<f32>)> = LEVELS.into_iter().zip(predicted).collect();
        quantiles.insert(LEVELS.len() / 2, (0.5, values.clone()));
        // The levels were fitted apart, so they may cross.
        for row in 0..binned.rows() {
            let mut sorted: Vec<f32> = quantiles.iter().map(|(_, values)| values[row]).collect();
            sorted.sort_by(f32::total_cmp);
            quantiles.iter_mut().zip(sorted).for_each(|((_, values), value)| values[row] = value);
        }
        Prediction { values, quantiles }
    }
}
