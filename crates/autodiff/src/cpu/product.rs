//! Sums of matrix products, a tile of registers at a time. Nearly all of training's time is spent here.

use rten_simd::ops::{BitOps, NumOps};
use rten_simd::{Isa, SimdOp};

/// Numbers in a register of AVX-512, which has the widest and, at 32, twice as many as the others.
const WIDEST: usize = 16;

/// How many of `columns` one panel of a right-hand matrix holds, and the numbers in each of its rows, which are
/// padded to whole registers.
pub(super) fn panel_shape(columns: usize) -> (usize, usize) {
    struct Lanes;
    impl SimdOp for Lanes {
        type Output = usize;
        fn eval<I: Isa>(self, isa: I) -> usize {
            isa.f32().len()
        }
    }
    let lanes = Lanes.dispatch();
    let registers = match columns.div_ceil(lanes) {
        3 if lanes == WIDEST => 3,
        needed => needed.min(2),
    };
    (columns.min(registers * lanes), registers * lanes)
}

/// Adds to `output` the sum over `terms` of a left matrix, `rows` by `depth`, times a block of the `panel`, `depth` by
/// `columns`.
pub(super) struct Product<'a> {
    pub left: &'a [f32],
    /// From one number of the left matrix to that of the next row, and to the next along the depth.
    pub left_steps: [usize; 2],
    pub panel: &'a [f32],
    /// Numbers in a row of the panel; see [`panel_shape`].
    pub width: usize,
    /// Where each left matrix starts, and the number of its block.
    pub terms: &'a [(usize, usize)],
    pub rows: usize,
    pub depth: usize,
    pub columns: usize,
    pub output: &'a mut [f32],
    /// From one row of the output to the next.
    pub output_step: usize,
}

impl SimdOp for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn eval<I: Isa>(mut self, isa: I) {
        if self.terms.is_empty() || self.rows == 0 || self.depth == 0 {
            return;
        }
        let reach = (self.rows - 1) * self.left_steps[0] + (self.depth - 1) * self.left_steps[1];
        let is_inside = |&(start, block): &(usize, usize)| {
            start + reach < self.left.len() && (block + 1) * self.depth * self.width <= self.panel.len()
        };
        assert!(self.terms.iter().all(is_inside));
        let lanes = isa.f32().len();
        match self.width / lanes {
            1 => self.tiles::<I, 1>(isa, 8),
            2 => self.tiles::<I, 2>(isa, if lanes == WIDEST { 8 } else { 4 }),
            3 if lanes == WIDEST => self.tiles::<I, 3>(isa, 8),
            _ => unreachable!("no panel has another shape"),
        }
    }
}

impl Product<'_> {
    /// `most_rows` is as many as the registers hold.
    #[inline(always)]
    fn tiles<I: Isa, const REGISTERS: usize>(&mut self, isa: I, most_rows: usize) {
        let mut row = 0;
        while row < self.rows {
            row += match self.rows - row {
                8.. if most_rows == 8 => self.tile::<I, 8, REGISTERS>(isa, row),
                4.. => self.tile::<I, 4, REGISTERS>(isa, row),
                3 => self.tile::<I, 3, REGISTERS>(isa, row),
                _ => self.tile::<I, 1, REGISTERS>(isa, row),
            };
        }
    }

    /// Returns `ROWS`.
    #[inline(always)]
    fn tile<I: Isa, const ROWS: usize, const REGISTERS: usize>(&mut self, isa: I, first_row: usize) -> usize {
        let ops = isa.f32();
        let lanes = ops.len();
        let [row_step, depth_step] = self.left_steps;
        let mut sums = [[ops.zero(); REGISTERS]; ROWS];
        for &(start, block) in self.terms {
            let mut left = self.left.as_ptr().wrapping_add(start + first_row * row_step);
            let mut right = self.panel.as_ptr().wrapping_add(block * self.depth * self.width);
            for _ in 0..self.depth {
                let mut factors = [ops.zero(); REGISTERS];
                for (register, factor) in factors.iter_mut().enumerate() {
                    // SAFETY: `eval` checked that the block lies in the panel, and each row holds these registers.
                    *factor = unsafe { ops.load_ptr(right.add(register * lanes)) };
                }
                for (row, sums) in sums.iter_mut().enumerate() {
                    // SAFETY: `eval` checked that the last number of the last row lies in `self.left`.
                    let number = ops.splat(unsafe { *left.add(row * row_step) });
                    for (sum, factor) in sums.iter_mut().zip(factors) {
                        *sum = ops.mul_add(number, factor, *sum);
                    }
                }
                left = left.wrapping_add(depth_step);
                right = right.wrapping_add(REGISTERS * lanes);
            }
        }
        for (row, sums) in sums.into_iter().enumerate() {
            let output = &mut self.output[(first_row + row) * self.output_step..][..self.columns];
            for (register, sum) in sums.into_iter().enumerate() {
                let output = &mut output[register * lanes..];
                if output.len() >= lanes {
                    ops.store(ops.add(ops.load(output), sum), output);
                } else {
                    let mut spilled = [0.0; WIDEST];
                    ops.store(sum, &mut spilled);
                    output.iter_mut().zip(spilled).for_each(|(output, sum)| *output += sum);
                }
            }
        }
        ROWS
    }
}
