//! The studies that change one thing: the values that each tries, and what Varaschin and Silva found for them.

use folsom_core::training::ARCHITECTURES;
use folsom_core::{Error, Result};
use folsom_sky::Clock;

use super::{Kind, Study};
use crate::catalogue::Catalogue;
use crate::job::{Exposure, Selection};
use crate::recipe::{Output, Recipe, label_of};
use crate::rivals::Rival;

/// Clocks that are nearer than this many seconds on nearly all images leave nothing to compare.
const LEAST_DRIFT: i64 = 5;

/// RMSE at Folsom in 2016, W/m²: all skies, cloudy and clear.
pub(super) const PUBLISHED_ARCHITECTURES: [(&str, [f64; 3]); 10] = [
    ("resnet50", [37.21, 52.62, 12.89]),
    ("efficientnet_v2_s", [37.39, 52.60, 13.86]),
    ("regnet_y_1_6gf", [37.68, 53.21, 13.31]),
    ("vgg16", [39.64, 55.35, 16.03]),
    ("resnet18", [40.26, 56.31, 16.02]),
    ("solarnet", [43.25, 59.87, 18.90]),
    ("mobilenet_v2", [45.17, 62.22, 20.60]),
    ("resnet34", [45.91, 54.34, 31.65]),
    ("sunset", [48.08, 65.34, 24.06]),
    ("unet", [50.12, 64.29, 32.67]),
];

/// One value that a study tries.
#[derive(Clone, Debug)]
pub(super) struct Variant {
    pub label: String,
    /// Its place on an axis, where the values are numbers.
    pub value: Option<f64>,
    /// The paper's RMSE over all skies, W/m².
    pub published: Option<f64>,
    pub recipe: Recipe,
    pub selection: Selection,
    pub rival: Option<Rival>,
}

impl Variant {
    pub fn new(label: impl Into<String>, recipe: &Recipe, published: Option<f64>) -> Self {
        Self {
            label: label.into(),
            value: None,
            published,
            recipe: recipe.clone(),
            selection: Selection::default(),
            rival: None,
        }
    }
}

/// Fails if the images cannot serve the study.
pub(super) fn of(study: &Study, catalogue: &Catalogue) -> Result<Vec<Variant>> {
    let recipe = &study.recipe;
    match study.kind {
        Kind::Architectures => Ok(architectures(&study.compared)),
        Kind::Clock => clocks(recipe, catalogue),
        Kind::LabelShift => Ok(label_shifts(recipe)),
        Kind::Target => Ok(targets(recipe, index(study))),
        Kind::Exposure => exposures(recipe, catalogue),
        Kind::SampleInterval => Ok(intervals(recipe, catalogue)),
        Kind::SunMask => Ok(sun_masks(recipe, index(study))),
        Kind::Search | Kind::SolarNet => Ok(Vec::new()),
    }
}

/// The clear-sky index that suits the label.
fn index(study: &Study) -> Output {
    match study.recipe.output {
        Output::Raw | Output::Clearness if study.wish.is_of_power => Output::Plant,
        Output::Raw | Output::Clearness => Output::Solis,
        index => index,
    }
}

fn architectures(recipes: &[Recipe]) -> Vec<Variant> {
    let variant = |recipe: &Recipe| {
        let published = PUBLISHED_ARCHITECTURES.iter().find(|(id, _)| *id == recipe.architecture);
        Variant::new(label_of(&recipe.architecture), recipe, published.map(|(_, errors)| errors[0]))
    };
    let mut variants: Vec<Variant> = recipes.iter().map(variant).collect();
    variants.sort_by_key(|variant| ARCHITECTURES.iter().position(|(id, _)| *id == variant.recipe.architecture));
    variants
}

