//! The cloud mask and the clouds' motion in the viewer.

use folsom_sky::CLOUD_MAP_RANGE;
use folsom_sky_messages::CloudMotion;
use leptos::prelude::*;

use super::fields::LinkSwitch;
use super::state::{Sky, use_sky};
use crate::state::App;

/// The length of an arrow's barbs as a share of the frame's shorter side, and at most of the arrow's own length.
const BARB: f64 = 0.016;
const LONGEST_BARB: f64 = 0.5;

fn motion(sky: Sky) -> Option<CloudMotion> {
    sky.shot.get()?.ok()?.motion.clone()
}

#[component]
pub fn MotionSwitch() -> impl IntoView {
    let address = App::get().address;
    let is_on = Signal::derive(move || address.link.with(|link| link.view.shows_motion));
    view! { <LinkSwitch key="arrows" label="Show the cloud mask and motion" is_on/> }
}

/// For the SVG over a frame of this width and height.
pub fn arrows(sky: Sky, [width, height]: [u32; 2]) -> Option<impl IntoView> {
    let barb = BARB * f64::from(width.min(height));
    let arrow = |[[from_x, from_y], [x, y]]: [[f64; 2]; 2]| {
        let share = (barb / (x - from_x).hypot(y - from_y)).min(LONGEST_BARB);
        let [back_x, back_y] = [from_x - x, from_y - y].map(|part| part * share);
        let [left, right] =
            [0.5, -0.5].map(|side| format!("{:.1} {:.1}", x + back_x - side * back_y, y + back_y + side * back_x));
        format!("M{from_x:.1} {from_y:.1}L{x:.1} {y:.1}M{left}L{x:.1} {y:.1}L{right}")
    };
    let path: String = motion(sky)?.arrows.into_iter().map(arrow).collect();
    Some(view! { <path class="arrows" d=path/> })
}

/// Under the cloud map, or the mask that takes its place.
#[component]
pub fn CloudCaption() -> impl IntoView {
    let sky = use_sky();
    let of_mask = |CloudMotion { cover, arrows, seconds }| {
        let arrows = match seconds {
            None => "No frame of the ten minutes before shows its motion.".into(),
            Some(_) if arrows.is_empty() => "None is seen to move.".into(),
            Some(seconds @ ..60) => format!("Arrows show {seconds} s of motion."),
            Some(seconds) => format!("Arrows show {} min of motion.", seconds / 60),
        };
        format!("Cloud (white) covers {:.0}%; khaki is the sun's glare. {arrows}", 100.0 * cover)
    };
    let of_map = || view! { "Red over blue: clear " {CLOUD_MAP_RANGE[0]} <span class="ramp"></span> {CLOUD_MAP_RANGE[1]} " cloud" };
    view! { <figcaption>{move || motion(sky).map_or_else(|| of_map().into_any(), |motion| of_mask(motion).into_any())}</figcaption> }
}
