//! A view as the page shows it: in plain names, and with no verdict before every model is in.

mod names;
mod unmet;

use folsom_backtest::{Backtest, Wanted};
use folsom_charts::Block;
use folsom_core::settings::View;
use folsom_outline::Section;
use folsom_outline::course::open_lesson;
use folsom_outline::words::TRAINING_CANCELLED;

pub use unmet::unmet;

pub use crate::local_time::site_zone;
use crate::sheets::{self, outside_inputs, panel_of};
use crate::{Stations, lessons};
use names::Names;

/// The views whose headline compares the models.
const VERDICTS: [&str; 5] = ["", "scores", "compare", "brought", "uncertainty"];

/// Blocks that are of no view, with the models named as the page names them.
pub(crate) fn with_plain_names(blocks: Vec<Block>) -> Vec<Block> {
    let mut sections = [Section::from(blocks)];
    Names::new(&[], "").apply(&mut sections);
    let [section] = sections;
    section.blocks
}

/// The open view, or the open lesson.
pub fn of_station(backtest: &Backtest, view: &View) -> Vec<Section> {
    let lesson = open_lesson(view);
    let mut sections = match lesson {
        Some((place, _)) => lessons::sheet(backtest, view, place),
        None => sheets::sheet(backtest, view),
    };
    let panel = panel_of(backtest, view).ok();
    let is_unfinished = panel.is_some_and(|panel| !backtest.scheduler().is_complete(panel));
    if is_unfinished && lesson.is_none() && VERDICTS.contains(&view.tab.as_str()) {
        withhold_verdict(&mut sections);
    }
    // The page says so itself, beside the button that runs it again.
    for section in &mut sections {
        section.blocks.retain(|block| !matches!(block, Block::Warning(text) if text.starts_with(TRAINING_CANCELLED)));
    }
    let outside = panel.map(|panel| outside_inputs(backtest, backtest.plan.range(panel.range), |input| input.label()));
    Names::new(&backtest.external().models(), &outside.unwrap_or_default()).apply(&mut sections);
    sections
}

/// The stations side by side.
pub fn of_stations(stations: &Stations, view: &View) -> Vec<Section> {
    let mut sections = stations.sheet(view);
    Names::new(&stations.external_models(), "outside inputs").apply(&mut sections);
    sections
}

/// The jobs that the screen waits for. A lesson needs none.
pub fn wanted(backtest: &Backtest, view: &View) -> Wanted {
    if open_lesson(view).is_some() { Wanted::default() } else { sheets::wanted(backtest, view) }
}

fn withhold_verdict(sections: &mut [Section]) {
    for section in sections.iter_mut() {
        section.blocks.retain(|block| !matches!(block, Block::Headline(_)));
        for block in &mut section.blocks {
            if let Block::Table(table) = block {
                table.rows.iter_mut().for_each(|row| row.best = false);
            }
        }
    }
    if let Some(lead) = sections.iter_mut().find(|section| section.pickers.iter().any(|picker| picker.key == "show")) {
        lead.blocks.insert(0, Block::Headline("There is no verdict yet, as some models have not been trained.".into()));
    }
}
