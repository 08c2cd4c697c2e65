//! The sky circle on a real frame, the camera that places the sun, and the features that come of the circle.

use folsom_core::SIMULATED_PREFIX;
use folsom_sky::Circle;
use leptos::prelude::*;

use super::frame::{FramePicture, Layer};
use super::lens::CameraChoice;
use super::state::{Intent, use_sky};
use crate::platform::save;
use crate::state::App;

#[component]
pub fn CircleAndFeatures() -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    let rig = Memo::new(move |_| sky.frames.with(|list| list.as_ref().map(|list| list.rig.clone())));
    let draft = RwSignal::new(None::<Circle>);
    Effect::watch(move || rig.track(), move |_, _, _| draft.set(None), false);
    let circle = move || draft.get().or(rig.get().map(|rig| rig.geometry.sky));
    let apply = move |_| {
        let (Some(Circle { x, y, radius }), Some(rig)) = (draft.get(), rig.get()) else { return };
        let found = rig.survey.geometry.sky;
        let centre = ([x, y] != [found.x, found.y]).then_some([x, y]);
        app.address.change(|link| (link.images.centre, link.images.radius) = (centre, Some(radius)));
    };
    let slider =
        move |label: &'static str, key: &'static str, part: fn(&mut Circle) -> &mut f64, most: fn([u32; 2]) -> u32| {
            let value = move || circle().map_or(0.0, |mut circle| *part(&mut circle));
            let drag = move |to: f64| {
                draft.set(circle().map(|mut circle| {
                    *part(&mut circle) = to;
                    circle
                }));
            };
            let most = move || rig.get().map_or(0, |rig| most(rig.geometry.size));
            view! {
                <div class="dial" hidden=move || app.hides(key)>
                    <label class="field">
                        <span>{label}</span>
                        <input type="number" min="2" max=most prop:value=value on:change:target=move |event| {
                            let typed = event.target().value_as_number();
                            if typed >= 2.0 {
                                drag(typed);
                                apply(());
                            }
                        }/>
                    </label>
                    <input
                        type="range"
                        aria-label=format!("{label}, slider")
                        min="2"
                        max=most
                        prop:value=value
                        on:input:target=move |event| drag(event.target().value_as_number())
                        on:change=move |_| apply(())
                    />
                </div>
            }
        };
    let is_set = move || app.address.link.with(|link| link.images.radius.is_some() || link.images.centre.is_some());
    let reset = move |_| {
        draft.set(None);
        app.address.change(|link| (link.images.centre, link.images.radius) = (None, None));
    };
    view! {
        <section>
            <h2>"Sky circle and features"</h2>
            <div class="adjust">
                <FramePicture layer=Layer::Frame label="The sky circle on a frame" draft/>
                <div>
                    <p>
                        {move || rig.get().map(|rig| rig.describe())} " "
                        <Show when=is_set><button class="quiet" on:click=reset>"Use the circle that was found"</button></Show>
                    </p>
                    {slider("Radius (px)", "radius", |circle| &mut circle.radius, |[width, height]| width.max(height) * 3 / 4)}
                    {slider("Centre x (px)", "centre", |circle| &mut circle.x, |[width, _]| width)}
                    {slider("Centre y (px)", "centre", |circle| &mut circle.y, |[_, height]| height)}
                    <CameraChoice/>
                </div>
            </div>
            <Features/>
        </section>
    }
}

#[component]
fn Features() -> impl IntoView {
    let (app, sky) = (App::get(), use_sky());
    let download = move |_| {
        let name = match sky.given.is_in_use() {
            true => sky.given.images.with(|images| images.features_name()),
            false => format!("{SIMULATED_PREFIX}sky_camera_features.csv"),
        };
        if let Some(Err(cause)) = sky.features.get().map(|csv| save(&name, &csv)) {
            app.notices.warn(format!("Nothing was saved: {cause}."));
        }
    };
    let compute = move |_| {
        sky.sample_features.set(true);
        sky.intent.set(Intent::Read);
    };
    let is_unasked = move || !sky.given.is_in_use() && !sky.sample_features.get();
    let usage = move || match sky.given.is_in_use() {
        true => "From 100 images up, they join your files and feed the intra-hour models, like the dataset's own.",
        false => "The sample's models already have theirs for all three years; these frames are of one day a month.",
    };
    view! {
        <p>
            "The 15 features are the mean, deviation and entropy of red, green, blue and two red-to-blue ratios inside the \
             circle. " {usage}
        </p>
        <div class="row" hidden=move || app.hides("downloads")>
            <Show when=is_unasked><button on:click=compute>"Compute the features"</button></Show>
            <button disabled=move || sky.features.with(Option::is_none) on:click=download>"Features (CSV)"</button>
        </div>
    }
}
