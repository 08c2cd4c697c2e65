//! Data from elsewhere: the paper's own files, or a file at an address.

use folsom_core::Range;
use folsom_core::settings::Link;
use folsom_outline::published::{LICENCE, PAPER_SETTINGS, RECORD_PAGE, download_size};
use folsom_outline::words::size;
use leptos::prelude::*;

use crate::controls::Menu;
use crate::state::App;

#[component]
pub fn Sources() -> impl IntoView {
    view! { <section><h2>"Check the paper"</h2><Reproduce/><FromAddress/></section> }
}

#[component]
fn Reproduce() -> impl IntoView {
    let App { address, fetcher, .. } = App::get();
    let range = RwSignal::new("day-ahead".to_string());
    let choice = |name: &str| (name.to_string(), format!("{name}, about {}", size(download_size(name))));
    let choices: Vec<_> = Range::PAPER.into_iter().rev().map(choice).collect();
    let reproduce = move |_| {
        let pairs = PAPER_SETTINGS.map(|(key, text)| format!("{key}={text}")).join("&");
        address.open(Link::parse(&format!("v=1&{pairs}&zenodo={}", range.get())).0);
        fetcher.try_again();
    };
    view! {
        <div class="row">
            <Menu label="Range to download" choices value=range choose=move |text| range.set(text)/>
            <button on:click=reproduce>"Reproduce the paper"</button>
        </div>
        <p class="help">"Fetches the authors' prepared files from Zenodo, and sets our scores beside the published ones."</p>
        <p class="help">{LICENCE} " " <a href=RECORD_PAGE target="_blank" rel="noreferrer">"Open that page"</a></p>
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
