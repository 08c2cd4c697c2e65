//! Sums of products of the training rows, fold by fold.

use std::collections::BTreeMap;
use std::ops::Range;

/// Cross-validation uses this many contiguous folds.
pub const FOLDS: usize = 10;

/// How many targets can share a pass: a row's fold for each must fit in 64 bits.
pub const MOST_SHARED_TARGETS: usize = 16;

/// Rows gathered at a time: small enough for the processor's cache.
const CHUNK: usize = 128;

/// Sums over some rows of the products of every pair among: 1, the target, the features.
#[derive(Clone)]
pub(super) struct Sums {
    pub width: usize,
    /// Row-major; only the lower triangle is filled.
    pub products: Vec<f64>,
}

impl Sums {
    pub const ONE: usize = 0;
    pub const TARGET: usize = 1;
    pub const FIRST_FEATURE: usize = 2;

    pub fn product(&self, a: usize, b: usize) -> f64 {
        self.products[a.max(b) * self.width + a.min(b)]
    }

    pub fn count(&self) -> f64 {
        self.products[0]
    }

    pub fn mean(&self, column: usize) -> f64 {
        self.product(column, Self::ONE) / self.count()
    }

    /// The sum of products of two columns' deviations from their means.
    pub fn scatter(&self, a: usize, b: usize) -> f64 {
        self.product(a, b) - self.product(a, Self::ONE) * self.mean(b)
    }

    /// Adds the sums among the columns of `wider` that stand at `places`, which rise.
    fn add_part(&mut self, wider: &Sums, places: &[usize]) {
        for (down, row) in self.products.chunks_mut(self.width).enumerate() {
            let source = &wider.products[places[down] * wider.width..];
            row.iter_mut().zip(&places[..=down]).for_each(|(sum, &across)| *sum += source[across]);
        }
    }

    pub fn combined(&self, sign: f64, other: &Sums) -> Sums {
        let mut products = self.products.clone();
        super::add_scaled(&mut products, sign, &other.products);
        Sums { width: self.width, products }
    }
}

/// What every linear model needs to know of the training rows.
pub struct Moments {
    /// Subtracted from each column of [`Sums`] first. It is one row's value, so that a constant column
    /// sums to exactly zero.
    pub(super) origin: Vec<f64>,
    pub(super) folds: Vec<Sums>,
    pub(super) total: Sums,
}

impl Moments {
    /// `rows` index the columns, and must not be empty or point at a NaN.
    pub fn new(features: &[&[f64]], target: &[f64], rows: &[usize]) -> Self {
        Self::scaled(features, target, None, rows)
    }

    /// Weights each row by the square of its scale. Those squares should average 1 over `rows`, since their sum
    /// stands for the count of rows.
    pub fn weighted(features: &[&[f64]], target: &[f64], scales: &[f64], rows: &[usize]) -> Self {
        Self::scaled(features, target, Some(scales), rows)
    }

    /// [`Self::weighted`] for features that are stored row by row, and that `write_row` copies out.
    #[doc(hidden)]
    pub fn weighted_by_row(
        features: usize,
        write_row: &dyn Fn(usize, &mut [f32]),
        target: &[f64],
        scales: &[f64],
        rows: &[usize],
    ) -> Self {
        let mut values = vec![0.0; features];
        write_row(rows[0], &mut values);
        let origin: Vec<f64> = [0.0, target[rows[0]]].into_iter().chain(values.iter().map(|&own| own.into())).collect();
        let mut cells = vec![0.0; origin.len().next_multiple_of(4)];
        let mut fill = |panels: &mut [Panel], chunk: &[usize]| {
            for (place, &row) in chunk.iter().enumerate() {
                write_row(row, &mut values);
                let scale = scales[row];
                cells[Sums::ONE] = scale;
                cells[Sums::TARGET] = (target[row] - origin[Sums::TARGET]) * scale;
                let features = cells[Sums::FIRST_FEATURE..].iter_mut().zip(&origin[Sums::FIRST_FEATURE..]);
                features.zip(&values).for_each(|((cell, origin), &value)| *cell = (f64::from(value) - origin) * scale);
                panels.iter_mut().zip(cells.as_chunks().0).for_each(|(panel, cells)| panel[place] = *cells);
            }
        };
        let folds = fold_ranges(rows.len()).map(|fold| sums_of(origin.len(), &rows[fold], &mut fill)).collect();
        Self::of_folds(origin, folds)
    }

