//! Under a chart: its caption, and the ways to take its numbers or its picture away.

use folsom_browser::blob_of;
use folsom_charts::Chart;
use folsom_charts::live::{Live, is_in_utc};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::framing::{Framing, FramingFields};
use super::zoom::Zoom;
use crate::blocks::table::TableFigure;
use crate::platform::{png_of, save, save_text};
use crate::state::App;

#[derive(Clone, Copy)]
enum Format {
    Csv,
    Svg,
    Png,
}

#[component]
pub fn Tools(chart: Memo<Chart>, live: Memo<Live>, zoom: Zoom) -> impl IntoView {
    let app @ App { address, notices, .. } = App::get();
    let shows_table = RwSignal::new(false);
    let table = Memo::new(move |_| if shows_table.get() { live.read().numbers().table() } else { Default::default() });
    let shows_framing = RwSignal::new(false);
    let framing = RwSignal::new(Framing::default());
    let store = move |format: Format| {
        let live = live.get_untracked();
        let framing = framing.get_untracked();
        spawn_local(async move {
            if let Err(cause) = saved(&live, format, &framing).await {
                notices.warn(format!("The chart could not be saved: {cause}."));
            }
        });
    };
    let button = move |format: Format, name: &'static str| {
        view! { <button class="quiet" aria-label=format!("Save {name}") on:click=move |_| store(format)>{name}</button> }
    };
    let in_utc = Memo::new(move |_| address.link.with(|link| link.view.in_utc));
    let has_two_clocks =
        move || chart.with(is_in_utc) && !["", "UTC"].contains(&&*app.engine.site_zone.get().0) && !app.hides("utc");
    let switch_clock = move |_| address.change(|link| link.view.in_utc = !link.view.in_utc);
    view! {
        <div class="under">
            <p class="caption">{move || chart.with(|chart| chart.caption.clone())}</p>
            <div class="tools">
                <Show when=move || zoom.span.get().is_some()>
                    <button class="quiet reset" on:click=move |_| zoom.reset()>"Reset zoom"</button>
                </Show>
                <Show when=has_two_clocks>
                    <button class="quiet" on:click=switch_clock>{move || if in_utc.get() { "Show local time" } else { "Show UTC" }}</button>
                </Show>
                <button class="quiet" aria-expanded=move || shows_table.get().to_string() on:click=move |_| shows_table.update(|on| *on = !*on)>"Table"</button>
                <Show when=move || !app.hides("downloads")>
                    {button(Format::Csv, "CSV")} {button(Format::Svg, "SVG")} {button(Format::Png, "PNG")}
                    <button class="quiet" aria-label="Size and title of the saved picture" aria-expanded=move || shows_framing.get().to_string() on:click=move |_| shows_framing.update(|on| *on = !*on)>"Size"</button>
                </Show>
            </div>
        </div>
        <Show when=move || shows_framing.get()><FramingFields framing chart/></Show>
        <Show when=move || shows_table.get()><div class="numbers"><TableFigure table/></div></Show>
    }
}

async fn saved(live: &Live, format: Format, framing: &Framing) -> Result<(), String> {
    let name = file_stem(&live.chart);
    let svg = || framing.svg(&live.chart);
    match format {
        Format::Csv => save(
            &format!("{name}.csv"),
            &blob_of(&live.numbers().csv(), "text/csv").map_err(|error| error.to_string())?,
        ),
        Format::Svg => save_text(&format!("{name}.svg"), &svg(), "image/svg+xml"),
        Format::Png => save(&format!("{name}.png"), &png_of(&svg()).await?),
    }
}

/// The stamp comes first, so that no long title can push it out.
fn file_stem(chart: &Chart) -> String {
    let text = format!("{} {}", chart.stamp.as_deref().unwrap_or_default(), chart.title).to_lowercase();
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(16).collect::<Vec<_>>().join("-")
}
