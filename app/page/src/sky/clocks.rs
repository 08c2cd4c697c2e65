//! The choice between an image's two times, their drift, and what it does to skill.

use folsom_browser::worker::Bytes;
use folsom_charts::Block;
use folsom_messages as engine;
use folsom_sky::can_label;
use folsom_sky_messages::{Answer, Question};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::fields::{Entry, value_of};
use super::state::{Intent, Sky, use_sky};
use crate::blocks::Blocks;
use crate::controls::{Buttons, owned};
use crate::state::App;

#[component]
pub fn Clocks() -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    let blocks = Memo::new(move |_| {
        let (notes, mut drift) = sky.timing.get();
        if let Some(chart) = drift.as_mut().filter(|_| !sky.given.is_in_use()) {
            chart.stamp = Some("simulated data".into());
        }
        notes.into_iter().map(Block::Warning).chain(drift.map(Block::from)).collect::<Vec<_>>()
    });
    view! {
        <section>
            <h2>"Capture time"</h2>
            <p>
                "An image has two times. At Folsom the file's modification time is right, and the time in its name runs up \
                 to 12 minutes late. At most other stations the name is right."
            </p>
            <div class="row">
                <Show when=move || !app.hides("clock")>
                    <Buttons
                        label="Clock"
                        choices=owned(&[("mtime", "Modification time"), ("name", "File name")])
                        value=value_of("clock")
                        choose=move |clock: String| app.address.choose(&[("clock", &clock)])
                    />
                </Show>
                <Entry key="name-tz" label="Time zone of the names" hint="UTC".to_owned()/>
            </div>
            <Blocks blocks/>
            <Show when=move || sky.frames.with(Option::is_some)><Comparison/></Show>
        </section>
    }
}

#[component]
fn Comparison() -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    let (is_wanted, result) = (sky.compares, RwSignal::new(None::<Vec<Block>>));
    // Everything that the comparison depends on, once it is all at hand and on screen.
    let basis = Memo::new(move |_| {
        let is_open = is_wanted.get() && app.address.link.with(|link| link.view.tab == "sky");
        let list = sky.frames.get().filter(|_| is_open && sky.features.with(Option::is_some))?;
        let files: Vec<u32> = app.library.in_use().iter().map(|file| file.key).collect();
        Some((list.id, files, app.address.link.with(|link| link.settings.clone())))
    });
    Effect::new(move || {
        result.set(None);
        let Some(asked) = basis.get() else { return };
        spawn_local(async move {
            let blocks = compare(app, sky, asked.0).await.unwrap_or_else(|problem| vec![Block::Warning(problem)]);
            if basis.try_get_untracked() == Some(Some(asked)) {
                result.set(Some(blocks));
            }
        });
    });
    let toggle = move |_| {
        is_wanted.set(!is_wanted.get());
        if is_wanted.get() && !sky.given.is_in_use() {
            sky.sample_features.set(true);
            sky.intent.set(Intent::Read);
        }
    };
    let waiting = move || {
        let share = sky.status.with(|status| (100.0 * status.share).floor());
        let is_read = sky.features.with(Option::is_some);
        (is_wanted.get() && result.with(Option::is_none))
            .then(|| if is_read { "Fitting and scoring…".into() } else { format!("Computing the features: {share}%") })
    };
    view! {
        <div class="row centred">
            <button aria-expanded=move || is_wanted.get().to_string() on:click=toggle>
                {move || if is_wanted.get() { "Hide the comparison" } else { "Compare skill under the two clocks" }}
            </button>
            <p class="help">{waiting}</p>
        </div>
        <div class="comparison" aria-live="polite"><Blocks blocks=Signal::derive(move || result.get().unwrap_or_default())/></div>
    }
}

async fn compare(app: App, sky: Sky, list: u32) -> Result<Vec<Block>, String> {
    let is_sample = app.engine.outline.with_untracked(|outline| outline.as_ref().map(|outline| outline.is_sample));
    let images_are_sample = !untrack(|| sky.given.is_in_use());
    if images_are_sample && is_sample.is_some_and(|is_sample| !can_label(images_are_sample, is_sample)) {
        return Err("The sample's camera says nothing about your measurements. Drop your station's images.".into());
    }
    let Answer::Clocks(tables) = sky.ask(list, Question::Clocks).await? else { return Ok(Vec::new()) };
    match app.engine.ask(engine::Question::Clocks(Bytes::from(tables.as_slice()))).await? {
        engine::Answer::Blocks(blocks) => Ok(blocks),
        _ => Ok(Vec::new()),
    }
}
