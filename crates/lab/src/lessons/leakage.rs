//! A feature that holds a little of the future.

use folsom_backtest::Backtest;
use folsom_charts::{Axis, Ink};
use folsom_core::settings::View;
use folsom_core::{Errors, Result};
use folsom_outline::words::decimal;

use super::regression::{Regression, features, title_of, with_splits};
use super::{Figure, bars, control};

/// Skills within so many points count as the same.
const ALIKE: f64 = 1.0;

pub fn figure(backtest: &Backtest, view: &View) -> Result<Figure> {
    let choices = [("honest", "Honest"), ("leak", "With the leak"), ("live", "Put to work")];
    let (control, chosen) = control(view, "The model", &choices, 0);
    with_splits(backtest, view, |next, split| {
        let latest = split.persisted_index();
        let centred = |(now, next): (&f64, &f64)| if next.is_nan() { *now } else { now.midpoint(*next) };
        let smoothed: Vec<f64> = latest.iter().zip(next.kt).map(centred).collect();
        let honest = features(split);
        let leaky = [honest.as_slice(), &[&smoothed]].concat();
        // At work, the latest measurement has to stand in for the next.
        let live = [honest.as_slice(), &[latest]].concat();

        let persisted = |&row: &usize| (split.observed[row], latest[row] * split.clear[row]);
        let reference = Errors::of(split.test.iter().map(persisted)).rmse;
        let fit = |features| Regression::fit(split, features, &split.train, backtest.settings().ols_cutoff);
        let (plain, peeking) = (fit(&honest), fit(&leaky));
        let skills = [(&plain, &honest), (&peeking, &leaky), (&peeking, &live)]
            .map(|(model, features)| 100.0 * (1.0 - model.rmse(features, &split.test) / reference));
        let [fair, flattered, real] = skills;

        let rows = [
            ("Honest", Ink::Series(0), fair),
            ("With the leak, in its test", Ink::Series(1), flattered),
            ("With the leak, at work", Ink::Series(3), real),
        ];
        let title = format!("Skill over smart persistence, {}", title_of(split));
        let chart = bars(title, Axis::linear("Skill", "%"), &rows[..=chosen], &skills)
            .captioned("All are linear regressions, scored on the same test period.");
        let finding = format!(
            "The leak takes the tested skill from {}% to {}%. At work, the same model has {}%. When a score looks too \
             good, ask of every feature when it could have been known.",
            decimal(fair, 1),
            decimal(flattered, 1),
            decimal(real, 1),
        );
        let answer = if flattered - real < ALIKE {
            0
        } else if real > fair {
            1
        } else {
            2
        };
        Ok(Figure { control, charts: vec![chart], answer, finding })
    })
}
