//! Counting points in hexagons.

use std::collections::BTreeMap;

/// The centre and count of each pointy-topped hexagon that holds a point. `radius` runs from centre to corner.
pub fn hexagons(x: &[f32], y: &[f32], radius: f64) -> Vec<(f64, f64, u32)> {
    // The centres form two rectangular grids, one offset by half a cell. Both are counted in half cells.
    let (half_width, half_height) = (0.5 * 3f64.sqrt() * radius, 1.5 * radius);
    let centre = |(column, row): (i64, i64)| (column as f64 * half_width, row as f64 * half_height);
    let mut counts = BTreeMap::<(i64, i64), u32>::new();
    for (x, y) in x.iter().zip(y).map(|(&x, &y)| (f64::from(x), f64::from(y))) {
        let nearest = |halves: f64, offset: f64| (2.0 * ((halves - offset) / 2.0).round() + offset) as i64;
        let [even, odd] = [0.0, 1.0].map(|offset| (nearest(x / half_width, offset), nearest(y / half_height, offset)));
        let distance = |cell| (centre(cell).0 - x).powi(2) + (centre(cell).1 - y).powi(2);
        *counts.entry(if distance(even) <= distance(odd) { even } else { odd }).or_default() += 1;
    }
    counts.into_iter().map(|(cell, count)| (centre(cell).0, centre(cell).1, count)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_point_is_counted_once_within_a_radius_of_its_centre() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (x, y): (Vec<f32>, Vec<f32>) = (0..500).map(|_| (100.0 * rng.f32() - 20.0, 100.0 * rng.f32())).unzip();
        assert_eq!(hexagons(&x, &y, 7.0).iter().map(|cell| cell.2).sum::<u32>(), 500);
        for (&x, &y) in x.iter().zip(&y) {
            let (centre_x, centre_y, _) = hexagons(&[x], &[y], 7.0)[0];
            assert!((centre_x - f64::from(x)).hypot(centre_y - f64::from(y)) <= 7.0);
        }
    }
}
