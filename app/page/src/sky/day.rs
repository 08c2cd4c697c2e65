//! The dataset paper's figure of a day: a strip of images over the measurements and the 15 sky features.

use folsom_charts::{Axis, Block};
use folsom_core::Table;
use folsom_core::time::Time;
use folsom_sky::{Labels, Picture, day_chart, feature_charts, nearest};
use folsom_sky_messages::{Answer, Question};
use leptos::html::Canvas;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::frame::paint_picture;
use super::place::Place;
use super::state::{Sky, use_sky};
use super::viewer::Chooser;
use crate::blocks::Blocks;
use crate::state::App;

const STRIP_FRAMES: i64 = 8;
/// Pixels.
const STRIP_SIDE: u32 = 128;

#[component]
pub fn DayInPictures() -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    let place = Place::new(sky, app.address);
    // The first and last time of the day's frames.
    let span = Memo::new(move |_| {
        let list = sky.frames.get()?;
        let times = list.times.get(place.frames())?;
        Some([*times.first()?, *times.last()?])
    });
    let features = features_of(sky, place);
    let blocks = Memo::new(move |_| {
        let Some((span, date)) = span.get().zip(place.days.get().get(place.day.get()).map(|day| day.0)) else {
            return Vec::new();
        };
        let measured =
            sky.column.get().and_then(|own| Some(day_chart(Labels::of(&own), own.names.first()?, date, span)));
        let whole = Axis::time("Time").between(span[0] as f64, span[1] as f64);
        let x = measured.as_ref().map_or(whole, |chart| chart.x.clone());
        let mut charts = Vec::from_iter(measured);
        charts.extend(features.read().iter().flat_map(|table| feature_charts(table, &x)));
        let is_simulated = sky.frames.get().is_some_and(|list| list.rig.is_simulated());
        charts.iter_mut().for_each(|chart| chart.stamp = is_simulated.then(|| "simulated data".into()));
        charts.into_iter().map(Block::from).collect()
    });
    view! {
        <section class="viewer" aria-label="A day in pictures" aria-busy=move || features.read().is_none().to_string()>
            <Chooser place/>
            <p>"Each image becomes 15 numbers about its colours, and they are all that the linear models see of the sky."</p>
            <Strip span/>
            <Blocks blocks/>
        </section>
    }
}

fn features_of(sky: Sky, place: Place) -> RwSignal<Option<Table>> {
    let table = RwSignal::new(None);
    let wanted = Memo::new(move |_| Some((sky.frames.get()?.id, place.frames())));
    Effect::new(move || {
        table.set(None);
        let Some((list, frames)) = wanted.get() else { return };
        let question = Question::Features { frames: frames.clone().map(|frame| frame as u32).collect() };
        spawn_local(async move {
            if let Ok(Answer::Features(answer)) = sky.ask(list, question).await
                && wanted.try_get_untracked().flatten() == Some((list, frames))
            {
                table.set(Some(answer));
            }
        });
    });
    table
}

/// The frames nearest to the middles of equal parts of the day, or of what is zoomed to, so that each stands over its
/// part of the charts.
#[component]
fn Strip(span: Memo<Option<[Time; 2]>>) -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    let wanted = Memo::new(move |_| {
        let (list, [first, last]) = sky.frames.get().zip(span.get())?;
        let zoom = app.address.link.with(|link| link.view.zoom).map(|(from, to)| (from.max(first), to.min(last)));
        let (first, last) = zoom.filter(|(from, to)| from < to).unwrap_or((first, last));
        let middle = |part: i64| first + (last - first) * (2 * part + 1) / (2 * STRIP_FRAMES);
        let frames = (0..STRIP_FRAMES).filter_map(|part| nearest(&list.times, middle(part)));
        Some((list.id, frames.map(|frame| (frame as u32, list.times[frame])).collect::<Vec<_>>()))
    });
    let pictures = RwSignal::new(Vec::<(Time, Option<Picture>)>::new());
    Effect::new(move || {
        let Some((list, frames)) = wanted.get() else { return };
        spawn_local(async move {
            let read = sky.inputs(list, frames.iter().map(|own| own.0).collect(), STRIP_SIDE).await.unwrap_or_default();
            pictures.try_set(frames.iter().map(|own| own.1).zip(read.into_iter().map(Result::ok)).collect());
        });
    });
    let frame = move |(time, picture): (Time, Option<Picture>)| {
        let canvas = NodeRef::<Canvas>::new();
        canvas.on_load(move |canvas| _ = paint_picture(&canvas, picture.as_ref().map(|picture| (picture, &[][..]))));
        let clock = move || app.zone().time_of_day(time);
        view! { <li><canvas node_ref=canvas role="img" aria-label=move || format!("The sky at {}", clock())></canvas>{clock}</li> }
    };
    view! { <ol class="strip">{move || pictures.get().into_iter().map(frame).collect_view()}</ol> }
}
