//! A picture of the shot in the viewer, with the sky circle and the sun drawn over it.

use folsom_sky::{Circle, Picture};
use folsom_sky_messages::Shot;
use leptos::html::Canvas;
use leptos::prelude::*;
use wasm_bindgen::{Clamped, JsCast};
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement, ImageData};

use super::motion::arrows;
use super::state::use_sky;

/// The colour of the sun mask on a CNN input.
const MASK_COLOUR: [u8; 3] = [230, 60, 160];

#[derive(Clone, Copy, PartialEq)]
pub enum Layer {
    Frame,
    Clouds,
    Input,
}

#[component]
pub fn FramePicture(
    layer: Layer,
    label: &'static str,
    /// A circle to draw in place of the one in use.
    #[prop(optional, into)]
    draft: Signal<Option<Circle>>,
) -> impl IntoView {
    let (sky, canvas) = (use_sky(), NodeRef::<Canvas>::new());
    let shot = move || sky.shot.get().and_then(Result::ok);
    Effect::new(move |_| canvas.get().and_then(|canvas| paint(&canvas, shot().as_deref(), layer)));
    let geometry = Memo::new(move |_| sky.frames.with(|list| list.as_ref().map(|list| list.rig.geometry)));
    let size = move || geometry.get().filter(|_| layer != Layer::Input).map_or([1, 1], |geometry| geometry.size);
    let ring = |class: &'static str, Circle { x, y, radius }| view! { <circle class=class cx=x cy=y r=radius/> };
    let sky_circle = move || Some(ring("sky-circle", draft.get().or(Some(geometry.get()?.sky))?));
    let sun = move || {
        let [x, y] = shot()?.sun_pixel?;
        Some(ring("sun", Circle { x, y, radius: f64::from(size()[0].min(size()[1])) / 22.0 }))
    };
    view! {
        <div class="picture" class:input=layer == Layer::Input role="img" aria-label=label style:aspect-ratio=move || format!("{} / {}", size()[0], size()[1])>
            <canvas node_ref=canvas></canvas>
            {(layer != Layer::Input).then(|| view! {
                <svg viewBox=move || format!("0 0 {} {}", size()[0], size()[1]) aria-hidden="true">{sky_circle}{move || arrows(sky, size())}{sun}</svg>
            })}
        </div>
    }
}

/// Without a shot, it clears the canvas.
fn paint(canvas: &HtmlCanvasElement, shot: Option<&Shot>, layer: Layer) -> Option<()> {
    let shown = shot.map(|shot| match layer {
        Layer::Frame => (&shot.frame, &[][..]),
        Layer::Clouds => (&shot.clouds, &[][..]),
        Layer::Input => (&shot.input.picture, &shot.input.sun_mask[..]),
    });
    paint_picture(canvas, shown)
}

/// `shown` is a picture and its sun mask, which may be empty.
pub fn paint_picture(canvas: &HtmlCanvasElement, shown: Option<(&Picture, &[u8])>) -> Option<()> {
    let [width, height] = shown.map_or([1, 1], |(picture, _)| picture.size());
    canvas.set_width(width);
    canvas.set_height(height);
    let (picture, mask) = shown?;
    let pixels = ImageData::new_with_u8_clamped_array(Clamped(&rgba(picture, mask)), width).ok()?;
    canvas.get_context("2d").ok()??.unchecked_into::<CanvasRenderingContext2d>().put_image_data(&pixels, 0.0, 0.0).ok()
}

fn rgba(picture: &Picture, mask: &[u8]) -> Vec<u8> {
    let pixel = |(index, &rgb): (usize, &[u8; 3])| {
        let [red, green, blue] = if mask.get(index) == Some(&1) { MASK_COLOUR } else { rgb };
        [red, green, blue, 255]
    };
    picture.rgb().as_chunks().0.iter().enumerate().flat_map(pixel).collect()
}
