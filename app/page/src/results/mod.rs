//! The middle of the page: tabs, the open view, and what can be taken away.

mod downloads;
mod glossary;
mod sheet;
mod status;
mod tabs;
mod tomorrow;

use folsom_outline::course::open_lesson;
use leptos::prelude::*;

pub use sheet::Sheet;

use crate::data::Wanted;
use crate::entrances::{Bring, Gallery};
use crate::lessons::{LessonList, OpenLesson, TeachersWords};
use crate::networks::NetworksTab;
use crate::sky::{CloudProgress, SkyTab};
use crate::state::App;
use crate::training::{DeviceCheck, OwnWeights, StudiesTab, TrainTab};
use downloads::Downloads;
use glossary::Glossary;
use status::{EngineStatus, NoticeList};
use tabs::Tabs;
use tomorrow::Tomorrow;

#[component]
pub fn Results(is_workbench: Memo<bool>) -> impl IntoView {
    let app @ App { address, .. } = App::get();
    let open = Memo::new(move |_| address.view().key);
    let lesson = Memo::new(move |_| address.link.with(|link| Some(open_lesson(&link.view)?.0)));
    let has_data = Memo::new(move |_| !app.library.awaits_files() && app.engine.outline.with(Option::is_some));
    // Today and tomorrow are never the sample's, whose results would be all there is to download.
    let has_downloads = move || {
        let is_sample = app.engine.outline.with(|outline| outline.as_ref().is_some_and(|outline| outline.is_sample));
        !(address.view().is_of_images() || app.hides("downloads") || is_sample && open.get() == "tomorrow")
    };
    let weights = OwnWeights::restore();
    let entrance = move || match open.get() {
        "gallery" => view! { <Gallery/> }.into_any(),
        "bring" => view! { <Bring/> }.into_any(),
        "lessons" => view! { <LessonList/> }.into_any(),
        _ => ().into_any(),
    };
    view! {
        <TeachersWords/>
        <NoticeList/>
        <Wanted/>
        {entrance}
        <Show when=move || is_workbench.get() && !app.hides("tabs")><Tabs/></Show>
        <Show when=move || !address.view().is_entrance()><EngineStatus/><CloudProgress/></Show>
        {move || lesson.get().filter(|_| !app.library.awaits_files()).map(|place| view! { <OpenLesson place/> })}
        <Tab keys=&["sky", "sky-day"] open><SkyTab/></Tab>
        <Tab keys=&["networks"] open><NetworksTab/></Tab>
        <Tab keys=&["train"] open><TrainTab weights/></Tab>
        <Tab keys=&["studies"] open><StudiesTab weights/></Tab>
        <Tab keys=&["device"] open><DeviceCheck/></Tab>
        <Show when=move || is_workbench.get() && has_data.get()>
            <Sheet/>
            <Show when=move || open.get() == "tomorrow"><Tomorrow/></Show>
            <Show when=has_downloads><Downloads/></Show>
        </Show>
        <Show when=move || is_workbench.get()><Glossary/></Show>
    }
}

/// A tab with workers of its own. It starts when first opened, and goes on while another is shown.
#[component]
fn Tab(keys: &'static [&'static str], open: Memo<&'static str>, children: ChildrenFn) -> impl IntoView {
    let was_opened = Memo::new(move |before: Option<&bool>| keys.contains(&open.get()) || before == Some(&true));
    view! { <div class="tab" hidden=move || !keys.contains(&open.get())><Show when=move || was_opened.get()>{children()}</Show></div> }
}
