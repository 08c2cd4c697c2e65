//! Taylor's diagram: spread, correlation and centred RMSE in one picture.

use std::f64::consts::{FRAC_PI_2, PI};

use folsom_charts::{Axis, Chart, Ink, Shape};
use folsom_core::Forecast;
use folsom_verify::Measures;

use super::focus::Focus;

const CORRELATIONS: [f64; 6] = [0.3, 0.6, 0.8, 0.9, 0.95, 0.99];

/// In units of the observations' deviation, so that they stand at (1, 0).
pub fn diagram(focus: &Focus, measured: &[(&Forecast, Measures)]) -> Chart {
    let place = |found: &Measures| {
        let (radius, r) = (found.forecast_deviation / found.observed_deviation, found.correlation);
        (radius * r, radius * (1.0 - r * r).sqrt())
    };
    let places: Vec<(f64, f64)> = measured.iter().map(|(_, found)| place(found)).collect();
    let reach = places.iter().map(|(x, y)| 1.05 * x.hypot(*y)).fold(1.15, f64::max);
    let left = places.iter().map(|(x, _)| 1.1 * x).fold(0.0, f64::min);
    let arc = |centre: f64, radius: f64, turn: f64| {
        let points =
            (0..=60).map(|step| turn * f64::from(step) / 60.0).map(|a| (centre + radius * a.cos(), radius * a.sin()));
        Shape::Guide(points.filter(|(x, y)| x.hypot(*y) <= reach * 1.001 && *x >= left - 1e-9).collect())
    };
    let x = Axis::linear("Deviation in step with the observed", "").between(left, 1.2 * reach);
    let y = Axis::linear("Deviation out of step", "").between(0.0, 1.08 * reach);
    let mut chart = Chart::new(format!("Taylor diagram, {}", focus.case_title()), x, y).captioned(
        "In units of the observations' standard deviation. A forecast's distance from the origin is its own deviation, \
         its angle is its correlation r, and its distance from “observed” is its centred RMSE (rings 0.25 apart). \
         Nearer is better.",
    );
    let rings = [0.25, 0.5, 0.75].map(|radius| arc(1.0, radius, PI));
    for guide in [arc(0.0, 1.0, FRAC_PI_2), arc(0.0, reach, FRAC_PI_2)].into_iter().chain(rings) {
        chart = chart.with("", Ink::Faint, guide);
    }
    for r in CORRELATIONS {
        let (x, y) = (reach * r, reach * (1.0 - r * r).sqrt());
        chart = chart.with("", Ink::Faint, Shape::Guide(vec![(0.0, 0.0), (x, y)]));
        chart = chart.with("", Ink::Strong, Shape::Label(x, y, format!("r = {r}")));
    }
    chart = chart.with("observed", Ink::Strong, Shape::Points(vec![(1.0, 0.0)]));
    for ((forecast, _), place) in measured.iter().zip(places) {
        chart = chart.with(forecast.name(), Ink::Model(forecast.model.clone()), Shape::Points(vec![place]));
    }
    Chart { square: true, ..chart }
}
