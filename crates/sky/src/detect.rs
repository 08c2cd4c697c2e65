//! Finds a fisheye lens's circle as the edge of the dark border in a mean image.

use std::f64::consts::TAU;

use crate::circle::Circle;

const RAYS: usize = 180;
/// The edge is where brightness has risen by this share of the way from the corners' to the middle's.
const EDGE_SHARE: f64 = 0.12;
/// The least difference between the middle and the corners, in grey levels, that counts as a border.
const LEAST_CONTRAST: f64 = 20.0;
/// How far a point may be from the circle and still be on it, as a share of the frame's shorter side.
const TOLERANCE: f64 = 0.008;

type Point = [f64; 2];

/// A grey image with levels from 0 to 255.
pub(crate) struct Grey {
    pub width: usize,
    pub height: usize,
    pub levels: Vec<f64>,
}

impl Grey {
    fn at(&self, [x, y]: Point) -> Option<f64> {
        let inside = (0.0..self.width as f64).contains(&x) && (0.0..self.height as f64).contains(&y);
        inside.then(|| self.levels[y as usize * self.width + x as usize])
    }

    /// The median level over a grid of places, given as shares of the width and height.
    fn median(&self, shares: &[f64]) -> f64 {
        let place = |x: f64, y: f64| [x * self.width as f64, y * self.height as f64];
        let places = shares.iter().flat_map(|&x| shares.iter().map(move |&y| place(x, y)));
        let mut levels: Vec<f64> = places.filter_map(|point| self.at(point)).collect();
        levels.sort_by(f64::total_cmp);
        levels.get(levels.len() / 2).copied().unwrap_or(0.0)
    }

    /// Coming inwards along a ray, the first of a run of bright points; none if the frame cuts the circle there.
    fn edge(&self, angle: f64, threshold: f64) -> Option<Point> {
        let (sin, cos) = angle.sin_cos();
        let along = |step: usize| {
            let distance = step as f64 / 2.0;
            [self.width as f64 / 2.0 + distance * cos, self.height as f64 / 2.0 + distance * sin]
        };
        let levels: Vec<f64> = (0..).map_while(|step| self.at(along(step))).collect();
        let run = 8;
        let last = levels.windows(run).rposition(|levels| levels.iter().all(|&level| level > threshold))? + run - 1;
        (last + 1 < levels.len()).then(|| along(last))
    }
}

/// The circle that minimises the algebraic distance to the points (Kasa's fit); none if they are in line.
fn fit(points: &[Point]) -> Option<Circle> {
    let mean = |term: &dyn Fn(&Point) -> f64| points.iter().map(term).sum::<f64>() / points.len() as f64;
    let (x0, y0) = (mean(&|p| p[0]), mean(&|p| p[1]));
    let moment = |i: i32, j: i32| mean(&|p| (p[0] - x0).powi(i) * (p[1] - y0).powi(j));
    let (xx, xy, yy) = (moment(2, 0), moment(1, 1), moment(0, 2));
    let (u, v) = ((moment(3, 0) + moment(1, 2)) / 2.0, (moment(0, 3) + moment(2, 1)) / 2.0);
    let determinant = xx * yy - xy * xy;
    let (x, y) = ((u * yy - v * xy) / determinant, (v * xx - u * xy) / determinant);
    (determinant > 1e-9).then(|| Circle { x: x0 + x, y: y0 + y, radius: (x * x + y * y + xx + yy).sqrt() })
}

/// The lens's circle, or `None` if the image has no round dark border.
///
/// Trees, masts and captions put some edge points off the circle, so the circle that most points agree with is taken.
pub(crate) fn find_circle(image: &Grey) -> Option<Circle> {
    let corners = image.median(&[0.01, 0.03, 0.05, 0.95, 0.97, 0.99]);
    let contrast = image.median(&[0.35, 0.42, 0.5, 0.58, 0.65]) - corners;
    if contrast < LEAST_CONTRAST {
        return None;
    }
    let threshold = corners + EDGE_SHARE * contrast;
    let edge: Vec<Point> = (0..RAYS).filter_map(|ray| image.edge(TAU * ray as f64 / RAYS as f64, threshold)).collect();
    let side = image.width.min(image.height) as f64;
    let on = |circle: Circle| -> Vec<Point> {
        let near = |p: &Point| ((p[0] - circle.x).hypot(p[1] - circle.y) - circle.radius).abs() <= TOLERANCE * side;
        edge.iter().copied().filter(near).collect()
    };
    let count = edge.len();
    let triples = [3, 4, 6].into_iter().flat_map(|parts| (0..count).map(move |first| (first, count / parts)));
    let candidates = triples.filter_map(|(first, gap)| fit(&[0, 1, 2].map(|k| edge[(first + k * gap) % count])));
    let agreed = candidates.map(on).max_by_key(Vec::len)?;
    let circle = fit(&agreed)?;
    (agreed.len() >= (RAYS / 6).max(count / 3) && (0.2 * side..side).contains(&circle.radius)).then_some(circle)
}
