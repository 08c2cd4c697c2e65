//! The data that a link names and the page does not yet have.

use folsom_core::settings::Link;
use folsom_outline::published::RECORD_PAGE;
use folsom_outline::words::listed;
use leptos::prelude::*;

use crate::controls::ProgressBar;
use crate::state::{App, Fetching, is_same};

#[component]
pub fn Wanted() -> impl IntoView {
    view! { <Downloads/><AskedFiles/> }
}

#[component]
fn UseSample() -> impl IntoView {
    let address = App::get().address;
    view! { <button on:click=move |_| address.open(Link::default())>"Show the sample instead"</button> }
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
        let link = |address: String, name: String| view! { <li><a href=address target="_blank" rel="noreferrer">{name}</a></li> };
        let mut links: Vec<_> =
            library.remotes.get().into_iter().map(|remote| link(remote.address, remote.name)).collect();
        if address.link.with(|link| !link.source.zenodo.is_empty()) {
            links.push(link(RECORD_PAGE.into(), "The dataset's page at Zenodo".into()));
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
                <p>"You can also download the files by hand, and drop them on this page:"</p>
                <ul>{by_hand}</ul>
                <div class="row"><button on:click=move |_| fetcher.try_again()>"Try again"</button><UseSample/></div>
            </section>
        }
        .into_any(),
        Fetching::Idle | Fetching::Loading(_) => ().into_any(),
    }
    };
    view! { <ProgressBar progress cancel=move || fetcher.cancel()/> {stop} }
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Same,
    Different,
    Missing,
}

#[component]
fn AskedFiles() -> impl IntoView {
    let library = App::get().library;
    let verdicts = Memo::new(move |_| {
        let given: Vec<_> = library.in_use().into_iter().flat_map(|file| file.tables).collect();
        let judge = |(name, hash): (String, String)| {
            let is_namesake = |other: &str| other.rsplit('/').next() == name.rsplit('/').next();
            let verdict = if given.iter().any(|(_, md5)| is_same(md5, &hash)) {
                Verdict::Same
            } else if given.iter().any(|(other, _)| is_namesake(other)) {
                Verdict::Different
            } else {
                Verdict::Missing
            };
            (name, verdict)
        };
        let asked: Vec<_> = library.asked_for.get().into_iter().map(judge).collect();
        let extra =
            given.len().saturating_sub(asked.iter().filter(|(_, verdict)| *verdict != Verdict::Missing).count());
        (asked, extra)
    });
    move || {
        let (verdicts, extra) = verdicts.get();
        let all_same = verdicts.iter().all(|(_, verdict)| *verdict == Verdict::Same);
        let lead = match (library.awaits_files(), all_same, extra) {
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
                    {library.awaits_files().then(UseSample)}
                </section>
            }
        })
    }
}
