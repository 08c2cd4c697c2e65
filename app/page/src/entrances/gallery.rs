//! Real data in one click. Each card is a link, so nothing is fetched until one is followed.

use folsom_core::Range;
use folsom_outline::gallery::{EXAMPLES, Example, skippd};
use folsom_outline::published::{LICENCE, RECORD_PAGE, download_size, paper_link};
use folsom_outline::words::size;
use leptos::prelude::*;

use crate::state::{App, Hosts};

#[component]
pub fn Gallery() -> impl IntoView {
    let library = App::get().library;
    let card = move |example: &'static Example| {
        let source = example.source;
        let is_kept = move || library.holds(example).then(|| view! { <span class="tag">"kept for offline use"</span> });
        view! {
            <article class="card choice">
                <h3><a href=format!("#v=1&data={}", example.key)>{example.title}</a></h3>
                <p class="kind">{example.about}</p>
                <p>{example.content} " · " <span class="size">{size(example.bytes())}</span> " " {is_kept}</p>
                <p class="credit">{source.credit} ". " {source.licence} "."</p>
            </article>
        }
    };
    view! {
        <section class="entrance">
            <h2>"Try real data"</h2>
            <p>"Pick a place. Its measurements are fetched from GitHub, checked, and forecast in your browser."</p>
            <div class="cards">{EXAMPLES.iter().map(card).collect_view()}<SkyCard/><RoofCard/><FolsomCard/></div>
        </section>
    }
}

#[component]
fn SkyCard() -> impl IntoView {
    let (fetcher, link) = (App::get().fetcher, skippd::link(&Hosts::of_page().skippd));
    let href = format!("#{}", link.fragment());
    view! {
        <article class="card choice">
            <h3><a href=href on:click=move |_| fetcher.allow(&link.source.urls)>"A sky camera at Stanford, California"</a></h3>
            <p class="kind">"Watch the clouds pass, and estimate a roof's power from the pictures alone."</p>
            <p>"An image and the power every minute · about " <span class="size">{size(skippd::BYTES)}</span> " from Hugging Face"</p>
            <p class="credit">{skippd::CREDIT} "."</p>
        </article>
    }
}

#[component]
fn RoofCard() -> impl IntoView {
    view! {
        <article class="card choice">
            <h3><a href="#v=1&sample-roof=on&view=plant">"A shaded roof"</a> " " <span class="tag simulated">"simulated"</span></h3>
            <p class="kind">"Find the tree beside a roof from its power, and forecast the next day from a weather forecast."</p>
            <p>"Power every 15 minutes for two years · nothing to download"</p>
        </article>
    }
}

#[component]
fn FolsomCard() -> impl IntoView {
    let range = |name: &'static str| {
        view! { <li><a href=format!("#{}", paper_link(name).fragment())>{name}</a> ", about " {size(download_size(name))}</li> }
    };
    view! {
        <article class="card folsom">
            <h3>"Folsom, California: the benchmark paper"</h3>
            <p class="kind">"The authors' own files for 2014 to 2016, from Zenodo, with our scores beside the published ones."</p>
            <ul>{Range::PAPER.into_iter().rev().map(range).collect_view()}</ul>
            <p class="credit">{LICENCE} " " <a href=RECORD_PAGE target="_blank" rel="noreferrer">"Open that page"</a></p>
        </article>
    }
}

/// The paper's smallest range, from anywhere in the workbench.
#[component]
pub fn Reproduce() -> impl IntoView {
    const RANGE: &str = "day-ahead";
    let App { address, fetcher, .. } = App::get();
    let reproduce = move |_| {
        address.open(paper_link(RANGE));
        fetcher.try_again();
    };
    view! {
        <p class="help reproduce">
            <button class="quiet" on:click=reproduce>"Reproduce the paper"</button>
            " with its " {RANGE} " files from Zenodo, about " {size(download_size(RANGE))} "."
        </p>
    }
}
