//! Where data comes in, and what became of it.

mod cards;
mod drop_zone;
mod own_field;
mod reading;
mod set_aside;
mod sources;
mod wanted;

use folsom_core::settings::Group;
use folsom_outline::words::{counted, size};
use leptos::prelude::*;

pub use sources::Sources;
pub use wanted::Wanted;

use crate::controls::Fields;
use crate::sky::ImagesCard;
use crate::state::{App, Kept};
use cards::Cards;
use drop_zone::DropZone;
use set_aside::SetAside;

#[component]
pub fn DataPanel() -> impl IntoView {
    let engine = App::get().engine;
    let abilities = move || {
        let outline = engine.outline.get().filter(|outline| !outline.is_sample)?;
        let items = outline.abilities.into_iter().map(|text| view! { <li>{text}</li> }).collect_view();
        Some(view! { <h3>"What can run"</h3><ul class="abilities">{items}</ul> })
    };
    view! {
        <h2>"Data"</h2>
        <DropZone/>
        <ImagesCard/>
        <Cards/>
        <SetAside/>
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
        let Kept { files, bytes, refused } = app.keeper.kept.get();
        let mut words = String::new();
        if files > 0 {
            words += &format!(" It holds {}, {}.", counted(files, "file"), size(bytes));
            if !app.keeper.is_persistent.get() {
                words += " It may clear its storage when space runs short, so keep your originals.";
            }
        }
        if refused > 0 {
            words += &format!(" It could not keep {}, which a reload will lose.", counted(refused, "file"));
        }
        words
    };
    view! {
        <p>
            "Your files never leave this browser, which keeps them for your next visit." {kept} " "
            <button class="quiet" on:click=move |_| app.forget()>"Forget my data"</button>
        </p>
    }
}
