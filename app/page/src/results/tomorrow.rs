//! Today and tomorrow: the consent to fetch the weather, and the forecast that the engine makes of it.

use folsom_charts::Block;
use folsom_core::open_meteo::Request;
use folsom_core::settings::Setting;
use folsom_core::solar::Site;
use folsom_messages::{Answer, Question};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::blocks::Blocks;
use crate::controls::Field;
use crate::state::{App, Status, now};

/// What describes a plant that has no measurements, and what each field shows while it is empty.
const STATED_KEYS: [(&str, &str); 6] = [
    ("lat", "needed"),
    ("lon", "needed"),
    ("capacity", "such as 6.4kW"),
    ("tilt", "if known"),
    ("azimuth", "if known"),
    ("local-tz", "by longitude"),
];

#[component]
pub fn Tomorrow() -> impl IntoView {
    let app @ App { weather, engine, address, .. } = App::get();
    let is_stated = Memo::new(move |_| is_stated(app));
    let site = Memo::new(move |_| site_of(app));
    let files = Memo::new(move |_| site.get().map(|site| weather.files_for(site)).unwrap_or_default());
    let has_consent = move || !files.with(Vec::is_empty);
    Effect::new(move || site.get().into_iter().for_each(|site| weather.refresh(site)));
    let blocks = forecast(app, files);

    let untrained = Memo::new(move |_| {
        let (first, last) = pair(&engine.automatic("weather-span")?)?;
        Request::past(site.get()?, first, now().min(last))
    });
    let fetch =
        move |_| site.get_untracked().into_iter().for_each(|site| weather.fetch(site, untrained.get_untracked()));
    let lacks_capacity = move || is_stated.get() && address.link.with(|link| link.settings.capacity.is_none());
    let is_blocked = move || site.get().is_none() || lacks_capacity() || weather.is_fetching.get();
    let label = move || match (has_consent(), untrained.get()) {
        _ if weather.is_fetching.get() => "Fetching the weather…",
        (false, _) => "Send the position, and fetch the weather",
        (true, Some(_)) => "Fetch past forecasts, and train on them",
        (true, None) => "Fetch it again",
    };
    let consent = move || match site.get() {
        Some(_) if lacks_capacity() => "Enter the panels' capacity, such as 6.4kW.".into(),
        Some(Site { latitude, longitude, .. }) => format!(
            "This needs a weather forecast from Open-Meteo.com, which is sent the position {latitude:.2}, {longitude:.2} \
             and sees your internet address. Your files stay here. On later visits the forecast is fetched anew by itself."
        ),
        None => "A weather forecast needs the site. Enter its latitude and longitude.".into(),
    };
    let field = |(key, hint)| Some(view! { <Field setting=Setting::named(key)? terse=true placeholder=Some(hint)/> });
    let fields = move || STATED_KEYS.into_iter().filter_map(field);
    view! {
        <section class="tomorrow">
            <Show when=move || is_stated.get()>
                <p>"Describe your panels, or drop a file of their power for a forecast that learns them."</p>
                <div class="site">{fields().collect_view()}</div>
            </Show>
            {move || weather.failure.get().map(|text| view! { <p class="notice warning" role="alert">{text}</p> })}
            <Blocks blocks/>
            <Show when=move || !has_consent()><p>{consent}</p></Show>
            <div class="row actions">
                <button class:primary=move || !has_consent() && !is_blocked() disabled=is_blocked on:click=fetch>{label}</button>
                <Show when=has_consent><button class="quiet" on:click=move |_| weather.forget()>"Stop fetching the weather"</button></Show>
            </div>
        </section>
    }
}

/// Nothing is loaded, so the settings are all that is known of the plant.
fn is_stated(app: App) -> bool {
    let is_sample = app.engine.outline.with(|outline| outline.as_ref().is_some_and(|outline| outline.is_sample));
    is_sample && app.engine.automatic("weather-site").is_none()
}

fn site_of(app: App) -> Option<Site> {
    let (latitude, longitude) = match is_stated(app) {
        true => app.address.link.with(|link| link.settings.latitude.zip(link.settings.longitude))?,
        false => pair(&app.engine.automatic("weather-site")?)?,
    };
    Some(Site::new(latitude, longitude))
}

fn pair<T: std::str::FromStr>(text: &str) -> Option<(T, T)> {
    let (first, second) = text.split_once(',')?;
    first.parse().ok().zip(second.parse().ok())
}

/// The engine's forecast, asked for again whenever it has finished with other files or settings.
fn forecast(app: App, files: Memo<Vec<(String, String)>>) -> RwSignal<Vec<Block>> {
    let blocks = RwSignal::new(Vec::new());
    let asked = StoredValue::new(0);
    Effect::new(move || {
        let files = files.get();
        let is_done = matches!(app.engine.status.get(), Status::Done);
        asked.update_value(|count| *count += 1);
        if files.is_empty() {
            blocks.set(Vec::new());
        } else if is_done {
            let number = asked.get_value();
            spawn_local(async move {
                let answer = app.engine.ask(Question::Tomorrow(now(), files)).await;
                // The view may have been closed by now.
                if let (Ok(Answer::Blocks(answer)), true) = (answer, asked.try_get_value() == Some(number)) {
                    blocks.try_set(answer);
                }
            });
        }
    });
    blocks
}
