//! One self-contained HTML file that holds a run's results and all that is needed to repeat it.

mod command;

use folsom_backtest::{Backtest, Panel};
use folsom_charts::{Block, TextTable, blocks_to_html, escape};
use folsom_core::settings::{Link, Setting, Settings, View};
use folsom_outline::Card;

pub use command::run_command;

use crate::outline::outline;
use crate::sheets::{self, Focus, compare, external, files, paper, plant, score_tables, scores};
use crate::{Stations, Verdict, stations_card};

/// Changes when a program that reads reports would have to.
const FORMAT_VERSION: u32 = 1;
const VERSION: &str = env!("CARGO_PKG_VERSION");

const CITATIONS: [&str; 4] = [
    "The benchmark and its dataset: Pedro, Larson and Coimbra (2019), J. Renewable Sustainable Energy 11, 036102, \
     doi:10.1063/1.5094494; data at doi:10.5281/zenodo.2826939.",
    "The sun's position: Reda and Andreas (2004), Solar Energy 76, 577.",
    "Clear sky: Ineichen and Perez (2002), Solar Energy 73, 151; Simplified Solis: Ineichen (2008), Solar Energy 82, 758.",
    "DNI from NAM's GHI, by the DISC model: Maxwell (1987), SERI/TR-215-3087.",
];

/// The report of the [`Backtest::asked_panels`]. `page` is the address of the page that the link should open; without
/// one, the link is its fragment alone.
pub fn html_report(backtest: &Backtest, link: &Link, page: &str) -> String {
    html_report_of(backtest, &backtest.asked_panels(), link, page)
}

/// [`html_report`] for these ranges and targets.
pub fn html_report_of(backtest: &Backtest, panels: &[Panel], link: &Link, page: &str) -> String {
    let warnings = backtest.obstacle().map(ToString::to_string).into_iter().chain(backtest.data_warnings()).collect();
    let title =
        |panel: Panel| format!("{} {}", backtest.plan.range(panel.range).name, backtest.plan.target(panel).label);
    let mut parts: Vec<Part> = panels.iter().map(|&panel| (title(panel), results(backtest, panel))).collect();
    if let Ok(sections) = plant::view(backtest) {
        let mut blocks: Vec<Block> = sections.into_iter().flat_map(|section| section.blocks).collect();
        sheets::label_simulated(backtest.station.is_simulated(), &mut blocks);
        parts.push(("The plant".into(), blocks));
    }
    let mut data = files::blocks(&files::cards(backtest).unwrap_or_default());
    let quality = sheets::data::quality(backtest).into_iter().flatten().flat_map(|section| section.blocks);
    data.extend(quality.filter_map(|block| match block {
        Block::Headline(text) | Block::Text(text) => Some(Block::Text(text)),
        _ => None,
    }));
    data.push(Block::Table(settings(&backtest.listed_settings(), &outline(backtest).automatic)));
    sheets::label_simulated(backtest.station.is_simulated(), &mut data);
    parts.push(("Data and settings".into(), data));
    document(link, page, backtest.station.is_simulated(), warnings, parts)
}

/// The report of many stations; with `only`, of the range and target that it asks for.
pub fn stations_report(stations: &Stations, only: Option<&View>, link: &Link, page: &str) -> String {
    let results = stations.blocks(only).into_iter().map(|blocks| (String::new(), blocks));
    let cards: Vec<Card> = [stations_card(&stations.table)].into_iter().chain(stations.cards().cloned()).collect();
    let mut data = files::blocks(&cards);
    data.push(Block::Table(settings(&link.settings, &[])));
    let parts = results.chain([("Data and settings".into(), data)]).collect();
    document(link, page, stations.is_simulated(), stations.warnings(), parts)
}

/// A heading, which may be empty, and what stands under it.
type Part = (String, Vec<Block>);

