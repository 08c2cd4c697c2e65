//! Where data comes in, and what became of it.

mod cards;
mod columns;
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
use crate::state::{App, Held, Kept, Origin};
use cards::Cards;
use source_card::SourceCard;

#[component]
pub fn DataPanel() -> impl IntoView {
    let App { engine, address, library, .. } = App::get();
    // An example's files are known to be read right, so they need no attention.
    let is_example = Memo::new(move |_| {
        let is_download = |file: &Held| matches!(file.origin, Origin::Remote(_));
        address.link.with(|link| !link.example.is_empty() && link.source.is_sample())
            && library.in_use().iter().all(is_download)
    });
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
        <Show when=move || is_example.get() fallback=Cards>
            <details class="more"><summary>"Its files"</summary><Cards/></details>
        </Show>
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
        if let Some(cause) = app.keeper.lack.get() {
            return format!(". A reload loses them and your trained models, since {cause}.");
        }
        let mut words = String::from(", which keeps them and your trained models for your next visit.");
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
            "Your files never leave this browser" {kept} " "
            <button class="quiet" on:click=move |_| app.forget()>"Forget my data"</button>
        </p>
    }
}
