//! The weights of the three linear models.

use folsom_backtest::Backtest;
use folsom_charts::{Axis, Chart, Ink, Shape};
use folsom_core::Result;
use folsom_core::settings::View;
use folsom_outline::words::decimal;

use super::{Figure, control, focus, too_little_data, with_models};

const MODELS: [(&str, &str); 3] = [("ols", "Least squares"), ("ridge", "Ridge"), ("lasso", "Lasso")];

pub fn figure(backtest: &Backtest, view: &View) -> Result<Figure> {
    let linked = MODELS.iter().position(|(id, _)| backtest.settings().models == [*id]);
    let (control, chosen) = control(view, "Model", &MODELS, linked.unwrap_or(0));
    let backtest = with_models(backtest, &MODELS.map(|(id, _)| id), false);
    let focus = focus(&backtest, view)?;
    let insight = |place: usize| Ok(&focus.named(MODELS[place].0).ok_or_else(too_little_data)?.insight);
    let weights = |place: usize| -> Result<Vec<f64>> {
        insight(place).map(|own: &folsom_core::Insight| own.coefficients.iter().map(|&weight| weight.into()).collect())
    };
    let all = [weights(0)?, weights(1)?, weights(2)?];
    let [ols, ridge, lasso] = &all;

    let largest = all.iter().flatten().fold(0.0, |most: f64, weight| most.max(weight.abs()));
    let axis = Axis::linear("Change of kt for one standard deviation", "").between(-1.05 * largest, 1.05 * largest);
    let features = Axis::categories("Feature", insight(chosen)?.feature_names.clone());
    let bars = all[chosen].iter().enumerate().map(|(place, &weight)| (weight, place as f64)).collect();
    let title = format!("Weights of {}, {}", MODELS[chosen].0, focus.case_title());
    let chart = Chart::new(title, axis, features).with("", Ink::Model(MODELS[chosen].0.into()), Shape::Bars(bars));

    let squares = |weights: &[f64]| weights.iter().map(|weight| weight * weight).sum::<f64>();
    let grown = ols.iter().zip(ridge).filter(|(before, after)| after.abs() > before.abs()).count();
    let finding = format!(
        "Under ridge regression the sum of the squares is {}% of what it was, and {grown} of the {} weights are larger \
         than before. The penalty is on their sum, so weight can move from one feature to another that says much the \
         same. Lasso regression sets {} of them to zero.",
        decimal(100.0 * squares(ridge) / squares(ols), 1),
        ols.len(),
        lasso.iter().filter(|&&weight| weight == 0.0).count(),
    );
    Ok(Figure { control, charts: vec![chart], answer: usize::from(grown > 0), finding })
}