fn document(link: &Link, page: &str, is_simulated: bool, warnings: Vec<String>, mut parts: Vec<Part>) -> String {
    let title = if link.view.title.is_empty() { "Solar forecast report" } else { &link.view.title };
    let title = escape(&format!("{title}{}", if is_simulated { " (simulated data)" } else { "" }));
    let mut body = format!("<h1>{title}</h1>\n<p>Made with Folsom Lab {VERSION}. Times are UTC.</p>\n");
    if !link.view.note.is_empty() {
        body += &format!("<p class=\"note\">{}</p>\n", escape(&link.view.note));
    }
    // The doubts about the data stand right under the first verdict.
    if let Some((_, first)) = parts.first_mut() {
        let place = usize::from(matches!(first.first(), Some(Block::Headline(_))));
        first.splice(place..place, warnings.into_iter().map(Block::Warning));
    }
    let mut part = |heading: &str, blocks: Vec<Block>| {
        body += &if heading.is_empty() { String::new() } else { format!("<h2>{}</h2>\n", escape(heading)) };
        body += &blocks_to_html(&blocks);
    };
    parts.into_iter().for_each(|(heading, blocks)| part(&heading, blocks));
    let repeat = [
        Block::Text(format!(
            "Open this link{}:",
            if page.is_empty() { " after the address of a Folsom Lab page" } else { "" }
        )),
        Block::Code(format!("{page}#{}", link.fragment())),
        Block::Text("Or run this command:".into()),
        Block::Code(run_command(link)),
    ];
    part("Repeat this run", repeat.into());
    part("Sources", vec![Block::Text(CITATIONS.join(" "))]);
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta name=\"generator\" content=\"Folsom Lab {VERSION}\">\n\
         <meta name=\"folsom-report-version\" content=\"{FORMAT_VERSION}\">\n\
         <title>{title}</title>\n<style>\n{}{}</style>\n</head>\n<body>\n<main>\n{body}</main>\n</body>\n</html>\n",
        folsom_charts::CSS,
        include_str!("report.css"),
    )
}

/// The verdict and its intervals, and then the evidence. Scores by horizon are drawn, and not listed.
fn results(backtest: &Backtest, panel: Panel) -> Vec<Block> {
    let view = View::default();
    let focus = match Focus::new(backtest, &view, panel) {
        Ok(focus) => focus,
        Err(error) => return vec![Block::Warning(error.to_string())],
    };
    let verdict = Verdict::of(&focus).filter(|verdict| verdict.standings.len() > 1);
    let mut blocks = Vec::from_iter(external::headline(&focus).or_else(|| scores::headline(&focus)));
    blocks.extend(scores::warnings(&focus));
    blocks.extend(verdict.iter().map(|verdict| compare::interval_chart(verdict).into()));
    let tables = verdict.iter().map(compare::ranking_table).chain([score_tables::pooled_table(&focus)]);
    blocks.extend(tables.chain(score_tables::paper_table(&focus)).map(Block::Table));
    blocks.extend((focus.cases.len() > 1).then(|| scores::rmse_chart(&focus).into()));
    blocks.extend(paper::comparison(backtest, panel, &focus.summaries).into_iter().flat_map(|section| section.blocks));
    blocks.extend(sheets::extra_tables(&focus));
    for block in &mut blocks {
        if let Block::Table(table) = block {
            table.rows.iter_mut().for_each(|row| row.details.clear());
        }
    }
    sheets::finish(backtest, &mut blocks);
    blocks
}

/// Those that were chosen, and what the `automatic` ones came to.
fn settings(settings: &Settings, automatic: &[(String, String)]) -> TextTable {
    let chosen = settings.changes();
    let is_left_automatic = |key: &str| Setting::named(key).is_some() && chosen.iter().all(|(own, _)| *own != key);
    let found = automatic.iter().filter(|(key, _)| is_left_automatic(key));
    let found: Vec<_> = found.map(|(key, text)| (key.as_str(), format!("{text} (automatic)"))).collect();
    let row = |(key, text): (&str, String)| {
        let label = Setting::named(key).map_or("For one file or folder", |setting| setting.label);
        vec![label.into(), format!("--{key}"), text].into()
    };
    TextTable {
        title: "Settings".into(),
        caption: "Settings that are not listed have their defaults.".into(),
        columns: ["Setting", "Flag", "Value"].map(String::from).into(),
        text_columns: 3,
        rows: chosen.into_iter().chain(found).map(row).collect(),
    }
}
