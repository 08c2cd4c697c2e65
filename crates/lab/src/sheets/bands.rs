//! The scores of forecasts that have quantiles.

use folsom_backtest::external::ENSEMBLE_MEMBERS;
use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape};
use folsom_core::Forecast;
use folsom_core::case::Case;
use folsom_verify::{Band, DailyLosses, Interval, Loss, Quantiles, mean};

use super::cells::{forecast_row, percent, skill_cells, table};
use super::focus::Focus;
use super::rows::{Rows, named, pooled_losses};

/// The band that the table and the headline speak of.
const MAIN_BAND: f64 = 0.8;

/// One forecast's quantiles at one horizon, on the common rows. Losses are in the target's unit.
struct Judged {
    crps: Vec<f32>,
    pinball: Vec<(f64, f64)>,
    reliability: Vec<(f64, f64)>,
    bands: Vec<Band>,
    main_band: Option<Band>,
}

/// One forecast's figures, pooled over the rows of some horizons. Losses and widths are in the target's unit.
pub struct BandScore {
    pub crps: f64,
    /// One minus the ratio of its CRPS to the persistence ensemble's. NaN without that.
    pub skill: Interval,
    pub pinball: f64,
    /// The share of observations in the 80% band. NaN if its quantiles do not reach so far out.
    pub coverage: f64,
    pub width: f64,
}

/// What counts alike in a figure for several horizons.
#[derive(Clone, Copy)]
enum Weighing {
    Rows,
    Horizons,
}

/// Each of [`Bands::forecasts`] at one horizon.
struct Horizon<'a> {
    rows: Rows<'a>,
    judged: Vec<Judged>,
}

/// The quantile forecasts of one range and variable.
pub struct Bands<'a> {
    /// Without their values. The persistence ensemble comes first, where there is data to make it of.
    pub forecasts: Vec<Forecast>,
    pub has_reference: bool,
    horizons: Vec<Horizon<'a>>,
    seed: u64,
}

impl Judged {
    fn of(rows: &Rows, forecast: &Forecast) -> Self {
        let levels: Vec<_> = forecast.quantiles.iter().map(|(level, values)| (*level, rows.of(values))).collect();
        let quantiles = Quantiles { levels: &levels, observed: &rows.observed() };
        let is_ensemble = forecast.insight.choices.iter().any(|(key, _)| key == ENSEMBLE_MEMBERS);
        Self {
            crps: if is_ensemble { quantiles.ensemble_crps() } else { quantiles.crps() },
            pinball: quantiles.pinball(),
            reliability: quantiles.reliability(),
            bands: quantiles.bands(),
            main_band: quantiles.band(MAIN_BAND),
        }
    }
}

impl<'a> Bands<'a> {
    /// `None` unless some forecast has quantiles. Where the persistence ensemble has only some horizons, the others are
    /// left out, so that all are scored on the same rows.
    pub fn of(focus: &'a Focus) -> Option<Self> {
        let mut bands = Self::without_reference(focus)?;
        let ensemble = |own: &Horizon| focus.backtest.persistence_ensemble(focus.panel, own.rows.case.horizon);
        let judged = |own: &Horizon| Some(Judged::of(&own.rows, &ensemble(own)?));
        let references: Vec<Option<Judged>> = bands.horizons.iter().map(judged).collect();
        if references.iter().any(Option::is_some) {
            let with_reference = |(mut own, reference): (Horizon<'a>, Option<Judged>)| {
                own.judged.insert(0, reference?);
                Some(own)
            };
            bands.horizons = bands.horizons.into_iter().zip(references).filter_map(with_reference).collect();
            bands.forecasts.insert(0, Forecast::new(folsom_learn::PERSISTENCE_ENSEMBLE, "none", Vec::new()));
            bands.has_reference = true;
        }
        Some(bands)
    }

