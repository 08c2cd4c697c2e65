//! The title and the size with which a chart is saved as a picture.

use folsom_charts::{Chart, standalone_sized};
use leptos::prelude::*;

/// Pixels.
const USUAL_WIDTH: u32 = 800;
const LEAST_SIDE: u32 = 240;
const MOST_SIDE: u32 = 4000;

/// What is `None` stays as usual.
#[derive(Clone, Default)]
pub struct Framing {
    title: Option<String>,
    width: Option<u32>,
    height: Option<u32>,
}

impl Framing {
    pub fn svg(&self, chart: &Chart) -> String {
        let title = self.title.as_ref().unwrap_or(&chart.title).clone();
        standalone_sized(&Chart { title, ..chart.clone() }, self.width.unwrap_or(USUAL_WIDTH), self.height)
    }
}

#[component]
pub fn FramingFields(framing: RwSignal<Framing>, chart: Memo<Chart>) -> impl IntoView {
    let title = move || framing.get().title.unwrap_or_else(|| chart.read().title.clone());
    let side = move |label: &'static str, usual: String, of: fn(&mut Framing) -> &mut Option<u32>| {
        let choose = move |text: String| {
            let pixels = text.parse::<f64>().ok().map(|pixels| (pixels as u32).clamp(LEAST_SIDE, MOST_SIDE));
            *of(&mut framing.write()) = pixels;
        };
        let value = move || of(&mut framing.get()).map(|pixels| pixels.to_string()).unwrap_or_default();
        view! {
            <label class="field">
                <span>{label}</span>
                <input type="number" min=LEAST_SIDE max=MOST_SIDE placeholder=usual prop:value=value on:change:target=move |event| choose(event.target().value())/>
            </label>
        }
    };
    view! {
        <div class="row framing">
            <label class="field grow">
                <span>"Title of the saved SVG or PNG"</span>
                <input type="text" prop:value=title on:change:target=move |event| framing.write().title = Some(event.target().value())/>
            </label>
            {side("Width (px)", USUAL_WIDTH.to_string(), |framing| &mut framing.width)}
            {side("Height (px)", "automatic".into(), |framing| &mut framing.height)}
        </div>
    }
}
