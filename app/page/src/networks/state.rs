//! What the tab knows. An outcome is shown only while everything that it was computed from is unchanged.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use folsom_browser::store;
use folsom_cnn_messages::{Answer, Description, ModelFile, Request};
use folsom_core::networks::{Choice, NetworkSettings};
use folsom_messages::Progress;
use folsom_nowcast::{Missing, default_network, network_suits};
use folsom_outline::backbones::BACKBONES;
use futures::future::{AbortHandle, abortable};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::brought::{self, Answers};
use super::files::ChosenNetwork;
use super::run::{Outcome, RunPlan};
use super::worker::{NetworkWorker, UNEXPECTED};
use crate::sky::{Sky, use_sky};
use crate::state::App;

/// The last outcome of each network is kept, under its identity.
const OUTCOMES: &str = "network/1/outcome/";

#[derive(Clone, Copy)]
pub struct Networks {
    pub app: App,
    pub sky: Sky,
    pub settings: Memo<NetworkSettings>,
    /// The user's own file, and its form with their answers.
    pub own: RwSignal<Option<(ModelFile, Description)>, LocalStorage>,
    /// Every file that the user has brought, that one included.
    pub brought: RwSignal<Vec<ModelFile>, LocalStorage>,
    pub progress: RwSignal<Option<Progress>>,
    pub failure: RwSignal<Option<String>>,
    pub outcome: RwSignal<Option<Rc<Outcome>>, LocalStorage>,
    running: StoredValue<Option<AbortHandle>>,
    /// The last file that was asked about.
    inspections: StoredValue<u32>,
}

impl Networks {
    pub fn start() -> Self {
        let (app, sky) = (App::get(), use_sky());
        sky.wake();
        let networks = Self {
            app,
            sky,
            settings: Memo::new(move |_| app.address.link.with(|link| link.networks.clone())),
            own: RwSignal::new_local(None),
            brought: RwSignal::new_local(Vec::new()),
            progress: RwSignal::default(),
            failure: RwSignal::default(),
            outcome: RwSignal::new_local(None),
            running: StoredValue::new(None),
            inspections: StoredValue::new(0),
        };
        networks.follow_files();
        networks.follow_question();
        // A network without skill would only mislead in the viewer.
        Effect::new(move || {
            let outcome = networks.outcome.get().filter(|outcome| outcome.report.has_skill);
            sky.network_cases.set(outcome.map(|outcome| outcome.report.cases.clone()).unwrap_or_default());
        });
        networks
    }

    pub fn is_simulated(self) -> bool {
        self.sky.frames.with(|frames| frames.as_ref().is_none_or(|frames| frames.rig.is_simulated()))
    }

    /// The link's choice; without one, the tiny network for the sample and ResNet18 for real images.
    pub fn choice(self) -> Choice {
        self.settings.get().network.unwrap_or(default_network(self.is_simulated()))
    }

    pub fn chosen(self) -> Option<ChosenNetwork> {
        match self.choice() {
            Choice::Tiny => Some(ChosenNetwork::Tiny),
            Choice::ResNet18 => Some(ChosenNetwork::Backbone(BACKBONES[0])),
            Choice::ResNet50 => Some(ChosenNetwork::Backbone(BACKBONES[1])),
            Choice::Own => self.own.get().map(|(file, _)| ChosenNetwork::Own(file)),
        }
    }

