//! The Sky camera tab: reading images, the viewer, the sky circle and the two clocks.

mod card;
mod circle;
mod clocks;
mod clouds;
mod day;
mod fields;
mod frame;
mod given;
mod labels;
mod lens;
mod line;
mod measured;
mod motion;
mod place;
mod reading;
mod state;
mod viewer;

use folsom_charts::Block;
use folsom_sky::{Clock, export_command};
use leptos::prelude::*;

pub use card::ImagesCard;
pub use clouds::CloudProgress;
pub use state::{Sky, use_sky};

use crate::blocks::Blocks;
use crate::state::App;
use circle::CircleAndFeatures;
use clocks::Clocks;
use clouds::CloudsForModels;
use day::DayInPictures;
use fields::{Entry, Switch};
use reading::Reading;
use viewer::Viewer;

#[component]
pub fn SkyTab() -> impl IntoView {
    let sky = use_sky();
    sky.wake();
    let address = App::get().address;
    let is_day = Memo::new(move |_| address.view().key == "sky-day");
    let is_shown = move || sky.frames.with(Option::is_some) && !is_day.get();
    // The clock or the zone may be why no image has a time, so their controls stay.
    let has_no_times = move || {
        let is_chosen =
            address.link.with(|link| link.images.clock != Clock::Mtime || !link.images.name_zone.is_empty());
        sky.frames.with(Option::is_none) && sky.given.is_in_use() && is_chosen
    };
    view! {
        <div class="sky" class:outdated=sky.is_outdated data-phase=move || sky.phase_name()>
            <Reading/>
            <Show when=move || sky.frames.with(Option::is_some) && is_day.get()><DayInPictures/></Show>
            <Show when=is_shown><Viewer/><CircleAndFeatures/><CloudsForModels/></Show>
            <Show when=move || is_shown() || has_no_times()><Clocks/></Show>
            <Show when=is_shown><CnnInputs/></Show>
        </div>
    }
}

#[component]
fn CnnInputs() -> impl IntoView {
    let (address, sky) = (App::get().address, use_sky());
    let command =
        Memo::new(move |_| vec![Block::Code(address.link.with(|link| export_command(link, !sky.given.is_in_use())))]);
    view! {
        <section>
            <h2>"CNN inputs"</h2>
            <p>
                "A network sees the frame masked, cropped to the lens and shrunk, with the measurement interpolated to the \
                 image's second as its label. This command writes them as NumPy arrays, for training elsewhere."
            </p>
            <div class="row"><Entry key="size" label="Side (px)" kind="number"/><Switch key="sun-mask" label="Add a sun mask"/></div>
            <Blocks blocks=command/>
        </section>
    }
}
