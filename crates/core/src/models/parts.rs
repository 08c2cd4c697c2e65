//! The sums of a record so long that its tables are built a part at a time.

use super::moments::{Membership, Place, SharedSums, side_by_side};
use super::problem::Sameness;
use super::{FOLDS, Moments, Problem};

/// What [`Moments::shared`] gives for all the parts together, up to rounding.
pub(crate) struct PartSums {
    shared: SharedSums,
    /// For each target, where its next rows stand, and what is known of its values in each fold.
    places: Vec<Place>,
    sameness: Vec<[Sameness; FOLDS]>,
}

/// One target's share of [`PartSums`].
pub(crate) struct Summed {
    moments: Moments,
    pub rows: usize,
    sameness: [Sameness; FOLDS],
}

impl PartSums {
    /// `rows` holds each target's count of training rows in all the parts.
    pub fn new(features: usize, rows: &[usize]) -> Self {
        let mut origin = vec![f64::NAN; 1 + rows.len() + features];
        origin[0] = 0.0;
        Self {
            shared: SharedSums::new(origin, rows.len()),
            places: rows.iter().map(|&all| Place { before: 0, all }).collect(),
            sameness: vec![Default::default(); rows.len()],
        }
    }

    /// Adds the next part.
    pub fn add(&mut self, features: &[&[f64]], targets: &[(&[f64], &[usize])]) {
        let columns = side_by_side(features, targets);
        let any_row = targets.iter().find_map(|(_, rows)| rows.first());
        for (index, (origin, column)) in self.shared.origin[1..].iter_mut().zip(&columns).enumerate() {
            let first = targets.get(index).map_or(any_row, |(_, rows)| rows.first());
            *origin = first.filter(|_| origin.is_nan()).map_or(*origin, |&row| column[row]);
        }
        self.shared.add(&columns, &Membership::of_rows(targets, &self.places));
        for ((place, folds), (target, rows)) in self.places.iter_mut().zip(&mut self.sameness).zip(targets) {
            folds.iter_mut().zip(place.by_fold(rows)).for_each(|(own, rows)| *own = own.with(target, rows));
            place.before += rows.len();
        }
    }

    pub fn finish(self) -> impl Iterator<Item = Summed> {
        let parts = self.shared.into_moments().into_iter().zip(self.places).zip(self.sameness);
        parts.map(|((moments, place), sameness)| Summed { moments, rows: place.all, sameness })
    }
}

impl Summed {
    /// The problem of the first `width` features.
    pub fn problem(&self, width: usize) -> Problem<'static> {
        Problem::of_sums(&self.moments, width, self.rows, self.sameness)
    }
}
