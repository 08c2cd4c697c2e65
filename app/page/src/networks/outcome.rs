//! A run's scores and charts, and what can be done with them.

use std::rc::Rc;

use folsom_browser::blob_of;
use folsom_cnn_messages::{Export, Report};
use leptos::prelude::*;

use super::job::Outcome;
use super::state::Networks;
use crate::blocks::Blocks;
use crate::controls::Buttons;
use crate::platform::save;

#[component]
pub fn Results(networks: Networks) -> impl IntoView {
    move || networks.outcome.get().map(|outcome| results(networks, &outcome))
}

fn results(networks: Networks, outcome: &Rc<Outcome>) -> impl IntoView + use<> {
    let report = &outcome.report;
    let horizon = RwSignal::new("0".to_owned());
    let label = |minutes: u32| if minutes == 0 { "Now".into() } else { format!("{minutes} min") };
    let choices: Vec<(String, String)> =
        report.horizons.iter().enumerate().map(|(at, own)| (at.to_string(), label(own.minutes))).collect();
    let all_charts: Vec<_> = report.horizons.iter().map(|own| own.charts.clone()).collect();
    let charts =
        Signal::derive(move || all_charts.get(horizon.get().parse().unwrap_or(0)).cloned().unwrap_or_default());
    let (is_single, is_fitted) = (choices.len() == 1, outcome.files.iter().any(|(export, _)| *export == Export::Model));
    let is_irradiance = ["ghi", "dni"].contains(&report.column.as_str());
    let download = move |export: Export| {
        let label = match export {
            Export::Scores => "Network's scores (CSV)",
            Export::Forecasts => "Network's forecasts (CSV)",
            Export::Model => "Fitted model (ONNX)",
            Export::Activations => "Activations (CSV)",
        };
        let click = move |_| {
            let saved = file(networks, export).map(|(name, bytes)| {
                blob_of(&bytes, "application/octet-stream")
                    .map_err(|error| error.to_string())
                    .and_then(|blob| save(&name, &blob))
            });
            if let Some(Err(cause)) = saved {
                networks.app.notices.warn(format!("Nothing was saved: {cause}."));
            }
        };
        view! { <button on:click=click>{label}</button> }
    };
    let share = move |export: Export, range: &'static str, label: &'static str| {
        let click = move |_| {
            if let Some((name, bytes)) = file(networks, export) {
                networks.app.add_derived_file(&name, &bytes);
                networks.app.address.choose(&[("view", ""), ("show", range)]);
            }
        };
        view! { <button on:click=click>{label}</button> }
    };
    let downloads = outcome.files.iter().map(|(export, _)| download(*export)).collect_view();
    view! {
        <Blocks blocks=report.scores.clone()/>
        <p class="help speed">{outcome.speed.clone()}</p>
        <div class="row">
            <button on:click=move |_| networks.app.address.choose(&[("view", "sky")])>"See it in the sky viewer"</button>
            {(is_irradiance && can_be_ranked(report)).then(|| share(Export::Forecasts, "solarnet", "Rank beside the other models"))}
            {(is_irradiance && is_fitted).then(|| share(Export::Activations, "intra-hour", "Give the activations to the intra-hour models"))}
        </div>
        <div hidden=is_single><Buttons label="Horizon" choices value=horizon choose=move |at: String| horizon.set(at)/></div>
        <Blocks blocks=charts/>
        <div class="row" hidden=move || networks.app.hides("downloads")>{downloads}</div>
    }
}

fn can_be_ranked(report: &Report) -> bool {
    report.has_skill && !report.in_sample && report.horizons.iter().any(|horizon| horizon.minutes > 0)
}

/// The name and content of one of the outcome's files.
fn file(networks: Networks, export: Export) -> Option<(String, Vec<u8>)> {
    let name = match export {
        Export::Scores => "cnn_scores.csv",
        Export::Forecasts => "cnn_forecasts.csv",
        Export::Model => "cnn_model.onnx",
        Export::Activations => "cnn_activations.csv",
    };
    let prefix = if untrack(|| networks.is_simulated()) { "Simulated_" } else { "" };
    let outcome = networks.outcome.get_untracked()?;
    let (_, bytes) = outcome.files.iter().find(|(own, _)| *own == export)?;
    Some((format!("{prefix}{name}"), bytes.0.to_vec()))
}
