//! The menus of the settings that running and training a network share.

use folsom_core::training::Choices;
use leptos::prelude::*;

use crate::controls::{Menu, owned};
use crate::state::App;

/// Each key of a link, with its label and its choices.
const MENUS: [(&str, &str, Choices); 4] = [
    ("heads-ahead", "Heads", &[("on", "Nowcast and 10-60 min"), ("off", "Nowcast only")]),
    ("folds", "Folds by day", &[("3", "3"), ("5", "5"), ("10", "10")]),
    (
        "most-images",
        "Images, at most",
        &[("", "Automatic"), ("1000", "1,000"), ("5000", "5,000"), ("20000", "20,000"), ("1000000", "All that fit")],
    ),
    ("backend", "Compute on", &[("auto", "The faster"), ("gpu", "WebGPU"), ("cpu", "CPU")]),
];

#[component]
pub fn NetworkMenu(key: &'static str) -> impl IntoView {
    let app = App::get();
    let (_, label, offered) = MENUS.into_iter().find(|menu| menu.0 == key)?;
    let value = Memo::new(move |_| app.address.link.with(|link| link.networks.get(key).unwrap_or_default()));
    let choices = Signal::derive(move || {
        // A link can hold a value that the menu does not offer.
        let other = Some(value.get()).filter(|own| offered.iter().all(|(known, _)| known != own));
        owned(offered).into_iter().chain(other.map(|own| (own.clone(), own))).collect()
    });
    let choose = move |text: String| app.address.choose(&[(key, text.as_str())]);
    Some(view! { <div hidden=move || app.hides(key)><Menu label choices value choose/></div> })
}
