//! Which images are read, how far the reading is, and what was left out.

use folsom_charts::Block;
use folsom_outline::words::{counted, listed, thousands};
use folsom_sky_messages::{Phase, Status};
use leptos::prelude::*;

use super::fields::Entry;
use super::state::{Intent, use_sky};
use crate::blocks::Blocks;

#[component]
pub fn Reading() -> impl IntoView {
    let sky = use_sky();
    let warnings = Memo::new(move |_| {
        let absent = sky.given.is_in_use().then(|| sky.given.images.with(|images| absence(&images.absent()))).flatten();
        absent.into_iter().chain(sky.status.get().warnings).map(Block::Warning).collect::<Vec<_>>()
    });
    let failure = move |cause: String| {
        view! {
            <div class="notice error row spread" role="alert">
                <p>"The images' worker stopped: " {cause} ". Your files are still loaded. Read fewer images, or reload the page."</p>
                <button on:click=move |_| sky.send(true)>"Try again"</button>
            </div>
        }
    };
    view! {
        <section aria-label="Reading">
            <Show when=move || !sky.given.is_in_use()>
                <p>
                    <span class="tag simulated">"simulated"</span>
                    " This is the sample's camera, drawn from the same clouds as its irradiance. For real skies, drop a \
                     .tar.bz2, .tar or .zip archive or a Parquet file of any size, a folder, or single images on this page."
                </p>
            </Show>
            <div class="row">
                <Progress/>
                <details class="choice" open=move || sky.given.is_in_use()>
                    <summary>"Which images"</summary>
                    <div class="row">
                        <Entry key="every" label="Every Nth image" kind="number"/>
                        <Entry key="from" label="From (UTC)" kind="date"/>
                        <Entry key="to" label="To (UTC)" kind="date"/>
                    </div>
                </details>
            </div>
            {move || sky.failure.get().map(failure)}
            <div aria-live="polite"><Blocks blocks=warnings/></div>
        </section>
    }
}

fn absence(names: &[&str]) -> Option<String> {
    let subject = if names.len() > 3 { counted(names.len(), "file") } else { listed(names) };
    (!names.is_empty()).then(|| {
        format!("The browser kept what was read, but not the images. Drop {subject} again to see them, or to read on.")
    })
}

#[component]
fn Progress() -> impl IntoView {
    let sky = use_sky();
    let phase = Memo::new(move |_| sky.status.with(|status| status.phase));
    let is_under_way = Memo::new(move |_| {
        sky.intent.get() == Intent::Pause && phase.get() != Phase::Finished
            || sky.intent.get() == Intent::Read && [Phase::Opening, Phase::Reading].contains(&phase.get())
    });
    let is_paused = move || sky.intent.get() == Intent::Pause;
    let toggle = move |_| sky.intent.set(if is_paused() { Intent::Read } else { Intent::Pause });
    let can_go_on = move || sky.intent.get() == Intent::Cancel && phase.get() != Phase::Finished;
    let text = move || sky.status.with(|status| describe(status, sky.intent.get()));
    let is_shown = move || sky.failure.with(Option::is_none) && (sky.given.is_in_use() || sky.sample_features.get());
    view! {
        <div class="progress grow" hidden=move || !is_shown()>
            <span>{text}</span>
            <Show when=move || is_under_way.get()>
                <progress aria-label="Share of the images read" max="1" value=move || sky.status.with(|status| status.share)></progress>
                <button on:click=toggle>{move || if is_paused() { "Resume" } else { "Pause" }}</button>
                <button aria-label="Cancel reading" on:click=move |_| sky.intent.set(Intent::Cancel)>"Cancel"</button>
            </Show>
            <Show when=can_go_on><button on:click=move |_| sky.intent.set(Intent::Read)>"Read on"</button></Show>
        </div>
        <span class="unseen" role="status">{move || (phase.get() == Phase::Finished && is_shown()).then_some("The images have been read.")}</span>
    }
}

pub fn describe(status: &Status, intent: Intent) -> String {
    let (images, percent) = (counted(status.images, "image"), (100.0 * status.share).floor());
    let restored = match status.restored {
        0 => String::new(),
        count => format!(", {} of them from the browser's storage", thousands(count)),
    };
    match (status.phase, intent) {
        (Phase::Opening, _) => "Looking for the sky circle and the sun…".into(),
        (Phase::Finished, _) => format!("{images} read{restored}."),
        (_, Intent::Pause) => format!("Paused at {percent}%, with {images}."),
        (Phase::Stopped, _) | (_, Intent::Cancel) => format!("Stopped at {percent}%. {images} kept{restored}."),
        (Phase::Reading, _) if status.images_a_second > 0.0 && status.seconds_left.is_finite() => {
            format!("{images} · {:.0} a second · {} left", status.images_a_second, duration(status.seconds_left))
        }
        (Phase::Reading, _) => format!("{images} · {percent}%"),
    }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..100.0 => format!("{:.0} s", seconds.ceil()),
        ..6000.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}
