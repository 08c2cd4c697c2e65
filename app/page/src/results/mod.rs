//! The middle of the page: tabs, the open view, and what can be taken away.

mod downloads;
mod glossary;
mod sheet;
mod status;
mod tabs;

use folsom_core::settings::Group;
use folsom_outline::{VIEWS, view_named};
use leptos::prelude::*;

use crate::controls::Fields;
use crate::data::Wanted;
use crate::lessons::Introduction;
use crate::networks::NetworksTab;
use crate::sky::SkyTab;
use crate::state::App;
use downloads::Downloads;
use glossary::Glossary;
use sheet::Sheet;
use status::{EngineStatus, NoticeList};
use tabs::Tabs;

#[component]
pub fn Results() -> impl IntoView {
    let app = App::get();
    let open = Memo::new(move |_| app.address.link.with(|link| view_named(&link.view.tab).unwrap_or(&VIEWS[0]).key));
    let has_data = move || !app.library.awaits_files() && app.engine.outline.with(Option::is_some);
    let is_of_images = move || ["sky", "networks"].contains(&open.get());
    let has_models = move || {
        let is_of_data = view_named(open.get()).is_some_and(|view| view.tab == "Data");
        !is_of_data && !is_of_images() && !["kt", "features"].contains(&open.get()) && !app.hides("settings")
    };
    view! {
        <Introduction/>
        <NoticeList/>
        <Wanted/>
        <Show when=move || !app.hides("tabs")><Tabs open/></Show>
        <EngineStatus/>
        <Show when=move || has_data() && has_models()>
            <div class="row models"><Fields group=Group::Models terse=true/></div>
        </Show>
        <Tab key="sky" open><SkyTab/></Tab>
        <Tab key="networks" open><NetworksTab/></Tab>
        <Show when=has_data>
            <Sheet/>
            <Show when=move || !is_of_images() && !app.hides("downloads")><Downloads/></Show>
        </Show>
        <Glossary/>
    }
}

/// A tab with workers of its own. It starts when first opened, and goes on while another is shown.
#[component]
fn Tab(key: &'static str, open: Memo<&'static str>, children: ChildrenFn) -> impl IntoView {
    let was_opened = Memo::new(move |before: Option<&bool>| open.get() == key || before == Some(&true));
    view! { <div class="tab" hidden=move || open.get() != key><Show when=move || was_opened.get()>{children()}</Show></div> }
}
