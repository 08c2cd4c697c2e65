//! A square of numbers, and the filters that optical flow needs.

/// A point or a displacement: rightwards, then downwards. In a [`Grid`], the first cell's centre is at (0, 0).
pub(crate) type Vector = [f32; 2];

pub(crate) fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1]]
}

pub(crate) fn times(vector: Vector, factor: f32) -> Vector {
    vector.map(|part| part * factor)
}

pub(crate) fn length([x, y]: Vector) -> f32 {
    (x * x + y * y).sqrt()
}

#[derive(Clone)]
pub(crate) struct Grid {
    pub side: usize,
    /// Row by row from the top.
    pub cells: Vec<f32>,
}

impl Grid {
    pub fn zeros(side: usize) -> Self {
        Self { side, cells: vec![0.0; side * side] }
    }

    pub fn from_cells(side: usize, value: impl FnMut(usize) -> f32) -> Self {
        Self { side, cells: (0..side * side).map(value).collect() }
    }

    pub fn from_points(side: usize, mut value: impl FnMut(usize, Vector) -> f32) -> Self {
        let mut cells = Vec::with_capacity(side * side);
        for y in 0..side {
            cells.extend((0..side).map(|x| value(y * side + x, [x as f32, y as f32])));
        }
        Self { side, cells }
    }

    pub fn combined(&self, other: &Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self { side: self.side, cells: self.cells.iter().zip(&other.cells).map(|(&a, &b)| combine(a, b)).collect() }
    }

    /// Bilinear interpolation. A point outside has the value of the nearest edge.
    #[inline]
    pub fn at(&self, point: Vector) -> f32 {
        let [x, y] = point.map(|part| part.clamp(0.0, self.side as f32 - 1.001));
        let (left, top) = (x as u16, y as u16);
        let (across, down) = (x - f32::from(left), y - f32::from(top));
        let first = usize::from(top) * self.side + usize::from(left);
        let row = |cell: usize| self.cells[cell] + across * (self.cells[cell + 1] - self.cells[cell]);
        row(first) + down * (row(first + self.side) - row(first))
    }

    /// A triangle filter that reaches `reach` cells each way. What lies outside counts as zero.
    pub fn blurred(&self, reach: usize) -> Self {
        let side = self.side;
        let mut across = Self::zeros(side);
        let mut blurred = Self::zeros(side);
        let weight = |offset: usize| (reach + 1 - offset) as f32 / (reach + 1).pow(2) as f32;
        let spread = |sums: &mut [f32], values: &[f32], stride: usize| {
            for offset in 0..=reach.min(side - 1) {
                add_scaled(sums, &values[offset * stride..], weight(offset));
                if offset > 0 {
                    add_scaled(&mut sums[offset * stride..], values, weight(offset));
                }
            }
        };
        across.cells.chunks_mut(side).zip(self.cells.chunks(side)).for_each(|(sums, row)| spread(sums, row, 1));
        spread(&mut blurred.cells, &across.cells, side);
        blurred
    }

    /// [`Self::blurred`], in which each cell counts by its weight.
    pub fn local_mean(&self, weights: &Self, reach: usize) -> Self {
        let sums = self.combined(weights, |value, weight| value * weight).blurred(reach);
        sums.combined(&weights.blurred(reach), |sum, weight| sum / weight.max(f32::EPSILON))
    }

    /// The means of its squares of four cells.
    pub fn halved(&self) -> Self {
        Self::from_points(self.side / 2, |_, point| self.at(point.map(|part| 2.0 * part + 0.5)))
    }

    /// Central differences, rightwards and downwards; zero in the first and last row.
    pub fn slopes(&self) -> [Self; 2] {
        [1, self.side].map(|stride| {
            let mut slopes = Self::zeros(self.side);
            let differences = self.cells.iter().zip(&self.cells[2 * stride..]).map(|(before, after)| after - before);
            slopes.cells[stride..]
                .iter_mut()
                .zip(differences)
                .for_each(|(slope, difference)| *slope = difference / 2.0);
            slopes
        })
    }
}

fn add_scaled(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}
