//! The gradient of the loss, and the optimisers' steps.

use crate::kernel::{ADAM_EPSILON, FIRST_DECAY, Loss, Optimiser, SECOND_DECAY, setting};

pub(super) fn loss_gradient(loss: Loss, y: &[f32], targets: &[f32], weights: &[f32], dy: &mut [f32]) {
    let count = y.len() as f32;
    for ((dy, y), (target, weight)) in dy.iter_mut().zip(y).zip(targets.iter().zip(weights)) {
        let error = (y - target) * weight;
        let slope = match loss {
            Loss::Squared => 2.0 * error,
            Loss::Absolute if error == 0.0 => 0.0,
            Loss::Absolute => error.signum(),
        };
        *dy = slope * weight / count;
    }
}

/// The moments of a weight without gradient fade into subnormal numbers, which many processors are slow with.
#[inline(always)]
fn flushed(moment: f32) -> f32 {
    if moment.abs() < 1e-30 { 0.0 } else { moment }
}

#[inline(always)]
pub(super) fn step(
    optimiser: Optimiser,
    gradient: &[f32],
    settings: &[f32],
    weights: &mut [f32],
    moments: &mut [&mut [f32]],
) {
    let rate = settings[setting::RATE];
    match (optimiser, moments) {
        (Optimiser::Sgd { momentum, decay }, [velocities]) => {
            for ((weight, velocity), gradient) in weights.iter_mut().zip(velocities.iter_mut()).zip(gradient) {
                *velocity = flushed(momentum * *velocity + gradient + decay * *weight);
                *weight -= rate * *velocity;
            }
        }
        (Optimiser::Adam { decay } | Optimiser::AdamW { decay }, [firsts, seconds]) => {
            let is_decoupled = matches!(optimiser, Optimiser::AdamW { .. });
            let (penalty, kept) = if is_decoupled { (0.0, 1.0 - rate * decay) } else { (decay, 1.0) };
            let stride = rate * settings[setting::FIRST_GAIN];
            let second_gain = settings[setting::SECOND_GAIN];
            let moments = firsts.iter_mut().zip(seconds.iter_mut());
            for ((weight, gradient), (first, second)) in weights.iter_mut().zip(gradient).zip(moments) {
                let gradient = gradient + penalty * *weight;
                *first = flushed(FIRST_DECAY * *first + (1.0 - FIRST_DECAY) * gradient);
                *second = flushed(SECOND_DECAY * *second + (1.0 - SECOND_DECAY) * gradient * gradient);
                *weight = kept * *weight - stride * *first / (second.sqrt() * second_gain + ADAM_EPSILON);
            }
        }
        _ => unreachable!("each optimiser is given its moments"),
    }
}
