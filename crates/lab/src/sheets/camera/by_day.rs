//! Cross-validation by day. A short record leaves a test of a few days, and this scores every day.

use folsom_backtest::Rows;
use folsom_core::case::Case;
use folsom_core::models::{Moments, Problem, ridge_weights};
use folsom_core::recipe::HIGHEST_INDEX;
use folsom_core::split::Split;
use folsom_core::time::Time;
use folsom_core::{Forecast, Input, MIN_TRAINING_ROWS, TestPeriod, clouds};
use folsom_outline::words::counted;
use folsom_verify::words::gain_over;

use super::gain::Gain;
use crate::sheets::focus::Focus;

const FOLDS: usize = 5;
/// With more days than this, the test period says enough.
const MOST_DAYS: usize = 60;
/// More features than this would keep a view waiting.
const MOST_FEATURES: usize = 200;
/// The penalties to try, for each row.
const PENALTIES: [f64; 9] = [1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0];

/// The forecasts, each of which sees all that the one before it sees.
const STAGES: [&str; 4] = ["Without images", "+ sky features", "+ cloud cover", "+ cloud motion"];

/// The place in [`STAGES`] of the first forecast that sees a feature beside the target's own.
fn stage_of(name: &str) -> usize {
    match () {
        _ if Input::of_column(name) != Input::Sky => 0,
        _ if clouds::is_of_motion(name) => 3,
        _ if clouds::is_column(name) => 2,
        _ => 1,
    }
}

pub fn gain(focus: &Focus) -> Option<Gain> {
    let prepared = focus.backtest.tables(focus.panel, Rows::All).ok()?;
    let every_day = TestPeriod::starting(Time::MIN);
    let splits = Split::several(&prepared, focus.target(), &prepared.range.horizons, every_day).ok()?;
    let solar_days = focus.solar_days();
    let day_of = |row: usize| solar_days.day_of(prepared.features.times[row]);
    let mut days: Vec<Time> = splits.first()?.test.iter().map(|&row| day_of(row)).collect();
    days.dedup();
    if !(FOLDS..=MOST_DAYS).contains(&days.len()) || splits[0].features.len() > MOST_FEATURES {
        return None;
    }
    let fold_of = |row: usize| days.partition_point(|&day| day < day_of(row)) % FOLDS;
    let cases: Vec<Case> = splits.iter().filter_map(|split| cross_validated(split, &fold_of)).collect();
    let names: Vec<&str> = cases.first()?.forecasts[1..].iter().map(|forecast| forecast.model.as_str()).collect();
    let cases: Vec<&Case> = cases.iter().collect();

    let mut gain = Gain::of(focus, &cases, &names)?;
    gain.entries.iter_mut().for_each(|entry| entry.model = "ridge".into());
    let joined = gain.entries.last()?;
    gain.sentence = format!(
        "Cross-validated over all {}, {} ahead, ridge regression on the measurements and the images has {}. It has {}.",
        counted(gain.days, if focus.backtest.station.is_simulated() { "simulated day" } else { "day" }),
        Focus::reach(&cases),
        gain_over("smart persistence", joined.skill),
        gain_over("without the images", joined.gain),
    );
    gain.title = format!("Cross-validated by day, {}", focus.title());
    let plant = if focus.target().is_power() { " The plant's clear sky is learnt once, before the test." } else { "" };
    gain.method = format!(
        "The days are dealt into {FOLDS} folds in turn. Each is forecast by a ridge regression on the others, later \
         days too, with a penalty chosen among those others. Each row adds inputs to the row above.{plant}"
    );
    Some(gain)
}

/// The split's rows with persistence and the [`STAGES`] that add a feature. `None` if a fold leaves too little to
/// train on.
fn cross_validated(split: &Split, fold_of: &dyn Fn(usize) -> usize) -> Option<Case> {
    let persisted = split.persisted_index();
    let (own, outside) = split.features.split_at(split.endogenous);
    let mut features: Vec<&[f64]> = own.iter().map(|(_, values)| *values).chain([persisted, split.elevation]).collect();
    let mut stages = Vec::new();
    for (stage, name) in STAGES.into_iter().enumerate() {
        let known = features.len();
        features.extend(outside.iter().filter(|(name, _)| stage_of(name) == stage).map(|(_, values)| *values));
        stages.extend((stage == 0 || features.len() > known).then_some((name, features.len())));
    }
    // The regression learns the change from persistence, so that its penalty draws it towards persistence.
    let change = |row: usize| split.observed[row] / split.clear[row] - persisted[row];
    let changes: Vec<f64> = (0..persisted.len()).map(change).collect();

    let mut values = vec![vec![f32::NAN; persisted.len()]; stages.len()];
    for fold in 0..FOLDS {
        let usable = split.test.iter().filter(|&&row| changes[row].is_finite());
        let (held_out, training): (Vec<usize>, Vec<usize>) = usable.partition(|&&row| fold_of(row) == fold);
        if training.len() < MIN_TRAINING_ROWS {
            return None;
        }
        // Weighted by the clear sky, the loss is in the target's unit.
        let mean_square = training.iter().map(|&row| split.clear[row].powi(2)).sum::<f64>() / training.len() as f64;
        let scales: Vec<f64> = split.clear.iter().map(|clear| clear / mean_square.sqrt()).collect();
        let moments = Moments::weighted(&features, &changes, &scales, &training);
        for (values, &(_, width)) in values.iter_mut().zip(&stages) {
            let problem = Problem::new(&moments, &features[..width], &changes, &training);
            for (&row, change) in held_out.iter().zip(problem.predict(&best_weights(&problem), &held_out)) {
                values[row] = (split.clear[row] * (persisted[row] + change).clamp(0.0, HIGHEST_INDEX.into())) as f32;
            }
        }
    }
    let mut case = split.case();
    let forecast = |((name, _), values): ((&str, usize), Vec<f32>)| {
        Forecast::new(name, "none", split.test.iter().map(|&row| values[row]).collect())
    };
    case.forecasts.extend(stages.into_iter().zip(values).map(forecast));
    Some(case)
}

/// With the penalty of least held-out error among the training rows.
fn best_weights(problem: &Problem) -> Vec<f64> {
    let error = |penalty: f64| -> f64 {
        problem
            .folds
            .iter()
            .map(|fold| fold.squared_error(&ridge_weights(&fold.train, penalty * fold.train.rows)))
            .sum()
    };
    let tried = PENALTIES.map(|penalty| (error(penalty), penalty));
    let (_, penalty) = tried.into_iter().fold(tried[0], |best, next| if next.0 < best.0 { next } else { best });
    ridge_weights(&problem.whole, penalty * problem.whole.rows)
}
