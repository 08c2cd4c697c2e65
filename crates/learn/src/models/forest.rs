//! A random forest for each horizon.

use folsom_core::Insight;
use serde::{Deserialize, Serialize};

use super::bands::{self, Bands};
use crate::registry::Method;
use crate::{BinEdges, Fitted, Learner, NewRows, Options, Prediction, Shape, Trained, Training};

pub(super) const METHOD: Method = Method::learner::<Forests>();

#[derive(Serialize, Deserialize)]
struct Forests {
    edges: BinEdges,
    forests: Vec<Bands>,
    has_quantiles: bool,
}

impl Learner for Forests {
    type Fitted = Self;

    fn fit(training: &Training) -> Trained<Self> {
        let has_quantiles = training.options.quantiles;
        let mut forests = Vec::new();
        let mut reports = Vec::new();
        for (labels, forest) in training.labels().zip(bands::forests(training)) {
            let held_out = bands::out_of_fold(training, forest, labels);
            let known = labels.known(training.rows());
            let mut report = training.blank_report();
            report.set(&known, known.iter().map(|&row| held_out.mean(row)));
            let feature_names = training.feature_names().to_vec();
            report.insight = Insight { feature_names, importance: forest.importance(), ..Insight::default() };
            let bands = Bands::uncalibrated(forest.clone());
            forests.push(if has_quantiles { bands.calibrated(&held_out, labels, &report.out_of_fold) } else { bands });
            reports.push(report);
        }
        Trained { fitted: Self { edges: training.binned().0.clone(), forests, has_quantiles }, reports }
    }

    fn gives_quantiles(_: &Options) -> bool {
        true
    }
}

impl Fitted for Forests {
    fn predict(&self, rows: &NewRows) -> Vec<Prediction> {
        let binned = rows.binned(&self.edges);
        let predict = |bands: &Bands| {
            let predicted = bands.forest.predict(&binned);
            let values: Vec<f32> = (0..binned.rows() as u32).map(|row| predicted.mean(row)).collect();
            let quantiles = if self.has_quantiles { bands.around(&predicted, &values) } else { Vec::new() };
            Prediction { values, quantiles }
        };
        self.forests.iter().map(predict).collect()
    }

    fn is_sound(&self, shape: Shape) -> bool {
        self.edges.features() == shape.features && self.forests.iter().all(|own| own.forest.is_sound(shape.features))
    }
}
