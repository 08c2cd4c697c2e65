//! What the choice of the images' clock does to the skill of the models that use sky features.

use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape, TextTable};
use folsom_core::case::Case;
use folsom_core::features::image_means;
use folsom_core::models::linear_models;
use folsom_core::split::Split;
use folsom_core::{Error, ExogenousSource, Forecast, MIN_TRAINING_ROWS, Prepared, Result, Table};
use folsom_outline::words::{decimal, thousands};

use crate::sheets::{Summary, label_simulated, summaries};
use folsom_backtest::{Backtest, Panel};

/// The inputs that are compared: each one's key among a case's forecasts, and its name.
const INPUTS: [(&str, &str); 3] = [("endo", "No images"), ("mtime", "By modification time"), ("name", "By file name")];
const MODELS: [&str; 3] = ["ols", "ridge", "lasso"];

/// Scores the paper's linear models with sky `features` stamped by modification time and by name, on the same rows.
pub fn clock_comparison(backtest: &Backtest, features: &[Table; 2]) -> Result<Vec<Block>> {
    if let Some(obstacle) = backtest.obstacle() {
        return Err(obstacle.clone());
    }
    let uses_sky = |panel: &Panel| backtest.plan.range(panel.range).source == ExogenousSource::Sky;
    let panel = backtest.plan.panels().into_iter().find(uses_sky).ok_or_else(|| {
        Error::new(
            "No range that uses sky images is running.",
            "Choose the intra-hour range, with data of 1 to 5 minutes.",
        )
    })?;
    let cases = cases(backtest, panel, features)?;
    let summaries = summaries(&cases);
    let title = format!("Skill under the two clocks, {} {}", cases[0].range, cases[0].target.label);
    let mut blocks = vec![Block::Table(table(&title, backtest, &cases, &summaries)), chart(title, &summaries).into()];
    label_simulated(backtest.station.is_simulated(), &mut blocks);
    Ok(blocks)
}

/// Never empty.
fn cases(backtest: &Backtest, panel: Panel, features: &[Table; 2]) -> Result<Vec<Case>> {
    let base = backtest.prepared(panel.range)?;
    let means = features.each_ref().map(|table| image_means(table, &base.features.times, base.range.block_seconds()));
    let [by_mtime, by_name] = means.map(|means| Prepared { exogenous: Some(means), ..base.clone() });
    let models = linear_models(&MODELS.map(String::from), backtest.settings().ols_cutoff);
    let mut cases = Vec::new();
    for &horizon in &base.range.horizons {
        let mut modified = Split::new(&by_mtime, backtest.plan.target(panel), horizon, backtest.plan.period)?;
        let mut named = Split::new(&by_name, backtest.plan.target(panel), horizon, backtest.plan.period)?;
        modified.train.retain(|row| named.train.binary_search(row).is_ok());
        modified.test.retain(|row| named.test.binary_search(row).is_ok());
        (named.train, named.test) = (modified.train.clone(), modified.test.clone());
        if modified.train.len() < MIN_TRAINING_ROWS || modified.test.is_empty() {
            continue;
        }
        let mut case = modified.case();
        for (split, clock) in [(modified, "mtime"), (named, "name")] {
            for forecast in split.fit(&models) {
                match (forecast.features.as_str(), clock) {
                    ("exo", _) => case.forecasts.push(Forecast { features: clock.into(), ..forecast }),
                    (_, "mtime") => case.forecasts.push(forecast),
                    _ => {}
                }
            }
        }
        cases.push(case);
    }
    if cases.is_empty() {
        return Err(Error::new(
            format!("Too few images have both times and measurements, before and in {}.", backtest.plan.period.label()),
            "Add images from both periods, or test from a date between the first image and the last.",
        ));
    }
    Ok(cases)
}

fn find<'a>(summaries: &'a [Summary], model: &str, inputs: &str) -> Option<&'a Summary> {
    summaries.iter().find(|summary| summary.model == model && summary.features == inputs)
}

fn table(title: &str, backtest: &Backtest, cases: &[Case], summaries: &[Summary]) -> TextTable {
    let row = |model: &str| {
        let skills =
            INPUTS.map(|(inputs, _)| decimal(find(summaries, model, inputs).map_or(f64::NAN, Summary::skill), 1));
        Row { cells: [model.into()].into_iter().chain(skills).collect(), model: Some(model.into()), ..Row::default() }
    };
    TextTable {
        title: title.into(),
        caption: format!(
            "Skill over smart persistence, as a mean over the horizons. Only times with an image by both clocks count: \
             at the first horizon, {} for training and {} in {} for testing. A clock that runs early lets a model see \
             the future, so the higher skill is not always the right clock.",
            thousands(cases[0].training_rows),
            thousands(cases[0].issued.len()),
            backtest.plan.period.label(),
        ),
        columns: ["Model".into()].into_iter().chain(INPUTS.map(|(_, name)| format!("{name} (%)"))).collect(),
        text_columns: 1,
        rows: MODELS.map(row).into(),
    }
}

fn chart(title: String, summaries: &[Summary]) -> Chart {
    let mut chart = Chart::new(format!("{title}, lasso"), Axis::linear("Horizon", "min"), Axis::linear("Skill", "%"));
    for (index, (inputs, name)) in INPUTS.into_iter().enumerate() {
        let scores = find(summaries, "lasso", inputs).into_iter().flat_map(|summary| &summary.scores);
        let points = scores.map(|(horizon, score)| (f64::from(*horizon), 100.0 * score.skill)).collect();
        chart = match index {
            0 => chart.with(name, Ink::Strong, Shape::Dashed(points)),
            _ => chart.with(name, Ink::Series(index - 1), Shape::Line(points)),
        };
    }
    chart
}