    /// [`Self::of`], where no skill is needed.
    pub fn without_reference(focus: &'a Focus) -> Option<Self> {
        let pool = focus.pool();
        let is_pooled = |forecast: &&Forecast| pool.forecasts.iter().any(|own| own.summary.name == forecast.name());
        let banded = pool.cases.first()?.forecasts.iter().filter(|forecast| !forecast.quantiles.is_empty());
        let bare = |forecast: &Forecast| Forecast::new(&forecast.model, &forecast.features, Vec::new());
        let forecasts: Vec<Forecast> = banded.filter(is_pooled).map(bare).collect();
        let horizon = |case: &&'a Case| {
            let rows = Rows::common(focus, case).ok()?;
            let judged = forecasts.iter().map(|forecast| Some(Judged::of(&rows, named(case, &forecast.name())?)));
            Some(Horizon { judged: judged.collect::<Option<_>>()?, rows })
        };
        let horizons: Vec<Horizon> = pool.cases.iter().filter(|_| !forecasts.is_empty()).filter_map(horizon).collect();
        let seed = focus.backtest.settings().seed;
        (!horizons.is_empty()).then_some(Self { forecasts, has_reference: false, horizons, seed })
    }

    /// One for each of [`Self::forecasts`], over all horizons.
    pub fn scores(&self) -> Vec<BandScore> {
        self.scores_over(&self.horizons, Weighing::Rows)
    }

    /// [`Self::scores`] as means over the horizons, which is what version 1 of the JSON output holds.
    pub fn means_over_horizons(&self) -> Vec<BandScore> {
        self.scores_over(&self.horizons, Weighing::Horizons)
    }

    /// [`Self::scores`], each with its forecast's name.
    pub fn named_scores(&self) -> Vec<(String, BandScore)> {
        self.forecasts.iter().map(Forecast::name).zip(self.scores()).collect()
    }

    fn scores_over(&self, horizons: &[Horizon], weighing: Weighing) -> Vec<BandScore> {
        let losses = |own: &Horizon| own.rows.losses(own.judged.iter().map(|judged| judged.crps.clone()).collect());
        let sets = || match weighing {
            Weighing::Rows => vec![pooled_losses(horizons.iter().map(losses))],
            Weighing::Horizons => horizons.iter().map(losses).collect(),
        };
        let skills = match self.has_reference {
            true => DailyLosses::new(Loss::Linear, &sets()).skills(self.seed),
            false => vec![Interval { value: f64::NAN, low: f64::NAN, high: f64::NAN }; self.forecasts.len()],
        };
        let weight = |own: &Horizon| match weighing {
            Weighing::Rows => own.rows.places.len() as f64,
            Weighing::Horizons => 1.0,
        };
        let total: f64 = horizons.iter().map(weight).sum();
        let score = |(model, skill): (usize, Interval)| {
            let over = |figure: fn(&Judged) -> f64| {
                horizons.iter().map(|own| weight(own) * figure(&own.judged[model])).sum::<f64>() / total
            };
            BandScore {
                crps: over(|own| mean(own.crps.iter().map(|&loss| loss.into()))),
                skill,
                pinball: over(|own| mean(own.pinball.iter().map(|(_, loss)| *loss))),
                coverage: over(|own| own.main_band.map_or(f64::NAN, |band| band.coverage)),
                width: over(|own| own.main_band.map_or(f64::NAN, |band| band.width)),
            }
        };
        skills.into_iter().enumerate().map(score).collect()
    }

    /// CRPS, its skill, the pinball loss, coverage and sharpness.
    pub fn table(&self, focus: &Focus) -> Block {
        let cells = |score: &BandScore| {
            let rest = [focus.figure(score.pinball), percent(score.coverage), focus.figure(score.width)];
            [focus.figure(score.crps)].into_iter().chain(skill_cells(score.skill)).chain(rest)
        };
        let apart = self.horizons.iter().filter(|_| self.horizons.len() > 1);
        let apart: Vec<_> = apart
            .map(|own| (focus.horizon_name(own.rows.case), self.scores_over(std::slice::from_ref(own), Weighing::Rows)))
            .collect();
        let row = |(model, score): (usize, &BandScore)| {
            let details =
                apart.iter().map(|(label, scores)| [label.clone()].into_iter().chain(cells(&scores[model])).collect());
            Row { details: details.collect(), ..forecast_row(&self.forecasts[model], cells(score)) }
        };
        table(
            format!("Quantile scores, {}", focus.title()),
            format!(
                "Pooled over all rows, in {} unless marked. CRPS is the mean absolute error, extended to a whole \
             distribution; pinball is the loss of a single quantile, averaged over those forecast. The reference, \
             “ensemble”, is every kt seen in training at that hour of the day. Forecasts with other levels do not compare \
             exactly, since nothing is known beyond the outermost.",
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

    pub fn charts(&self, focus: &Focus) -> Vec<Block> {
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
