//! The parts of the page, and where they stand.

use gloo::utils::document;
use leptos::html::Main;
use leptos::prelude::*;

use crate::controls::Settings;
use crate::data::{DataPanel, Privacy, SampleCard, Sources};
use crate::lessons::LessonMenu;
use crate::results::Results;
use crate::share::{CopyLink, Teach};
use crate::sky::Sky;
use crate::state::{App, Status};

#[component]
pub fn Page() -> impl IntoView {
    let app = App::start();
    Sky::start(app);
    let main = NodeRef::<Main>::new();
    let title = Memo::new(move |_| app.address.link.with(|link| link.view.title.clone()));
    Effect::new(move || {
        let title = title.get();
        document().set_title(&if title.is_empty() { "Folsom Lab".into() } else { title + " · Folsom Lab" });
    });
    let state = move || match app.engine.status.get() {
        Status::Waiting => "waiting",
        Status::Working(_) => "working",
        Status::Done => "done",
        Status::Cancelled => "cancelled",
        Status::Failed(_) => "failed",
    };
    let is_bare = move || app.hides("data") && app.hides("settings");
    view! {
        <button class="skip" on:click=move |_| drop(main.get().map(|main| main.focus()))>"Skip to the results"</button>
        <header class="masthead" hidden=move || app.hides("header")>
            <h1><a href="#v=1">"Folsom Lab"</a></h1>
            <p class="tagline">"Try and check solar forecasts. Nothing is installed, and nothing is uploaded."</p>
            <div class="row">
                <Show when=move || !app.hides("lessons")><LessonMenu/></Show>
                <CopyLink/>
            </div>
        </header>
        <div class="columns" class:bare=is_bare>
            <aside class="data" aria-label="Data" hidden=move || app.hides("data")><DataPanel/></aside>
            <main node_ref=main tabindex="-1" data-state=state><Results/></main>
            <aside class="settings" aria-label="Settings" hidden=is_bare>
                <Show when=move || !app.hides("settings")><SampleCard/><Settings/></Show>
                <Show when=move || !app.hides("data")><Sources/></Show>
                <Show when=move || !app.hides("teach")><Teach/></Show>
            </aside>
        </div>
        <footer>
            <Privacy/>
            <p>
                "After the benchmark of "
                <a href="https://doi.org/10.1063/1.5094494" rel="noreferrer">"Pedro, Larson and Coimbra (2019)"</a>
                ". Folsom Lab " {env!("CARGO_PKG_VERSION")} "."
            </p>
        </footer>
    }
}
