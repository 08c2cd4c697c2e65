//! The way in for a user's own measurements and forecasts.

use leptos::prelude::*;

use crate::data::{DropZone, SetAside};
use crate::state::App;

const MEASUREMENTS: &str = "timestamp,ghi\n2024-06-01 12:00,705\n2024-06-01 12:15,731";
const FORECASTS: &str = "issued,valid,my_ghi_forecast\n2024-06-01 12:00,2024-06-01 12:15,712";

#[component]
pub fn Bring() -> impl IntoView {
    view! {
        <section class="entrance bring">
            <h2>"Check my forecast or station"</h2>
            <p>"Your files are read in this browser, and are never uploaded."</p>
            <DropZone/>
            <SetAside/>
            <div class="cards">
                <div class="card">
                    <h3>"Start with measurements"</h3>
                    <p>
                        "A table with a time and the sunlight on level ground, or a PV plant's power, over a month or more. \
                         CSV, Excel and most publishers' files are read as they are. \
                         The page asks for the site if the file does not give it."
                    </p>
                    <pre>{MEASUREMENTS}</pre>
                </div>
                <div class="card">
                    <h3>"Add forecasts, if you have any"</h3>
                    <p>"Each is ranked beside the built-in models, on the same rows, with a test of whether its lead is real."</p>
                    <pre>{FORECASTS}</pre>
                </div>
            </div>
            <p class="help">"You can also drop sky images, networks, saved models, or a table of many stations."</p>
            <FromAddress/>
        </section>
    }
}

#[component]
fn FromAddress() -> impl IntoView {
    let App { address, fetcher, .. } = App::get();
    let (text, demand) = (RwSignal::new(String::new()), RwSignal::new(None));
    let load = move || {
        let url = text.get().trim().to_string();
        fetcher.allow(std::slice::from_ref(&url));
        if !address.link.with(|link| link.source.urls.contains(&url)) {
            demand.set(address.set("url", &url).err());
        }
        if demand.read_untracked().is_none() {
            address.amend(|link| link.view.tab.clear());
        }
    };
    view! {
        <details class="group">
            <summary>"Load a file from an address"</summary>
            <div class="row">
                <label class="field grow">
                    <span>"Address"</span>
                    <input type="url" placeholder="https://" bind:value=text on:keydown=move |event| if event.key() == "Enter" { load() }/>
                </label>
                <button on:click=move |_| load()>"Load"</button>
            </div>
            {move || demand.get().map(|demand| view! { <p class="demand" role="alert">"Not loaded: " {demand} "."</p> })}
            <p class="help">"The link then brings the file to everyone who opens it."</p>
        </details>
    }
}
