//! A run's scores and charts, and what can be done with them.

use std::rc::Rc;

use folsom_browser::blob_of;
use folsom_cnn_messages::{Download, Export};
use leptos::prelude::*;

use super::run::Outcome;
use super::state::Networks;
use crate::blocks::Blocks;
use crate::controls::Buttons;
use crate::platform::save;
use crate::state::Origin;

#[component]
pub fn Results(networks: Networks) -> impl IntoView {
    move || networks.outcome.get().map(|outcome| results(networks, &outcome))
}

fn results(networks: Networks, outcome: &Rc<Outcome>) -> impl IntoView + use<> {
    let report = &outcome.report;
    let horizon = RwSignal::new("0".to_owned());
    let label = |minutes: u32| if minutes == 0 { "Now".into() } else { format!("{minutes} min") };
    let choices: Vec<(String, String)> =
        report.cases.iter().enumerate().map(|(at, case)| (at.to_string(), label(case.horizon))).collect();
    let all_charts = report.charts.clone();
    let charts =
        Signal::derive(move || all_charts.get(horizon.get().parse().unwrap_or(0)).cloned().unwrap_or_default());
    let is_single = choices.len() == 1;
    let download = move |file: &Download| {
        let label = match file.export {
            Export::Scores => "Network's scores (CSV)",
            Export::Forecasts => "Network's forecasts (CSV)",
            Export::Model => "Fitted model (ONNX)",
            Export::Activations => "Activations (CSV)",
        };
        let name = file.name.clone();
        let bytes = file.bytes.clone();
        let click = move |_| {
            let blob = blob_of(&bytes.0.to_vec(), "application/octet-stream").map_err(|error| error.to_string());
            if let Err(cause) = blob.and_then(|blob| save(&name, &blob)) {
                networks.app.notices.warn(format!("Nothing was saved: {cause}."));
            }
        };
        view! { <button on:click=click>{label}</button> }
    };
    let give_to_models = |export: Export, range: &'static str, label: &'static str| {
        let file = outcome.downloads.iter().find(|file| file.export == export)?;
        let name = file.name.clone();
        let table = file.table.clone()?;
        let click = move |_| {
            let is_simulated = untrack(|| networks.is_simulated());
            let origin = if is_simulated { Origin::DerivedFromSimulated } else { Origin::Derived };
            networks.app.add_derived_file(&name, &table.0.to_vec(), origin);
            networks.app.address.choose(&[("view", ""), ("show", range)]);
        };
        Some(view! { <button on:click=click>{label}</button> })
    };
    let rank = give_to_models(Export::Forecasts, "solarnet", "Rank beside the other models");
    let give_activations =
        give_to_models(Export::Activations, "intra-hour", "Give the activations to the intra-hour models");
    let downloads = outcome.downloads.iter().map(download).collect_view();
    view! {
        <Blocks blocks=report.scores.clone()/>
        <p class="help speed">{outcome.speed.clone()}</p>
        <div class="row">
            <button on:click=move |_| networks.app.address.choose(&[("view", "sky")])>"See it in the sky viewer"</button>
            {rank}
            {give_activations}
        </div>
        {report.refusal.clone().map(|text| view! { <p class="notice">{text}</p> })}
        <div hidden=is_single><Buttons label="Horizon" choices value=horizon choose=move |at: String| horizon.set(at)/></div>
        <Blocks blocks=charts/>
        <div class="row" hidden=move || networks.app.hides("downloads")>{downloads}</div>
    }
}
