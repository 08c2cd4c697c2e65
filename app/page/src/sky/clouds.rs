//! Cloud cover and motion for the models. While the link asks for them, the worker measures them and their table joins
//! the files.

use folsom_browser::blob_of;
use folsom_core::Origin as TableOrigin;
use folsom_core::settings::{Link, POWER_COLUMN_KEY};
use folsom_messages::Progress;
use folsom_sky::FEWEST_IMAGES;
use folsom_sky_messages::{Answer, CloudNews, CloudTable, Question};
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::Blob;

use super::fields::LinkSwitch;
use super::given::Images;
use super::state::{Sky, use_sky};
use crate::controls::ProgressBar;
use crate::platform::save;
use crate::state::{App, Held, Origin};

/// How the name of their table ends.
const TABLE_ENDING: &str = "_clouds.csv";

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    No,
    /// The images are not all read yet.
    Later,
    /// Of the frame list with this id.
    Of(u32),
}

#[derive(Clone, Copy)]
struct Clouds {
    /// How far the measuring is, from 0 to 1, while it is under way.
    share: RwSignal<Option<f64>>,
    /// The table as a CSV file, with its name.
    csv: RwSignal<Option<(String, Blob)>, LocalStorage>,
}

fn is_their_table(file: &Held) -> bool {
    file.is_in_use && file.origin.is_derived() && file.name.ends_with(TABLE_ENDING)
}

fn is_of_sample(link: &Link) -> bool {
    let source = &link.source;
    let has_own_files = source.files.iter().any(|(name, _)| !TableOrigin::of_name(name).is_simulated());
    !has_own_files && source.urls.is_empty() && source.zenodo.is_empty() && link.example.is_empty()
}

pub fn start(app: App, sky: Sky) {
    let clouds = Clouds { share: RwSignal::new(None), csv: RwSignal::new_local(None) };
    provide_context(clouds);
    let wanted = Memo::new(move |_| {
        let (is_asked, is_sample) = app.address.link.with(|link| (link.clouds, is_of_sample(link)));
        let has_own = sky.given.is_in_use();
        let is_read = !sky.is_outdated.get() && (!has_own || sky.features.with(Option::is_some));
        match sky.frames.get().filter(|list| is_read && list.settled && list.rig.is_simulated() != has_own) {
            _ if !is_asked || sky.given.is_restored.get() && !has_own && !is_sample => Wanted::No,
            None => Wanted::Later,
            Some(list) if list.times.len() < FEWEST_IMAGES => Wanted::No,
            Some(list) => Wanted::Of(list.id),
        }
    });
    let follow = move |&now: &Wanted, before: Option<&Wanted>, _| {
        clouds.share.set(None);
        clouds.csv.set(None);
        match now {
            Wanted::No if before.is_some() => app.library.remove(is_their_table),
            Wanted::Of(list) => spawn_local(measure(app, sky, clouds, list, wanted)),
            _ => {}
        }
    };
    Effect::watch(move || wanted.get(), follow, true);
    Effect::new(move || {
        let lacks_table =
            app.library.is_restored.get() && !app.library.held.with(|held| held.iter().any(is_their_table));
        if wanted.get() == Wanted::Later && lacks_table {
            sky.wake();
        }
    });
    // Otherwise the sample's would be measured, once it takes the place of the images.
    let has_images = Memo::new(move |_| sky.given.images.with(|images| !images.list.is_empty()));
    let switch_off = move |&has: &bool, _: Option<&bool>, _| {
        if !has && app.address.link.with_untracked(|link| link.clouds) {
            app.address.amend(|link| link.clouds = false);
        }
    };
    Effect::watch(move || has_images.get(), switch_off, false);
    ask_for_new_images(app, sky);
}

