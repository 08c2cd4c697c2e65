//! What a file's card offers to do with its columns: forecast a plant's power, or take columns as inputs.

use folsom_core::columns::matches;
use folsom_core::settings::{POWER_COLUMN_KEY, Setting};
use folsom_messages::Offer;
use leptos::prelude::*;

use crate::controls::{Field, Ticks};
use crate::state::App;

/// A longer list is no help. Patterns in the settings reach the rest.
const MOST_TICKS: usize = 40;

#[component]
pub fn ColumnOffers(offer: Offer) -> impl IntoView {
    let address = App::get().address;
    let power = offer.power.map(|header| {
        let label = format!("Forecast “{header}” as a plant's power");
        view! { <button class="primary" on:click=move |_| address.choose(&[(POWER_COLUMN_KEY, header.as_str())])>{label}</button> }
    });
    let inputs = (!offer.inputs.is_empty()).then(|| view! { <InputTicks headers=offer.inputs/> });
    view! { {power} {inputs} }
}

#[component]
fn InputTicks(headers: Vec<String>) -> impl IntoView {
    let address = App::get().address;
    // The setting is a list that is joined by commas, so any character stands for a header's own.
    let choice = |header: &String| (header.replace(',', "?"), header.clone());
    let choices = StoredValue::new(headers.iter().take(MOST_TICKS).map(choice).collect::<Vec<_>>());
    // A pattern that stands for some of these columns is spelt out, so that each can be unticked.
    let value = Memo::new(move |_| {
        let mut items = Vec::new();
        for pattern in address.link.with(|link| link.settings.input_columns.clone()) {
            let matched = headers.iter().filter(|header| matches(&pattern, header)).map(|header| choice(header).0);
            let matched: Vec<String> = matched.collect();
            items.extend(if matched.is_empty() { vec![pattern] } else { matched });
        }
        items.join(",")
    });
    let choose = move |text: String| address.choose(&[("input-columns", text.as_str())]);
    let lead = Setting::named("inputs-lead").map(|setting| view! { <Field setting/> });
    view! {
        <details class="more">
            <summary>"Use columns as inputs"</summary>
            <Ticks label="The models learn from" choices=choices.get_value() value choose/>
            {lead}
        </details>
    }
}