fn clocks(recipe: &Recipe, catalogue: &Catalogue) -> Result<Vec<Variant>> {
    let apart =
        |shot: &&crate::Shot| (shot.time_by(Some(Clock::Name)) - shot.time_by(Some(Clock::Mtime))).abs() >= LEAST_DRIFT;
    if 10 * catalogue.shots.iter().filter(apart).count() < catalogue.shots.len() {
        return Err(Error::new(
            "These images have one clock: their modification times agree with their names, or were reset by copying.",
            "The study needs the camera's own archive, with times that differ.",
        ));
    }
    let word = |clock: Clock| if clock == Clock::Name { "name" } else { "modification time" };
    let pairs = [
        (Clock::Name, Clock::Name, 62.52),
        (Clock::Name, Clock::Mtime, 56.72),
        (Clock::Mtime, Clock::Name, 59.37),
        (Clock::Mtime, Clock::Mtime, 37.21),
    ];
    let variant = |(training, test, published): (Clock, Clock, f64)| Variant {
        selection: Selection { training_clock: Some(training), test_clock: Some(test), ..Selection::default() },
        ..Variant::new(format!("Trained by {}, tested by {}", word(training), word(test)), recipe, Some(published))
    };
    Ok(pairs.map(variant).into())
}

fn label_shifts(recipe: &Recipe) -> Vec<Variant> {
    let variant = |seconds: i64| {
        let published = [(0, 40.24), (-20, 37.21)].into_iter().find(|(own, _)| *own == seconds).map(|(_, rmse)| rmse);
        Variant {
            value: Some(seconds as f64),
            selection: Selection { label_shift: Some(seconds), ..Selection::default() },
            // A spreadsheet would take a hyphen for the start of a formula.
            ..Variant::new(format!("{seconds} s").replace('-', "−"), recipe, published)
        }
    };
    (-30..=30).step_by(10).map(variant).collect()
}

fn targets(recipe: &Recipe, index: Output) -> Vec<Variant> {
    let targets = [
        ("The measured value", Output::Raw, false, 65.77),
        ("Clear-sky index", index, false, 37.11),
        ("Clearness index", Output::Clearness, false, 38.16),
        ("Clear-sky index, weighted", index, true, 37.46),
        ("Clearness index, weighted", Output::Clearness, true, 38.93),
    ];
    let variant = |(label, output, is_weighted, published)| {
        Variant::new(label, &Recipe { output, is_weighted, ..recipe.clone() }, Some(published))
    };
    targets.map(variant).into()
}

fn exposures(recipe: &Recipe, catalogue: &Catalogue) -> Result<Vec<Variant>> {
    if 2 * catalogue.brackets().iter().map(Vec::len).sum::<usize>() < catalogue.shots.len() {
        return Err(Error::new(
            "This camera saves one image at a time.",
            "The study needs two exposures of each moment, with the same time in their names.",
        ));
    }
    let variant = |(label, exposure, published)| Variant {
        selection: Selection { exposure: Some(exposure), ..Selection::default() },
        ..Variant::new(label, recipe, Some(published))
    };
    Ok([("Long exposure", Exposure::Long, 39.68), ("Short exposure", Exposure::Short, 36.46)].map(variant).into())
}

/// The paper's 1 to 10 minutes are 1 to 10 of its camera's steps.
fn intervals(recipe: &Recipe, catalogue: &Catalogue) -> Vec<Variant> {
    let step = (catalogue.step() as f64 / 6.0).round() / 10.0;
    let variant = |every: usize| {
        let minutes = (10.0 * step * every as f64).round() / 10.0;
        Variant {
            value: Some(minutes),
            selection: Selection { every, ..Selection::default() },
            ..Variant::new(format!("{minutes} min"), recipe, None)
        }
    };
    (1..=10).map(variant).collect()
}

fn sun_masks(recipe: &Recipe, index: Output) -> Vec<Variant> {
    let masks = [
        ("Measured value, no mask", Output::Raw, false, 68.26),
        ("Measured value, with mask", Output::Raw, true, 56.60),
        ("Clear-sky index, no mask", index, false, 37.59),
        ("Clear-sky index, with mask", index, true, 39.90),
    ];
    let variant = |(label, output, sun_mask, published)| {
        Variant::new(label, &Recipe { output, sun_mask, ..recipe.clone() }, Some(published))
    };
    masks.map(variant).into()
}
