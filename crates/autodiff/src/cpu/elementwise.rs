//! Kernels in which each number depends only on those at its own place.

use crate::kernel::setting;
use crate::network::Activation;
use crate::random::hash;

/// `right` repeats if it is shorter than `left`.
#[inline(always)]
pub(super) fn combine(left: &[f32], right: &[f32], output: &mut [f32], rule: impl Fn(f32, f32) -> f32) {
    for (output, left) in output.chunks_exact_mut(right.len()).zip(left.chunks_exact(right.len())) {
        for ((output, &left), &right) in output.iter_mut().zip(left).zip(right) {
            *output = rule(left, right);
        }
    }
}

/// Fills `output` with copies of `pattern`, doubling what is filled each time.
pub(super) fn repeat(pattern: &[f32], output: &mut [f32]) {
    /// Copying from further back would leave the first cache.
    const LONGEST_COPY: usize = 4096;
    if let [number] = pattern {
        return output.fill(*number);
    }
    output[..pattern.len()].copy_from_slice(pattern);
    let mut filled = pattern.len();
    while filled < output.len() {
        let count = filled.min(LONGEST_COPY.next_multiple_of(pattern.len())).min(output.len() - filled);
        output.copy_within(..count, filled);
        filled += count;
    }
}

fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + libm::expf(-x))
}

/// Unlike `max`, this is one instruction in WebAssembly, and it keeps NaN.
#[inline(always)]
fn relu(x: f32) -> f32 {
    if x < 0.0 { 0.0 } else { x }
}

#[inline(always)]
pub(super) fn activate(activation: Activation, x: &[f32], y: &mut [f32]) {
    match activation {
        Activation::Relu => combine(x, x, y, |x, _| relu(x)),
        Activation::Relu6 => combine(x, x, y, |x, _| if x > 6.0 { 6.0 } else { relu(x) }),
        Activation::Silu => combine(x, x, y, |x, _| x * sigmoid(x)),
        Activation::Sigmoid => combine(x, x, y, |x, _| sigmoid(x)),
    }
}

#[inline(always)]
pub(super) fn activation_gradient(activation: Activation, dy: &[f32], known: &[f32], dx: &mut [f32]) {
    match activation {
        Activation::Relu => combine(dy, known, dx, |dy, y| if y > 0.0 { dy } else { 0.0 }),
        Activation::Relu6 => combine(dy, known, dx, |dy, y| if y > 0.0 && y < 6.0 { dy } else { 0.0 }),
        Activation::Silu => combine(dy, known, dx, |dy, x| {
            let gate = sigmoid(x);
            dy * gate * (1.0 + x * (1.0 - gate))
        }),
        Activation::Sigmoid => combine(dy, known, dx, |dy, y| dy * y * (1.0 - y)),
    }
}

pub(super) fn mask(rate: f32, run: usize, salt: u32, settings: &[f32], mask: &mut [f32]) {
    let seed = hash(hash(settings[setting::DROPOUT_SEED] as u32).wrapping_add(salt));
    for (at, numbers) in (0u32..).zip(mask.chunks_exact_mut(run)) {
        let draw = (hash(seed.wrapping_add(at)) >> 8) as f32 / (1 << 24) as f32;
        numbers.fill(if draw < rate { 0.0 } else { 1.0 / (1.0 - rate) });
    }
}
