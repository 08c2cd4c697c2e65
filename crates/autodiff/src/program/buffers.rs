//! Lets tensors that are not needed at the same time share a buffer.

use std::collections::HashMap;

use crate::kernel::Step;

/// Gives each tensor numbered from `first_free` a buffer, and lengthens `lengths` as far as that takes.
pub(super) fn share(steps: &mut [Step], first_free: usize, lengths: &mut Vec<usize>) {
    let mut last_use = HashMap::new();
    for (at, step) in steps.iter().enumerate() {
        last_use.extend(step.inputs.iter().chain(&step.outputs).map(|tensor| (tensor.buffer, at)));
    }
    let mut free: Vec<usize> = (first_free..lengths.len()).collect();
    let mut buffer_of = HashMap::new();
    for (at, step) in steps.iter_mut().enumerate() {
        let mut ended = Vec::new();
        for tensor in step.inputs.iter_mut().chain(&mut step.outputs).filter(|tensor| tensor.buffer >= first_free) {
            let buffer = *buffer_of.entry(tensor.buffer).or_insert_with(|| take(&mut free, lengths, tensor.len));
            if last_use.get(&tensor.buffer) == Some(&at) && !ended.contains(&buffer) {
                ended.push(buffer);
            }
            tensor.buffer = buffer;
        }
        free.extend(ended);
    }
}

/// The shortest free buffer that holds `len` numbers without wasting most of itself, or else a new one.
fn take(free: &mut Vec<usize>, lengths: &mut Vec<usize>, len: usize) -> usize {
    const MOST_WASTE: usize = 8;
    let fits = |&at: &usize| (len..=len.saturating_mul(MOST_WASTE)).contains(&lengths[free[at]]);
    // Of equals, the last freed is the likeliest to be in the cache.
    match (0..free.len()).rev().filter(fits).min_by_key(|&at| lengths[free[at]]) {
        Some(at) => free.remove(at),
        None => {
            lengths.push(len);
            lengths.len() - 1
        }
    }
}
