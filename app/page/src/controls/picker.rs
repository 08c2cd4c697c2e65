//! The controls that a view asks for. Each outlives the redraws that it causes, so it keeps the focus.

use std::mem::discriminant;

use folsom_core::time::{DAY, format_date, parse_date};
use folsom_outline::{Input, Picker};
use leptos::prelude::*;

use super::{Buttons, Menu, Ticks};
use crate::state::App;

#[component]
pub fn Pickers(#[prop(into)] pickers: Signal<Vec<Picker>>) -> impl IntoView {
    let app = App::get();
    let shown =
        Memo::new(move |_| pickers.get().into_iter().filter(|picker| !app.hides(&picker.key)).collect::<Vec<_>>());
    let identity = |picker: &Picker| (picker.key.clone(), picker.label.clone(), discriminant(&picker.input));
    let control = move |first: Picker| {
        let same = move |all: &Vec<Picker>| {
            all.iter().find(|other| identity(other) == identity(&first)).unwrap_or(&first).clone()
        };
        view! { <Control picker=Memo::new(move |_| shown.with(&same))/> }
    };
    view! {
        <div class="row pickers" hidden=move || shown.with(Vec::is_empty)>
            <For each=move || shown.get() key=identity children=control/>
        </div>
    }
}

#[component]
fn Control(picker: Memo<Picker>) -> impl IntoView {
    let address = App::get().address;
    let Picker { key, label, input, .. } = picker.get_untracked();
    let key = StoredValue::new(key);
    let value = Memo::new(move |_| picker.with(|picker| picker.value.clone()));
    let choose = move |text: String| {
        let mut choices = vec![(key.get_value(), text)];
        // A horizon belongs to one range.
        choices.extend((key.get_value() == "show").then(|| ("ahead".into(), String::new())));
        address.choose(&choices);
    };
    let choices = Memo::new(move |_| match picker.get().input {
        Input::Buttons(choices) | Input::Menu(choices) | Input::Ticks(choices) => choices,
        _ => Vec::new(),
    });
    match input {
        Input::Buttons(_) => view! { <Buttons label choices value choose/> }.into_any(),
        Input::Menu(_) => view! { <Menu label choices value choose/> }.into_any(),
        Input::Ticks(_) => view! { <Ticks label choices value choose needs_one=true/> }.into_any(),
        Input::Day(..) => view! { <Day label picker choose/> }.into_any(),
        Input::Slider { .. } => view! { <Slider label picker choose/> }.into_any(),
    }
}

#[component]
fn Day(label: String, picker: Memo<Picker>, #[prop(into)] choose: Callback<(String,)>) -> impl IntoView {
    let span = move || if let Input::Day(first, last) = picker.get().input { (first, last) } else { (0, 0) };
    let within = move |day: &i64| (span().0..=span().1).contains(day);
    let neighbour = move |days: i64| parse_date(&picker.get().value).map(|day| day + days * DAY).filter(within);
    let go = move |day: Option<i64>| day.into_iter().for_each(|day| choose.run((format_date(day),)));
    let step = move |days: i64, name: &'static str, sign: &'static str| {
        view! { <button aria-label=name disabled=move || neighbour(days).is_none() on:click=move |_| go(neighbour(days))>{sign}</button> }
    };
    view! {
        <div class="day">
            <label class="field">
                <span>{label}</span>
                <input
                    type="date"
                    min=move || format_date(span().0)
                    max=move || format_date(span().1)
                    prop:value=move || picker.get().value
                    on:change:target=move |event| go(parse_date(&event.target().value()).filter(within))
                />
            </label>
            {step(-1, "Previous day", "‹")}
            {step(1, "Next day", "›")}
        </div>
    }
}

#[component]
fn Slider(label: String, picker: Memo<Picker>, #[prop(into)] choose: Callback<(String,)>) -> impl IntoView {
    let App { address, engine, .. } = App::get();
    let parts = Memo::new(move |_| match picker.get().input {
        Input::Slider { least, most, step, reading } => (least, most, step, reading),
        _ => Default::default(),
    });
    // The answer to an earlier position must not pull the thumb back.
    let asked = RwSignal::new(None::<String>);
    Effect::new(move || {
        if !engine.is_stale.get() {
            asked.set(None)
        }
    });
    let value = move || asked.get().unwrap_or_else(|| picker.get().value);
    let drag = move |text: String| {
        address.preview(|link| drop(link.set(&picker.get_untracked().key, &text)));
        asked.set(Some(text));
    };
    view! {
        <label class="field slider">
            <span>{label} ": " <b>{move || parts.get().3}</b></span>
            <input
                type="range"
                min=move || parts.get().0
                max=move || parts.get().1
                step=move || parts.get().2
                aria-valuetext=move || parts.get().3
                prop:value=value
                on:input:target=move |event| drag(event.target().value())
                on:change:target=move |event| choose.run((event.target().value(),))
            />
        </label>
    }
}
