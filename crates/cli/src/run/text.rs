//! The results as tables for a terminal.

use std::collections::HashSet;

use folsom::Backtest;
use folsom_charts::{Block, blocks_to_plain};
use folsom_core::settings::View;
use folsom_lab::sheets::extra_tables;
use folsom_lab::sheets::{Focus, label_simulated, score_sections};
use folsom_outline::words::position;
use rayon::prelude::*;

/// Each panel's headline and tables, then their captions, once. The warnings in `told` are left out.
pub fn results(backtest: &Backtest, told: &[String]) -> String {
    let of_panel = |panel| {
        let view = View::default();
        let Ok(focus) = Focus::new(backtest, &view, panel) else { return Vec::new() };
        score_sections(&focus).into_iter().flat_map(|section| section.blocks).chain(extra_tables(&focus)).collect()
    };
    let mut blocks = folsom_lab::sheets::plant::summary(&backtest.station);
    blocks.par_extend(backtest.plan.panels().into_par_iter().with_max_len(1).flat_map_iter(of_panel));
    plain(backtest, blocks, told)
}

/// Blocks under a line that says where the data is from, with the tables' captions last and once.
pub fn plain(backtest: &Backtest, mut blocks: Vec<Block>, told: &[String]) -> String {
    blocks.insert(0, Block::Text(origin(backtest)));
    captions_last(blocks, backtest.station.is_simulated(), told)
}

/// Blocks with the tables' captions last and once. The warnings in `told` are left out.
pub fn captions_last(mut blocks: Vec<Block>, is_simulated: bool, told: &[String]) -> String {
    label_simulated(is_simulated, &mut blocks);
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

fn origin(backtest: &Backtest) -> String {
    let site = position(backtest.station.site.latitude, backtest.station.site.longitude);
    if backtest.station.is_sample() {
        format!("The built-in sample: simulated weather at {site}. Name files or folders to run on measurements.")
    } else if (0..backtest.plan.ranges().len()).all(|range| backtest.plan.is_from_files(range)) {
        "From prepared files.".into()
    } else {
        format!("Site: {site}.")
    }
}
