//! Each forecast's scores over the horizons.

use folsom_core::case::Case;
use folsom_core::{Score, mean_and_deviation};

#[derive(Clone)]
pub struct Summary {
    /// `ridge (exo)`.
    pub name: String,
    pub model: String,
    pub features: String,
    /// Each horizon in minutes, with its score.
    pub scores: Vec<(u32, Score)>,
}

impl Summary {
    /// MAE, MBE and RMSE in the target's unit and skill in percent, each as its mean and sample deviation over horizons.
    pub fn figures(&self) -> [(f64, f64); 4] {
        let over = |figure: usize| self.scores.iter().map(|(_, score)| figures(score)[figure]).collect::<Vec<_>>();
        [0, 1, 2, 3].map(|figure| mean_and_deviation(&over(figure)))
    }

    /// The mean skill in percent.
    pub fn skill(&self) -> f64 {
        self.figures()[3].0
    }
}

/// MAE, MBE and RMSE in the target's unit, and skill in percent.
pub fn figures(score: &Score) -> [f64; 4] {
    [score.mae, score.mbe, score.rmse, 100.0 * score.skill]
}

/// In the order in which the forecasts first appear, so the reference comes first.
pub fn summaries(cases: &[Case]) -> Vec<Summary> {
    let mut summaries: Vec<Summary> = Vec::new();
    for case in cases {
        for (forecast, score) in case.forecasts.iter().zip(case.scores()) {
            let name = forecast.name();
            match summaries.iter_mut().find(|summary| summary.name == name) {
                Some(summary) => summary.scores.push((case.horizon, score)),
                None => {
                    let (model, features) = (forecast.model.clone(), forecast.features.clone());
                    summaries.push(Summary { name, model, features, scores: vec![(case.horizon, score)] });
                }
            }
        }
    }
    summaries
}

/// A table row's first two cells: the model, and its inputs in words. `outside` names those of an `exo` model.
pub fn model_cells(summary: &Summary, outside: &str) -> Vec<String> {
    let inputs = match summary.features.as_str() {
        "none" => String::new(),
        "exo" => format!("exo: + {outside}"),
        other => other.into(),
    };
    vec![summary.model.clone(), inputs]
}
