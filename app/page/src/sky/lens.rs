//! The lens that places the sun: where it came from, the choice of another, and finding it from clicks on the sun.

use folsom_core::time::Time;
use folsom_outline::words::{counted, position};
use folsom_sky::{Camera, LensFit, NoLens, Rig, SunMark, fit_lens};
use leptos::ev::{KeyboardEvent, MouseEvent};
use leptos::html::Button;
use leptos::prelude::*;

use super::fields::{Entry, value_of};
use super::frame::{FramePicture, Layer};
use super::state::{Sky, use_sky};
use crate::controls::{Menu, owned};
use crate::state::App;

/// What "Another lens" starts from, where no lens is known.
const OTHER_LENS: &str = "equidistant,0.64,180";
/// How far an arrow key moves the cross, as a share of the frame.
const KEY_STEP: f64 = 0.01;
/// From this many clicks on, the fit can find a lens that is off centre.
const ADVISED_CLICKS: usize = 4;

/// The clicks on the sun, each with its frame's time; `None` unless the user is marking it.
type Marks = RwSignal<Option<Vec<(Time, SunMark)>>>;

fn rig(sky: Sky) -> Option<Rig> {
    sky.frames.with(|list| Some(list.as_ref()?.rig.clone()))
}

fn fitted(sky: Sky, marks: Marks) -> Option<Result<LensFit, NoLens>> {
    let marks: Vec<SunMark> = marks.get()?.into_iter().map(|(_, mark)| mark).collect();
    let geometry = rig(sky)?.geometry;
    (!marks.is_empty()).then(|| fit_lens(&marks, &geometry))
}

#[component]
pub fn CameraChoice() -> impl IntoView {
    let (app, sky, text) = (App::get(), use_sky(), value_of("camera"));
    let mut choices = owned(&[("", "Automatic")]);
    choices.extend(Camera::PRESETS.map(|camera| (camera.id.into(), camera.name.into())));
    choices.extend(owned(&[(OTHER_LENS, "Another lens"), ("none", "Not known")]));
    let is_other = Memo::new(move |_| text.get().contains(','));
    let value = Signal::derive(move || if is_other.get() { OTHER_LENS.into() } else { text.get().to_lowercase() });
    let choose = move |camera: String| {
        let in_use = rig(sky).and_then(|rig| rig.optics.calibration()).filter(|_| camera == OTHER_LENS);
        app.address.choose(&[("camera", &in_use.map_or(camera, |lens| lens.to_string()))]);
    };
    let help = move |rig: Rig| {
        let site = position(rig.site.latitude, rig.site.longitude);
        let site =
            if rig.site_is_assumed { format!("{site}, which is Folsom: enter your site under Settings") } else { site };
        match rig.optics.preset() {
            Some(name) => format!("The sun is placed as for the {name} camera, at {site}."),
            None => format!("The sun's angles are for {site}."),
        }
    };
    view! {
        <div class="row" hidden=move || app.hides("camera")>
            <Menu label="Camera" choices value choose/>
            <Show when=move || is_other.get()><Entry key="camera" label="Projection, f, rotation (°)"/></Show>
        </div>
        <p class="help">{move || rig(sky).map(help)}</p>
    }
}

