//! A chart drawn at the width it gets, with its values on hover and by keyboard.

use folsom_charts::{Chart, Drawing, Scale, draw, standalone};
use leptos::html::Div;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;
use wasm_bindgen::closure::Closure;
use web_sys::{KeyboardEvent, PointerEvent, ResizeObserver};

use crate::platform::{png_of, save, save_text};
use crate::state::App;

/// Pixels.
const SAVED_WIDTH: u32 = 800;
const HOVER_REACH: f32 = 60.0;

#[component]
pub fn ChartFigure(chart: Memo<Chart>) -> impl IntoView {
    let ruler = NodeRef::<Div>::new();
    let width = width_of(ruler);
    let drawing = Memo::new(move |_| (width.get() > 0).then(|| chart.with(|chart| draw(chart, width.get()))));
    let spot = RwSignal::new(None::<usize>);
    let hover = move |event: PointerEvent| {
        let Some(corner) = ruler.get().map(|ruler| ruler.get_bounding_client_rect()) else { return };
        let (x, y) = (f64::from(event.client_x()) - corner.left(), f64::from(event.client_y()) - corner.top());
        spot.set(drawing.with(|drawing| nearest(drawing.as_ref()?, x as f32, y as f32)));
    };
    let press = move |event: KeyboardEvent| {
        let count = drawing.with(|drawing| drawing.as_ref().map_or(0, |drawing| drawing.hotspots.len()));
        if let Some(next) = stepped(&event.key(), spot.get().unwrap_or(0), count) {
            event.prevent_default();
            spot.set(Some(next));
        } else if event.key() == "Escape" {
            spot.set(None);
        }
    };
    let tip = move || {
        let hotspot = drawing.with(|drawing| drawing.as_ref()?.hotspots.get(spot.get()?).cloned())?;
        let (left, top) = (format!("{}px", hotspot.x), format!("{}px", hotspot.y));
        // It slides by its place across the chart, so it never sticks out.
        let slide = format!("{:.0}% calc(-100% - 10px)", -100.0 * hotspot.x / width.get() as f32);
        Some(view! {
            <span class="spot" style:left=left.clone() style:top=top.clone()></span>
            <span class="tip" style:left=left style:top=top style:translate=slide>{hotspot.text}</span>
        })
    };
    let title = move || chart.with(|chart| chart.title.clone());
    view! {
        <figure class="chart" class:wide=move || chart.with(|chart| chart.x.scale == Scale::Time)>
            <figcaption>{title}</figcaption>
            <div node_ref=ruler></div>
            <div
                class="plot"
                tabindex="0"
                role="application"
                aria-roledescription="chart"
                aria-label=move || title() + ". The arrow keys step through its values."
                on:pointermove=hover
                on:pointerdown=hover
                on:pointerleave=move |event| if event.pointer_type() == "mouse" { spot.set(None) }
                on:focus=move |_| spot.set(spot.get().or(Some(0)))
                on:blur=move |_| { spot.try_set(None); }
                on:keydown=press
            >
                <div inner_html=move || drawing.with(|drawing| drawing.as_ref().map(|d| d.svg.clone()).unwrap_or_default())></div>
                <div aria-live="polite">{tip}</div>
            </div>
            <div class="under">
                <p class="caption">{move || chart.with(|chart| chart.caption.clone())}</p>
                <SaveButtons chart/>
            </div>
        </figure>
    }
}

#[component]
fn SaveButtons(chart: Memo<Chart>) -> impl IntoView {
    let notices = App::get().notices;
    let store = move |as_png: bool| {
        let (name, svg) = chart.with(|chart| (file_stem(chart), standalone(chart, SAVED_WIDTH)));
        spawn_local(async move {
            let saved = match as_png {
                true => png_of(&svg).await.and_then(|png| save(&format!("{name}.png"), &png)),
                false => save_text(&format!("{name}.svg"), &svg, "image/svg+xml"),
            };
            if let Err(cause) = saved {
                notices.warn(format!("The chart could not be saved: {cause}."));
            }
        });
    };
    view! {
        <div class="tools">
            <button class="quiet" on:click=move |_| store(false)>"Save SVG"</button>
            <button class="quiet" on:click=move |_| store(true)>"Save PNG"</button>
        </div>
    }
}

/// The element's width in pixels; 0 until it has one. It must have no height, so that drawing cannot resize it.
fn width_of(ruler: NodeRef<Div>) -> Memo<u32> {
    let width = RwSignal::new(0);
    let measure = Closure::<dyn Fn()>::new(move || {
        let measured = ruler.try_get_untracked().flatten().map(|ruler| ruler.client_width() as u32);
        // A hidden tab has no width, and keeps its drawing.
        measured.filter(|&measured| measured > 0).map(|measured| width.try_set(measured));
    });
    let observer = ResizeObserver::new(measure.as_ref().unchecked_ref()).ok();
    let watching = StoredValue::new_local((observer.clone(), measure));
    ruler.on_load(move |ruler| observer.iter().for_each(|observer| observer.observe(&ruler)));
    on_cleanup(move || {
        watching.try_with_value(|(observer, _)| observer.iter().for_each(ResizeObserver::disconnect));
    });
    Memo::new(move |_| width.get())
}

fn nearest(drawing: &Drawing, x: f32, y: f32) -> Option<usize> {
    let distances = drawing.hotspots.iter().map(|spot| (spot.x - x).hypot(spot.y - y)).enumerate();
    distances.filter(|(_, distance)| *distance < HOVER_REACH).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

/// Where a key moves among `count` values.
fn stepped(key: &str, at: usize, count: usize) -> Option<usize> {
    let (last, leap) = (count.checked_sub(1)?, count.div_ceil(10));
    let next = match key {
        "ArrowRight" => at + 1,
        "ArrowLeft" => at.saturating_sub(1),
        "ArrowDown" => at + leap,
        "ArrowUp" => at.saturating_sub(leap),
        "Home" => 0,
        "End" => last,
        _ => return None,
    };
    Some(next.min(last))
}

fn file_stem(chart: &Chart) -> String {
    let text = format!("{} {}", chart.title, chart.stamp.as_deref().unwrap_or_default()).to_lowercase();
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).take(16).collect::<Vec<_>>().join("-")
}
