//! Blocks as HTML, for the report.

use crate::text::escape;
use crate::{Block, Ink, TextTable, css_colour, draw};

const CHART_WIDTH: u32 = 720;

/// An HTML fragment with all text escaped and the charts inline. [`CSS`](crate::CSS) gives their dark colours.
///
/// Its classes are `headline`, `warning`, `chart`, `table`, `caption`, `best`, `detail`, `number` and `swatch`.
pub fn blocks_to_html(blocks: &[Block]) -> String {
    blocks.iter().map(|block| block_to_html(block) + "\n").collect()
}

fn block_to_html(block: &Block) -> String {
    match block {
        Block::Headline(text) => format!("<p class=\"headline\">{}</p>", escape(text)),
        Block::Heading(text) => format!("<h3>{}</h3>", escape(text)),
        Block::Text(text) => format!("<p>{}</p>", escape(text)),
        Block::Warning(text) => format!("<p class=\"warning\">{}</p>", escape(text)),
        Block::Code(text) => format!("<pre><code>{}</code></pre>", escape(text)),
        Block::Table(table) => figure("table", &table.title, &table_to_html(table), &table.caption),
        Block::Chart(chart) => figure("chart", &chart.title, &draw(chart, CHART_WIDTH).svg, &chart.caption),
    }
}

fn figure(class: &str, title: &str, content: &str, caption: &str) -> String {
    let caption =
        if caption.is_empty() { String::new() } else { format!("<p class=\"caption\">{}</p>", escape(caption)) };
    format!("<figure class=\"{class}\"><figcaption>{}</figcaption>\n{content}\n{caption}</figure>", escape(title))
}

fn table_to_html(table: &TextTable) -> String {
    let row = |tag: &str, class: &str, lead: &str, cells: &[String]| {
        let cell = |(index, text): (usize, &String)| {
            let class = if index < table.text_columns { "" } else { " class=\"number\"" };
            format!("<{tag}{class}>{}{}</{tag}>", if index == 0 { lead } else { "" }, escape(text))
        };
        format!("<tr{class}>{}</tr>\n", cells.iter().enumerate().map(cell).collect::<String>())
    };
    let mut html = format!("<table><thead>{}</thead><tbody>\n", row("th", "", "", &table.columns));
    for line in &table.rows {
        let swatch = line.model.as_ref().map(|model| swatch(model)).unwrap_or_default();
        html += &row("td", if line.best { " class=\"best\"" } else { "" }, &swatch, &line.cells);
        html.extend(line.details.iter().map(|cells| row("td", " class=\"detail\"", "", cells)));
    }
    html + "</tbody></table>"
}

fn swatch(model: &str) -> String {
    let colour = css_colour(&Ink::Model(model.into()));
    format!(
        "<svg class=\"swatch\" width=\"10\" height=\"10\" aria-hidden=\"true\">\
         <circle cx=\"5\" cy=\"5\" r=\"4\" fill=\"{colour}\"/></svg> "
    )
}
