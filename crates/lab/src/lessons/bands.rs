//! How often a band around persistence holds the outcome, under calm and under restless skies.

use folsom_backtest::Backtest;
use folsom_charts::{Axis, Ink, Shape};
use folsom_core::Result;
use folsom_core::settings::View;
use folsom_core::split::Split;
use folsom_outline::words::decimal;
use folsom_verify::mean;

use super::regression::{title_of, with_splits};
use super::{Figure, bars, control, too_little_data};

const SKIES: [&str; 3] = ["After a calm sky", "After a middling sky", "After a restless sky"];
/// The quantiles at the edges of an 80% band.
const EDGES: [f64; 2] = [0.1, 0.9];
/// The percentages that part the lesson's answers.
const NEAR_80: [f64; 2] = [75.0, 85.0];

pub fn figure(backtest: &Backtest, view: &View) -> Result<Figure> {
    let (control, chosen) =
        control(view, "The band's width", &[("fixed", "Is fixed"), ("follows", "Follows the sky")], 0);
    with_splits(backtest, view, |_, split| {
        let both = coverages(split).ok_or_else(too_little_data)?;
        let names = ["At all times"].into_iter().chain(SKIES);
        let inks = [Ink::Faint, Ink::Series(0), Ink::Series(0), Ink::Series(0)];
        let rows: Vec<_> = names.zip(inks).zip(both[chosen]).map(|((name, ink), held)| (name, ink, held)).collect();
        let title = format!("Outcomes inside the 80% band, {}", title_of(split));
        let chart = bars(title, Axis::linear("Inside the band", "%"), &rows, &[100.0])
            .with("", Ink::Series(1), Shape::Span(80.0, 80.0))
            .captioned("The rule marks 80%. Skies are sorted into thirds by how much kt changed before the forecast.");
        let [[overall, calm, _, restless], [.., followed]] = both;
        let finding = format!(
            "The fixed band holds {}% of all outcomes, but {}% after a calm sky and {}% after a restless one. With a width \
             for each kind of sky, that last figure is {}%. So check a band by condition, and not only overall.",
            decimal(overall, 1),
            decimal(calm, 1),
            decimal(restless, 1),
            decimal(followed, 1),
        );
        let answer = NEAR_80.iter().filter(|&&edge| restless >= edge).count();
        Ok(Figure { control, charts: vec![chart], answer, finding })
    })
}

/// The percentage of the test rows that a band holds, overall and for each of [`SKIES`]: first for one band, then for one
/// to each sky. `None` where a sky never occurs.
fn coverages(split: &Split) -> Option<[[f64; 4]; 2]> {
    let range = &split.prepared.range;
    let variability = split.prepared.features.column(&range.feature_column('V', &split.target, range.blocks - 1))?;
    let thirds = quantiles(split.train.iter().map(|&row| variability[row]), [1.0 / 3.0, 2.0 / 3.0])?;
    let sky = |row: usize| thirds.iter().filter(|&&edge| variability[row] > edge).count();
    let error = |row: usize| split.kt[row] - split.persisted_index()[row];
    let is_among = |row: usize, wanted: Option<usize>| wanted.is_none_or(|wanted| sky(row) == wanted);
    let band =
        |wanted| quantiles(split.train.iter().filter(|&&row| is_among(row, wanted)).map(|&row| error(row)), EDGES);
    let held = |bands: [[f64; 2]; 3]| {
        let is_held = |row: usize| (bands[sky(row)][0]..=bands[sky(row)][1]).contains(&error(row));
        [None, Some(0), Some(1), Some(2)].map(|wanted| {
            100.0 * mean(split.test.iter().filter(|&&row| is_among(row, wanted)).map(|&row| is_held(row).into()))
        })
    };
    let both = [held([band(None)?; 3]), held([band(Some(0))?, band(Some(1))?, band(Some(2))?])];
    both.as_flattened().iter().all(|share| share.is_finite()).then_some(both)
}

fn quantiles(values: impl Iterator<Item = f64>, levels: [f64; 2]) -> Option<[f64; 2]> {
    let values: Vec<f64> = values.collect();
    (!values.is_empty()).then(|| levels.map(|level| folsom_core::quantile(values.iter().copied(), level)))
}
