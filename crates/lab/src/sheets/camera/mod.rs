//! What sky images add to the forecasts.

mod by_day;
mod gain;

use folsom_backtest::{Backtest, Panel};
use folsom_charts::Block;
use folsom_core::settings::View;
use folsom_core::{Error, Input, Result};
use folsom_outline::{Action, Section};

pub use gain::{Entry, Gain};

use super::focus::{Focus, panel_of};
use crate::screen::with_plain_names;

/// The link's `view`.
pub(crate) const VIEW: &str = "gain";

fn takes_images(backtest: &Backtest, panel: Panel) -> bool {
    backtest.settings().exogenous && backtest.inputs(backtest.plan.range(panel.range)).contains(&Input::Sky)
}

/// Whether the gain belongs beside the scores. The bare sample has no images of the user's, and keeps it to its view.
fn is_shown(focus: &Focus) -> bool {
    let station = &focus.backtest.station;
    takes_images(focus.backtest, focus.panel) && (!station.is_sample() || station.has_clouds())
}

/// The gain in the test period, once every model has been trained.
pub fn in_test(focus: &Focus) -> Option<Gain> {
    let is_ready = takes_images(focus.backtest, focus.panel) && !focus.backtest.scheduler().is_training(focus.panel);
    is_ready.then(|| Gain::in_test(focus))?
}

/// The gain with each day held out in turn, where there are few days.
pub fn by_day(focus: &Focus) -> Option<Gain> {
    takes_images(focus.backtest, focus.panel).then(|| by_day::gain(focus))?
}

/// A sentence for the ranking, and the way to the rest.
pub(crate) fn summary(focus: &Focus) -> Option<(Block, Action)> {
    let gain = is_shown(focus).then(|| in_test(focus))??;
    // Only a headline gets the models' plain names.
    let Block::Headline(sentence) = with_plain_names(vec![Block::Headline(gain.sentence)]).pop()? else { return None };
    Some((Block::Text(sentence), Action::new("See what the images add", &[("view", VIEW)])))
}

/// The sentences and tables, for the command and the report.
pub fn blocks(focus: &Focus) -> Vec<Block> {
    let gains = is_shown(focus).then(|| in_test(focus).into_iter().chain(by_day(focus)));
    gains.into_iter().flatten().flat_map(|gain| [Block::Text(gain.sentence.clone()), gain.table(focus)]).collect()
}

/// The view, for the range that takes images unless the link asks for another.
pub(crate) fn view_for(backtest: &Backtest, view: &View) -> View {
    let mut own = view.clone();
    let with_images = backtest.plan.panels().into_iter().find(|&panel| takes_images(backtest, panel));
    if let Some(panel) = with_images.filter(|_| view.range.is_empty() && panel_of(backtest, view).is_ok()) {
        own.range.clone_from(&backtest.plan.range(panel.range).name);
    }
    own
}

pub(crate) fn view(focus: &Focus) -> Result<Vec<Section>> {
    if !takes_images(focus.backtest, focus.panel) {
        return Err(Error::new(
            format!("The {} models see no sky images.", focus.range().name),
            "Drop the images beside the measurements, and choose a range of up to an hour.",
        ));
    }
    let mut sections = Vec::new();
    match in_test(focus) {
        Some(gain) => sections.push(vec![Block::Headline(gain.sentence.clone()), gain.table(focus)].into()),
        None if focus.backtest.scheduler().is_training(focus.panel) => {
            sections.push(Block::Text("The gain is shown once every model has been trained.".into()).into());
        }
        None => {
            sections.push(Block::Warning("No model could be trained on images from before the test.".into()).into())
        }
    }
    sections.extend(by_day(focus).map(|gain| vec![Block::Text(gain.sentence.clone()), gain.table(focus)].into()));
    if focus.backtest.station.is_sample() && !focus.backtest.station.has_clouds() {
        let text = "These models see the 15 sky features. Cloud cover and motion need whole frames, which the sample \
                    has for one day a month, so only those days are then scored.";
        let measure = Action::new("Measure the sample's clouds", &[("clouds", "on")]);
        sections.push(Section::from(Block::Text(text.into())).offering(measure));
    }
    Ok(sections)
}
