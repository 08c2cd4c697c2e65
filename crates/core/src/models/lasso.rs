//! The lasso, solved exactly by following its piecewise-linear path (Osborne, Presnell and Turlach, 2000).

use super::cholesky::Cholesky;
use super::{Fit, LinearModel, Normal, Problem, add_scaled, least};

const ALPHA_COUNT: usize = 100;
/// The smallest penalty as a share of the largest.
const ALPHA_SPAN: f64 = 1e-3;
/// A feature that the active ones explain to within this share adds nothing. B is such a function of L.
const COLLINEAR: f64 = 1e-9;

/// Minimises `SSE / 2n + alpha * |w|₁`, with the alpha of least mean squared error over the folds.
pub struct Lasso;

impl LinearModel for Lasso {
    fn name(&self) -> &'static str {
        "lasso"
    }

    fn fit(&self, problem: &Problem) -> Fit {
        let largest = largest_magnitude(&problem.whole.correlation) / problem.whole.rows;
        let alphas: Vec<f64> =
            (0..ALPHA_COUNT).map(|step| largest * ALPHA_SPAN.powf(step as f64 / (ALPHA_COUNT - 1) as f64)).collect();
        let mut errors = vec![0.0; ALPHA_COUNT];
        for fold in &problem.folds {
            for (error, weights) in errors.iter_mut().zip(lasso_path(&fold.train, &alphas)) {
                *error += fold.squared_error(&weights) / fold.held_out.rows;
            }
        }
        let path: Vec<(f64, Vec<f64>)> = alphas.iter().copied().zip(lasso_path(&problem.whole, &alphas)).collect();
        let (alpha, weights) = path[least(&errors)].clone();
        Fit { weights, alpha: Some(alpha), path }
    }
}

/// The weights that minimise `SSE / 2n + alpha * |w|₁` at each of `alphas`, which must fall.
pub fn lasso_path(normal: &Normal, alphas: &[f64]) -> Vec<Vec<f64>> {
    let mut path = Path::new(normal);
    alphas
        .iter()
        .map(|alpha| {
            path.lower_to(alpha * normal.rows);
            path.weights.clone()
        })
        .collect()
}

fn largest_magnitude(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Idle,
    Active,
    /// Idle, and a combination of the active features.
    Redundant,
}

/// Where the path bends.
enum Event {
    Enter(usize),
    /// By its place in the active list.
    Leave(usize),
}

/// The solution at one penalty, and the direction in which it moves as the penalty falls.
struct Path<'a> {
    normal: &'a Normal,
    /// `alpha * n`: the size of every active feature's correlation with the residual.
    penalty: f64,
    weights: Vec<f64>,
    residual_correlation: Vec<f64>,
    roles: Vec<Role>,
    active: Vec<usize>,
    factor: Cholesky,
    /// For a unit fall of the penalty: the rise of each active weight, and the fall of every correlation.
    weight_rate: Vec<f64>,
    correlation_rate: Vec<f64>,
    /// Rounding could make ties cycle for ever.
    events_left: usize,
}

impl<'a> Path<'a> {
    fn new(normal: &'a Normal) -> Self {
        let width = normal.width();
        Self {
            normal,
            penalty: largest_magnitude(&normal.correlation),
            weights: vec![0.0; width],
            residual_correlation: normal.correlation.clone(),
            roles: vec![Role::Idle; width],
            active: Vec::new(),
            factor: Cholesky::default(),
            weight_rate: Vec::new(),
            correlation_rate: vec![0.0; width],
            events_left: 1000 + 100 * width,
        }
    }

    fn lower_to(&mut self, penalty: f64) {
        while self.penalty > penalty && self.events_left > 0 {
            let (fall, event) = self.next_event(self.penalty - penalty);
            for (&feature, rate) in self.active.iter().zip(&self.weight_rate) {
                self.weights[feature] += fall * rate;
            }
            add_scaled(&mut self.residual_correlation, -fall, &self.correlation_rate);
            self.penalty = if event.is_some() { self.penalty - fall } else { penalty };
            if let Some(event) = event {
                self.events_left -= 1;
                self.apply(event);
            }
        }
    }

    /// How far the penalty can fall, up to `limit`, before the active set changes.
    fn next_event(&self, limit: f64) -> (f64, Option<Event>) {
        let mut next = (limit, None);
        for feature in (0..self.roles.len()).filter(|&feature| self.roles[feature] == Role::Idle) {
            for sign in [1.0, -1.0] {
                let closing = 1.0 - sign * self.correlation_rate[feature];
                let gap = (self.penalty - sign * self.residual_correlation[feature]).max(0.0);
                if closing > 1e-9 && gap < next.0 * closing {
                    next = (gap / closing, Some(Event::Enter(feature)));
                }
            }
        }
        for (place, (&feature, &rate)) in self.active.iter().zip(&self.weight_rate).enumerate() {
            let fall = (self.weights[feature] / rate).abs();
            if rate * self.residual_correlation[feature] < 0.0 && fall < next.0 {
                next = (fall, Some(Event::Leave(place)));
            }
        }
        next
    }

    fn apply(&mut self, event: Event) {
        match event {
            Event::Enter(feature) => {
                let row = self.normal.gram_row(feature);
                if !self.factor.push(self.active.iter().map(|&other| row[other]).collect(), row[feature], COLLINEAR) {
                    self.roles[feature] = Role::Redundant;
                    return;
                }
                self.roles[feature] = Role::Active;
                self.active.push(feature);
            }
            Event::Leave(place) => {
                let feature = self.active.remove(place);
                self.factor.remove(place);
                self.weights[feature] = 0.0;
                self.roles.fill(Role::Idle);
                self.active.iter().for_each(|&feature| self.roles[feature] = Role::Active);
            }
        }
        let signs = self.active.iter().map(|&feature| self.residual_correlation[feature].signum());
        self.weight_rate = self.factor.solve(signs.collect());
        self.correlation_rate.fill(0.0);
        for (&feature, &rate) in self.active.iter().zip(&self.weight_rate) {
            add_scaled(&mut self.correlation_rate, rate, self.normal.gram_row(feature));
        }
    }
}
