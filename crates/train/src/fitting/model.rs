//! A trained network as an ONNX file that says how to use it.

use folsom_autodiff::{Network, Weights};
use folsom_core::solar::ClearSkyModel;
use folsom_nowcast::{Baseline, Encoding, Layout, Manifest, Preparation, Target};

use super::batches::Batches;
use crate::examples::Examples;
use crate::recipe::Recipe;

pub(super) fn write(network: &Network, weights: &Weights, recipe: &Recipe, examples: &Examples) -> Vec<u8> {
    let (target, panels) = match &examples.baseline {
        Baseline::Sky(model) => (Target::Index(model.clone()), None),
        Baseline::Plant(panels) => (Target::Index(ClearSkyModel::Solis), Some(*panels)),
        _ => (Target::Raw, None),
    };
    let mut training_days: Vec<_> =
        examples.train.iter().filter_map(|&image| examples.days.get(image).copied()).collect();
    training_days.sort_unstable();
    training_days.dedup();
    let manifest = Manifest {
        encoding: Encoding {
            side: recipe.side,
            layout: Layout::ChannelsFirst,
            normalisation: Batches::NORMALISATION,
            sun_mask: recipe.sun_mask,
        },
        target,
        horizons: recipe.horizons.clone(),
        column: Some(examples.column.clone()),
        training_days,
        simulated: examples.is_simulated,
    };
    let mut model = network.to_onnx(weights, recipe.turns());
    manifest.write(&mut model);
    Preparation::new(recipe.is_polar, panels).write(&mut model);
    model.write()
}
