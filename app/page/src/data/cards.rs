//! A card for each file: what it was taken for, or why it was refused.

use folsom_core::settings::{OWN_KEYS, Setting};
use folsom_messages::Refusal;
use folsom_outline::Card;
use folsom_outline::words::{columns_found, counted, size};
use leptos::prelude::*;

use super::columns::ColumnOffers;
use super::own_field::{OwnField, UNUSED};
use super::reading::ReadingDialog;
use crate::controls::Field;
use crate::state::{App, Held};

/// Further cards are folded away.
const CARDS_ON_SHOW: usize = 4;

#[derive(Clone, PartialEq)]
enum Content {
    Refused(Refusal),
    Unread(u64),
    Read(Card),
}

#[derive(Clone, PartialEq)]
struct Entry {
    key: u32,
    name: String,
    content: Content,
}

/// Refusals come first, since they need something done.
fn entries(files: Vec<Held>) -> Vec<Entry> {
    let mut entries = Vec::new();
    for Held { key, name, blob, reading, .. } in files {
        let contents = match reading {
            Some(read) => read
                .refusals
                .into_iter()
                .map(Content::Refused)
                .chain(read.cards.into_iter().map(Content::Read))
                .collect(),
            None => vec![Content::Unread(blob.size() as u64)],
        };
        entries.extend(contents.into_iter().map(|content| Entry { key, name: name.clone(), content }));
    }
    entries.sort_by_key(|entry| !matches!(entry.content, Content::Refused(_)));
    entries
}

#[component]
pub fn Cards() -> impl IntoView {
    let App { library, address, .. } = App::get();
    let own_settings = Memo::new(move |_| address.link.with(|link| link.settings.per_path.clone()));
    let all = Memo::new(move |_| entries(library.in_use()));
    // The name of the table whose reading is on show. Its card is drawn anew whenever the file is read again.
    let opened = RwSignal::new(None::<String>);
    let cards = move |skip: usize, take: usize| {
        move || {
            own_settings.track();
            all.get()
                .into_iter()
                .skip(skip)
                .take(take)
                .map(|entry| view! { <FileCard entry all opened/> })
                .collect_view()
        }
    };
    let more = move || all.with(Vec::len).saturating_sub(CARDS_ON_SHOW);
    let remove_all =
        move |_| library.remove(|file| all.with_untracked(|all| all.iter().any(|entry| entry.key == file.key)));
    view! {
        {move || opened.get().map(|name| view! { <ReadingDialog name closed=move |()| opened.set(None)/> })}
        {cards(0, CARDS_ON_SHOW)}
        <Show when=move || { more() > 0 }>
            <details class="more">
                <summary>{move || counted(more(), "more file")}</summary>
                {cards(CARDS_ON_SHOW, usize::MAX)}
            </details>
        </Show>
        <Show when=move || { all.with(Vec::len) > 1 }>
            <button class="quiet" on:click=remove_all>"Remove all"</button>
        </Show>
    }
}

#[component]
fn FileCard(entry: Entry, all: Memo<Vec<Entry>>, opened: RwSignal<Option<String>>) -> impl IntoView {
    let App { library, address, .. } = App::get();
    let Entry { key, name, content } = entry;
    let is_left_out =
        move |table: &str| address.link.with_untracked(|link| link.settings.get_for(table, "role") == UNUSED);
    let set_role =
        move |table: &str, role: &str| address.change(|link| drop(link.settings.set_for(table, "role", role)));
    let table = if let Content::Read(card) = &content { Some(card.name.clone()) } else { None };
    if let Some(table) = table.clone().filter(|table| is_left_out(table)) {
        return view! {
            <div class="card file">
                <h3>{table.clone()}</h3>
                <p>"Left out. " <button class="quiet" on:click=move |_| set_role(&table, "")>"Use it again"</button></p>
            </div>
        }
        .into_any();
    }
    // An archive or a workbook goes with the last of its tables.
    let is_sibling_in_use = |other: &Entry| matches!(&other.content, Content::Read(card) if other.key == key && Some(&card.name) != table.as_ref() && !is_left_out(&card.name));
    let has_siblings = all.with_untracked(|all| all.iter().any(is_sibling_in_use));
    let part = table.filter(|_| has_siblings);
    let close_label = format!("Remove {}", part.as_ref().unwrap_or(&name));
    let show_reading = move |table: &str, label: &'static str| {
        let table = table.to_string();
        view! { <button class="quiet" on:click=move |_| opened.set(Some(table.clone()))>{label}</button> }
    };
    let is_refused = matches!(content, Content::Refused(_));
    let refusal = if let Content::Refused(refusal) = &content { Some(refusal.message.clone()) } else { None };
    let close = move |_| match (&refusal, &part) {
        (Some(message), _) => library.dismiss(key, message),
        (None, Some(table)) => set_role(table, UNUSED),
        (None, None) => library.remove(|file| file.key == key),
    };
    let (title, body) = match content {
        Content::Unread(bytes) => (name.clone(), view! { <p>{size(bytes)} ", not yet read"</p> }.into_any()),
        Content::Refused(Refusal { table, message, headers, setting }) => {
            let is_mendable = !table.is_empty() && (!headers.is_empty() || setting.is_some());
            let columns = (!headers.is_empty()).then(|| view! { <p>{columns_found(&headers)}</p> });
            let change = is_mendable.then(|| show_reading(&table, "Change how it is read"));
            let remedy = remedy(setting, table, headers, all);
            (
                name.clone(),
                view! { <p class="problem" role="alert">{message}</p> {columns} {remedy} {change} }.into_any(),
            )
        }
        Content::Read(card) => {
            let columns = (!card.mapping.is_empty()).then(|| view! { <p>"Columns: " {card.mapping.join(", ")}</p> });
            let warnings = card.warnings.into_iter().map(|text| view! { <p class="doubt">{text}</p> }).collect_view();
            let check = (!card.headers.is_empty()).then(|| show_reading(&card.name, "How it was read"));
            let readings = untrack(|| library.in_use()).into_iter().filter_map(|file| file.reading);
            let offer = readings.flat_map(|reading| reading.offers).find(|offer| offer.table == card.name);
            let offers = offer.map(|offer| view! { <ColumnOffers offer/> });
            let remedy = remedy(card.setting, card.name.clone(), card.headers, all);
            let body = view! { <p class="kind">{card.kind}</p> <p>{card.facts.join(" · ")}</p> {columns} {warnings} {remedy} {offers} {check} };
            (card.name, body.into_any())
        }
    };
    view! {
        <div class="card file" class:refused=is_refused>
            <h3>{title}</h3>
            <button class="close" aria-label=close_label on:click=close>"×"</button>
            {body}
        </div>
    }
    .into_any()
}

/// The control for the setting that would mend a table. Where several want the same one, it is set for all at once.
fn remedy(key: Option<String>, table: String, headers: Vec<String>, all: Memo<Vec<Entry>>) -> Option<AnyView> {
    let wants_it = |entry: &&Entry| match &entry.content {
        Content::Refused(Refusal { setting, .. }) | Content::Read(Card { setting, .. }) => *setting == key,
        Content::Unread(_) => false,
    };
    let is_shared = all.with_untracked(|all| all.iter().filter(wants_it).count() > 1);
    let own = OWN_KEYS.into_iter().find(|own| Some(*own) == key.as_deref());
    match (own, Setting::named(key.as_deref()?)) {
        (_, Some(setting)) if is_shared || own.is_none() => Some(view! { <Field setting/> }.into_any()),
        (own, _) => own.map(|key| view! { <OwnField key path=table headers/> }.into_any()),
    }
}
