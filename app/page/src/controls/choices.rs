//! Ways to choose among values, each with its label.

use leptos::prelude::*;

use super::Term;

type Choices = Vec<(String, String)>;

pub fn owned(choices: &[(&str, &str)]) -> Choices {
    choices.iter().map(|&(value, label)| (value.into(), label.into())).collect()
}

/// One of a few, all on show.
#[component]
pub fn Buttons(
    #[prop(into)] label: String,
    #[prop(into)] choices: Signal<Choices>,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] choose: Callback<(String,)>,
) -> impl IntoView {
    let button = move |(own, text): (String, String)| {
        let chosen = own.clone();
        let is_pressed = move || (value.get() == own).to_string();
        view! { <button aria-pressed=is_pressed on:click=move |_| choose.run((chosen.clone(),))>{text}</button> }
    };
    view! {
        <fieldset class="field">
            <legend>{label}</legend>
            <div class="buttons"><For each=move || choices.get() key=Clone::clone children=button/></div>
        </fieldset>
    }
}

/// One from a list.
#[component]
pub fn Menu(
    #[prop(into)] label: String,
    #[prop(into)] choices: Signal<Choices>,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] choose: Callback<(String,)>,
) -> impl IntoView {
    let option = move |(own, text): (String, String)| {
        view! { <option value=own.clone() prop:selected=move || value.get() == own>{text}</option> }
    };
    view! {
        <label class="field">
            <span>{label.clone()}</span>
            <select aria-label=label on:change:target=move |event| choose.run((event.target().value(),))>
                {move || choices.get().into_iter().map(option).collect_view()}
            </select>
        </label>
    }
}

/// Any of them. The value is a list joined by commas, whose other items are left as they are.
#[component]
pub fn Ticks(
    #[prop(into)] label: String,
    #[prop(into)] choices: Signal<Choices>,
    #[prop(into)] value: Signal<String>,
    #[prop(into)] choose: Callback<(String,)>,
    /// The last one ticked cannot be unticked.
    #[prop(optional)]
    needs_one: bool,
    /// What a value means, in a line.
    #[prop(optional)]
    explain: Option<fn(&str) -> Option<&'static str>>,
) -> impl IntoView {
    let items = move || {
        value.with(|text| text.split(',').filter(|item| !item.is_empty()).map(String::from).collect::<Vec<_>>())
    };
    let tick = move |(own, text): (String, String)| {
        let meaning = explain.and_then(|explain| explain(&own));
        let help = meaning.map(|meaning| view! { <Term text="?" meaning label=format!("What is {text}?")/> });
        let own = StoredValue::new(own);
        let is_ticked = move || items().contains(&own.get_value());
        let toggle = move |is_ticked: bool| {
            let mut items = items();
            items.retain(|item| *item != own.get_value());
            items.extend(is_ticked.then(|| own.get_value()));
            choose.run((items.join(","),));
        };
        view! {
            <div class="tick"><label>
                <input
                    type="checkbox"
                    prop:checked=is_ticked
                    disabled=move || needs_one && is_ticked() && items().len() == 1
                    on:change:target=move |event| toggle(event.target().checked())
                />
                {text}
            </label>{help}</div>
        }
    };
    view! {
        <fieldset class="field">
            <legend>{label}</legend>
            <div class="ticks"><For each=move || choices.get() key=Clone::clone children=tick/></div>
        </fieldset>
    }
}
