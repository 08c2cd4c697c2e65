//! A linear regression's error on its own examples and on new ones.

use folsom_backtest::Backtest;
use folsom_charts::{Axis, Ink};
use folsom_core::Result;
use folsom_core::settings::View;
use folsom_outline::words::{decimal, thousands};

use super::regression::{Regression, features, title_of, with_splits};
use super::{Figure, bars, control};

const CHOICES: [(&str, &str); 4] = [("25", "25"), ("75", "75"), ("300", "300"), ("all", "All")];
/// Errors whose ratio is within this of 1 count as the same.
const ALIKE: f64 = 0.1;

pub fn figure(backtest: &Backtest, view: &View) -> Result<Figure> {
    let (control, chosen) = control(view, "Examples to learn from", &CHOICES, 0);
    with_splits(backtest, view, |_, split| {
        let features = features(split);
        let all = split.train.len();
        let errors = CHOICES.map(|(count, _)| {
            let count = count.parse().unwrap_or(all);
            let rows: Vec<usize> = (0..count).map(|place| split.train[spread(place, count, all)]).collect();
            let model = Regression::fit(split, &features, &rows, backtest.settings().ols_cutoff);
            [model.rmse(&features, &rows), model.rmse(&features, &split.test)]
        });
        let [learned, tested] = errors[chosen];
        let rows = [("On its own examples", Ink::Series(0), learned), ("On the test period", Ink::Series(1), tested)];
        let title = format!("A regression on {} features, {}", features.len(), title_of(split));
        let chart = bars(title, Axis::linear("RMSE", split.target.unit.as_ref()), &rows, errors.as_flattened())
            .captioned("The examples are spread evenly over the training period. A shorter bar is better.");
        let ([few_learned, few_tested], [all_learned, all_tested]) = (errors[0], errors[CHOICES.len() - 1]);
        let finding = format!(
            "With {} examples, its RMSE is {} {} on them and {} on the test period. With all {}, the two are {} and {}. \
             Only the test period tells which model to trust.",
            CHOICES[0].1,
            decimal(few_learned, 1),
            split.target.unit,
            decimal(few_tested, 1),
            thousands(all),
            decimal(all_learned, 1),
            decimal(all_tested, 1),
        );
        let ratio = few_learned / few_tested;
        let answer = usize::from(ratio > 1.0 - ALIKE) + usize::from(ratio > 1.0 + ALIKE);
        Ok(Figure { control, charts: vec![chart], answer, finding })
    })
}

/// The middle of the `place`th of `count` equal parts of `all`.
fn spread(place: usize, count: usize, all: usize) -> usize {
    ((place as f64 + 0.5) * all as f64 / count as f64) as usize
}
