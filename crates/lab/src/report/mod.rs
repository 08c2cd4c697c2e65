//! One self-contained HTML file that holds a run's results and all that is needed to repeat it.

mod command;

use folsom_backtest::{Backtest, Panel};
use folsom_charts::{Block, TextTable, blocks_to_html, escape};
use folsom_core::settings::{Group, SETTINGS, Setting};
use folsom_core::settings::{Link, View};
use folsom_outline::Section;

pub use command::run_command;

use crate::outline::outline;
use crate::sheets::{self, Focus};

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

/// `page` is the address of the page that the link should open; without one, the link is its fragment alone.
pub fn html_report(backtest: &Backtest, link: &Link, page: &str) -> String {
    let title = if link.view.title.is_empty() { "Solar forecast report" } else { &link.view.title };
    let simulated = if backtest.station.is_simulated() { " (simulated data)" } else { "" };
    let title = escape(&format!("{title}{simulated}"));
    let mut body = format!("<h1>{title}</h1>\n<p>Made with Folsom Lab {VERSION}. Times are UTC.</p>\n");
    if !link.view.note.is_empty() {
        body += &format!("<p class=\"note\">{}</p>\n", escape(&link.view.note));
    }
    let warnings = backtest.obstacle().map(ToString::to_string).into_iter().chain(backtest.data_warnings());
    body += &blocks_to_html(&warnings.map(Block::Warning).collect::<Vec<_>>());
    let mut part = |heading: &str, blocks: Vec<Block>| {
        body += &format!("<h2>{}</h2>\n{}", escape(heading), blocks_to_html(&blocks))
    };
    for panel in backtest.plan.panels() {
        part(
            &format!("{} {}", backtest.plan.range(panel.range).name, backtest.plan.target(panel).label),
            results(backtest, panel),
        );
    }
    let mut files = View::default();
    files.tab = "files".into();
    part("Data", blocks_of(sheets::sheet(backtest, &files)));
    if let Ok(sections) = sheets::data::quality(backtest) {
        let mut blocks = blocks_of(sections);
        sheets::label_simulated(backtest.station.is_simulated(), &mut blocks);
        part("Data quality", blocks);
    }
    part("Settings", vec![Block::Table(settings(backtest))]);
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
    part("Sources", CITATIONS.map(|citation| Block::Text(citation.into())).into());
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

fn blocks_of(sections: Vec<Section>) -> Vec<Block> {
    sections.into_iter().flat_map(|section| section.blocks).collect()
}

fn results(backtest: &Backtest, panel: Panel) -> Vec<Block> {
    let mut blocks = match Focus::new(backtest, &View::default(), panel) {
        Ok(focus) => {
            let ranking = focus.best().map(|_| sheets::compare::ranking(&focus));
            [blocks_of(sheets::score_sections(&focus)), Vec::from_iter(ranking), sheets::extra_tables(&focus)].concat()
        }
        Err(error) => vec![Block::Warning(error.to_string())],
    };
    sheets::label_simulated(backtest.station.is_simulated(), &mut blocks);
    blocks
}

fn settings(backtest: &Backtest) -> TextTable {
    let automatic = outline(backtest).automatic;
    let used = backtest.listed_settings();
    let row = |setting: &Setting| {
        let chosen = Some((setting.get)(&used)).filter(|text| !text.is_empty());
        let found =
            || automatic.iter().find(|(key, _)| key == setting.key).map(|(_, text)| format!("{text} (automatic)"));
        Some(vec![setting.label.to_string(), format!("--{}", setting.key), chosen.or_else(found)?].into())
    };
    let applies = |setting: &&Setting| setting.group != Group::Sample || backtest.station.is_sample();
    TextTable {
        title: "Settings".into(),
        caption: "Settings that are not listed were left empty.".into(),
        columns: ["Setting", "Flag", "Value"].map(String::from).into(),
        text_columns: 3,
        rows: SETTINGS.iter().filter(applies).filter_map(row).collect(),
    }
}
