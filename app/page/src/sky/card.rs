//! The images' card among those of the other files.

use folsom_core::time::format_date;
use folsom_outline::words::{counted, size};
use leptos::prelude::*;

use super::given::Images;
use super::reading::describe;
use super::state::use_sky;

/// A folder can hold a hundred thousand images, so the rest are reached by their names.
const FILES_LISTED: usize = 50;

#[component]
pub fn ImagesCard() -> impl IntoView {
    let sky = use_sky();
    let given = sky.given;
    let title = move || given.images.with(Images::title);
    let facts = move || {
        let span = sky.frames.with(|list| {
            let times = &list.as_ref()?.times;
            Some(format!("{} to {} · ", format_date(*times.first()?), format_date(*times.last()?)))
        });
        span.unwrap_or_default() + &size(given.images.with(|images| images.size()))
    };
    let progress = move || sky.is_current.get().then(|| sky.status.with(|status| describe(status, sky.intent.get())));
    let remove = move |_| {
        sky.wake();
        given.remove(|_| true);
    };
    let bring_back = move |_| {
        given.is_set_aside.set(false);
        sky.wake();
    };
    let earlier = move |(index, title): (usize, String)| {
        let use_instead = move |_| {
            given.bring_back(index);
            sky.wake();
        };
        view! {
            <p class="help">"Earlier images, set aside: " {title} ". "
                <button class="quiet" on:click=use_instead>"Use these instead"</button> " "
                <button class="quiet" on:click=move |_| given.delete_earlier(index)>"Delete these"</button>
            </p>
        }
    };
    view! {
        <Show when=move || given.is_in_use()>
            <div class="card images">
                <h3>{title}</h3>
                <button class="close" aria-label="Remove the images" on:click=remove>"×"</button>
                <p class="kind">"Sky images"</p>
                <p>{facts}</p>
                <p>{progress}</p>
                <Show when=move || given.images.with(|images| images.list.len() > 1)><SingleFiles/></Show>
            </div>
        </Show>
        <Show when=move || given.is_set_aside.get() && given.images.with(|images| !images.list.is_empty())>
            <p class="help">"Set aside for this link: " {title} ". " <button class="quiet" on:click=bring_back>"Use my images again"</button></p>
        </Show>
        {move || given.earlier.get().iter().map(Images::title).enumerate().map(earlier).collect_view()}
    }
}

#[component]
fn SingleFiles() -> impl IntoView {
    let sky = use_sky();
    let sought = RwSignal::new(String::new());
    let found = Memo::new(move |_| {
        let sought = sought.get();
        let images = sky.given.images.read();
        images.list.iter().map(|file| &file.name).filter(|name| name.contains(&sought)).cloned().collect::<Vec<_>>()
    });
    let item = move |name: String| {
        let label = format!("Remove {name}");
        let shown = name.clone();
        let remove = move |_| {
            sky.wake();
            sky.given.remove(|file| file.name == name);
        };
        view! { <li>{shown} " " <button class="quiet" aria-label=label on:click=remove>"Remove"</button></li> }
    };
    let more = move || found.with(Vec::len).checked_sub(FILES_LISTED).filter(|more| *more > 0);
    view! {
        <details>
            <summary>"Remove single files"</summary>
            <label class="field"><span>"Name contains"</span><input type="text" bind:value=sought/></label>
            <ul class="file-list">{move || found.get().into_iter().take(FILES_LISTED).map(item).collect_view()}</ul>
            {move || more().map(|more| view! { <p>"And " {counted(more, "more file")} "."</p> })}
        </details>
    }
}
