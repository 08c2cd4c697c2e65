//! A network while it learns: its losses, a held-out day, and what it looks at.

use folsom_cnn_messages::training::Seen;
use leptos::html::Canvas;
use leptos::prelude::*;
use wasm_bindgen::{Clamped, JsCast};
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement, ImageData};

use crate::blocks::Blocks;

const CAPTIONS: [&str; 2] = [
    "A held-out sky as the network is shown it, just as a cloud dims the sun.",
    "What it looks at: the more orange, the more its estimate changes when that part is hidden.",
];

#[component]
pub fn Learning(seen: RwSignal<Option<Seen>, LocalStorage>) -> impl IntoView {
    let blocks =
        Memo::new(move |_| seen.with(|seen| seen.as_ref().map(|seen| seen.blocks.clone()).unwrap_or_default()));
    let picture = move |(place, caption): (usize, &'static str)| {
        let canvas = NodeRef::<Canvas>::new();
        let rgba = Memo::new(move |_| seen.with(|seen| Some(seen.as_ref()?.pictures.get(place)?.0.to_vec())));
        Effect::new(move |_| paint(&canvas.get()?, &rgba.get()?));
        view! {
            <figure hidden=move || rgba.with(Option::is_none)>
                <canvas node_ref=canvas role="img" aria-label=caption></canvas>
                <figcaption class="help">{caption}</figcaption>
            </figure>
        }
    };
    view! {
        <div class="learning" hidden=move || blocks.with(Vec::is_empty)>
            <Blocks blocks/>
            <div class="looks">{CAPTIONS.into_iter().enumerate().map(picture).collect_view()}</div>
        </div>
    }
}

fn paint(canvas: &HtmlCanvasElement, rgba: &[u8]) -> Option<()> {
    let side = (rgba.len() / 4).isqrt() as u32;
    canvas.set_width(side);
    canvas.set_height(side);
    let pixels = ImageData::new_with_u8_clamped_array(Clamped(rgba), side).ok()?;
    canvas.get_context("2d").ok()??.unchecked_into::<CanvasRenderingContext2d>().put_image_data(&pixels, 0.0, 0.0).ok()
}
