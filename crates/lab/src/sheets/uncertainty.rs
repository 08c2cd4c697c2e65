//! Quantile forecasts: their bands, and whether those are as wide as they should be and no wider.

use folsom_charts::Block;
use folsom_core::Result;
use folsom_outline::{Action, Input, Picker, Section};

pub use super::bands::{BandScore, Bands};
use super::cells::percent;
use super::day;
use super::focus::Focus;

pub fn view(focus: &Focus) -> Result<Vec<Section>> {
    let Some(bands) = Bands::of(focus) else { return Ok(vec![without_bands(focus)]) };
    let scores = bands.scores();
    let banded = usize::from(bands.has_reference)..scores.len();
    let asked = banded
        .clone()
        .find(|&at| [bands.forecasts[at].name(), bands.forecasts[at].model.clone()].contains(&focus.view.model));
    let shown =
        asked.or_else(|| banded.clone().min_by(|&a, &b| scores[a].crps.total_cmp(&scores[b].crps))).unwrap_or(0);
    let (name, score) = (bands.forecasts[shown].name(), &scores[shown]);
    let simulated = if focus.backtest.station.is_simulated() { "simulated " } else { "" };
    let side = if score.skill.value >= 0.0 { "under" } else { "over" };
    let crps = match bands.has_reference {
        true => format!("{}% {side} that of the persistence ensemble", percent(score.skill.value.abs())),
        false => format!("{} {}", focus.figure(score.crps), focus.unit()),
    };
    let headline = match score.coverage.is_nan() {
        true => format!("On the {simulated}observations, the CRPS of {name} is {crps}."),
        false => {
            let held = percent(score.coverage);
            format!("The 80% band of {name} holds {held}% of the {simulated}observations, and its CRPS is {crps}.")
        }
    };
    let mut view = focus.view.clone();
    view.model.clone_from(&name);
    let mut day = day::section(&Focus::new(focus.backtest, &view, focus.panel)?);
    let choices = bands.forecasts[banded].iter().map(|own| (own.name(), own.name())).collect();
    day.pickers.retain(|picker| picker.key == "day");
    day.pickers.extend([focus.horizon_picker(), Picker::new("model", "Model", name, Input::Menu(choices))]);
    Ok(vec![Block::Headline(headline).into(), day, bands.charts(focus).into(), bands.table(focus).into()])
}

fn without_bands(focus: &Focus) -> Section {
    let backtest = focus.backtest;
    if !backtest.settings().quantiles {
        let text = "A quantile forecast says how sure it is: a band that should hold the outcome 8 times in 10, narrow \
                    under a settled sky and wide under broken cloud. Training for it takes a little longer.";
        return Section::from(Block::Text(text.into()))
            .offering(Action::new("Forecast uncertainty bands", &[("quantiles", "on")]));
    } else if backtest.scheduler().is_training(focus.panel) {
        return Block::Text("The bands will appear when their model has been trained.".into()).into();
    }
    let why = backtest.scheduler().failures(focus.panel).into_iter().next().or_else(|| backtest.untrained(focus.panel));
    Block::Warning(why.map_or("There is too little data to train bands on.".into(), |error| error.to_string())).into()
}
