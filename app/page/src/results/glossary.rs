//! One line on each term.

use folsom_core::models::MODELS;
use leptos::prelude::*;

const TERMS: [(&str, &str); 13] = [
    ("GHI", "Global horizontal irradiance: all the sunlight on a level surface, in W/m²."),
    ("DNI", "Direct normal irradiance: the sun's beam alone, on a surface that faces it."),
    ("clear sky", "What a cloudless sky would deliver at that place and time."),
    ("kt", "The clear-sky index: a measurement divided by the clear sky."),
    ("horizon", "How long after its issue time a forecast's block ends."),
    (
        "range",
        "A set of horizons: intra-hour is 5 to 30 minutes, intra-day 30 to 180 minutes, day-ahead 26 to 39 hours.",
    ),
    (
        "B, L, V",
        "Features of past kt: its mean up to now (B), its mean in each earlier block (L), and its variability (V).",
    ),
    ("endo, exo", "With past irradiance alone, or also with sky images, satellite tiles or a weather forecast."),
    ("protocol", "The rules of training: the paper's exactly, or improved ones that are scored on the same rows."),
    ("MAE", "Mean absolute error."),
    ("MBE", "Mean bias error, observed minus forecast."),
    ("RMSE", "Root mean squared error, which weighs large misses most."),
    ("skill", "1 − RMSE / RMSE of the reference: 0% is no better than the reference, and 100% is perfect."),
];

#[component]
pub fn Glossary() -> impl IntoView {
    let entries = TERMS.into_iter().chain(MODELS.map(|model| (model.name, model.help)));
    view! {
        <details class="group glossary">
            <summary>"What the terms mean"</summary>
            <dl>{entries.map(|(term, meaning)| view! { <dt>{term}</dt><dd>{meaning}</dd> }).collect_view()}</dl>
        </details>
    }
}
