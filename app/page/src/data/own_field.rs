//! The control for one setting of one file or folder.

use folsom_core::settings::{Control, Setting};
use leptos::prelude::*;

use crate::controls::{Menu, owned};
use crate::state::App;

pub const UNUSED: &str = "unused";
const ROLES: [(&str, &str); 4] = [
    ("measurements", "Measurements"),
    ("forecast", "A forecast to score"),
    ("input", "An input to the models"),
    (UNUSED, "Left out"),
];
/// Leaves it to the file's folder, the file itself and the general settings, in that order.
const AUTOMATIC: (&str, &str) = ("", "Automatic");

/// `key` is one of [`folsom_core::settings::OWN_KEYS`], and `headers` are the columns to choose from.
#[component]
pub fn OwnField(
    key: &'static str,
    #[prop(into)] path: Signal<String>,
    #[prop(into)] headers: Signal<Vec<String>>,
) -> impl IntoView {
    let address = App::get().address;
    let value = Memo::new(move |_| address.link.with(|link| link.settings.get_for(&path.get(), key).to_string()));
    let demand = RwSignal::new(None::<String>);
    let choose = move |text: String| {
        let mut settings = address.link.with_untracked(|link| link.settings.clone());
        let outcome = settings.set_for(&path.get_untracked(), key, &text);
        demand.set(outcome.err());
        address.change(|link| link.settings = settings);
    };
    let menu = move |label: &str, choices: &[(&str, &str)]| {
        let stated = choices.iter().filter(|(value, _)| !value.is_empty()).copied();
        let choices = owned(&[AUTOMATIC].into_iter().chain(stated).collect::<Vec<_>>());
        view! { <Menu label=label.to_string() choices value choose/> }.into_any()
    };
    let control = match Setting::named(key).map(|setting| (setting.label, setting.control)) {
        None => menu("This is", &ROLES),
        Some((_, Control::Choice(choices))) if key == "unit" => menu("Unit", choices),
        Some((label, Control::Choice(choices))) => menu(label, choices),
        Some((label, Control::Column)) => {
            let choices = Memo::new(move |_| {
                let columns = headers.get().into_iter().map(|header| (header.clone(), header));
                owned(&[AUTOMATIC, ("none", "None")]).into_iter().chain(columns).collect::<Vec<_>>()
            });
            let label = label[..1].to_uppercase() + &label[1..];
            view! { <Menu label choices value choose/> }.into_any()
        }
        Some((label, _)) => view! {
            <label class="field">
                <span>{label}</span>
                <input
                    type="text"
                    autocomplete="off"
                    spellcheck="false"
                    placeholder="Europe/Paris, +01"
                    prop:value=value
                    on:change:target=move |event| choose(event.target().value())
                />
            </label>
        }
        .into_any(),
    };
    view! {
        <div class="setting" data-own-key=key>
            {control}
            {move || demand.get().map(|demand| view! { <p class="demand" role="alert">"Not applied: " {demand} "."</p> })}
        </div>
    }
}
