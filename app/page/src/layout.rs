//! The parts of the page, and where they stand.

use folsom_outline::course::open_lesson;
use gloo::utils::{document, document_element};
use leptos::html::Main;
use leptos::prelude::*;

use crate::blocks::SharedCursor;
use crate::controls::{Bubble, Settings};
use crate::data::{DataPanel, FileInputs, Privacy};
use crate::entrances::Reproduce;
use crate::results::Results;
use crate::share::{CopyLink, TeachButton, TeachPanel};
use crate::sky::{Sky, use_sky};
use crate::state::{App, Status};

/// The views that the masthead leads to, with their labels.
const DOORS: [(&str, &str); 4] =
    [("scores", "Workbench"), ("gallery", "Real data"), ("bring", "Your data"), ("lessons", "Lessons")];

#[component]
pub fn Page() -> impl IntoView {
    let app @ App { address, library, .. } = App::start();
    Sky::start(app);
    let sky = use_sky();
    let (bubble, inputs) = (Bubble::default(), FileInputs::default());
    provide_context(bubble);
    provide_context(inputs);
    provide_context(SharedCursor::default());
    name_the_document(app);
    let main = NodeRef::<Main>::new();
    let is_teaching = RwSignal::new(false);
    let state = move || match app.engine.status.get() {
        Status::Waiting => "waiting",
        Status::Working(_) => "working",
        Status::Done => "done",
        Status::Cancelled => "cancelled",
        Status::Failed(_) => "failed",
    };
    let is_workbench = Memo::new(move |_| {
        !address.view().is_entrance() && address.link.with(|link| open_lesson(&link.view).is_none())
    });
    let has_own_data =
        Memo::new(move |_| !library.in_use().is_empty() || library.awaits_files() || sky.has_own_images());
    let is_bare = move || !is_workbench.get() || app.hides("data") && app.hides("settings");
    view! {
        <div class="app">
            <button class="skip" on:click=move |_| drop(main.get().map(|main| main.focus()))>"Skip to the results"</button>
            <Show when=move || is_teaching.get()><TeachPanel is_teaching/></Show>
            <Masthead is_workbench is_teaching/>
            <div class="columns" class:bare=is_bare>
                <aside class="data" aria-label="Data" hidden=move || is_bare() || app.hides("data")><DataPanel/></aside>
                <main node_ref=main tabindex="-1" data-state=state><Results is_workbench/></main>
                <aside class="settings" aria-label="Settings" hidden=is_bare>
                    <Show when=move || !app.hides("settings")><Settings has_own_data/></Show>
                    <Show when=move || !app.hides("data")><Reproduce/></Show>
                </aside>
            </div>
            <footer>
                <Privacy/>
                <Show when=move || app.hides("header")><TeachButton is_teaching/></Show>
                <p>
                    "After the benchmark of "
                    <a href="https://doi.org/10.1063/1.5094494" rel="noreferrer">"Pedro, Larson and Coimbra (2019)"</a>
                    ". Folsom Lab " {env!("CARGO_PKG_VERSION")} ". "
                    <button class="quiet" hidden=move || app.hides("tabs") on:click=move |_| app.address.show("device")>"Check this device"</button>
                </p>
            </footer>
            {inputs.view(app)}
            {bubble.view()}
        </div>
    }
}

/// Keeps up the document's title, and the attribute by which the style sheet shows the first screen or the rest.
fn name_the_document(app: App) {
    let title = Memo::new(move |_| app.address.link.with(|link| link.view.title.clone()));
    Effect::new(move || {
        let title = title.get();
        document().set_title(&if title.is_empty() { "Folsom Lab".into() } else { title + " · Folsom Lab" });
    });
    let screen = Memo::new(move |_| if app.address.view().key == "start" { "welcome" } else { "app" });
    Effect::new(move || drop(document_element().set_attribute("data-screen", screen.get())));
}

#[component]
fn Masthead(is_workbench: Memo<bool>, is_teaching: RwSignal<bool>) -> impl IntoView {
    let app @ App { address, .. } = App::get();
    let door = move |(key, label): (&'static str, &'static str)| {
        let is_current = move || match address.view() {
            _ if is_workbench.get() => key == "scores",
            view if view.is_entrance() => key == view.key,
            _ => key == "lessons",
        };
        let part = match key {
            "scores" => "tabs",
            "lessons" => "lessons",
            _ => "data",
        };
        view! {
            <button hidden=move || app.hides(part) aria-current=move || is_current().then_some("true") on:click=move |_| address.show(key)>{label}</button>
        }
    };
    view! {
        <header class="masthead" hidden=move || app.hides("header")>
            <h1><a href="#v=1&view=start">"Folsom Lab"</a></h1>
            <nav aria-label="Sections">{DOORS.map(door).collect_view()}</nav>
            <div class="row"><TeachButton is_teaching/><CopyLink/></div>
        </header>
    }
}
