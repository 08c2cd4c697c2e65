//! A chart drawn at the width it gets, with its key, its cursor and its tools.

mod cursor;
mod framing;
mod key;
mod tools;
mod width;
mod zoom;

use folsom_charts::Chart;
use folsom_charts::live::{Live, Look, Span};
use leptos::html::Div;
use leptos::prelude::*;
use web_sys::{KeyboardEvent, PointerEvent};

pub use cursor::SharedCursor;

use crate::state::App;
use cursor::Cursor;
use key::Key;
use tools::Tools;
use width::width_of;
use zoom::Zoom;

#[component]
pub fn ChartFigure(chart: Memo<Chart>) -> impl IntoView {
    let app = App::get();
    let ruler = NodeRef::<Div>::new();
    let width = width_of(ruler);
    let hidden = RwSignal::new(Vec::new());
    let highlighted = RwSignal::new(None::<String>);
    let zoom = Zoom::new(app.address, chart);
    let look = Memo::new(move |_| {
        let mut look = Look::default();
        look.hidden = hidden.get();
        look.zoom = zoom.span.get();
        look.clock =
            zoom.shown().map(Span::middle).map(|time| (app.zone().offset(time as i64), app.zone().label(time as i64)));
        look
    });
    let live = Memo::new(move |_| Live::new(&chart.read(), &look.read()));
    let picture =
        Memo::new(move |_| (width.get() > 0).then(|| live.read().draw(width.get(), highlighted.read().as_deref())));
    let cursor = Cursor::new(chart, live, picture);

    let place = move |event: &PointerEvent| {
        let corner = ruler.get_untracked()?.get_bounding_client_rect();
        Some((f64::from(event.client_x()) - corner.left(), f64::from(event.client_y()) - corner.top()))
    };
    let track = move |event: PointerEvent| {
        let Some((x, y)) = place(&event) else { return };
        cursor.point_at(x, y);
        picture.with_untracked(|picture| picture.iter().for_each(|picture| zoom.follow(&event, x, picture)));
    };
    let press = move |event: KeyboardEvent| {
        let has_modifier = event.ctrl_key() || event.meta_key() || event.alt_key();
        if !has_modifier && (zoom.press(&event, cursor.x()) || cursor.press(&event.key())) {
            event.prevent_default();
        }
    };
    let title = move || chart.with(|chart| chart.title.clone());
    let keys = move || match zoom.shown() {
        Some(_) => {
            "The arrow keys step through its values. Plus and minus zoom, Shift with an arrow pans, and 0 resets."
        }
        None => "The arrow keys step through its values.",
    };
    view! {
        <figure class="chart" class:wide=move || zoom.shown().is_some()>
            <figcaption>{title}</figcaption>
            <div node_ref=ruler></div>
            <div
                class="plot"
                class:zoomable=move || zoom.shown().is_some()
                tabindex="0"
                role="application"
                aria-roledescription="chart"
                aria-label=move || format!("{}. {}", title(), keys())
                on:pointerdown=track
                on:pointermove=track
                on:pointerup=track
                on:pointercancel=track
                on:pointerleave=move |event| if event.pointer_type() == "mouse" { cursor.clear() }
                on:dblclick=move |_| zoom.reset()
                on:focus=move |_| cursor.appear()
                on:blur=move |_| cursor.clear()
                on:keydown=press
            >
                <div inner_html=move || picture.with(|picture| picture.as_ref().map(|own| own.svg.clone()).unwrap_or_default())></div>
                {cursor.mark()}
                {zoom.selection()}
            </div>
            <Key live cursor hidden highlighted/>
            <Tools chart live zoom/>
        </figure>
    }
}
