//! The weighted mean of ridge, boosted trees and networks, and for the next day, of the physical chain too.

use serde::{Deserialize, Serialize};

use super::bands::{self, Bands};
use crate::design::FeatureSource;
use crate::learner::Report;
use crate::next_day::CHAIN_FEATURE;
use crate::registry::Method;
use crate::{BinEdges, Fitted, Labels, Learner, NewRows, Options, Prediction, Shape, Trained, Training};

pub(super) const METHOD: Method = Method::learner::<Blend>();

const MEMBERS: [&str; 3] = ["ridge", "gbdt", "mlp"];
/// Weights fitted on a few folds are noisy, so they are averaged with these.
const PRIOR: [f64; 3] = [0.0, 0.5, 0.5];
/// The same for the next day. Its few months of examples suit a linear model as well as the others.
const NEXT_DAY_PRIOR: [f64; 3] = [1.0 / 3.0; 3];
/// The chain's weight before the data are heard, were it as good as the models. Folds of mixed days flatter the
/// models, which must serve in a season that they have not seen.
const CHAIN_PRIOR: f64 = 0.6;
/// Weights are searched in steps of one over this.
const STEPS: usize = 20;

#[derive(Serialize, Deserialize)]
struct Blend {
    /// For each set of labels, the weight of each of [`MEMBERS`].
    weights: Vec<[f64; 3]>,
    /// With quantiles, one set of bands for each set of labels.
    bands: Option<(BinEdges, Vec<Bands>)>,
    /// A blend without it is stored as before there was one, and its bytes end here.
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "none_at_the_end")]
    chain: Option<ChainShare>,
}

/// The physical chain's part in the blend.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct ChainShare {
    /// The feature that holds it.
    column: usize,
    weight: f32,
}

fn none_at_the_end<'de, D: serde::Deserializer<'de>>(bytes: D) -> Result<Option<ChainShare>, D::Error> {
    Ok(Option::deserialize(bytes).unwrap_or(None))
}

impl ChainShare {
    /// The mean of the weight with the least held-out error, and of [`CHAIN_PRIOR`] as far as the chain is as good.
    fn fit(training: &Training, labels: &Labels, models: &[f32]) -> Option<Self> {
        let column = training.feature_names().iter().position(|name| name == CHAIN_FEATURE)?;
        let (mut of_models, mut of_chain, mut together) = (0.0, 0.0, 0.0);
        for row in labels.known(training.rows()) {
            let (value, scale) = labels.at(row);
            let model = f64::from(scale * (value - models[row as usize]));
            let chain = f64::from(scale * (value - training.features().row(row as usize)[column]));
            if (model + chain).is_finite() {
                of_models += model * model;
                of_chain += chain * chain;
                together += model * chain;
            }
        }
        let best = ((of_models - together) / (of_models + of_chain - 2.0 * together)).clamp(0.0, 1.0);
        let weight = best.midpoint(CHAIN_PRIOR * (of_models / of_chain).min(1.0)) as f32;
        weight.is_finite().then_some(Self { column, weight })
    }

    fn mix_into<'a>(self, values: &mut [f32], rows: impl Iterator<Item = &'a [f32]>) {
        for (value, features) in values.iter_mut().zip(rows).filter(|(_, features)| !features[self.column].is_nan()) {
            *value += self.weight * (features[self.column].max(0.0) - *value);
        }
    }
}

impl Learner for Blend {
    type Fitted = Self;

    const MEMBERS: &'static [&'static str] = &MEMBERS;

    fn fit(training: &Training) -> Trained<Self> {
        let mut all_weights = Vec::new();
        let mut reports: Vec<Report> = Vec::new();
        let prior = if training.design.source == FeatureSource::NextDay { NEXT_DAY_PRIOR } else { PRIOR };
        let mut chain = None;
        for (place, labels) in training.labels().enumerate() {
            let held_out = |id| training.reports_of(id).get(place).map_or(&[][..], |report| &report.out_of_fold);
            let members = MEMBERS.map(held_out);
            let weights = weights_of(labels, members, prior);
            let mut report = Report { out_of_fold: mix(members, weights, training.span()), ..Report::default() };
            chain = ChainShare::fit(training, labels, &report.out_of_fold);
            let left = 1.0 - chain.map_or(0.0, |chain| f64::from(chain.weight));
            let choices = MEMBERS.iter().zip(weights).map(|(id, weight)| (format!("weight of {id}"), left * weight));
            report.insight.choices = choices.collect();
            if let Some(chain) = chain {
                chain.mix_into(&mut report.out_of_fold, (0..training.span()).map(|row| training.features().row(row)));
                report.insight.choices.push(("weight of chain".into(), chain.weight.into()));
            }
            all_weights.push(weights);
            reports.push(report);
        }
        let bands = training.options.quantiles.then(|| (training.binned().0.clone(), calibrate(training, &reports)));
        Trained { fitted: Self { weights: all_weights, bands, chain }, reports }
    }

    fn gives_quantiles(_: &Options) -> bool {
        true
    }
}

