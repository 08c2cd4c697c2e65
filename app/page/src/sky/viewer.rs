//! A day of frames to scrub or play through, with the measurements moving along.

use std::sync::Arc;

use folsom_core::time::{Time, format_date};
use folsom_outline::words::counted;
use folsom_sky_messages::{Answer, Question};
use gloo::timers::callback::Interval;
use leptos::html::Input;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::frame::{FramePicture, Layer};
use super::labels::{columns, unknown_target};
use super::lens::{MarkingFrame, SunMarker};
use super::measured::{Curve, NetworkAtFrame, Readout, local};
use super::motion::{CloudCaption, MotionSwitch};
use super::place::Place;
use super::state::{Sky, use_sky};
use crate::controls::Menu;
use crate::state::App;

/// Milliseconds between frames while playing, if they can be read that fast.
const FRAME_TIME: u32 = 90;

#[component]
pub fn Viewer() -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    let place = Place::new(sky, app.address);
    let is_loading = follow(sky, app, place);
    let time = Memo::new(move |_| {
        let ((id, frame), list) = sky.shown.get().zip(sky.frames.get())?;
        list.times.get(frame as usize).copied().filter(|_| list.id == id)
    });
    let problem = move || sky.shot.get()?.err().map(|problem| view! { <p class="notice warning">{problem} "."</p> });
    let has_lens = move || sky.frames.with(|list| list.as_ref().is_some_and(|list| list.rig.optics.lens.is_some()));
    let ring = move || if has_lens() { " and a ring on the computed sun" } else { "" };
    let marks = RwSignal::new(None);
    let side = move || app.address.link.with(|link| link.images.size);
    view! {
        <section class="viewer" aria-label="Viewer" aria-busy=move || is_loading.get().to_string()>
            <Chooser place/>
            <div class="pictures">
                <figure>
                    <MarkingFrame marks/>
                    <figcaption>"The frame, with the sky circle" {ring}</figcaption>
                </figure>
                <figure>
                    <FramePicture layer=Layer::Clouds label="The cloud map"/>
                    <CloudCaption/>
                </figure>
                <figure>
                    <FramePicture layer=Layer::Input label="The CNN input"/>
                    <figcaption>"What a CNN sees, " {side} " × " {side} " px"</figcaption>
                </figure>
            </div>
            <MotionSwitch/>
            {problem}
            <Transport place is_loading/>
            <Readout time/>
            <SunMarker marks/>
            <Curve place time/>
            <NetworkAtFrame time/>
        </section>
    }
}

/// Keeps the shot on the frame of `place`, with one question under way at most. The signal says whether one is.
fn follow(sky: Sky, app: App, place: Place) -> RwSignal<bool> {
    let wanted = Memo::new(move |_| {
        let (side, sun_mask) = app.address.link.with(|link| (link.images.size, link.images.sun_mask));
        let motion = app.address.link.with(|link| link.view.shows_motion);
        Some((sky.frames.get()?.id, place.frame.get() as u32, side, sun_mask, motion))
    });
    let (is_loading, answered) = (RwSignal::new(false), StoredValue::new(None));
    Effect::new(move || {
        let (asked, is_busy) = (wanted.get(), is_loading.get());
        let Some((list, frame, side, sun_mask, motion)) = asked.filter(|_| !is_busy && asked != answered.get_value())
        else {
            return;
        };
        answered.set_value(asked);
        is_loading.set(true);
        spawn_local(async move {
            let answer = sky.ask(list, Question::Shot { frame, side, sun_mask, motion }).await;
            let is_listed = sky.frames.with_untracked(|now| now.as_ref().is_some_and(|now| now.id == list));
            if is_listed && !sky.is_outdated.get_untracked() {
                sky.shot.set(match answer {
                    Ok(Answer::Shot(shot)) => Some(Ok(Arc::from(shot))),
                    other => other.err().map(Err),
                });
                sky.shown.set(Some((list, frame)));
            }
            is_loading.try_set(false);
        });
    });
    is_loading
}

