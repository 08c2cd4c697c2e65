//! Our scores beside the paper's, for the published files and no others.

mod bug_report;
mod printed;

use folsom_charts::{Block, Row, TextTable};
use folsom_core::recipe::Recipe;
use folsom_core::settings::Reference;
use folsom_core::{Input, Kind, TestPeriod};
use folsom_outline::published::{PAPER_SETTINGS, prepared_files};
use folsom_outline::words::decimal;
use folsom_outline::{Action, Section};

pub use bug_report::bug_report;

use super::summary::{Summary, model_cells};
use folsom_backtest::{Backtest, Panel};

/// Larger cut-offs drop the rounding noise that the paper's least squares fitted.
const PAPER_CUTOFF: f64 = 1e-12;

/// Whether a range runs on its three published files alone.
fn is_published(backtest: &Backtest, range: usize) -> bool {
    let name = &backtest.plan.range(range).name;
    let kinds = [Kind::Features(name.clone()), Kind::Targets(name.clone()), Kind::Exogenous(name.clone())];
    let matches = |(kind, file_name): (Kind, String)| {
        let mut files = backtest.station.dataset().files_of(kind).peekable();
        files.peek().is_some() && files.all(|file| backtest.publisher.md5_of(&file_name) == Some(&file.md5))
    };
    backtest.plan.is_from_files(range) && kinds.into_iter().zip(prepared_files(name)).all(matches)
}

fn has_paper_settings(backtest: &Backtest) -> bool {
    let settings = backtest.settings();
    (settings.recipe, settings.reference) == (Recipe::PAPER, Reference::Paper)
        && settings.exogenous
        && settings.inputs.is_empty()
        && settings.ols_cutoff == PAPER_CUTOFF
        && backtest.plan.period == TestPeriod::year(2016)
}

pub fn comparison(backtest: &Backtest, panel: Panel, summaries: &[Summary]) -> Option<Section> {
    if !is_published(backtest, panel.range) {
        return None;
    }
    let range = backtest.plan.range(panel.range);
    let target = backtest.plan.target(panel);
    let row = |summary: &Summary| {
        let printed = printed::printed(&range.name, &target.name, &summary.name)?;
        let mut cells = model_cells(summary, Input::from(range.source).short_label());
        let mut deviations = vec!["deviation over horizons".into(), String::new()];
        for ((mean, deviation), (their_mean, their_deviation)) in summary.figures().into_iter().zip(printed) {
            cells.extend([mean, their_mean, mean - their_mean].map(|value| decimal(value, 1)));
            deviations.extend([deviation, their_deviation, deviation - their_deviation].map(|value| decimal(value, 1)));
        }
        Some(Row { cells, model: Some(summary.model.clone()), best: false, details: vec![deviations] })
    };
    let headers = ["MAE", "MBE", "RMSE", "Skill"].map(|score| [score.into(), "paper".into(), "diff.".into()]);
    let table = TextTable {
        title: format!("Beside the paper: {} {}", range.name, target.label),
        caption: "These files have the published checksums. Each of our means over horizons stands beside the one \
                  printed by Pedro, Larson and Coimbra (2019), then ours minus theirs. Errors are in W/m², skill in %."
            .into(),
        columns: ["Model".into(), "Inputs".into()].into_iter().chain(headers.into_iter().flatten()).collect(),
        text_columns: 2,
        rows: summaries.iter().filter_map(row).collect(),
    };
    let mut section = Section::from(Block::Table(table));
    if !has_paper_settings(backtest) {
        let warning = "These settings are not the paper's (its protocol and reference, test year 2016, exogenous \
                       inputs on, OLS cut-off 1e-12), so differences are to be expected.";
        section.blocks.insert(0, Block::Warning(warning.into()));
        section.actions.push(Action::new("Use the paper's settings", &PAPER_SETTINGS));
    }
    Some(section)
}
