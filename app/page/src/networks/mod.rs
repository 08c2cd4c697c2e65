//! The Networks tab: choose a network, run it on the sky images in workers, and read the results.

mod brought;
mod chooser;
mod files;
mod menu;
mod outcome;
mod run;
mod runner;
mod state;
mod worker;

use leptos::prelude::*;

pub use files::ChosenNetwork;
pub use menu::NetworkMenu;
pub use worker::{NetworkWorker, UNEXPECTED};

use crate::controls::ProgressBar;
use chooser::Chooser;
use outcome::Results;
use state::Networks;

#[component]
pub fn NetworksTab() -> impl IntoView {
    let networks = Networks::start();
    let failure = move |text: String| view! { <p class="notice warning" role="alert">{text}</p> };
    view! {
        <div class="networks">
            <p class="lead">
                "A convolutional network (CNN) can read irradiance off a picture of the sky, now (a nowcast) or up to an \
                 hour ahead. It runs here, on the sky camera's images."
            </p>
            <Chooser networks/>
            <ProgressBar progress=networks.progress cancel=move || networks.cancel()/>
            {move || networks.failure.get().map(failure)}
            <Results networks/>
        </div>
    }
}