#[component]
pub fn Chooser(place: Place) -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    let days = Memo::new(move |_| {
        let entry = |(index, (date, frames)): (usize, &(Time, std::ops::Range<usize>))| {
            (index.to_string(), format!("{} ({})", format_date(*date), counted(frames.len(), "image")))
        };
        place.days.with(|days| days.iter().enumerate().map(entry).collect::<Vec<_>>())
    });
    let neighbour =
        move |step: isize| place.day.get().checked_add_signed(step).filter(|&day| day < days.with(Vec::len));
    let step = move |step: isize, name: &'static str, sign: &'static str| {
        let go = move |_| neighbour(step).into_iter().for_each(|day| place.open_day(day));
        view! { <button aria-label=name aria-disabled=move || neighbour(step).is_none().to_string() on:click=go>{sign}</button> }
    };
    let no_such_day = move || {
        let asked = app.address.link.with(|link| link.view.day)?;
        let is_absent = place.days.with(|days| days.iter().all(|day| day.0 != asked));
        is_absent.then(|| view! { <p class="notice">"There are no images of " {format_date(asked)} ", so the nearest day is shown."</p> })
    };
    let columns = columns(app, sky.frames);
    let choices = Memo::new(move |_| columns.get().into_iter().map(|name| (name.clone(), name)).collect::<Vec<_>>());
    let column =
        Memo::new(move |_| sky.column.get().and_then(|column| column.names.first().cloned()).unwrap_or_default());
    view! {
        <div class="row">
            <div class="day" hidden=move || app.hides("day")>
                <Menu
                    label="Day"
                    choices=days
                    value=Signal::derive(move || place.day.get().to_string())
                    choose=move |day: String| day.parse().into_iter().for_each(|day| place.open_day(day))
                />
                {step(-1, "Previous day", "‹")}
                {step(1, "Next day", "›")}
            </div>
            <Show when=move || { columns.with(Vec::len) > 1 && !app.hides("target") }>
                <Menu label="Measurement" choices value=column choose=move |name: String| app.address.choose(&[("target", &name)])/>
            </Show>
        </div>
        {no_such_day}
        {move || unknown_target(app, &columns.get()).map(|text| view! { <p class="notice warning">{text}</p> })}
    }
}

#[component]
fn Transport(place: Place, is_loading: RwSignal<bool>) -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    let address = app.address;
    let is_playing = RwSignal::new(false);
    let stop = move || {
        is_playing.set(false);
        place.settle();
    };
    let advance = move || {
        let next = place.frame.get() + 1;
        if next >= place.frames().end || address.link.with(|link| link.view.tab != "sky") {
            stop();
        } else if !is_loading.get() {
            place.move_to(next);
        }
    };
    // Each run drops the timer of the one before.
    Effect::new(move |_: Option<Option<Interval>>| {
        is_playing.get().then(|| Interval::new(FRAME_TIME, move || untrack(advance)))
    });
    let toggle = move |_| {
        if is_playing.get() {
            return stop();
        }
        let frames = place.frames();
        place.move_to(if place.frame.get() + 1 >= frames.end { frames.start } else { place.frame.get() });
        is_playing.set(true);
    };
    let slider = NodeRef::<Input>::new();
    // In one effect, since the browser clamps the value to the length that the slider has at that moment.
    Effect::new(move |_| {
        let (slider, frames) = (slider.get()?, place.frames());
        slider.set_max(&frames.len().saturating_sub(1).to_string());
        slider.set_value_as_number(place.frame.get().saturating_sub(frames.start) as f64);
        Some(())
    });
    let clock = move || sky.frames.with(|list| Some(local(app, *list.as_ref()?.times.get(place.frame.get())?)));
    view! {
        <div class="transport">
            <button class="primary" on:click=toggle>{move || if is_playing.get() { "Stop" } else { "Play" }}</button>
            <input
                type="range"
                aria-label="Time of day"
                aria-valuetext=clock
                node_ref=slider
                on:input:target=move |event| place.move_to(place.frames().start + event.target().value_as_number() as usize)
                on:change=move |_| place.settle()
            />
        </div>
    }
}
