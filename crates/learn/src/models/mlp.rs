//! A committee of small neural networks, each of which learns all horizons at once.

use serde::{Deserialize, Serialize};

use super::committee::{Effort, add_share};
use crate::mlp::{Mlp, Settings};
use crate::registry::Method;
use crate::scale::Scaling;
use crate::{Fitted, Labels, Learner, NewRows, Prediction, Shape, Trained, Training};

pub(super) const METHOD: Method = Method::learner::<Networks>();

#[derive(Serialize, Deserialize)]
struct Networks {
    scaling: Scaling,
    members: Vec<Mlp>,
    /// The networks' outputs that are forecasts. The rest were learned on the side.
    outputs: Vec<usize>,
}

impl Learner for Networks {
    type Fitted = Self;

    fn fit(training: &Training) -> Trained<Self> {
        let design = training.design;
        let effort = Effort::of(training);
        let inputs = training.scaling().apply(&design.matrix);
        let labels: Vec<Labels> = design.labels.iter().chain(&design.side_labels).cloned().collect();
        let mut reports: Vec<_> = training.goals.iter().map(|_| training.blank_report()).collect();
        let mut members = Vec::new();
        for (number, fold) in design.folds.iter().enumerate().take(effort.networks) {
            let settings = Settings { steps: effort.steps, seed: effort.seed(0, number), ..Settings::default() };
            let member = Mlp::fit(&inputs, &labels, &design.rows_outside(number), fold, &settings);
            let held_out = member.predict(&inputs, fold);
            for (report, &goal) in reports.iter_mut().zip(&training.goals) {
                report.set(fold, held_out[goal].iter().copied());
            }
            members.push(member);
            training.advance(members.len(), effort.networks);
        }
        for report in &mut reports {
            report.insight.choices =
                vec![("members".into(), effort.networks as f64), ("steps each".into(), effort.steps as f64)];
        }
        let fitted = Self { scaling: training.scaling().clone(), members, outputs: training.goals.clone() };
        Trained { fitted, reports }
    }
}

impl Fitted for Networks {
    fn predict(&self, rows: &NewRows) -> Vec<Prediction> {
        let inputs = self.scaling.apply(rows.matrix);
        let mut means = vec![vec![0.0; rows.rows.len()]; self.outputs.len()];
        for member in &self.members {
            let predicted = member.predict(&inputs, rows.rows);
            for (means, &output) in means.iter_mut().zip(&self.outputs) {
                add_share(means, &predicted[output], self.members.len());
            }
        }
        means.into_iter().map(Prediction::from).collect()
    }

    fn is_sound(&self, shape: Shape) -> bool {
        let is_sound = |member: &Mlp| {
            member.is_sound(shape.features) && self.outputs.iter().all(|&output| output < member.targets())
        };
        self.scaling.has_width(shape.features) && self.members.iter().all(is_sound)
    }
}
