//! Each view of the page, as sections of blocks. Reports and the command reuse them.

pub(crate) mod data;
mod day;
mod explorer;
mod files;
mod focus;
mod scores;
mod solar_day;
mod summary;

use folsom_charts::Block;
use folsom_core::Result;
use folsom_core::link::View;
use folsom_outline::{Section, view_named};

pub(crate) use day::section as day_section;
pub use focus::{Focus, panel_of, panel_pickers, spaced};
pub use scores::score_sections;
pub(crate) use solar_day::SolarDays;
pub use summary::{Summary, model_cells, summaries};

use crate::{Panel, Session, advanced};

/// The sections of the view that `view.tab` names. What cannot be shown is a warning that says why.
pub fn sheet(session: &Session, view: &View) -> Vec<Section> {
    let key = view_named(&view.tab).map_or("scores", |known| known.key);
    let mut sections = match key {
        "scores" => of_panel(session, view, scores::view),
        "weights" => of_panel(session, view, advanced::weights::view),
        "latest" => under_pickers(session, view, |panel| advanced::latest::view(session, panel)),
        "compare" => of_panel(session, view, advanced::compare::view),
        "verify" => of_panel(session, view, advanced::verify::view),
        "breakdown" => of_panel(session, view, advanced::breakdown::view),
        "uncertainty" => of_panel(session, view, advanced::uncertainty::view),
        "brought" => {
            let ranked = session.brought().chosen().next().is_some() || !session.brought().unknown.is_empty();
            let ranking = ranked.then(|| of_panel(session, view, |focus| Ok(advanced::brought::ranking(focus))));
            ranking.into_iter().flatten().chain(advanced::brought::columns(session)).collect()
        }
        "day" => of_panel(session, view, |focus| Ok(vec![day::section(focus)])),
        "kt" => or_warning(explorer::clear_sky(session, view)),
        "features" => or_warning(explorer::features(session, view)),
        "files" => or_warning(files::view(session)),
        "quality" => or_warning(data::quality(session)),
        "weather" => or_warning(data::weather(session)),
        "audit" => data::audit(session),
        _ => Vec::new(),
    };
    if !sections.is_empty() && key != "files" {
        sections.splice(..0, data::misfit(session));
    }
    sections.iter_mut().for_each(|section| label_simulated(session, &mut section.blocks));
    sections
}

/// A view of one range and variable, under the controls that choose them.
fn of_panel(session: &Session, view: &View, draw: impl Fn(&Focus) -> Result<Vec<Section>>) -> Vec<Section> {
    under_pickers(session, view, |panel| draw(&Focus::new(session, view, panel)?))
}

fn under_pickers(session: &Session, view: &View, draw: impl Fn(Panel) -> Result<Vec<Section>>) -> Vec<Section> {
    let panel = panel_of(session, view);
    let pickers = panel.as_ref().map(|&panel| panel_pickers(session, panel)).unwrap_or_default();
    let doubts = session.file_doubts().into_iter().map(Block::Warning).collect();
    let mut sections = vec![Section::new(pickers, doubts)];
    sections.extend(or_warning(panel.and_then(draw)));
    sections
}

fn or_warning(sections: Result<Vec<Section>>) -> Vec<Section> {
    sections.unwrap_or_else(|error| vec![Block::Warning(error.to_string()).into()])
}

/// Marks each table and chart of simulated data, so that a copy of it still says so.
pub fn label_simulated(session: &Session, blocks: &mut [Block]) {
    for block in blocks.iter_mut().filter(|_| session.is_simulated()) {
        match block {
            Block::Chart(chart) => chart.stamp = Some("simulated data".into()),
            Block::Table(table) => table.title += " (simulated data)",
            _ => {}
        }
    }
}
