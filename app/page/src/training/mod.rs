//! The views that train networks: one network, the papers' studies, and the check of this device.

mod device;
mod form;
mod kept;
mod running;
mod seen;
mod session;
mod state;

use folsom_cnn_messages::training::{Offer, Stored};
use folsom_core::training::{LINK_PREFIX, STUDIES};
use leptos::prelude::*;

pub use device::DeviceCheck;
pub use form::OwnWeights;

use crate::blocks::Blocks;
use crate::controls::{Buttons, owned};
use crate::platform::save;
use form::{MoreSettings, SettingField};
use seen::Learning;
use state::{Phase, Training};

#[component]
pub fn TrainTab(weights: OwnWeights) -> impl IntoView {
    let training = Training::start("train", weights);
    view! {
        <div class="networks training" data-phase=move || training.phase.get().name()>
            <p class="lead">
                "Teach a network to tell the sunlight, or a plant's power, from one picture of the sky, and watch it learn. \
                 It trains here, on the sky camera's images."
            </p>
            <div class="row"><SettingField name="architecture"/><SettingField name="view"/></div>
            <MoreSettings weights is_study=false/>
            <Controls training start="Train" pause="Pause"/>
            <Outcome training/>
            <Learning seen=training.seen/>
            <Findings training/>
        </div>
    }
}

#[component]
pub fn StudiesTab(weights: OwnWeights) -> impl IntoView {
    let training = Training::start("studies", weights);
    let app = training.app;
    let study =
        Memo::new(move |_| app.address.link.with(|link| link.training.get("study").unwrap_or_default().to_owned()));
    let choose = move |name: String| {
        app.address.choose(&[(format!("{LINK_PREFIX}study"), name)]);
        training.start_if_short();
    };
    view! {
        <div class="networks training" data-phase=move || training.phase.get().name()>
            <p class="lead">
                "Two papers ask what makes a network on sky images good. Each button repeats one of their experiments on \
                 the sky camera's images, with a small network, and sets the published figures beside yours."
            </p>
            <div hidden=move || app.hides("net-study")><Buttons label="Study" choices=owned(STUDIES) value=study choose/></div>
            <Show when=move || !study.get().is_empty()>
                <p class="help">{move || folsom_outline::studies::question(&study.get())}</p>
                <Show when=move || study.get() == "architectures"><SettingField name="compare"/></Show>
                <MoreSettings weights is_study=true/>
                <Controls training start="Run the study" pause="Cancel"/>
                <Outcome training/>
                <Findings training/>
            </Show>
        </div>
    }
}

/// What will be done and how long it takes, and the one button that starts, pauses and resumes it.
#[component]
fn Controls(training: Training, start: &'static str, pause: &'static str) -> impl IntoView {
    let phase = training.phase;
    let label = move || match phase.get() {
        Phase::Running => pause,
        Phase::Pausing => "Stopping…",
        _ if training.share.get() > 0.0 => "Resume",
        _ => start,
    };
    let can_press = move || matches!(phase.get(), Phase::Ready | Phase::Running);
    let press = move |_| match phase.get() {
        Phase::Ready => training.run(),
        Phase::Running => training.pause(),
        _ => {}
    };
    let take_offer = move |Offer { cause, words, changes }: Offer| {
        let changes: Vec<_> = changes.into_iter().map(|(name, text)| (format!("{LINK_PREFIX}{name}"), text)).collect();
        view! {
            <p class="notice warning" role="alert">{cause}</p>
            <div class="row"><button class="primary" on:click=move |_| training.app.address.choose(&changes)>"Use " {words}</button></div>
        }
    };
    view! {
        <p class="help" hidden=move || training.description.with(String::is_empty) || phase.get() == Phase::Finished>{training.description}</p>
        <div class="progress" hidden=move || matches!(phase.get(), Phase::Idle | Phase::Finished)>
            <button class:primary=move || phase.get() == Phase::Ready aria-disabled=move || (!can_press()).to_string() on:click=press>{label}</button>
            <span class="state">{training.status}</span>
            <progress aria-label="Progress" max="1" value=training.share hidden=move || training.share.get() == 0.0></progress>
        </div>
        {move || training.waits_for().map(|need| view! { <p class="notice">{need}</p> })}
        {move || training.offer.get().map(take_offer)}
        {move || training.failure.get().map(|text| view! { <p class="notice warning" role="alert">{text}</p> })}
    }
}

/// The report's first words, and its files.
#[component]
fn Outcome(training: Training) -> impl IntoView {
    let download = move |(label, name, Stored(blob)): (String, String, Stored)| {
        let click = move |_| {
            if let Err(cause) = save(&name, &blob) {
                training.app.notices.warn(format!("Nothing was saved: {cause}."));
            }
        };
        view! { <button on:click=click>{label}</button> }
    };
    view! {
        <Blocks blocks=Signal::derive(move || training.blocks.with(|blocks| blocks.iter().take(1).cloned().collect()))/>
        <div class="row" hidden=move || training.app.hides("downloads") || training.downloads.with(Vec::is_empty)>
            {move || training.downloads.get().into_iter().map(download).collect_view()}
        </div>
    }
}

/// The rest of the report.
#[component]
fn Findings(training: Training) -> impl IntoView {
    view! { <Blocks blocks=Signal::derive(move || training.blocks.with(|blocks| blocks.iter().skip(1).cloned().collect()))/> }
}
