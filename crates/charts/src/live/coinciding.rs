//! Models whose lines would hide each other are drawn and named as one.

use crate::plot::Plot;
use crate::{Chart, Ink, Mark, Scale, Shape};

/// Lines coincide if they are nowhere further apart than this share of the y axis, which is about twice their
/// width.
const APART: f64 = 0.015;
/// A name's ending is said once for all that share it, if it starts with one of these.
const ENDINGS: [&str; 2] = [" with ", " ("];

/// Leaves the first of each set of coinciding lines, under a label for all. Gives those labels, each with its series.
pub(super) fn merge(chart: &mut Chart) -> Vec<(String, Vec<String>)> {
    let plot = Plot::new(chart);
    let tolerance = if chart.y.scale == Scale::Linear { APART * (plot.y.high - plot.y.low) } else { 0.0 };
    let mut kept: Vec<(Mark, Vec<String>)> = Vec::new();
    for mark in std::mem::take(&mut chart.marks) {
        match kept.iter_mut().find(|(first, _)| coincide(first, &mark, tolerance)) {
            Some((_, labels)) => labels.push(mark.label),
            None => kept.push((mark.clone(), vec![mark.label])),
        }
    }
    let mut groups = Vec::new();
    for (mut mark, labels) in kept {
        if labels.len() > 1 {
            mark.label = joint_label(&labels);
            groups.push((mark.label.clone(), labels));
        }
        chart.marks.push(mark);
    }
    groups
}

fn model_line(mark: &Mark) -> Option<&[(f64, f64)]> {
    match (&mark.ink, &mark.shape) {
        (Ink::Model(_), Shape::Line(points) | Shape::Dashed(points)) if !mark.label.is_empty() => Some(points),
        _ => None,
    }
}

fn coincide(one: &Mark, other: &Mark, tolerance: f64) -> bool {
    let Some((a, b)) = model_line(one).zip(model_line(other)) else { return false };
    let is_close = |(a, b): (&(f64, f64), &(f64, f64))| {
        a.0 == b.0 && ((a.1 - b.1).abs() <= tolerance || a.1.is_nan() && b.1.is_nan())
    };
    a.len() == b.len() && a.iter().any(|point| point.1.is_finite()) && a.iter().zip(b).all(is_close)
}

/// `ols ≈ ridge (exo)`.
fn joint_label(labels: &[String]) -> String {
    let mut endings = ENDINGS.iter().filter_map(|start| Some(&labels[0][labels[0].rfind(start)?..]));
    let shared = endings.find(|ending| labels.iter().all(|label| label.ends_with(ending))).unwrap_or_default();
    let names: Vec<&str> = labels.iter().map(|label| &label[..label.len() - shared.len()]).collect();
    format!("{}{}{shared}", names.join(" ≈ "), if shared.starts_with(ENDINGS[0]) { "," } else { "" })
}