    /// What would run now, or what it waits for.
    pub fn plan(self) -> Result<RunPlan, &'static str> {
        let network = self.chosen().ok_or("Drop an .onnx model or a .safetensors ResNet anywhere on the page.")?;
        let frames = self.sky.frames.get().filter(|frames| frames.settled);
        let frames = frames.ok_or("Waiting for the images. The Sky camera view shows how far they are.")?;
        let column = self.sky.column.get().ok_or(Missing::Measurements.advice_for_page())?;
        // Whether the network takes a sun mask is known only once it has started.
        Missing::check(&frames.rig, false).map_err(Missing::advice_for_page)?;
        if !network_suits(self.choice(), frames.rig.is_simulated()) {
            return Err("The sample's network is good for simulated skies only. Choose another for your images.");
        }
        let form = self
            .own
            .get()
            .filter(|_| matches!(network, ChosenNetwork::Own(_)))
            .map(|(_, description)| description.form);
        let answers = form.into_iter().flatten().map(|question| (question.key, question.answer)).collect();
        Ok(RunPlan { network, answers, settings: self.settings.get(), frames, column, ghi: None })
    }

    /// Whether there is GHI to tell clear times from, whatever the label.
    fn has_ghi(self) -> bool {
        let has_ghi = |columns: &[String]| columns.iter().any(|name| name == "ghi");
        self.app.engine.outline.with(|outline| outline.as_ref().is_some_and(|outline| has_ghi(&outline.columns)))
    }

    /// What that GHI is read from, and how, unless it is the label itself.
    fn other_ghi(self, plan: &RunPlan) -> Option<String> {
        let origin = || self.app.address.link.with(|link| format!("{:?} {:?}", link.source, link.settings.read));
        (self.has_ghi() && plan.column.column("ghi").is_none()).then(origin)
    }

    pub fn run(self) {
        let Ok(mut plan) = untrack(|| self.plan()) else { return };
        self.clear();
        let other_ghi = untrack(|| self.other_ghi(&plan));
        let key = fingerprint(&plan, other_ghi.as_deref());
        let record = outcome_key(&plan.network);
        let work = async move {
            let show = move |label, share| self.progress.set(Some(Progress { label, share }));
            show("Starting".into(), None);
            if plan.column.column("ghi").is_some() {
                plan.ghi = Some((*plan.column).clone());
            } else if other_ghi.is_some() {
                plan.ghi = Some(self.app.engine.column("ghi").await?);
            }
            plan.run(self.sky, &show).await
        };
        let (work, handle) = abortable(work);
        self.running.set_value(Some(handle));
        spawn_local(async move {
            let Ok(result) = work.await else { return };
            self.progress.set(None);
            match result.map(Rc::new) {
                Ok(outcome) => {
                    self.outcome.set(Some(outcome.clone()));
                    // Without room, a reload only means running again.
                    drop(store::put(&record, &(key, &*outcome)).await);
                }
                Err(cause) => self.failure.set(Some(cause)),
            }
        });
    }

    pub fn cancel(self) {
        self.clear();
        self.failure.set(Some("Cancelled. Your files are still loaded.".into()));
    }

    fn clear(self) {
        self.running.get_value().inspect(AbortHandle::abort);
        self.progress.set(None);
        self.failure.set(None);
        self.outcome.set(None);
    }

    /// On any change, drops what is shown, and brings back a kept outcome if it answers the new question.
    fn follow_question(self) {
        let question =
            Memo::new(move |_| self.plan().ok().map(|plan| fingerprint(&plan, self.other_ghi(&plan).as_deref())));
        Effect::new(move || {
            self.clear();
            let Some((key, network)) = question.get().zip(untrack(|| self.chosen())) else { return };
            spawn_local(async move {
                let kept: Option<(String, Outcome)> = store::get(&outcome_key(&network)).await.unwrap_or_default();
                if question.get_untracked().as_ref() != Some(&key) || self.progress.with_untracked(Option::is_some) {
                    return;
                }
                if let Some((_, outcome)) = kept.filter(|(own, _)| *own == key) {
                    self.outcome.set(Some(Rc::new(outcome)));
                }
            });
        });
    }

    fn follow_files(self) {
        Effect::new(move |before: Option<()>| {
            let dropped = self.app.networks.get();
            if let [first, _, ..] = &dropped[..] {
                self.app.notices.tell(format!("One network runs at a time, so only {} was taken.", first.name));
            }
            let dropped = dropped.into_iter().next().map(|new| ModelFile { name: new.name, blob: new.file.into() });
            spawn_local(async move {
                let (kept, chosen) = if before.is_none() { brought::restore().await } else { Default::default() };
                self.brought.update(|files| files.extend(kept));
                match (dropped, chosen) {
                    (Some(file), _) => self.take_new(file).await,
                    (None, Some(file)) => _ = self.choose_own(file).await,
                    (None, None) => {}
                }
            });
        });
        Effect::new(move || {
            if let Some((file, description)) = self.own.get() {
                let answers: Answers =
                    description.form.into_iter().map(|question| (question.key, question.answer)).collect();
                spawn_local(brought::keep_choice(file.name, answers));
            }
        });
        let forget = move |_: &u32, _: Option<&u32>, _| {
            self.inspections.update_value(|count| *count += 1);
            self.own.set(None);
            self.brought.set(Vec::new());
            self.clear();
        };
        Effect::watch(move || self.app.forgotten.get(), forget, false);
    }

    /// Adds a dropped file to those that were brought, unless it is refused, which leaves all as it was.
    async fn take_new(self, file: ModelFile) {
        let known = self.brought.get_untracked();
        let file = brought::named_apart(file, &known).await;
        if !self.choose_own(file.clone()).await {
            return;
        }
        self.app.address.choose(&[("network", "own")]);
        if known.iter().all(|other| other.name != file.name) {
            self.brought.update(|files| files.push(file.clone()));
            if let Err(cause) = brought::keep(&file).await {
                self.app.notices.warn(format!("{} will be gone after a reload: {cause}.", file.name));
            }
        }
    }

    /// Deletes the chosen one of the user's files, and chooses another.
    pub async fn delete_own(self) {
        let Some((file, _)) = self.own.get_untracked() else { return };
        self.own.set(None);
        self.brought.update(|files| files.retain(|other| other.name != file.name));
        brought::discard(&file.name).await;
        drop(store::remove(&outcome_key(&ChosenNetwork::Own(file))).await);
        if let Some(other) = self.brought.get_untracked().pop() {
            self.choose_own(other).await;
        }
    }

    /// Makes a file the user's own network, with the answers that it last had. Says whether it could be.
    pub async fn choose_own(self, file: ModelFile) -> bool {
        self.inspections.update_value(|count| *count += 1);
        let turn = self.inspections.get_value();
        let inspected = async {
            match NetworkWorker::spawn()?.ask(Request::Inspect(file.clone())).await? {
                Answer::Inspected(description) => Ok(description),
                _ => Err(UNEXPECTED.to_owned()),
            }
        };
        let answers = brought::answers(&file.name).await;
        let mut description = match inspected.await {
            _ if turn != self.inspections.get_value() => return false,
            Ok(description) => description,
            Err(cause) => {
                self.app.notices.warn(cause);
                return false;
            }
        };
        for (key, answer) in answers {
            if let Some(question) = description.form.iter_mut().find(|question| question.key == key) {
                question.answer = answer;
            }
        }
        self.own.set(Some((file, description)));
        true
    }
}

fn outcome_key(network: &ChosenNetwork) -> String {
    format!("{OUTCOMES}{}", network.identity())
}

/// Stands for everything that an outcome depends on, by content, so that it holds from one visit to the next.
fn fingerprint(
    RunPlan { network, answers, settings, frames, column, .. }: &RunPlan,
    other_ghi: Option<&str>,
) -> String {
    let mut hasher = DefaultHasher::new();
    let rig = &frames.rig;
    format!("{settings:?} {:?} {:?} {:?}", rig.geometry, rig.optics, rig.site).hash(&mut hasher);
    (folsom_browser::build_id(), network.identity(), answers, &frames.times, &column.names, &column.times, other_ghi)
        .hash(&mut hasher);
    column.columns.iter().flat_map(|values| values.iter()).for_each(|value| hasher.write_u64(value.to_bits()));
    // Two cameras can have the same times. The sample's frames have no redness until it is asked for.
    if !rig.is_simulated() {
        frames.redness.iter().for_each(|ratio| hasher.write_u32(ratio.to_bits()));
    }
    format!("{:x}", hasher.finish())
}
