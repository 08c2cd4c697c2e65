//! Where data comes in, and what became of it.

mod cards;
mod drop_zone;
mod own_field;
mod reading;
mod set_aside;
mod source_card;
mod wanted;

use folsom_outline::words::{counted, size};
use leptos::prelude::*;

pub use drop_zone::{DropZone, FileInputs};
pub use set_aside::SetAside;
pub use wanted::Wanted;

use crate::sky::ImagesCard;
use crate::state::{App, Kept};
use cards::Cards;
use source_card::SourceCard;

#[component]
pub fn DataPanel() -> impl IntoView {
    let engine = App::get().engine;
    let abilities = move || {
        let outline = engine.outline.get().filter(|outline| !outline.is_sample)?;
        let items = outline.abilities.into_iter().map(|text| view! { <li>{text}</li> }).collect_view();
        Some(
            view! { <details class="more"><summary>"What can run"</summary><ul class="abilities">{items}</ul></details> },
        )
    };
    view! {
        <h2>"Data"</h2>
        <SourceCard/>
        <ImagesCard/>
        <Cards/>
        <DropZone/>
        <SetAside/>
        {abilities}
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
            "Your files never leave this browser, which keeps them and your trained models for your next visit." {kept} " "
            <button class="quiet" on:click=move |_| app.forget()>"Forget my data"</button>
        </p>
    }
}
