//! Quantile forecasts: their bands, and whether those are as wide as they should be and no wider.

use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape};
use folsom_core::case::Case;
use folsom_core::{Forecast, Result};
use folsom_learn::PERSISTENCE_ENSEMBLE;
use folsom_outline::words::decimal;
use folsom_outline::{Action, Input, Picker, Section};
use folsom_verify::{Band, DailyLosses, Interval, Loss, Losses, Quantiles, mean};

use super::cells::spaced;
use super::cells::{forecast_row, percent, skill_cells, table};
use super::day;
use super::focus::Focus;
use super::rows::{Rows, named};

/// The band that the table and the headline speak of.
const MAIN_BAND: f64 = 0.8;

/// One forecast's quantiles at one horizon, on the common rows. Losses are in the target's unit.
struct Judged {
    crps: Vec<f32>,
    pinball: Vec<(f64, f64)>,
    reliability: Vec<(f64, f64)>,
    bands: Vec<Band>,
}

/// One forecast's figures, each the mean over some horizons. Losses and widths are in the target's unit.
pub struct BandScore {
    pub crps: f64,
    /// One minus the ratio of its CRPS to the persistence ensemble's.
    pub skill: Interval,
    pub pinball: f64,
    /// The share of observations in the 80% band.
    pub coverage: f64,
    pub width: f64,
}

/// The ensemble and then each forecast that has quantiles, at one horizon.
struct Horizon<'a> {
    rows: Rows<'a>,
    judged: Vec<Judged>,
}

/// The quantile forecasts of one range and variable.
pub struct Bands<'a> {
    /// The persistence ensemble first.
    pub forecasts: Vec<Forecast>,
    horizons: Vec<Horizon<'a>>,
    seed: u64,
}

impl Judged {
    fn of(rows: &Rows, forecast: &Forecast) -> Self {
        let levels: Vec<_> = forecast.quantiles.iter().map(|(level, values)| (*level, rows.of(values))).collect();
        let quantiles = Quantiles { levels: &levels, observed: &rows.observed() };
        Self {
            crps: quantiles.crps(),
            pinball: quantiles.pinball(),
            reliability: quantiles.reliability(),
            bands: quantiles.bands(),
        }
    }

    fn main_band(&self, figure: fn(&Band) -> f64) -> f64 {
        self.bands.iter().find(|band| band.nominal == MAIN_BAND).map_or(f64::NAN, figure)
    }
}