impl Fitted for Blend {
    fn predict(&self, rows: &NewRows) -> Vec<Prediction> {
        let mixed = |(place, &weights): (usize, &[f64; 3])| {
            let predicted = |id| rows.predictions_of(id).get(place).map_or(&[][..], |member| &member.values);
            Prediction::from(mix(MEMBERS.map(predicted), weights, rows.rows.len()))
        };
        let mut predictions: Vec<Prediction> = self.weights.iter().enumerate().map(mixed).collect();
        if let Some(chain) = self.chain {
            predictions.iter_mut().for_each(|prediction| chain.mix_into(&mut prediction.values, rows.iter()));
        }
        if let Some((edges, all_bands)) = &self.bands {
            let binned = rows.binned(edges);
            for (prediction, bands) in predictions.iter_mut().zip(all_bands) {
                prediction.quantiles = bands.around(&bands.forest.predict(&binned), &prediction.values);
            }
        }
        predictions
    }

    fn is_sound(&self, shape: Shape) -> bool {
        self.chain.is_none_or(|chain| chain.column < shape.features) && self.bands.as_ref().is_none_or(|(edges, all_bands)| {
            edges.features() == shape.features && all_bands.iter().all(|bands| bands.forest.is_sound(shape.features))
        })
    }
}

fn calibrate(training: &Training, reports: &[Report]) -> Vec<Bands> {
    let mut all_bands = Vec::new();
    for ((labels, forest), report) in training.labels().zip(bands::forests(training)).zip(reports) {
        let held_out = bands::out_of_fold(training, forest, labels);
        all_bands.push(Bands::uncalibrated(forest.clone()).calibrated(&held_out, labels, &report.out_of_fold));
    }
    all_bands
}

/// The weighted sum of the members' values for `rows` rows.
fn mix(members: [&[f32]; 3], weights: [f64; 3], rows: usize) -> Vec<f32> {
    let mut values = vec![0.0; rows];
    for (member, weight) in members.into_iter().zip(weights).filter(|(_, weight)| *weight > 0.0) {
        values.iter_mut().zip(member).for_each(|(sum, value)| *sum += weight as f32 * value);
    }
    values
}

/// Finds the mix with the least error on the rows that every member predicted without learning from them. The
/// weights are the mean of that mix and the `prior`.
fn weights_of(labels: &Labels, members: [&[f32]; 3], prior: [f64; 3]) -> [f64; 3] {
    let mut products = [[0.0f64; 3]; 3];
    for row in (0..labels.values.len() as u32).filter(|&row| labels.is_known(row)) {
        let (value, scale) = labels.at(row);
        let error = |member: &[f32]| member.get(row as usize).map_or(f32::NAN, |own| scale * (value - own));
        let errors = members.map(error).map(f64::from);
        if errors.iter().all(|error| error.is_finite()) {
            for (sums, first) in products.iter_mut().zip(errors) {
                sums.iter_mut().zip(errors).for_each(|(sum, second)| *sum += first * second);
            }
        }
    }
    let best = least_squares_on_simplex(&products);
    std::array::from_fn(|member| best[member].midpoint(prior[member]))
}

/// The weights, not negative and summing to 1, with the least squared error, given the errors' summed `products`.
fn least_squares_on_simplex(products: &[[f64; 3]; 3]) -> [f64; 3] {
    let error =
        |weights: &[f64; 3]| (0..9).map(|at| weights[at / 3] * weights[at % 3] * products[at / 3][at % 3]).sum::<f64>();
    let grid =
        (0..=STEPS).flat_map(|a| (0..=STEPS - a).map(move |b| [a, b, STEPS - a - b].map(|n| n as f64 / STEPS as f64)));
    grid.fold(PRIOR, |best, next| if error(&next) < error(&best) { next } else { best })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_errors_are_weighted_by_their_precision() {
        let products = [[2.0, 0.0, 0.0], [0.0, 4.0, 0.0], [0.0, 0.0, 4.0]];
        assert_eq!(least_squares_on_simplex(&products), [0.5, 0.25, 0.25]);
    }
}
