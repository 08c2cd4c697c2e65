//! The results as tables for a terminal.

use std::collections::HashSet;

use folsom_charts::{Block, blocks_to_plain};
use folsom_core::link::View;
use folsom_lab::Session;
use folsom_lab::advanced::extra_tables;
use folsom_lab::views::{Focus, label_simulated, score_sections};
use folsom_outline::words::position;

/// Each panel's headline and tables, then their captions, once. The warnings in `told` are left out.
pub fn results(session: &Session, told: &[String]) -> String {
    let mut blocks = Vec::new();
    for panel in session.panels() {
        if let Ok(focus) = Focus::new(session, &View::default(), panel) {
            blocks.extend(score_sections(&focus).into_iter().flat_map(|section| section.blocks));
            blocks.extend(extra_tables(&focus));
        }
    }
    plain(session, blocks, told)
}

/// Blocks under a line that says where the data is from, with the tables' captions last and once.
pub fn plain(session: &Session, mut blocks: Vec<Block>, told: &[String]) -> String {
    blocks.insert(0, Block::Text(origin(session)));
    label_simulated(session, &mut blocks);
    let mut said: HashSet<String> = told.iter().cloned().collect();
    let mut captions = Vec::new();
    blocks.retain_mut(|block| match block {
        Block::Table(table) => {
            let caption = std::mem::take(&mut table.caption);
            captions.extend((!caption.is_empty() && said.insert(caption.clone())).then_some(Block::Text(caption)));
            true
        }
        Block::Warning(text) => said.insert(text.clone()),
        _ => true,
    });
    blocks.extend(captions);
    blocks_to_plain(&blocks)
}

fn origin(session: &Session) -> String {
    let site = position(session.site.latitude, session.site.longitude);
    if session.is_sample() {
        format!("The built-in sample: simulated weather at {site}. Name files or folders to run on measurements.")
    } else if (0..session.ranges().len()).all(|range| session.is_from_files(range)) {
        "From prepared files.".into()
    } else {
        format!("Site: {site}.")
    }
}
