//! The models of the paper's protocol and of the improved one, in one table.

use folsom_backtest::{Backtest, Panel, Wanted};
use folsom_charts::{Row, TextTable};
use folsom_core::recipe::Recipe;
use folsom_outline::words::thousands;

use super::cells::percent;
use super::focus::Focus;

/// `None` until the improved models have been trained. It starts no training of its own.
pub fn table(focus: &Focus) -> Option<TextTable> {
    let is_ready = focus.backtest.scheduler().is_complete(focus.panel);
    if !is_ready || focus.backtest.plan.ranges().any(|range| range.is_next_day()) {
        return None;
    }
    let mut settings = focus.backtest.settings().clone();
    let is_paper = settings.recipe == Recipe::PAPER;
    if is_paper {
        settings.recipe = Recipe::IMPROVED;
    } else {
        settings.recipe = Recipe::PAPER;
        settings.models.clear();
        settings.quantiles = false;
    }
    let other = focus.backtest.under(settings);
    let panel = other.plan.nearest(&focus.range().name, Some(focus.target()))?;
    if !other.scheduler().is_complete(panel) || is_paper && !has_trained(&other, panel) {
        return None;
    }
    let other = Focus::new(&other, focus.view, panel).ok()?;
    let (paper, improved) = if is_paper { (focus, &other) } else { (&other, focus) };
    let mut rows = Vec::new();
    for (protocol, side) in [("the paper's", paper), ("improved", improved)] {
        // Forecasts without features are the same under both.
        for own in side.pool().forecasts.iter().filter(|own| ["endo", "exo"].contains(&own.summary.features.as_str())) {
            let figures = [focus.figure(own.errors.rmse), percent(own.skill), thousands(own.errors.n)];
            let cells: Vec<String> = [own.summary.name.clone(), protocol.into()].into_iter().chain(figures).collect();
            rows.push((own.errors.rmse, Row { model: Some(own.summary.model.clone()), ..cells.into() }));
        }
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows.first_mut()?.1.best = true;
    Some(TextTable {
        title: format!("Both protocols, {}", focus.title()),
        caption: format!("Skill is over {}. The lowest RMSE comes first.", focus.reference_name()),
        columns: ["Model", "Protocol", &format!("RMSE ({})", focus.unit()), "Skill (%)", "Rows"]
            .map(String::from)
            .into(),
        text_columns: 2,
        rows: rows.into_iter().map(|(_, row)| row).collect(),
    })
}

fn has_trained(backtest: &Backtest, panel: Panel) -> bool {
    backtest.scheduler().progress(&Wanted::scores(vec![panel])).done > 0
}