impl<'a> Bands<'a> {
    /// `None` unless some forecast has quantiles.
    pub fn of(focus: &'a Focus) -> Option<Self> {
        let banded = focus.case().forecasts.iter().filter(|forecast| !forecast.quantiles.is_empty());
        let bare = |forecast: &Forecast| Forecast::new(&forecast.model, &forecast.features, Vec::new());
        let mut forecasts: Vec<Forecast> = banded.map(bare).collect();
        let horizon = |case: &'a Case| {
            let (rows, ensemble) =
                (Rows::common(focus, case).ok()?, focus.backtest.persistence_ensemble(focus.panel, case.horizon)?);
            let own = forecasts.iter().map(|forecast| named(case, &forecast.name()));
            let judged = [Some(&ensemble)].into_iter().chain(own).map(|forecast| Some(Judged::of(&rows, forecast?)));
            Some(Horizon { judged: judged.collect::<Option<_>>()?, rows })
        };
        let horizons: Vec<Horizon> = focus.cases.iter().filter(|_| !forecasts.is_empty()).filter_map(horizon).collect();
        forecasts.insert(0, Forecast::new(PERSISTENCE_ENSEMBLE, "none", Vec::new()));
        (!horizons.is_empty()).then_some(Self { forecasts, horizons, seed: focus.backtest.settings().seed })
    }

    /// One for each of [`Self::forecasts`], over all horizons.
    pub fn scores(&self) -> Vec<BandScore> {
        self.scores_over(&self.horizons)
    }

    fn scores_over(&self, horizons: &[Horizon]) -> Vec<BandScore> {
        let losses =
            |horizon: &Horizon| horizon.rows.losses(horizon.judged.iter().map(|own| own.crps.clone()).collect());
        let skills =
            DailyLosses::new(Loss::Linear, &horizons.iter().map(losses).collect::<Vec<Losses>>()).skills(self.seed);
        let score = |(model, skill): (usize, Interval)| {
            let over = |figure: fn(&Judged) -> f64| mean(horizons.iter().map(|horizon| figure(&horizon.judged[model])));
            BandScore {
                crps: over(|own| mean(own.crps.iter().map(|&loss| loss.into()))),
                skill,
                pinball: over(|own| mean(own.pinball.iter().map(|(_, loss)| *loss))),
                coverage: over(|own| own.main_band(|band| band.coverage)),
                width: over(|own| own.main_band(|band| band.width)),
            }
        };
        skills.into_iter().enumerate().map(score).collect()
    }

    /// CRPS, its skill, the pinball loss, coverage and sharpness.
    pub fn table(&self, focus: &Focus) -> Block {
        let cells = |score: &BandScore| {
            let rest = [decimal(score.pinball, 1), percent(score.coverage), decimal(score.width, 1)];
            [decimal(score.crps, 1)].into_iter().chain(skill_cells(score.skill)).chain(rest)
        };
        let apart = self.horizons.iter().filter(|_| self.horizons.len() > 1);
        let apart: Vec<_> =
            apart.map(|own| (spaced(&own.rows.case.label), self.scores_over(std::slice::from_ref(own)))).collect();
        let row = |(model, score): (usize, &BandScore)| {
            let details =
                apart.iter().map(|(label, scores)| [label.clone()].into_iter().chain(cells(&scores[model])).collect());
            Row { details: details.collect(), ..forecast_row(&self.forecasts[model], cells(score)) }
        };
        table(
            format!("Quantile scores, {}", focus.title()),
            format!(
                "Means over the horizons, in {} unless marked. CRPS is the mean absolute error, extended to a whole \
             distribution; pinball is the loss of a single quantile, averaged over those forecast. The reference, \
             “ensemble”, is every kt seen in training at that hour of the day.",
                focus.unit()
            ),
            &["Model", "CRPS", "CRPS skill (%)", "95% interval", "Pinball", "In the 80% band (%)", "Its width"],
            self.scores().iter().enumerate().map(row).collect(),
        )
    }

    fn chart(&self, chart: Chart, horizon: &Horizon, points: impl Fn(&Judged) -> Vec<(f64, f64)>) -> Block {
        let line = |chart: Chart, (forecast, judged): (&Forecast, &Judged)| {
            let shape = if forecast.features == "exo" { Shape::Dashed } else { Shape::Line };
            chart.with(forecast.name(), Ink::Model(forecast.model.clone()), shape(points(judged)))
        };
        self.forecasts.iter().zip(&horizon.judged).fold(chart, line).into()
    }

    fn charts(&self, focus: &Focus) -> Vec<Block> {
        let Some(horizon) = self.horizons.iter().find(|own| own.rows.case.horizon == focus.case().horizon) else {
            return Vec::new();
        };
        let (what, share) = (focus.case_title(), |title: &str| Axis::linear(title, "%").between(0.0, 100.0));
        let reliability = Chart::new(format!("Reliability, {what}"), share("Quantile"), share("Observations under it"))
            .captioned("A reliable forecast follows the diagonal: 10% of observations fall under its 10% quantile.")
            .with("", Ink::Faint, Shape::Guide(vec![(0.0, 0.0), (100.0, 100.0)]));
        let sharpness =
            Chart::new(format!("Sharpness, {what}"), share("Band"), Axis::linear("Mean width", focus.unit()))
                .captioned("Among reliable forecasts, the one with the narrowest bands says most.");
        let pinball =
            Chart::new(format!("Pinball loss, {what}"), share("Quantile"), Axis::linear("Loss", focus.unit()))
                .captioned(
                    "The error of each quantile, with misses on either side weighted by its level. Lower is better.",
                );
        vec![
            self.chart(reliability, horizon, |own| {
                own.reliability.iter().map(|(a, b)| (100.0 * a, 100.0 * b)).collect()
            }),
            self.chart(sharpness, horizon, |own| {
                own.bands.iter().map(|band| (100.0 * band.nominal, band.width)).collect()
            }),
            self.chart(pinball, horizon, |own| {
                own.pinball.iter().map(|(level, loss)| (100.0 * level, *loss)).collect()
            }),
        ]
    }
}

pub fn view(focus: &Focus) -> Result<Vec<Section>> {
    let Some(bands) = Bands::of(focus) else { return Ok(vec![without_bands(focus)]) };
    let scores = bands.scores();
    let banded = 1..scores.len();
    let asked = banded
        .clone()
        .find(|&at| [bands.forecasts[at].name(), bands.forecasts[at].model.clone()].contains(&focus.view.model));
    let shown =
        asked.or_else(|| banded.clone().min_by(|&a, &b| scores[a].crps.total_cmp(&scores[b].crps))).unwrap_or(0);
    let (name, score) = (bands.forecasts[shown].name(), &scores[shown]);
    let headline = format!(
        "The 80% band of {name} holds {}% of the {}observations, and its CRPS is {}% {} that of the persistence ensemble.",
        percent(score.coverage),
        if focus.backtest.station.is_simulated() { "simulated " } else { "" },
        percent(score.skill.value.abs()),
        if score.skill.value >= 0.0 { "under" } else { "over" },
    );
    let mut view = focus.view.clone();
    view.model.clone_from(&name);
    let mut day = day::section(&Focus::new(focus.backtest, &view, focus.panel)?);
    let choices = bands.forecasts[1..].iter().map(|own| (own.name(), own.name())).collect();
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
