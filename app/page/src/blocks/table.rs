//! A table whose rows open to their details, and which copies as Markdown or LaTeX.

use folsom_charts::{Ink, Row, TextTable, css_colour};
use folsom_core::registry::MODELS;
use leptos::prelude::*;

use crate::controls::{CopyButton, Term, with_terms};

#[component]
pub fn TableFigure(table: Memo<TextTable>) -> impl IntoView {
    // By their words, so that a row stays open when another model joins.
    let opened = RwSignal::new(Vec::<Vec<String>>::new());
    let content = move || {
        let TextTable { title, columns, text_columns, rows, .. } = table.get();
        let heading = |(index, text): (usize, String)| view! { <th scope="col" class:number={ index >= text_columns }>{with_terms(&text)}</th> };
        let is_of_words = text_columns >= columns.len();
        let labels = if is_of_words { columns.clone() } else { Vec::new() };
        view! {
            <table aria-label=title class:of-words=is_of_words>
                <thead><tr>{columns.into_iter().enumerate().map(heading).collect_view()}</tr></thead>
                <tbody>{rows.into_iter().map(|row| table_row(row, text_columns, labels.clone(), opened)).collect_view()}</tbody>
            </table>
        }
    };
    let title = move || table.with(|table| table.title.clone());
    view! {
        <figure class="table">
            <figcaption>{title}</figcaption>
            <div class="scroller" tabindex="0" role="group" aria-label=title>{content}</div>
            <div class="under">
                <p class="caption">{move || table.with(|table| table.caption.clone())}</p>
                <div class="tools">
                    <CopyButton label="Copy Markdown" class="quiet" text=move || table.with(TextTable::to_markdown)/>
                    <CopyButton label="Copy LaTeX" class="quiet" text=move || table.with(TextTable::to_latex)/>
                </div>
            </div>
        </figure>
    }
}

/// `labels` stand before the cells where a narrow screen stacks them.
fn table_row(row: Row, text_columns: usize, labels: Vec<String>, opened: RwSignal<Vec<Vec<String>>>) -> impl IntoView {
    let Row { cells, model, best, details } = row;
    let words = StoredValue::new(cells.iter().take(text_columns).cloned().collect::<Vec<_>>());
    let labels = StoredValue::new(labels);
    let is_open = move || opened.with(|opened| opened.contains(&words.get_value()));
    let toggle = move |_| {
        let was_open = is_open();
        opened.update(|opened| {
            opened.retain(|other| *other != words.get_value());
            opened.extend((!was_open).then(|| words.get_value()));
        });
    };
    let plain = move |cells: Vec<String>, skip: usize| {
        let cell = |(index, text): (usize, String)| view! { <td class:number={ index >= text_columns } data-column=labels.read_value().get(index).cloned()>{text}</td> };
        cells.into_iter().enumerate().skip(skip).map(cell).collect_view()
    };
    let help = MODELS.iter().find(|known| Some(known.id) == model.as_deref()).map(|known| known.help);
    let help = help.map(|meaning| view! { <Term text="?" meaning label="What is this model?".into()/> });
    let swatch =
        model.map(|model| view! { <span class="swatch" style:background-color=css_colour(&Ink::Model(model))></span> });
    let name = cells.first().cloned();
    let first = if details.is_empty() {
        view! { {swatch} {name} }.into_any()
    } else {
        view! { <button class="opener" aria-expanded=move || is_open().to_string() on:click=toggle>{swatch} {name}</button> }.into_any()
    };
    let details = move || {
        is_open().then(|| {
            details.iter().map(|cells| view! { <tr class="detail">{plain(cells.clone(), 0)}</tr> }).collect_view()
        })
    };
    view! {
        <tr class:best=best><th scope="row" class:number=text_columns == 0>{first}{help}</th>{plain(cells, 1)}</tr>
        {details}
    }
}
