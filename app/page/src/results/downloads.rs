//! The buttons that save results as files.

use folsom_messages::{Answer, Export, Extent, Question, Sizes};
use folsom_outline::words::size;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::platform::save;
use crate::state::{Address, App, Status};

#[component]
pub fn Downloads() -> impl IntoView {
    let App { engine, address, notices, .. } = App::get();
    let extent = RwSignal::new(Extent::All);
    let sizes = RwSignal::new(Sizes::default());
    let is_open = RwSignal::new(false);
    let is_done = Memo::new(move |_| matches!(engine.status.get(), Status::Done));
    Effect::new(move || {
        let extent = extent.get();
        if is_open.get() && is_done.get() {
            spawn_local(async move {
                if let Ok(Answer::Sizes(found)) = engine.ask(Question::Sizes(extent)).await {
                    sizes.try_set(found);
                }
            });
        }
    });
    let about = move |bytes: fn(&Sizes) -> u64| {
        move || Some(sizes.with(bytes)).filter(|&bytes| bytes > 0).map(|bytes| format!("about {}", size(bytes)))
    };
    let button = move |label: &'static str, export: fn(Address) -> Export| {
        let is_awaited = RwSignal::new(false);
        let download = move || async move {
            let source = || address.link.with_untracked(|link| link.source.clone());
            // A report names its files, which can change while it waits for the models.
            let answer = loop {
                let (named, wanted) = (source(), untrack(|| export(address)));
                // A model that lacks some of its parts cannot be saved.
                if matches!(wanted, Export::Model { .. }) && engine.is_cancelled() {
                    engine.resume();
                }
                let is_report = matches!(wanted, Export::Report { .. });
                let answer = engine.ask(Question::Export(wanted, extent.get_untracked())).await;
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
        <details class="group downloads" on:toggle:target=move |event| is_open.set(event.target().open())>
            <summary>"Download the results, or save the trained models"</summary>
            <div class="row">
                {button("Summary (CSV)", |_| Export::Summary)}
                {button("Report (HTML)", |address| Export::Report { page: Address::page(), link: address.url() })}
                <Show when=move || !sizes.get().is_of_stations>
                    {button("Scores (CSV)", |_| Export::Scores)}
                    <span class="sized">{button("Forecasts (CSV)", |_| Export::Forecasts)}{about(|sizes| sizes.forecasts)}</span>
                    <Show when=move || sizes.get().has_quantiles>{button("Quantiles (CSV)", |_| Export::Quantiles)}</Show>
                    <Show when=move || engine.automatic("plant").is_some()>{button("Daily energy (CSV)", |_| Export::DailyEnergy)}</Show>
                    <span class="sized">{button("Prepared files (ZIP)", |_| Export::Prepared)}{about(|sizes| sizes.prepared)}</span>
                </Show>
            </div>
            <label class="switch">
                <input type="checkbox" on:change:target=move |event| extent.set(if event.target().checked() { Extent::View } else { Extent::All })/>
                "Only the range and variable in view"
            </label>
            <p class="help">"The summary has each model's pooled errors, interval and test, and the scores have every horizon. The report adds the settings, the files' checksums, and the link and command that repeat the run."</p>
            <div hidden=move || sizes.get().is_of_stations>
                <h3>"Save the trained models"</h3>
                <div class="row">
                    {button("Save as scored here", |_| Export::Model { on_everything: false })}
                    {button("Train on all the data and save", |_| Export::Model { on_everything: true })}
                </div>
                <p class="help">"The scored models learned only from the data before the test period. Later, drop the saved file here with your newest measurements to get a forecast without training."</p>
            </div>
        </details>
    }
}
