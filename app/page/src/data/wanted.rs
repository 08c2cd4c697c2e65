//! The data that a link names and the page does not yet have.

use folsom_core::settings::Link;
use folsom_outline::download::address_for_saving;
use folsom_outline::linked_files::{Comparison, Verdict};
use folsom_outline::published::RECORD_PAGE;
use folsom_outline::words::listed;
use leptos::prelude::*;

use super::drop_zone::ChooseButtons;
use crate::controls::ProgressBar;
use crate::state::{App, Fetching};

#[component]
pub fn Wanted() -> impl IntoView {
    view! { <Downloads/><AskedFiles/> }
}

#[component]
fn UseSample() -> impl IntoView {
    let app = App::get();
    view! { <button hidden=move || app.hides("data") on:click=move |_| app.address.open(Link::default())>"Show the sample instead"</button> }
}

#[component]
fn Downloads() -> impl IntoView {
    let App { fetcher, library, address, .. } = App::get();
    let progress =
        Signal::derive(
            move || if let Fetching::Loading(progress) = fetcher.state.get() { Some(progress) } else { None },
        );
    let addresses = move || address.link.with(|link| link.source.urls.clone());
    let by_hand = move || {
        let link = |(address, name): (String, String)| {
            view! { <li><a href=address_for_saving(&address) download=name.clone() target="_blank" rel="noreferrer">{name.clone()}</a></li> }.into_any()
        };
        let missing = library.missing_remotes().into_iter().map(|remote| (remote.address, remote.name));
        let mut links: Vec<_> = missing.map(link).collect();
        if address.link.with(|link| !link.source.zenodo.is_empty()) {
            links.push(view! { <li><a href=RECORD_PAGE target="_blank" rel="noreferrer">"The dataset's page at Zenodo"</a></li> }.into_any());
        }
        links
    };
    let stop = move || {
        match fetcher.state.get() {
        Fetching::Asking(hosts) => view! {
            <section class="notice" aria-label="Permission">
                <p>"This link wants to fetch data from " <strong>{listed(&hosts)}</strong> ". That host will see your network address. Nothing of yours is sent."</p>
                <ul>{addresses().into_iter().map(|url| view! { <li>{url}</li> }).collect_view()}</ul>
                <div class="row"><button class="primary" on:click=move |_| fetcher.allow(&addresses())>"Fetch"</button><UseSample/></div>
            </section>
        }
        .into_any(),
        Fetching::Failed(message) => view! {
            <section class="notice error" role="alert">
                <p>{message}</p>
                <p>"You can also download what is missing by hand, and drop it on this page:"</p>
                <ul>{by_hand}</ul>
                <div class="row"><button on:click=move |_| fetcher.try_again()>"Try again"</button><ChooseButtons/><UseSample/></div>
            </section>
        }
        .into_any(),
        Fetching::Idle | Fetching::Loading(_) => ().into_any(),
    }
    };
    view! { <ProgressBar progress cancel=move || fetcher.cancel()/> {stop} }
}

#[component]
fn AskedFiles() -> impl IntoView {
    let library = App::get().library;
    let has_some = Memo::new(move |_| library.in_use().iter().any(|file| !file.tables.is_empty()));
    move || {
        let Comparison { verdicts, extra, is_incomplete, .. } = library.comparison.get();
        let all_same = verdicts.iter().all(|(_, verdict)| *verdict == Verdict::Same);
        let lead = match (is_incomplete, all_same, extra) {
            (true, ..) if has_some.get() => {
                "Some of this link's files are still missing. Drop them on this page to see its results."
            }
            (true, ..) => {
                "This link was made from files on someone's computer. Drop the same files on this page to see its results."
            }
            (_, true, 0) => "These are the same files that the link was made from.",
            (_, true, _) => "You have the link's files and others too, so the results may differ from its author's.",
            _ => "These are not the files that the link was made from, so the results may differ from its author's.",
        };
        let item = |(name, verdict): &(String, Verdict)| {
            let word = match verdict {
                Verdict::Same => "the same",
                Verdict::Different => "same name, different content",
                Verdict::Missing => "not yet given",
            };
            view! { <li>{name.clone()} ": " <strong>{word}</strong></li> }
        };
        (!verdicts.is_empty()).then(|| {
            view! {
                <section class="notice asked" class:warning=!all_same || { extra > 0 } role="status">
                    <p>{lead}</p>
                    <ul>{verdicts.iter().map(item).collect_view()}</ul>
                    {is_incomplete.then(|| view! {
                        <div class="row">
                            <ChooseButtons/>
                            <Show when=move || has_some.get()>
                                <button on:click=move |_| library.stop_waiting()>"Go on without them"</button>
                            </Show>
                            <UseSample/>
                        </div>
                    })}
                </section>
            }
        })
    }
}
