//! Where data comes in, and what became of it.

mod cards;
mod drop_zone;
mod sources;
mod wanted;

use folsom_core::settings::Group;
use folsom_outline::words::{counted, listed, size};
use leptos::prelude::*;

pub use sources::Sources;
pub use wanted::Wanted;

use crate::controls::Fields;
use crate::sky::ImagesCard;
use crate::state::App;
use cards::Cards;
use drop_zone::DropZone;

#[component]
pub fn DataPanel() -> impl IntoView {
    let App { engine, library, .. } = App::get();
    let abilities = move || {
        let outline = engine.outline.get().filter(|outline| !outline.is_sample)?;
        let items = outline.abilities.into_iter().map(|text| view! { <li>{text}</li> }).collect_view();
        Some(view! { <h3>"What can run"</h3><ul class="abilities">{items}</ul> })
    };
    let aside = Memo::new(move |_| library.set_aside());
    let set_aside = move || {
        let names = aside.get();
        let subject = if names.len() > 2 { counted(names.len(), "file") } else { listed(&names) };
        (!names.is_empty()).then(|| {
            view! {
                <p class="help">"Set aside for this link: " {subject} ". "
                    <button class="quiet" on:click=move |_| library.bring_back()>"Use my files again"</button>
                </p>
            }
        })
    };
    view! {
        <h2>"Data"</h2>
        <DropZone/>
        <ImagesCard/>
        <Cards/>
        {set_aside}
        {abilities}
    }
}

#[component]
pub fn SampleCard() -> impl IntoView {
    let App { engine, library, .. } = App::get();
    let is_sample = move || !library.awaits_files() && engine.outline.get().is_some_and(|outline| outline.is_sample);
    view! {
        <Show when=is_sample>
            <div class="card sample">
                <h3>"The sample " <span class="tag simulated">"simulated"</span></h3>
                <p>"Three years of made-up weather at Folsom, California, until you bring measurements."</p>
                <div class="sliders"><Fields group=Group::Sample terse=true/></div>
            </div>
        </Show>
    }
}

#[component]
pub fn Privacy() -> impl IntoView {
    let app = App::get();
    let kept = move || {
        let sizes: Vec<f64> = app
            .library
            .held
            .with(|held| held.iter().filter(|file| !file.tables.is_empty()).map(|file| file.blob.size()).collect());
        (!sizes.is_empty())
            .then(|| format!(" It holds {}, {}.", counted(sizes.len(), "file"), size(sizes.iter().sum::<f64>() as u64)))
    };
    view! {
        <p>
            "Your files never leave this browser, which keeps them for your next visit." {kept} " "
            <button class="quiet" on:click=move |_| app.forget()>"Forget my data"</button>
        </p>
    }
}
