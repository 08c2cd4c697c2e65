//! Text, tables and charts. All of it is set as text, never as markup.

mod chart;
mod table;

use std::mem::discriminant;

use folsom_charts::Block;
use folsom_outline::words::BROWSER;
use leptos::prelude::*;

pub use chart::SharedCursor;

use crate::controls::{CopyButton, with_terms};
use chart::ChartFigure;
use table::TableFigure;

/// A block keeps its element for as long as one of its kind has its place, so nothing jumps on a redraw.
#[component]
pub fn Blocks(#[prop(into)] blocks: Signal<Vec<Block>>) -> impl IntoView {
    let places = move || blocks.with(|blocks| blocks.iter().map(discriminant).enumerate().collect::<Vec<_>>());
    let draw = move |(index, _): (usize, _)| {
        let block = Memo::new(move |_| blocks.with(|blocks| blocks.get(index).cloned()));
        let text = move || match block.get() {
            Some(
                Block::Headline(text)
                | Block::Heading(text)
                | Block::Text(text)
                | Block::Warning(text)
                | Block::Code(text),
            ) => text,
            _ => String::new(),
        };
        match block.get_untracked() {
            Some(Block::Headline(_)) => view! { <p class="headline">{move || with_terms(&text())}</p> }.into_any(),
            Some(Block::Heading(_)) => view! { <h2>{text}</h2> }.into_any(),
            Some(Block::Warning(_)) => view! { <p class="notice warning">{text}</p> }.into_any(),
            Some(Block::Code(_)) => {
                let text = move || text().replace(BROWSER, &window().navigator().user_agent().unwrap_or_default());
                view! { <div class="code"><pre tabindex="0">{text}</pre><CopyButton label="Copy" class="quiet" text/></div> }.into_any()
            }
            Some(Block::Table(_)) => {
                let table =
                    Memo::new(
                        move |_| if let Some(Block::Table(table)) = block.get() { table } else { Default::default() },
                    );
                view! { <TableFigure table/> }.into_any()
            }
            Some(Block::Chart(_)) => {
                let chart =
                    Memo::new(
                        move |_| if let Some(Block::Chart(chart)) = block.get() { *chart } else { Default::default() },
                    );
                view! { <ChartFigure chart/> }.into_any()
            }
            Some(Block::Text(_)) | None => view! { <p>{text}</p> }.into_any(),
        }
    };
    view! { <div class="blocks"><For each=places key=|place| *place children=draw/></div> }
}
