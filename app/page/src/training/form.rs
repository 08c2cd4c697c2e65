//! The controls of a training's settings.

use folsom_browser::store;
use folsom_cnn_messages::ModelFile;
use folsom_core::training::{LINK_PREFIX, TRAINING_KEYS, TrainingKey, Valid};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::controls::{Menu, Ticks, owned};
use crate::networks::NetworkMenu;
use crate::platform::picked_files;
use crate::state::App;

const WEIGHTS: &str = "training/1/weights";
const AUTOMATIC: &str = "Automatic";

/// The .safetensors file that the user has chosen to start from. Both views that train share it.
#[derive(Clone, Copy)]
pub struct OwnWeights(pub(super) RwSignal<Option<ModelFile>, LocalStorage>);

impl OwnWeights {
    pub fn restore() -> Self {
        let app = App::get();
        let file = RwSignal::new_local(None);
        spawn_local(async move {
            if let Ok(Some(kept)) = store::get(WEIGHTS).await {
                file.set(Some(kept));
            }
        });
        Effect::watch(move || app.forgotten.get(), move |_, _, _| file.set(None), false);
        Self(file)
    }

    fn choose(self, app: App, file: Option<ModelFile>) {
        self.0.set(file.clone());
        spawn_local(async move {
            let kept = match &file {
                Some(file) => store::put(WEIGHTS, file).await,
                None => store::remove(WEIGHTS).await,
            };
            if let Err(cause) = kept {
                app.notices.warn(format!("The choice of first weights will be gone after a reload: {cause}."));
            }
        });
    }
}

/// The control for one row of [`TRAINING_KEYS`].
#[component]
pub fn SettingField(name: &'static str) -> impl IntoView {
    let app = App::get();
    let TrainingKey { label, valid, help, .. } = *TRAINING_KEYS.iter().find(|key| key.name == name)?;
    let key = move || format!("{LINK_PREFIX}{name}");
    let value =
        Memo::new(move |_| app.address.link.with(|link| link.training.get(name).unwrap_or_default().to_owned()));
    let demand = RwSignal::new(None::<String>);
    Effect::watch(move || value.track(), move |_, _, _| demand.set(None), false);
    let choose = move |text: String| demand.set(app.address.set(&key(), &text).err());
    let control = match valid {
        Valid::One(choices) => {
            view! { <Menu label choices=[owned(&[("", AUTOMATIC)]), owned(choices)].concat() value choose/> }.into_any()
        }
        Valid::Several(choices) if name == "compare" => {
            let value = Signal::derive(move || {
                Some(value.get()).filter(|own| !own.is_empty()).unwrap_or(folsom_core::training::LIGHTEST.into())
            });
            view! { <Ticks label choices=owned(choices) value choose needs_one=true/> }.into_any()
        }
        _ => view! {
            <label class="field" title=help>
                <span>{label}</span>
                <input
                    type="text"
                    autocomplete="off"
                    placeholder=AUTOMATIC
                    aria-invalid=move || demand.with(Option::is_some).to_string()
                    prop:value=value
                    on:change:target=move |event| choose(event.target().value())
                />
            </label>
        }
        .into_any(),
    };
    Some(view! {
        <div hidden=move || app.hides(&key())>
            {control}
            {move || demand.get().map(|demand| view! { <p class="demand" role="alert">"Not applied: " {demand} "."</p> })}
        </div>
    })
}

#[component]
pub fn MoreSettings(weights: OwnWeights, is_study: bool) -> impl IntoView {
    let app = App::get();
    let is_here = |key: &&TrainingKey| match key.name {
        "study" | "compare" => false,
        "architecture" | "view" => is_study,
        "ahead" | "hold-out" => !is_study,
        _ => is_study || !key.is_of_studies(),
    };
    let take = move |files| {
        if let Some(picked) = picked_files(files).into_iter().next() {
            weights.choose(app, Some(ModelFile { name: picked.name, blob: picked.file.into() }));
        }
    };
    let chosen = move |file: ModelFile| {
        view! { <button class="quiet" on:click=move |_| weights.choose(app, None)>"Stop starting from " {file.name}</button> }
    };
    view! {
        <details hidden=move || app.hides("settings")>
            <summary>"More settings"</summary>
            <div class="row">
                {TRAINING_KEYS.iter().filter(is_here).map(|key| view! { <SettingField name=key.name/> }).collect_view()}
                <NetworkMenu key="folds"/>
                <NetworkMenu key="most-images"/>
                <NetworkMenu key="backend"/>
                <label class="field">
                    <span>"First weights from a .safetensors file"</span>
                    <input type="file" accept=".safetensors" on:change:target=move |event| {
                        take(event.target().files());
                        event.target().set_value("");
                    }/>
                </label>
                {move || weights.0.get().map(chosen)}
            </div>
        </details>
    }
}
