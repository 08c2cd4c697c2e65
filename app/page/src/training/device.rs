//! "Check this device": runs networks on its GPU and its CPU, and gives a text for a bug report.

use folsom_browser::{build_id, device};
use folsom_charts::Block;
use folsom_cnn_messages::training::{Answer, Checked, Request};
use folsom_messages::Progress;
use folsom_outline::words::counted;
use futures::future::{AbortHandle, abortable};
use gloo::utils::window;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::blocks::Blocks;
use crate::controls::ProgressBar;
use crate::networks::{NetworkWorker, UNEXPECTED};

#[component]
pub fn DeviceCheck() -> impl IntoView {
    let checked = RwSignal::new(None::<Checked>);
    let progress = RwSignal::new(None::<Progress>);
    let failure = RwSignal::new(None::<String>);
    let task = StoredValue::new(None::<AbortHandle>);
    let check = async move || -> Result<(), String> {
        let mut worker = NetworkWorker::spawn()?;
        let mut share = 0.0;
        while share < 1.0 {
            progress.set(Some(Progress { label: "Checking".into(), share: Some(share) }));
            let Answer::Checked(so_far) = worker.train(Request::Check).await? else { return Err(UNEXPECTED.into()) };
            share = so_far.share;
            checked.set(Some(so_far));
        }
        Ok(())
    };
    let start = move |_| {
        checked.set(None);
        failure.set(None);
        let (work, handle) = abortable(async move { check().await });
        task.set_value(Some(handle));
        spawn_local(async move {
            failure.set(work.await.ok().and_then(Result::err));
            progress.set(None);
        });
    };
    let blocks = move || {
        let mut blocks = checked.get().map(|checked| checked.blocks).unwrap_or_default();
        blocks.extend(failure.get().map(Block::Warning));
        if !blocks.is_empty() && progress.with(Option::is_none) {
            let results = checked.get().map(|checked| checked.text).into_iter().chain(failure.get());
            blocks.push(Block::Heading("For a bug report".into()));
            blocks.push(Block::Code([surroundings()].into_iter().chain(results).collect::<Vec<_>>().join("\n")));
        }
        blocks
    };
    view! {
        <div class="networks">
            <h2>"Check this device"</h2>
            <p class="lead">
                "Networks can run on a graphics processor (GPU), and those differ. This runs the papers' ten networks and \
                 a training step on your GPU and on your CPU, compares the results and times them. The networks are \
                 untrained, and nothing is sent anywhere."
            </p>
            <div class="row" hidden=move || progress.with(Option::is_some)><button class="primary" on:click=start>"Run the check"</button></div>
            <ProgressBar progress cancel=move || _ = task.get_value().inspect(AbortHandle::abort)/>
            <Blocks blocks=Signal::derive(blocks)/>
        </div>
    }
}

fn surroundings() -> String {
    let browser = window().navigator().user_agent().unwrap_or_default();
    let cores = counted(device::cores(), "core");
    format!("Folsom Lab {}, build {}\n{browser}\n{cores}\n", env!("CARGO_PKG_VERSION"), build_id())
}