/// Once new images have measurements beside them, asks for their clouds, and takes a plant's power for the target if
/// there is no irradiance. Images that a link already names are left as the link has them.
fn ask_for_new_images(app: App, sky: Sky) {
    let are_new = RwSignal::new(false);
    let on_drop = move |_: &(), _: Option<&()>, _| {
        let name = sky.given.images.with_untracked(Images::features_name);
        let is_named = app.address.link.with_untracked(|link| link.source.files.iter().any(|file| file.0 == name));
        are_new.update(|are_new| *are_new |= !is_named && !untrack(|| app.library.awaits_files()));
    };
    Effect::watch(move || app.images.track(), on_drop, false);
    Effect::watch(move || app.address.arrivals.track(), move |_, _, _| are_new.set(false), false);
    Effect::new(move |_| {
        let is_due = are_new.get() && sky.given.is_in_use();
        let readings: Vec<_> =
            is_due.then(|| app.library.in_use())?.into_iter().map(|file| file.reading).collect::<Option<_>>()?;
        let has_target = readings.iter().any(|reading| reading.has_measurements);
        let power = readings.iter().flat_map(|reading| &reading.offers).find_map(|offer| offer.power.clone());
        let power = if has_target { None } else { Some(power?) };
        are_new.set(false);
        app.address.amend(|link| {
            link.clouds = true;
            power.iter().for_each(|header| drop(link.settings.set(POWER_COLUMN_KEY, header)));
        });
        Some(())
    });
}

async fn measure(app: App, sky: Sky, clouds: Clouds, list: u32, wanted: Memo<Wanted>) {
    let outcome = loop {
        let answer = sky.ask(list, Question::Clouds).await;
        if wanted.get_untracked() != Wanted::Of(list) {
            return;
        }
        match answer {
            Ok(Answer::Clouds(CloudNews::Share(share))) => clouds.share.set(Some(share)),
            Ok(Answer::Clouds(CloudNews::Done(table))) => break Ok(table),
            other => break Err(other.err().unwrap_or_default()),
        }
    };
    clouds.share.set(None);
    match outcome {
        Ok(CloudTable { name, csv, encoded }) => {
            let origin = if untrack(|| sky.given.is_in_use()) { Origin::Derived } else { Origin::DerivedFromSimulated };
            app.library.remove(|file| is_their_table(file) && file.name != name);
            app.add_derived_file(&name, &encoded, origin);
            clouds.csv.set(blob_of(&csv, "text/csv").ok().map(|csv| (name, csv)));
        }
        Err(problem) => app.notices.warn(format!("The clouds were not measured. {problem}")),
    }
}

/// It is shown in every view, since the scores change when the measuring ends.
#[component]
pub fn CloudProgress() -> impl IntoView {
    let (address, clouds) = (App::get().address, expect_context::<Clouds>());
    let progress = Signal::derive(move || {
        clouds.share.get().map(|share| Progress { label: "Following the clouds".into(), share: Some(share) })
    });
    view! { <div class="clouds-progress"><ProgressBar progress cancel=move || address.choose(&[("clouds", "off")])/></div> }
}

#[component]
pub fn CloudsForModels() -> impl IntoView {
    let (app, sky, clouds) = (App::get(), use_sky(), expect_context::<Clouds>());
    let is_on = move || app.address.link.with(|link| link.clouds);
    let is_offered = move || (sky.given.is_in_use() || app.address.link.with(is_of_sample)) && !app.hides("clouds");
    let download = move |_| {
        if let Some(Err(cause)) = clouds.csv.get().map(|(name, csv)| save(&name, &csv)) {
            app.notices.warn(format!("Nothing was saved: {cause}."));
        }
    };
    view! {
        <section hidden=move || !is_offered()>
            <h2>"Clouds on their way"</h2>
            <p>
                "The clouds are followed from frame to frame, to tell how much of them the wind will carry before the sun \
                 in the next hour. That needs the lens, and " {FEWEST_IMAGES} " images or more."
            </p>
            <div class="row centred">
                <LinkSwitch key="clouds" label="Give cloud cover and motion to the models" is_on=Signal::derive(is_on)/>
                <Show when=is_on>
                    <button on:click=move |_| app.address.show("gain")>"See what the images add"</button>
                    <button hidden=move || app.hides("downloads") disabled=move || clouds.csv.with(Option::is_none) on:click=download>
                        "Clouds (CSV)"
                    </button>
                </Show>
            </div>
        </section>
    }
}
