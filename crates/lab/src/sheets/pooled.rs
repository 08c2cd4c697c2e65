//! Errors over all the scored rows of a range and target. A mean of the horizons' ratios would let a few dawn hours,
//! with their tiny errors, decide the ranking.

use folsom_core::Errors;
use folsom_core::case::Case;

use super::focus::Focus;
use super::summary::Summary;

/// The forecasts of one table, on the same rows.
pub struct Pool<'a> {
    /// Those that have rows, and every one of the forecasts.
    pub cases: Vec<&'a Case>,
    /// The reference first.
    pub forecasts: Vec<Pooled<'a>>,
    /// The names of the forecasts that share no horizon with the others.
    pub left_out: Vec<&'a str>,
}

#[derive(Clone, Copy)]
pub struct Pooled<'a> {
    pub summary: &'a Summary,
    pub errors: Errors,
    /// The share of the reference's RMSE that it removes.
    pub skill: f64,
}

impl<'a> Pool<'a> {
    pub fn of(focus: &'a Focus) -> Self {
        let is_training = focus.backtest.scheduler().is_training(focus.panel);
        let has = |summary: &Summary, case: &Case| {
            summary.scores.iter().any(|(own, score)| *own == case.horizon && score.n > 0)
        };
        let is_external = |summary: &&Summary| focus.backtest.external().chosen().any(|own| own.model == summary.model);
        let (reference, others) = focus.summaries.split_at(1);
        let (external, built_in): (Vec<&Summary>, Vec<&Summary>) = others.iter().partition(is_external);
        let mut cases: Vec<&Case> = focus.cases.iter().filter(|case| has(&reference[0], case)).collect();
        let mut absent = Vec::new();
        let mut left_out = Vec::new();
        for summary in external.into_iter().chain(built_in) {
            let shared = cases.iter().filter(|case| has(summary, case)).count();
            let is_under_way = is_training && shared < cases.len() && !is_external(&summary);
            if shared == 0 && !cases.is_empty() || is_under_way {
                absent.push(&summary.name);
                left_out.extend((!is_under_way).then_some(summary.name.as_str()));
            } else {
                cases.retain(|case| has(summary, case));
            }
        }
        let reference = errors_over(&reference[0], &cases);
        let pooled = |summary: &'a Summary| {
            let errors = errors_over(summary, &cases);
            Pooled { summary, errors, skill: errors.skill(&reference) }
        };
        let forecasts = focus.summaries.iter().filter(|summary| !absent.contains(&&summary.name)).map(pooled).collect();
        Self { cases, forecasts, left_out }
    }

    /// The lowest RMSE first.
    pub fn ranked(&self) -> Vec<Pooled<'a>> {
        let mut ranked = self.forecasts.clone();
        ranked.sort_by(|a, b| a.errors.rmse.total_cmp(&b.errors.rmse));
        ranked
    }

    /// The one with the lowest RMSE, the reference aside.
    pub fn best(&self) -> Option<Pooled<'a>> {
        let scored = self.forecasts.iter().skip(1).filter(|own| own.errors.rmse.is_finite());
        scored.min_by(|a, b| a.errors.rmse.total_cmp(&b.errors.rmse)).copied()
    }

    /// The errors of the built-in CLIPER on these rows; `None` if it could be trained for no horizon. Where it could
    /// not for one, persistence stands in.
    pub fn cliper(&self, focus: &Focus) -> Option<Errors> {
        let cliper = |case: &Case| focus.backtest.cliper(focus.panel, case.horizon);
        self.cases.iter().find_map(|case| cliper(case))?;
        let pairs = self.cases.iter().flat_map(|case| {
            let values = cliper(case).unwrap_or(&simple_reference(case).values);
            case.common_rows().into_iter().map(|row| (case.observed[row].into(), values[row].into()))
        });
        Some(Errors::of(pairs))
    }
}

/// Persistence, or NAM, whatever skill is measured against.
pub fn simple_reference(case: &Case) -> &folsom_core::Forecast {
    case.forecasts
        .iter()
        .find(|own| ["persistence", "nam", "day_before"].contains(&&*own.model))
        .unwrap_or(&case.forecasts[0])
}

fn errors_over(summary: &Summary, cases: &[&Case]) -> Errors {
    let scores = summary.scores.iter().filter(|(horizon, _)| cases.iter().any(|case| case.horizon == *horizon));
    together(scores.map(|(_, score)| Errors { n: score.n, mae: score.mae, mbe: score.mbe, rmse: score.rmse }))
}

/// The errors of all the rows of these parts.
pub fn together(parts: impl Iterator<Item = Errors> + Clone) -> Errors {
    let n: usize = parts.clone().map(|part| part.n).sum();
    let mean = |figure: fn(&Errors) -> f64| {
        parts.clone().filter(|part| part.n > 0).map(|part| part.n as f64 * figure(&part)).sum::<f64>() / n as f64
    };
    Errors { n, mae: mean(|part| part.mae), mbe: mean(|part| part.mbe), rmse: mean(|part| part.rmse.powi(2)).sqrt() }
}