    /// What [`Self::new`] gives for each target with its rows, up to rounding, in one pass over the features.
    ///
    /// The targets' rows and folds differ a little. So rows are grouped by the fold that each target has them in, and
    /// each group's sums, taken once for all targets, are added to those folds.
    pub fn shared(features: &[&[f64]], targets: &[(&[f64], &[usize])]) -> Vec<Self> {
        let separately = || targets.iter().map(|(target, rows)| Self::new(features, target, rows)).collect();
        if !(2..=MOST_SHARED_TARGETS).contains(&targets.len()) {
            return separately();
        }
        let places: Vec<Place> = targets.iter().map(|(_, rows)| Place { before: 0, all: rows.len() }).collect();
        let memberships = Membership::of_rows(targets, &places);
        let is_in_all = |row: &Membership| (0..targets.len()).all(|target| row.fold(target).is_some());
        let Some(common_row) = memberships.iter().position(is_in_all) else { return separately() };
        let columns = side_by_side(features, targets);
        let mut shared = SharedSums::new(origin_at(&columns, common_row), targets.len());
        shared.add(&columns, &memberships);
        shared.into_moments()
    }

    fn scaled(features: &[&[f64]], target: &[f64], scales: Option<&[f64]>, rows: &[usize]) -> Self {
        let columns: Vec<&[f64]> = [target].into_iter().chain(features.iter().copied()).collect();
        let origin = origin_at(&columns, rows[0]);
        let folds = fold_ranges(rows.len()).map(|fold| sums(&columns, &origin, scales, &rows[fold])).collect();
        Self::of_folds(origin, folds)
    }

    fn of_folds(origin: Vec<f64>, folds: Vec<Sums>) -> Self {
        let total = folds[1..].iter().fold(folds[0].clone(), |total, fold| total.combined(1.0, fold));
        Self { origin, folds, total }
    }
}

