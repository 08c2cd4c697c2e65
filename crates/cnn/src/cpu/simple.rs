//! The operations other than convolution.

use super::{Images, places};
use crate::activation::Arithmetic;
use crate::graph::{Op, Pooling, Shape, Window};

pub fn run(op: &Op, first: Images, second: Option<Images>, shape: Shape, output: &mut [f32]) {
    match (op, second) {
        (Op::Pool(pooling, window), _) => pool(*pooling, window, first, shape, output),
        (Op::Combine { arithmetic, swapped, fixed: Some(fixed) }, _) => {
            combine(*arithmetic, *swapped, first, Images { shape: fixed.shape, numbers: &fixed.numbers }, output);
        }
        (Op::Combine { arithmetic, swapped, .. }, Some(second)) => {
            combine(*arithmetic, *swapped, first, second, output);
        }
        (Op::Gather { indices, fill }, _) => {
            let images = output.chunks_exact_mut(shape.len()).zip(first.numbers.chunks_exact(first.shape.len()));
            for (output, input) in images {
                for (number, &index) in output.iter_mut().zip(indices) {
                    *number = *input.get(index as usize).unwrap_or(fill);
                }
            }
        }
        (Op::Concat, Some(second)) => {
            let [a, b] = [first, second].map(|images| images.numbers.chunks_exact(images.shape.channels));
            for (pixel, (a, b)) in output.chunks_exact_mut(shape.channels).zip(a.zip(b)) {
                pixel[..a.len()].copy_from_slice(a);
                pixel[a.len()..].copy_from_slice(b);
            }
        }
        _ => output.copy_from_slice(first.numbers),
    }
}

fn pool(pooling: Pooling, window: &Window, input: Images, shape: Shape, output: &mut [f32]) {
    let (start, arithmetic) =
        if pooling == Pooling::Max { (f32::MIN, Arithmetic::Max) } else { (0.0, Arithmetic::Add) };
    for (pixel, [image, y, x]) in output.chunks_exact_mut(shape.channels).zip(places(shape, 0)) {
        pixel.fill(start);
        let mut taps = 0;
        window.for_each_tap(y, x, input.shape, |_, y, x| {
            arithmetic.apply(pixel, input.pixel(image, y, x));
            taps += 1;
        });
        let divisor = match pooling {
            Pooling::Max | Pooling::Sum => continue,
            Pooling::Mean => taps,
            Pooling::PaddedMean => {
                padded_taps(window, 0, y, input.shape.height) * padded_taps(window, 1, x, input.shape.width)
            }
        };
        pixel.iter_mut().for_each(|sum| *sum /= divisor.max(1) as f32);
    }
}

/// The taps along one axis that fall on the image or its padding.
fn padded_taps(window: &Window, axis: usize, output: usize, extent: usize) -> usize {
    let room = (window.pad_before[axis] + extent + window.pad_after[axis]).saturating_sub(output * window.stride[axis]);
    room.div_ceil(window.dilation[axis]).min(window.size[axis])
}

/// `other` repeats along its axes of size 1, and over the images if it holds only one.
fn combine(arithmetic: Arithmetic, swapped: bool, input: Images, other: Images, output: &mut [f32]) {
    let apply = |output: &mut [f32], own: &[f32], other: &[f32]| {
        let (left, right) = if swapped { (other, own) } else { (own, other) };
        output.copy_from_slice(left);
        arithmetic.apply(output, right);
    };
    if other.numbers.len() == input.numbers.len() {
        return apply(output, input.numbers, other.numbers);
    }
    let (channels, last_image) = (input.shape.channels, other.count() - 1);
    let mut repeated = vec![0.0; channels];
    let pixels = output.chunks_exact_mut(channels).zip(input.numbers.chunks_exact(channels));
    for ((output, own), [image, y, x]) in pixels.zip(places(input.shape, 0)) {
        let pixel = other.pixel(image.min(last_image), y.min(other.shape.height - 1), x.min(other.shape.width - 1));
        if pixel.len() == channels {
            apply(output, own, pixel);
        } else {
            repeated.fill(pixel[0]);
            apply(output, own, &repeated);
        }
    }
}
