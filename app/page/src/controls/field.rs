//! The control for one row of the settings table.

use folsom_core::registry::model;
use folsom_core::settings::{Control, Setting};
use leptos::prelude::*;

use super::{Buttons, Menu, Term, Ticks, owned};
use crate::state::App;

#[component]
pub fn Field(
    setting: &'static Setting,
    /// Its help opens on request, and a short choice is a row of buttons.
    #[prop(optional)]
    terse: bool,
    /// What an empty field shows, where the usual hint would be untrue.
    #[prop(default = None)]
    placeholder: Option<&'static str>,
) -> impl IntoView {
    let app = App::get();
    let Setting { key, label, help, .. } = *setting;
    let value = Memo::new(move |_| app.address.link.with(|link| (setting.get)(&link.settings)));
    let automatic = Memo::new(move |_| app.engine.automatic(key));
    let demand = RwSignal::new(None::<String>);
    Effect::watch(move || value.track(), move |_, _, _| demand.set(None), false);
    let choose = move |text: String| demand.set(app.address.set(key, &text).err());
    let control = match setting.control {
        Control::Text(hint) => view! {
            <label class="field">
                <span>{label}</span>
                <input
                    type="text"
                    autocomplete="off"
                    spellcheck="false"
                    placeholder=move || placeholder.map(String::from).or(automatic.get()).unwrap_or_else(|| hint.into())
                    aria-invalid=move || demand.with(Option::is_some).to_string()
                    prop:value=value
                    on:change:target=move |event| choose(or_default(setting, event.target().value()))
                />
            </label>
        }
        .into_any(),
        Control::Choice(choices) if terse => view! { <Buttons label choices=owned(choices) value choose/> }.into_any(),
        Control::Choice(choices) => view! { <Menu label choices=owned(choices) value choose/> }.into_any(),
        Control::Several(names) => {
            let choices: Vec<_> = names.iter().map(|name| (name.to_string(), plain_name(key, name))).collect();
            let value = Signal::derive(move || Some(value.get()).filter(|own| !own.is_empty()).or(automatic.get()).unwrap_or_default());
            // An empty list means the default, so "no models" is spelt as the reference alone.
            let choose = move |text: String| choose(if text.is_empty() { "persistence".into() } else { text.replace("persistence,", "") });
            let explain = |name: &str| model(name).map(|model| model.help);
            view! { <Ticks label choices value choose needs_one=key != "models" explain/> }.into_any()
        }
        Control::Slider => view! {
            <label class="field">
                <span>{label}</span>
                <input type="range" min="0" max="1" step="0.05" prop:value=value on:change:target=move |event| choose(event.target().value())/>
            </label>
        }
        .into_any(),
        Control::Switch => view! {
            <label class="switch">
                <input
                    type="checkbox"
                    prop:checked=move || value.get() == "on"
                    on:change:target=move |event| choose(if event.target().checked() { "on" } else { "off" }.into())
                />
                {label}
            </label>
        }
        .into_any(),
        Control::Column => {
            let choices = Memo::new(move |_| headers(app, value.get()));
            let label = label[..1].to_uppercase() + &label[1..];
            view! { <Menu label choices value choose/> }.into_any()
        }
    };
    view! {
        <div class="setting" class:terse=terse data-key=key hidden=move || app.hides(key)>
            {control}
            {terse.then(|| view! { <Term text="?" meaning=help label=format!("Help: {}", label.to_lowercase())/> })}
            {move || demand.get().map(|demand| view! { <p class="demand" role="alert">"Not applied: " {demand} "."</p> })}
            {(!terse).then(|| view! { <p class="help">{help}</p> })}
        </div>
    }
}

/// A model's plain name, with its id where that says something more; any other choice as it is.
fn plain_name(key: &str, choice: &str) -> String {
    match model(choice).filter(|_| key == "models").map(|model| model.plain_name) {
        Some(name) if name.to_lowercase().contains(choice) => name.into(),
        Some(name) => format!("{name} ({})", choice.to_uppercase()),
        None => choice.into(),
    }
}

/// A field that is emptied goes back to its default.
fn or_default(setting: &Setting, text: String) -> String {
    if text.trim().is_empty() { (setting.get)(&Default::default()) } else { text }
}

/// The headers of the files in use, and the one chosen.
fn headers(app: App, chosen: String) -> Vec<(String, String)> {
    let mut choices = owned(&[("", "Automatic"), ("none", "None")]);
    let readings = app.library.in_use().into_iter().filter_map(|file| file.reading);
    let lists = readings.flat_map(|reading| {
        let refused = reading.refusals.into_iter().map(|refusal| refusal.headers);
        reading.cards.into_iter().map(|card| card.headers).chain(refused)
    });
    for header in lists.flatten().chain([chosen]) {
        if choices.iter().all(|(known, _)| *known != header) {
            choices.push((header.clone(), header));
        }
    }
    choices
}
