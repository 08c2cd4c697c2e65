//! Controls for the settings of sky images, by their keys in the link.

use folsom_core::images::ImageSettings;
use leptos::prelude::*;

use crate::state::App;

/// A setting as the link writes it.
pub fn value_of(key: &'static str) -> Memo<String> {
    let address = App::get().address;
    Memo::new(move |_| address.link.with(|link| link.images.get(key).unwrap_or_default()))
}

/// Text, a number or a date. Emptied, it goes back to its default.
#[component]
pub fn Entry(
    key: &'static str,
    label: &'static str,
    #[prop(default = "text")] kind: &'static str,
    #[prop(optional, into)] hint: Signal<String>,
) -> impl IntoView {
    let (app, value, demand) = (App::get(), value_of(key), RwSignal::new(None::<String>));
    Effect::watch(move || value.track(), move |_, _, _| demand.set(None), false);
    let choose = move |text: String| {
        let text = if text.trim().is_empty() { ImageSettings::default().get(key).unwrap_or_default() } else { text };
        demand.set(app.address.set(key, &text).err());
    };
    view! {
        <div class="setting" data-key=key hidden=move || app.hides(key)>
            <label class="field">
                <span>{label}</span>
                <input
                    type=kind
                    autocomplete="off"
                    spellcheck="false"
                    placeholder=hint
                    aria-invalid=move || demand.with(Option::is_some).to_string()
                    prop:value=value
                    on:change:target=move |event| choose(event.target().value())
                />
            </label>
            {move || demand.get().map(|demand| view! { <p class="demand" role="alert">"Not applied: " {demand} "."</p> })}
        </div>
    }
}

#[component]
pub fn Switch(key: &'static str, label: &'static str) -> impl IntoView {
    let value = value_of(key);
    view! { <LinkSwitch key label is_on=Signal::derive(move || value.get() == "on")/> }
}

/// For any key of the link.
#[component]
pub fn LinkSwitch(key: &'static str, label: &'static str, is_on: Signal<bool>) -> impl IntoView {
    let app = App::get();
    view! {
        <label class="switch" hidden=move || app.hides(key)>
            <input
                type="checkbox"
                prop:checked=is_on
                on:change:target=move |event| app.address.choose(&[(key, if event.target().checked() { "on" } else { "off" })])
            />
            {label}
        </label>
    }
}
