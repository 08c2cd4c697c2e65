//! Each view of the page, as sections of blocks. Reports and the command reuse them.

pub(crate) mod bands;
pub(crate) mod breakdown;
pub mod camera;
pub(crate) mod cells;
pub mod compare;
pub(crate) mod data;
pub(crate) mod day;
pub mod energy;
pub(crate) mod explorer;
pub mod external;
pub(crate) mod files;
mod focus;
pub(crate) mod groups;
pub mod latest;
pub mod latest_rows;
pub(crate) mod own_rows;
pub(crate) mod paper;
pub mod plant;
pub(crate) mod pooled;
mod protocols;
mod ranking;
mod record;
pub(crate) mod rows;
pub(crate) mod score_tables;
pub(crate) mod scores;
mod solar_day;
mod summary;
mod taylor;
pub mod tomorrow;
pub mod uncertainty;
pub(crate) mod verify;
pub(crate) mod weights;

use folsom_backtest::{Backtest, Panel, TrainOn, Wanted};
use folsom_charts::Block;
use folsom_core::Result;
use folsom_core::settings::View;
use folsom_outline::{Section, view_named};

use crate::live;

pub use cells::{finish, label_simulated, spaced};
pub use focus::{Focus, outside_inputs, panel_of, panel_pickers};
pub use scores::{extra_tables, score_sections};
pub(crate) use solar_day::SolarDays;
pub use summary::{Summary, model_cells, summaries};

/// The jobs that a view waits for, those of its own range and target first.
pub fn wanted(backtest: &Backtest, view: &View) -> Wanted {
    if view.tab == "tomorrow" {
        return if live::is_trained_here(backtest) { Wanted::model(TrainOn::Everything) } else { Wanted::default() };
    }
    let shown = panel_of(backtest, view).ok();
    let mut panels = backtest.plan.panels();
    panels.sort_by_key(|&panel| Some(panel) != shown);
    let mut wanted = Wanted::scores(panels);
    let trains_latest = view.tab == "latest" && view.trains_latest && backtest.saved_model.is_none();
    wanted.latest.extend(shown.filter(|_| trains_latest));
    wanted
}

/// The sections of the view that `view.tab` names. What cannot be shown is a warning that says why.
pub fn sheet(backtest: &Backtest, view: &View) -> Vec<Section> {
    let key = view_named(&view.tab).map_or("scores", |known| known.key);
    let mut sections = match key {
        "scores" => of_panel(backtest, view, ranking::view),
        "weights" => of_panel(backtest, view, weights::view),
        "latest" => match &backtest.saved_model {
            // It checks the data against the model's site, and labels its own blocks.
            Some(saved) => return latest::of_saved_model(backtest, saved, view),
            None => under_pickers(backtest, view, |panel| latest::view(backtest, view, panel)),
        },
        "compare" => of_panel(backtest, view, compare::view),
        "verify" => of_panel(backtest, view, verify::view),
        "breakdown" => of_panel(backtest, view, breakdown::view),
        "uncertainty" => of_panel(backtest, view, uncertainty::view),
        camera::VIEW => of_panel(backtest, &camera::view_for(backtest, view), camera::view),
        "brought" => {
            let ranked = backtest.external().chosen().next().is_some() || !backtest.external().unknown.is_empty();
            let ranking = ranked.then(|| of_panel(backtest, view, |focus| Ok(external::ranking(focus))));
            ranking.into_iter().flatten().chain(external::columns(backtest)).collect()
        }
        "day" => of_panel(backtest, view, |focus| Ok(vec![day::section(focus)])),
        "kt" => or_warning(explorer::clear_sky(backtest, view)),
        "features" => or_warning(explorer::features(backtest, view)),
        "record" => or_warning(record::view(backtest, view)),
        "plant" => or_warning(plant::view(backtest)),
        // The page holds the weather, and asks for the forecast itself.
        "tomorrow" => vec![Section::default()],
        "files" => or_warning(files::view(backtest)),
        "quality" => or_warning(data::quality(backtest)),
        "weather" => or_warning(data::weather(backtest)),
        "audit" => data::audit(backtest),
        _ => Vec::new(),
    };
    if !sections.is_empty() && key != "files" {
        sections.splice(..0, data::misfits(backtest));
    }
    sections.iter_mut().for_each(|section| finish(backtest, &mut section.blocks));
    sections
}

/// A view of one range and target, under the controls that choose them.
fn of_panel(backtest: &Backtest, view: &View, draw: impl Fn(&Focus) -> Result<Vec<Section>>) -> Vec<Section> {
    under_pickers(backtest, view, |panel| draw(&Focus::new(backtest, view, panel)?))
}

fn under_pickers(backtest: &Backtest, view: &View, draw: impl Fn(Panel) -> Result<Vec<Section>>) -> Vec<Section> {
    let panel = panel_of(backtest, view);
    let pickers = panel.as_ref().map(|&panel| panel_pickers(backtest, panel)).unwrap_or_default();
    let warnings = backtest.file_warnings().into_iter().map(Block::Warning).collect();
    let mut sections = vec![Section::new(pickers, warnings)];
    sections.extend(or_warning(panel.and_then(draw)));
    sections
}

fn or_warning(sections: Result<Vec<Section>>) -> Vec<Section> {
    sections.unwrap_or_else(|error| vec![Block::Warning(error.to_string()).into()])
}
