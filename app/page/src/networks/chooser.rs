//! The choice of network, its form and settings, and the button that runs it.

use folsom_cnn_messages::Question;
use folsom_core::networks::Choice;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::files::{self, ChosenNetwork};
use super::menu::NetworkMenu;
use super::state::Networks;
use crate::controls::{Buttons, Menu, owned};

const NETWORKS: [(&str, &str); 4] =
    [("tiny", "Sample's network"), ("resnet18", "ResNet18"), ("resnet50", "ResNet50"), ("own", "Your file")];

#[component]
pub fn Chooser(networks: Networks) -> impl IntoView {
    let app = networks.app;
    let chosen = Signal::derive(move || networks.choice().id().to_owned());
    let choose = move |text: String| app.address.choose(&[("network", text.as_str())]);
    let fits = Memo::new(move |_| match networks.choice() {
        Choice::Own => networks.own.with(|own| own.as_ref().is_some_and(|(_, description)| description.is_backbone)),
        choice => choice != Choice::Tiny,
    });
    view! {
        <div hidden=move || app.hides("network")><Buttons label="Network" choices=owned(&NETWORKS) value=chosen choose/></div>
        <p class="help">{move || about(networks)}</p>
        <Show when=move || networks.choice() == Choice::Own><OwnFiles networks/><Form networks/></Show>
        <div class="row">
            <Show when=move || fits.get()>
                <NetworkMenu key="heads-ahead"/>
                <NetworkMenu key="folds"/>
            </Show>
            <NetworkMenu key="most-images"/>
            <NetworkMenu key="backend"/>
            <RunButton networks fits/>
        </div>
        {move || networks.plan().err().map(|need| view! { <p class="notice">{need}</p> })}
    }
}

fn about(networks: Networks) -> String {
    match (networks.chosen(), networks.own.get()) {
        (Some(ChosenNetwork::Tiny), _) => {
            "A tiny network that comes with this page, trained on other runs of the simulator. It is good for simulated \
             skies only."
                .into()
        }
        (Some(ChosenNetwork::Backbone(published)), _) => format!(
            "{} has learnt to see on ImageNet. A ridge regression, the head, is fitted on its activations for your \
             camera. The weights ({} MB) come from huggingface.co once, and are kept. No image leaves your computer.",
            published.label, published.megabytes
        ),
        (_, Some((file, description))) => format!("{}: {}", file.name, description.summary),
        _ => "A model that you trained, or saved from this tab.".into(),
    }
}

#[component]
fn RunButton(networks: Networks, fits: Memo<bool>) -> impl IntoView {
    let must_download = RwSignal::new(false);
    Effect::new(move || {
        networks.outcome.track();
        let network = networks.chosen();
        spawn_local(async move {
            let is_missing =
                matches!(&network, Some(ChosenNetwork::Backbone(published)) if files::kept(published).await.is_none());
            must_download.try_set(is_missing);
        });
    });
    let label = move || match (must_download.get(), fits.get()) {
        (true, _) => "Download and fit",
        (_, true) => "Fit",
        _ => "Run",
    };
    let cannot = Memo::new(move |_| networks.plan().is_err() || networks.progress.with(Option::is_some));
    let click = move |_| {
        if !cannot.get() {
            networks.run();
        }
    };
    view! { <button class:primary=move || !cannot.get() aria-disabled=move || cannot.get().to_string() on:click=click>{label}</button> }
}

/// The choice among the files that the user has brought.
#[component]
fn OwnFiles(networks: Networks) -> impl IntoView {
    let is_none_chosen = move || networks.own.with(Option::is_none);
    let names = move || {
        let files = networks.brought.get().into_iter().map(|file| (file.name.clone(), file.name));
        is_none_chosen().then(|| (String::new(), "None is open".into())).into_iter().chain(files).collect()
    };
    let chosen = Signal::derive(move || networks.own.get().map(|(file, _)| file.name).unwrap_or_default());
    let choose = move |name: String| {
        if let Some(file) = networks.brought.get_untracked().into_iter().find(|file| file.name == name) {
            spawn_local(async move {
                networks.choose_own(file).await;
            });
        }
    };
    view! {
        <div class="row" hidden=move || networks.brought.with(Vec::is_empty)>
            <Menu label="Your files" choices=Signal::derive(names) value=chosen choose/>
            <button class="quiet" hidden=is_none_chosen on:click=move |_| spawn_local(networks.delete_own())>"Delete this file"</button>
        </div>
    }
}

/// What a brought model takes and gives.
#[component]
fn Form(networks: Networks) -> impl IntoView {
    let own = networks.own;
    let form = Memo::new(move |_| {
        own.with(|own| own.as_ref().map(|(_, description)| description.form.clone()).unwrap_or_default())
    });
    let has_metadata =
        Memo::new(move |_| own.with(|own| own.as_ref().is_some_and(|(_, description)| description.has_metadata)));
    let control = move |(at, Question { label, choices, .. }): (usize, Question)| {
        let value = Memo::new(move |_| {
            form.with(|form| form.get(at).map(|question| question.answer.clone()).unwrap_or_default())
        });
        let choose = move |text: String| {
            own.update(|own| {
                if let Some(question) = own.as_mut().and_then(|(_, description)| description.form.get_mut(at)) {
                    question.answer = text;
                }
            });
        };
        if !choices.is_empty() {
            return view! { <Menu label choices value choose/> }.into_any();
        }
        view! {
            <label class="field">
                <span>{label}</span>
                <input type="text" autocomplete="off" prop:value=value on:change:target=move |event| choose(event.target().value())/>
            </label>
        }
        .into_any()
    };
    let summary = move || match has_metadata.get() {
        true => "What it takes and gives, from its metadata",
        false => "The file does not say what it takes and gives. Check these against how it was trained",
    };
    view! {
        <details hidden=move || form.with(Vec::is_empty) open=move || !has_metadata.get()>
            <summary>{summary}</summary>
            <div class="row"><For each=move || form.get().into_iter().enumerate() key=|(at, _)| *at children=control/></div>
        </details>
    }
}
