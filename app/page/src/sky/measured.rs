//! The measurements under the viewer: a line on the frame that is shown, a chart of its day, and the network's values.

use folsom_charts::{Block, Chart, Ink, Shape};
use folsom_core::Table;
use folsom_core::time::Time;
use folsom_nowcast::{nowcast_line, table_at};
use folsom_outline::words::decimal;
use folsom_sky::{Labels, day_chart};
use leptos::prelude::*;

use super::place::Place;
use super::state::use_sky;
use crate::blocks::Blocks;
use crate::state::App;

const REDNESS: &str = "Mean red-to-blue ratio";

/// A frame's time to the second, with its zone.
pub fn local(app: App, time: Time) -> String {
    format!("{} {}", app.zone().seconds(time), app.zone().label(time))
}

#[component]
pub fn Readout(time: Memo<Option<Time>>) -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    // The median step takes a pass over the whole column.
    let step = Memo::new(move |_| sky.column.get().map(|column| Labels::of(&column).step()));
    let measured = move || {
        let column = sky.column.get()?;
        let value = Labels::with_step(&column, step.get()?).at(time.get()?, 0);
        let (name, unit) = folsom_sky::column_title(column.names.first()?);
        Some(if value.is_nan() {
            format!("no {name} at this second")
        } else {
            format!("{name} {} {unit}", decimal(value, 1))
        })
    };
    let text = move || {
        let shot = sky.shot.get().and_then(Result::ok);
        let sun = shot.as_ref().map(|shot| {
            let pixel = shot.sun_pixel.map(|[x, y]| format!(", pixel {x:.0}, {y:.0}")).unwrap_or_default();
            format!("sun {:.1}° high at azimuth {:.1}°{pixel}", shot.sun.elevation, shot.sun.azimuth)
        });
        let parts = [time.get().map(|time| local(app, time)), measured(), sun, shot.map(|shot| shot.name.clone())];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
    };
    view! { <p class="readout">{text}</p> }
}

#[component]
pub fn Curve(place: Place, time: Memo<Option<Time>>) -> impl IntoView {
    let sky = use_sky();
    let day = Memo::new(move |_| {
        let (list, frames) = (sky.frames.get()?, place.frames());
        let (times, date) = (list.times.get(frames.clone())?, place.days.get().get(place.day.get())?.0);
        let span = [*times.first()?, *times.last()?];
        let chart_of = |table: &Table| Some(day_chart(Labels::of(table), table.names.first()?, date, span));
        let mut chart = match sky.column.get() {
            Some(column) => chart_of(&column)?,
            None => {
                let mut table = Table::new(times.to_vec());
                table.push(REDNESS, list.redness[frames].iter().map(|&ratio| f64::from(ratio)).collect::<Vec<_>>());
                table.columns[0]
                    .iter()
                    .any(|ratio| ratio.is_finite())
                    .then(|| chart_of(&table))??
                    .captioned("Drop the station's irradiance or power file to see it here.")
            }
        };
        chart.marks.extend(sky.network_cases.with(|cases| nowcast_line(cases, span)));
        chart.stamp = list.rig.is_simulated().then(|| "simulated data".into());
        Some(chart)
    });
    let with_cursor = move |chart: Chart| match time.get() {
        Some(time) => chart.with("", Ink::Sun, Shape::Span(time as f64, time as f64)),
        None => chart,
    };
    let blocks = Signal::derive(move || day.get().map(with_cursor).map(Block::from).into_iter().collect::<Vec<_>>());
    view! { <Blocks blocks/> }
}

/// What the network made of the frame that is shown.
#[component]
pub fn NetworkAtFrame(time: Memo<Option<Time>>) -> impl IntoView {
    let sky = use_sky();
    let table = move || sky.network_cases.with(|cases| table_at(cases, time.get()?));
    let blocks = Memo::new(move |_| table().map(Block::Table).into_iter().collect::<Vec<_>>());
    view! { <Blocks blocks/> }
}
