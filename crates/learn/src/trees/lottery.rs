//! Drawing the rows that a tree learns from.

use fastrand::Rng;

use crate::Labels;

/// A draw is a whole number under this.
const DRAWS: f32 = (1 << 24) as f32;

/// Rows that are drawn in proportion to their scale, since dim rows hardly move the loss.
pub(crate) struct Lottery {
    /// A row is drawn by any number under its own.
    limits: Vec<u32>,
    /// Each row, and one over its chance, which weights it back.
    rows: Vec<(u32, f32)>,
}

impl Lottery {
    /// About `share` of `rows` will be drawn.
    pub fn new(rows: &[u32], target: &Labels, share: f32) -> Self {
        let chance_per_scale = if share >= 1.0 { f32::INFINITY } else { share / target.mean_scale(rows) };
        let entry = |&row: &u32| {
            let chance = (target.at(row).1 * chance_per_scale).min(1.0);
            ((chance * DRAWS).ceil() as u32, (row, chance.recip()))
        };
        let (limits, rows) = rows.iter().map(entry).unzip();
        Self { limits, rows }
    }

    pub(super) fn population(&self) -> usize {
        self.rows.len()
    }

    /// Fills the start of `drawn` with rows and their weights, in order, and returns their count.
    #[inline(never)]
    pub(super) fn draw(&self, rng: &mut Rng, drawn: &mut [(u32, f32)]) -> usize {
        let mut state = rng.get_seed();
        let mut count = 0;
        for (&limit, &row) in self.limits.iter().zip(&self.rows) {
            drawn[count] = row;
            count += usize::from(next_u32(&mut state) >> 8 < limit);
        }
        rng.seed(state);
        count
    }
}

/// What [`Rng::u32`] gives, which is WyRand. Its 128-bit product is a slow library call in WebAssembly, so here that
/// is made of 32-bit halves.
#[inline(always)]
fn next_u32(state: &mut u64) -> u32 {
    const STEP: u64 = 0x2d35_8dcc_aa6c_78a5;
    const MASK: u64 = 0x8bb8_4b93_962e_acc9;
    *state = state.wrapping_add(STEP);
    let (a, b) = (*state, *state ^ MASK);
    if cfg!(all(target_pointer_width = "64", not(test))) {
        let product = u128::from(a) * u128::from(b);
        return (product ^ product >> 64) as u32;
    }
    let low = |value: u64| value & u64::from(u32::MAX);
    let lowest = low(a) * low(b);
    let first = (a >> 32) * low(b) + (lowest >> 32);
    let second = low(a) * (b >> 32) + low(first);
    (lowest ^ ((a >> 32) * (b >> 32) + (first >> 32) + (second >> 32))) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_draws_are_those_of_the_generator() {
        let mut rng = Rng::with_seed(7);
        let mut state = rng.get_seed();
        assert!((0..1000).all(|_| next_u32(&mut state) == rng.u32(..)));
        assert_eq!(state, rng.get_seed());
    }
}
