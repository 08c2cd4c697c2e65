//! The buttons that save results as files.

use folsom_messages::{Answer, Export, Question};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::platform::save;
use crate::state::{Address, App};

#[component]
pub fn Downloads() -> impl IntoView {
    let App { engine, address, notices, .. } = App::get();
    let button = move |label: &'static str, export: fn(Address) -> Export| {
        let is_awaited = RwSignal::new(false);
        let download = move || async move {
            let source = || address.link.with_untracked(|link| link.source.clone());
            // A report names its files, which can change while it waits for the models.
            let answer = loop {
                let (named, wanted) = (source(), untrack(|| export(address)));
                let is_report = matches!(wanted, Export::Report { .. });
                let answer = engine.ask(Question::Export(wanted)).await;
                if !is_report || answer.is_err() || source() == named {
                    break answer;
                }
            };
            let saved = match answer {
                Ok(Answer::File { name, blob }) => save(&name, &blob),
                other => other.map(drop),
            };
            is_awaited.try_set(false);
            if let Err(cause) = saved {
                notices.warn(format!("Nothing was saved. {cause}"));
            }
        };
        let click = move |_| {
            if !is_awaited.get() {
                is_awaited.set(true);
                spawn_local(download());
            }
        };
        view! { <button aria-disabled=move || is_awaited.get().to_string() on:click=click>{label}</button> }
    };
    view! {
        <section class="downloads">
            <h2>"Download"</h2>
            <div class="row">
                {button("Scores (CSV)", |_| Export::Scores)}
                {button("Forecasts (CSV)", |_| Export::Forecasts)}
                {button("Report (HTML)", |address| Export::Report { page: Address::page(), link: address.url() })}
                {button("Prepared files (ZIP)", |_| Export::Prepared)}
            </div>
            <p class="help">"Each covers every range and variable. The report also holds the settings, the files' checksums, and the link and command that repeat the run."</p>
            <details class="group">
                <summary>"Save the trained models"</summary>
                <div class="row">
                    {button("Save as scored here", |_| Export::Model { on_everything: false })}
                    {button("Train on all the data and save", |_| Export::Model { on_everything: true })}
                </div>
                <p class="help">"The scored models learned only from the data before the test period. Later, drop the saved file here with your newest measurements to get a forecast without training."</p>
            </details>
        </section>
    }
}
