//! The files that are kept but not in use, and the ways to bring them back.

use folsom_outline::words::{counted, listed};
use leptos::prelude::*;

use crate::state::App;

#[component]
pub fn SetAside() -> impl IntoView {
    let App { library, own_links, .. } = App::get();
    let aside = Memo::new(move |_| library.set_aside());
    let subject = move || {
        let names: Vec<String> = aside.get().into_iter().map(|(_, name)| name).collect();
        if names.len() > 2 { counted(names.len(), "file") } else { listed(&names) }
    };
    let item = move |(key, name): (u32, String)| {
        view! {
            <li>
                {name.clone()} " "
                <button class="quiet" aria-label=format!("Use {name} too") on:click=move |_| library.put_to_use(|file| file.key == key)>"Use too"</button> " "
                <button class="quiet" aria-label=format!("Delete {name}") on:click=move |_| library.remove(|file| file.key == key)>"Delete"</button>
            </li>
        }
    };
    view! {
        <Show when=move || !aside.with(Vec::is_empty)>
            <p class="help">"Set aside for this link: " {subject} ". "
                <Show when=move || own_links.can_go_back()>
                    <button class="quiet" on:click=move |_| own_links.go_back()>"Use my files again"</button>
                </Show>
            </p>
            <details class="more">
                <summary>"Choose among them"</summary>
                <ul class="file-list">{move || aside.get().into_iter().map(item).collect_view()}</ul>
            </details>
        </Show>
    }
}
