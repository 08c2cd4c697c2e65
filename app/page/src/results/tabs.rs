//! The tabs, and the views within the open one.

use folsom_outline::{VIEWS, ViewInfo};
use leptos::prelude::*;

use crate::state::App;

#[component]
pub fn Tabs() -> impl IntoView {
    let App { address, engine, .. } = App::get();
    let open = Memo::new(move |_| address.view().key);
    let open_tab = Memo::new(move |_| address.view().tab);
    let show = move |view: &ViewInfo| address.show(view.key);
    let is_first =
        |view: &&ViewInfo| VIEWS.iter().find(|other| other.tab == view.tab).is_some_and(|first| first.key == view.key);
    let tab = move |view: &'static ViewInfo| {
        let current = move || (open_tab.get() == view.tab).then_some("true");
        view! { <button aria-current=current on:click=move |_| show(view)>{view.tab}</button> }
    };
    let inner = move |view: &'static ViewInfo| {
        let current = move || (open.get() == view.key).then_some("true");
        view! { <button aria-current=current on:click=move |_| show(view)>{view.label}</button> }
    };
    let has_plant = Memo::new(move |_| engine.automatic("plant").is_some());
    let views = move || {
        let has_use = |view: &&ViewInfo| view.key != "plant" || has_plant.get() || open.get() == view.key;
        let within: Vec<_> = VIEWS.iter().filter(|view| view.tab == open_tab.get()).filter(has_use).collect();
        (within.len() > 1).then(
            || view! { <nav class="views" aria-label="Views">{within.into_iter().map(inner).collect_view()}</nav> },
        )
    };
    view! {
        <nav class="tabs" aria-label="Tabs">
            {VIEWS.iter().filter(|view| !view.is_entrance()).filter(is_first).map(tab).collect_view()}
        </nav>
        {views}
    }
}
