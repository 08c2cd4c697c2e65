//! Lines and bands as values along x.

use crate::{Chart, Scale, Shape};

/// The `(x, low, high)` of a line, a band or points. For all but a band, low and high are the same.
pub(super) fn values(shape: &Shape) -> Vec<(f64, f64, f64)> {
    let mut values: Vec<_> = match shape {
        Shape::Line(points) | Shape::Dashed(points) | Shape::Points(points) => {
            points.iter().map(|&(x, y)| (x, y, y)).collect()
        }
        Shape::Band(spans) | Shape::Intervals(spans) => spans.clone(),
        _ => Vec::new(),
    };
    values.retain(|(x, low, high)| (x + low + high).is_finite());
    values
}

/// Every x in view that has a value, rising and once. Empty unless the chart is one of named lines along a number or a
/// time.
pub(super) fn stops(chart: &Chart) -> Vec<f64> {
    let has = |is_kind: fn(&Shape) -> bool| chart.marks.iter().any(|mark| is_kind(&mark.shape));
    let has_names = [&chart.x, &chart.y].iter().any(|axis| matches!(axis.scale, Scale::Categories(_)));
    let has_lines = has(|shape| matches!(shape, Shape::Line(_) | Shape::Dashed(_) | Shape::Band(_)));
    let has_areas =
        has(|shape| matches!(shape, Shape::Bars(_) | Shape::Boxes(_) | Shape::Heat(_) | Shape::Hexagons { .. }));
    let is_unnamed = chart.marks.iter().all(|mark| mark.label.is_empty());
    if chart.square || has_names || has_areas || is_unnamed || !has_lines {
        return Vec::new();
    }
    let is_in_view = |x: &f64| chart.x.range.is_none_or(|(low, high)| (low..=high).contains(x));
    let mut stops: Vec<f64> =
        chart.marks.iter().flat_map(|mark| values(&mark.shape)).map(|(x, ..)| x).filter(is_in_view).collect();
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    stops
}

/// The low and high value nearest to `x`, unless `x` lies in a gap or beyond the ends.
pub(super) fn value_at(shape: &Shape, x: f64) -> Option<(f64, f64)> {
    let values = values(shape);
    let mut steps: Vec<f64> = values.windows(2).map(|pair| (pair[1].0 - pair[0].0).abs()).collect();
    steps.sort_by(f64::total_cmp);
    let reach = steps.get(steps.len() / 2).map_or(0.0, |usual| usual / 2.0);
    let distance = |value: &(f64, f64, f64)| (value.0 - x).abs();
    let nearest = values.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    (distance(nearest) <= reach).then_some((nearest.1, nearest.2))
}
