//! A text by which a reader can tell us how the published files came out on their machine.

use folsom_backtest::Panel;
use folsom_charts::Block;
use folsom_core::settings::Link;
use folsom_outline::Section;
use folsom_outline::words::{BROWSER, decimal};

use super::printed::printed;
use super::{has_paper_settings, is_published};
use crate::sheets::{Focus, Summary};

/// Covers every variable of the open range. `None` unless that runs on the published files with the paper's settings.
pub fn bug_report(focus: &Focus) -> Option<Section> {
    let backtest = focus.backtest;
    if !is_published(backtest, focus.panel.range) || !has_paper_settings(backtest) {
        return None;
    }
    let mut lines = vec![
        format!("Folsom Lab {}, beside the paper's tables", env!("CARGO_PKG_VERSION")),
        format!("Browser: {BROWSER}"),
        format!("Settings: {}", Link::to(backtest.settings().clone()).fragment()),
    ];
    let files = backtest.station.files().iter().map(|file| &file.data);
    lines.extend(files.map(|file| format!("File: {}, {} bytes, MD5 {}", file.name, file.bytes, file.md5)));
    for panel in backtest.plan.panels().into_iter().filter(|panel| panel.range == focus.panel.range) {
        lines.push(String::new());
        lines.extend(differences(focus, panel));
    }
    let invitation = "Whether the numbers agree or not, you can help by pasting this text into a bug report. Nothing is \
                      sent from here.";
    Some(vec![Block::Text(invitation.into()), Block::Code(lines.join("\n"))].into())
}

/// A heading, and a line for each forecast that the paper prints.
fn differences(open: &Focus, panel: Panel) -> Vec<String> {
    let range = &open.range().name;
    let variable = &open.backtest.plan.target(panel).name;
    let line = |summary: &Summary| {
        let theirs = printed(range, variable, &summary.name)?;
        let scores = ["MAE", "MBE", "RMSE", "skill"].into_iter().zip(summary.figures()).zip(theirs);
        let cells = scores
            .filter(|(_, (theirs, _))| !theirs.is_nan())
            .map(|((name, (ours, _)), (theirs, _))| format!("{name} {} ({:+.2})", decimal(ours, 2), ours - theirs));
        let rows: usize = summary.scores.iter().map(|(_, score)| score.n).sum();
        Some(format!("{}: {}, {rows} rows", summary.name, cells.collect::<Vec<_>>().join(", ")))
    };
    let mut lines = vec![format!("{range} {variable}, our means over horizons (ours minus the paper's)")];
    match Focus::new(open.backtest, open.view, panel) {
        Ok(focus) => lines.extend(focus.summaries.iter().filter_map(line)),
        Err(error) => lines.push(error.to_string()),
    }
    lines
}