/// The camera's frame, which takes clicks while the sun is being marked.
#[component]
pub fn MarkingFrame(marks: Marks) -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    let surface = NodeRef::<Button>::new();
    // As shares of the frame's width and height.
    let cross = RwSignal::new([0.5_f64; 2]);
    let mark = move |event: MouseEvent| {
        // A click by the keyboard has no place, and marks the cross.
        if event.detail() > 0 {
            let area = surface.get()?.get_bounding_client_rect();
            let [x, y] = [event.client_x(), event.client_y()].map(f64::from);
            cross.set([(x - area.left()) / area.width(), (y - area.top()) / area.height()]);
        }
        let (shot, size) = (sky.shot.get()?.ok()?, rig(sky)?.geometry.size);
        let pixel = [0, 1].map(|axis| cross.get()[axis] * f64::from(size[axis]));
        let mut all = marks.get()?;
        all.retain(|(time, _)| *time != shot.time);
        all.push((shot.time, SunMark::new(shot.sun, pixel)));
        marks.set(Some(all));
        let fit = fitted(sky, marks)?.ok()?;
        app.address.choose(&[("camera", &fit.calibration.to_string())]);
        Some(())
    };
    let nudge = move |event: KeyboardEvent| {
        let (axis, step) = match event.key().as_str() {
            "ArrowLeft" => (0, -KEY_STEP),
            "ArrowRight" => (0, KEY_STEP),
            "ArrowUp" => (1, -KEY_STEP),
            "ArrowDown" => (1, KEY_STEP),
            _ => return,
        };
        event.prevent_default();
        cross.update(|cross| cross[axis] = (cross[axis] + step).clamp(0.0, 1.0));
    };
    let percent = move |axis: usize| format!("{}%", 100.0 * cross.get()[axis]);
    Effect::new(move |_| surface.get().map(|surface| surface.focus()));
    view! {
        <div class="marking">
            <FramePicture layer=Layer::Frame label="The camera's frame"/>
            <Show when=move || marks.with(Option::is_some)>
                <button
                    node_ref=surface
                    aria-label="Mark the sun here. The arrow keys move the cross."
                    on:click=move |event| { mark(event); }
                    on:keydown=nudge
                ></button>
                <span class="cross" aria-hidden="true" style:left=move || percent(0) style:top=move || percent(1)>"+"</span>
            </Show>
        </div>
    }
}

/// Says where the lens of the user's own camera came from, and lets them mark the sun.
#[component]
pub fn SunMarker(marks: Marks) -> impl IntoView {
    let (app, sky, camera) = (App::get(), use_sky(), value_of("camera"));
    // Each mark holds the sun of the site and the clock at its click.
    let basis = Memo::new(move |_| {
        let clock = app.address.link.with(|link| (link.images.clock, link.images.name_zone.clone()));
        (rig(sky).map(|rig| (rig.site, rig.survey)), clock)
    });
    Effect::watch(move || basis.get(), move |_, _, _| marks.set(None), false);
    let has_site = move || rig(sky).is_some_and(|rig| !rig.site_is_assumed);
    let is_marking = move || marks.with(Option::is_some);
    let origin = move || match sky.lens_search.get() {
        Some(search) => search.describe(),
        None if !has_site() => "Enter the camera's site under Settings, and the lens is found from the images.".into(),
        None if camera.get().contains(',') => format!("The lens is set to {}.", camera.get()),
        None => String::new(),
    };
    let progress = move || match fitted(sky, marks) {
        None => "Click the middle of the sun in the frame.".into(),
        Some(Err(cause)) => format!("These clicks were not applied: {cause} Click a frame again to correct its mark."),
        Some(Ok(LensFit { marks, .. })) if marks < ADVISED_CLICKS => format!(
            "{} so far. Move to another time of day and click the sun again, {ADVISED_CLICKS} times or more in all.",
            counted(marks, "click")
        ),
        Some(Ok(LensFit { marks, pixels, degrees, .. })) => {
            format!("The lens fits your {marks} clicks to {pixels:.1} px, about {degrees:.1}° (root mean square).")
        }
    };
    let toggle = move |_| marks.set((!is_marking()).then(Vec::new));
    let forget = move |_| {
        marks.set(None);
        app.address.choose(&[("camera", "")]);
    };
    view! {
        <p class="help lens" hidden=move || !sky.given.is_in_use() || app.hides("camera")>
            <span role="status">{move || if is_marking() { progress() } else { origin() }}</span> " "
            <Show when=has_site>
                <button class="quiet" on:click=toggle>{move || if is_marking() { "Done" } else { "Mark the sun by hand" }}</button> " "
                <Show when=move || camera.get().contains(',')>
                    <button class="quiet" on:click=forget>"Find the lens automatically"</button>
                </Show>
            </Show>
        </p>
    }
}