/// The targets, and then the features.
pub(super) fn side_by_side<'a>(features: &[&'a [f64]], targets: &[(&'a [f64], &[usize])]) -> Vec<&'a [f64]> {
    targets.iter().map(|(target, _)| *target).chain(features.iter().copied()).collect()
}

/// The sums of each fold of several targets that have the same features.
pub(super) struct SharedSums {
    /// Of 1, and of the columns [`side_by_side`].
    pub origin: Vec<f64>,
    folds: Vec<Vec<Sums>>,
}

impl SharedSums {
    pub fn new(origin: Vec<f64>, targets: usize) -> Self {
        let width = origin.len() + 1 - targets;
        Self { folds: vec![vec![Sums { width, products: vec![0.0; width * width] }; FOLDS]; targets], origin }
    }

    /// Where one target's columns stand among all. A NaN of another target spoils only that target's sums.
    fn places_of(&self, target: usize) -> Vec<usize> {
        [Sums::ONE, 1 + target].into_iter().chain(1 + self.folds.len()..self.origin.len()).collect()
    }

    pub fn add(&mut self, columns: &[&[f64]], memberships: &[Membership]) {
        let (mut groups, mut start) = (BTreeMap::<Membership, Vec<usize>>::new(), 0);
        for run in memberships.chunk_by(|a, b| a == b) {
            groups.entry(run[0]).or_default().extend(start..start + run.len());
            start += run.len();
        }
        groups.remove(&Membership::default());
        let places: Vec<Vec<usize>> = (0..self.folds.len()).map(|target| self.places_of(target)).collect();
        for (membership, rows) in groups {
            let group = sums(columns, &self.origin, None, &rows);
            for (target, fold) in (0..places.len()).filter_map(|target| Some((target, membership.fold(target)?))) {
                self.folds[target][fold].add_part(&group, &places[target]);
            }
        }
    }

    pub fn into_moments(self) -> Vec<Moments> {
        let origin_of = |target| self.places_of(target).into_iter().map(|at| self.origin[at]).collect();
        let origins: Vec<Vec<f64>> = (0..self.folds.len()).map(origin_of).collect();
        origins.into_iter().zip(self.folds).map(|(origin, folds)| Moments::of_folds(origin, folds)).collect()
    }
}

/// Where some of a target's training rows stand among all of them.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub before: usize,
    pub all: usize,
}

impl Place {
    /// Those of `rows` that are in each fold.
    pub fn by_fold(self, rows: &[usize]) -> impl Iterator<Item = &[usize]> {
        let within = move |place: usize| place.saturating_sub(self.before).min(rows.len());
        fold_ranges(self.all).map(move |fold| &rows[within(fold.start)..within(fold.end)])
    }
}

fn origin_at(columns: &[&[f64]], row: usize) -> Vec<f64> {
    [0.0].into_iter().chain(columns.iter().map(|column| column[row])).collect()
}

/// The fold that each target has a row in: four bits a target, zero for none.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Membership(u64);

impl Membership {
    pub fn of_rows(targets: &[(&[f64], &[usize])], places: &[Place]) -> Vec<Self> {
        let mut memberships = vec![Self::default(); targets[0].0.len()];
        for (target, ((_, rows), place)) in targets.iter().zip(places).enumerate() {
            for (fold, rows) in (1u64..).zip(place.by_fold(rows)) {
                rows.iter().for_each(|&row| memberships[row].0 |= fold << (4 * target));
            }
        }
        memberships
    }

    fn fold(self, target: usize) -> Option<usize> {
        ((self.0 >> (4 * target) & 15) as usize).checked_sub(1)
    }
}

/// The places of each fold among so many training rows. The first `rows % FOLDS` folds are one row longer.
pub fn fold_ranges(rows: usize) -> impl Iterator<Item = Range<usize>> {
    let start = move |fold: usize| fold * (rows / FOLDS) + fold.min(rows % FOLDS);
    (0..FOLDS).map(move |fold| start(fold)..start(fold + 1))
}

/// Four columns, row after row.
type Panel = [[f64; 4]; CHUNK];

fn sums(columns: &[&[f64]], origin: &[f64], scales: Option<&[f64]>, rows: &[usize]) -> Sums {
    sums_of(origin.len(), rows, &mut |panels, chunk| {
        panels[0].iter_mut().for_each(|row| row[Sums::ONE] = 1.0);
        for (index, column) in (Sums::TARGET..).zip(columns) {
            for (cells, &row) in panels[index / 4].iter_mut().zip(chunk) {
                cells[index % 4] = column[row] - origin[index];
            }
        }
        if let Some(scales) = scales {
            for (cells, &row) in panels.iter_mut().flat_map(|panel| panel.iter_mut().zip(chunk)) {
                *cells = cells.map(|cell| cell * scales[row]);
            }
        }
    })
}

/// `fill` writes the `columns` of a chunk of the rows.
#[inline(never)]
fn sums_of(columns: usize, rows: &[usize], fill: &mut dyn FnMut(&mut [Panel], &[usize])) -> Sums {
    let width = columns.next_multiple_of(4);
    let mut products = vec![0.0; width * width];
    let mut panels = vec![[[0.0; 4]; CHUNK]; width / 4];
    for chunk in rows.chunks(CHUNK) {
        fill(&mut panels, chunk);
        for (down, left) in panels.iter().enumerate() {
            for (across, right) in panels[..=down].iter().enumerate() {
                for (offset, sums) in tile(&left[..chunk.len()], right).iter().enumerate() {
                    let start = (4 * down + offset) * width + 4 * across;
                    super::add_scaled(&mut products[start..start + 4], 1.0, sums);
                }
            }
        }
    }
    Sums { width, products }
}

/// The sixteen sums of products between two panels, kept in registers.
#[inline(never)]
fn tile(left: &[[f64; 4]], right: &[[f64; 4]]) -> [[f64; 4]; 4] {
    let mut sums = [[0.0; 4]; 4];
    for (left, right) in left.iter().zip(right) {
        for down in 0..4 {
            for across in 0..4 {
                sums[down][across] += left[down] * right[across];
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_pass_gives_each_target_its_own_folds() {
        let wave = |pace: f64| (0..997).map(|row| (f64::from(row) * pace).sin()).collect::<Vec<_>>();
        let (first, second, constant) = (wave(0.1), wave(0.73), vec![1.2; 997]);
        let features = [first.as_slice(), &second, &constant];
        // Gaps that overlap in part, then gaps that leave no row common to all.
        let gaps: [fn(usize, usize) -> bool; 2] = [|row, at| row % (7 + at) == 0, |row, at| row % 3 == at];
        for is_gap in gaps {
            let mut values = [wave(0.2), wave(0.31), wave(1.7)];
            let rows = [0, 1, 2].map(|at| (0..997).filter(|&row| !is_gap(row, at)).collect::<Vec<_>>());
            (0..3 * 997)
                .filter(|cell| is_gap(cell / 3, cell % 3))
                .for_each(|cell| values[cell % 3][cell / 3] = f64::NAN);
            let targets = [0, 1, 2].map(|at| (values[at].as_slice(), rows[at].as_slice()));
            for (shared, (target, rows)) in Moments::shared(&features, &targets).iter().zip(targets) {
                for (shared, alone) in shared.folds.iter().zip(Moments::new(&features, target, rows).folds) {
                    assert_eq!((shared.count(), shared.scatter(4, 4)), (alone.count(), 0.0));
                    assert!(
                        (0..25)
                            .all(|at| (shared.scatter(at / 5, at % 5) - alone.scatter(at / 5, at % 5)).abs() < 1e-10)
                    );
                }
            }
        }
    }
}
