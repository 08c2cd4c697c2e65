//! Dense optical flow by the method of Lucas and Kanade (1981), from coarse to fine.

use crate::grid::{Grid, Vector, minus};

/// The side of the coarsest level, in cells.
const COARSEST: usize = 16;
const ITERATIONS: usize = 2;
/// How far the window of one estimate reaches, in cells of its level.
const WINDOW: usize = 4;
/// The squared slope, in normalised red-blue ratio a cell, under which a window keeps the flow that it had.
const FAINT_SLOPE: f32 = 2e-5;

/// For each cell of the later image, the cells by which its content has moved since the earlier one.
pub(crate) struct Flow(pub [Grid; 2]);

impl Flow {
    /// Only what differs from the `guess` has to be found, so that may be large. Cells count by their `weights`.
    pub fn between(before: &Grid, after: &Grid, weights: &Grid, guess: &Self) -> Self {
        let rest = Self::from_rest(&guess.carry(before), after, weights);
        Self([0, 1].map(|axis| rest.carry(&guess.0[axis]).combined(&rest.0[axis], |guess, rest| guess + rest)))
    }

    fn from_rest(before: &Grid, after: &Grid, weights: &Grid) -> Self {
        let side = after.side;
        let mut flow = if side > COARSEST {
            Self::from_rest(&before.halved(), &after.halved(), &weights.halved()).doubled()
        } else {
            Self([Grid::zeros(side), Grid::zeros(side)])
        };
        for _ in 0..ITERATIONS {
            flow.refine(before, after, weights);
        }
        flow
    }

    pub fn of_cell(&self, cell: usize) -> Vector {
        [self.0[0].cells[cell], self.0[1].cells[cell]]
    }

    /// The image as it is once its content has moved by this flow.
    pub fn carry(&self, image: &Grid) -> Grid {
        Grid::from_points(image.side, |cell, point| image.at(minus(point, self.of_cell(cell))))
    }

    fn doubled(&self) -> Self {
        let doubled = |part: &Grid| Grid::from_points(2 * part.side, |_, at| 2.0 * part.at(at.map(|x| x / 2.0 - 0.25)));
        Self(self.0.each_ref().map(doubled))
    }

    /// Gives each cell the one displacement that fits its window best, with the images linearised about this flow.
    fn refine(&mut self, before: &Grid, after: &Grid, weights: &Grid) {
        let carried = self.carry(before);
        let [across, down] = carried.combined(after, f32::midpoint).slopes();
        let change = Grid::from_cells(after.side, |cell| {
            let [x, y] = self.of_cell(cell);
            across.cells[cell] * x + down.cells[cell] * y + carried.cells[cell] - after.cells[cell]
        });
        let summed = |a: &Grid, b: &Grid| {
            a.combined(b, |a, b| a * b).combined(weights, |product, weight| product * weight).blurred(WINDOW).cells
        };
        let [xx, xy, yy] = [summed(&across, &across), summed(&across, &down), summed(&down, &down)];
        let [x_change, y_change] = [summed(&across, &change), summed(&down, &change)];
        let [flow_x, flow_y] = &mut self.0;
        for (cell, (x, y)) in flow_x.cells.iter_mut().zip(&mut flow_y.cells).enumerate() {
            let (xx, xy, yy) = (xx[cell] + FAINT_SLOPE, xy[cell], yy[cell] + FAINT_SLOPE);
            let along_x = x_change[cell] + FAINT_SLOPE * *x;
            let along_y = y_change[cell] + FAINT_SLOPE * *y;
            let determinant = xx * yy - xy * xy;
            *x = (yy * along_x - xy * along_y) / determinant;
            *y = (xx * along_y - xy * along_x) / determinant;
        }
    }
}
