//! The CPU back end.

mod conv;
mod depthwise;
mod elementwise;
mod norm;
mod pixels;
mod product;
mod update;

use rten_simd::{Isa, SimdOp};

use crate::kernel::{Kernel, Step, Tensor};
use crate::{Error, Result};

pub(crate) struct Machine {
    buffers: Vec<Vec<f32>>,
    /// Where a convolution packs its right-hand matrices.
    scratch: Vec<f32>,
    batch: usize,
}

impl Machine {
    /// With buffers of zeros.
    pub fn new(lengths: &[usize], batch: usize) -> Result<Self> {
        let zeros = |&len: &usize| {
            let no_room = |()| Error::TooLarge("the memory ran out. Use a smaller batch or network".into());
            bytemuck::try_zeroed_vec(len).map_err(no_room)
        };
        Ok(Self { buffers: lengths.iter().map(zeros).collect::<Result<_>>()?, scratch: Vec::new(), batch })
    }

    pub fn write(&mut self, tensor: Tensor, numbers: &[f32]) {
        self.buffers[tensor.buffer][..tensor.len].copy_from_slice(numbers);
    }

    pub fn read(&self, tensor: Tensor) -> Vec<f32> {
        self.buffers[tensor.buffer][..tensor.len].into()
    }

    pub fn run(&mut self, steps: &[Step]) {
        for Step { kernel, inputs, outputs } in steps {
            let mut taken: Vec<_> = outputs.iter().map(|own| std::mem::take(&mut self.buffers[own.buffer])).collect();
            let mut written: Vec<_> = taken.iter_mut().zip(outputs).map(|(all, own)| &mut all[..own.len]).collect();
            let read: Vec<&[f32]> = inputs.iter().map(|own| &self.buffers[own.buffer][..own.len]).collect();
            Call {
                kernel: *kernel,
                inputs: &read,
                outputs: &mut written,
                batch: self.batch,
                scratch: &mut self.scratch,
            }
            .dispatch();
            for (buffer, tensor) in taken.into_iter().zip(outputs) {
                self.buffers[tensor.buffer] = buffer;
            }
        }
    }
}

/// One kernel on its numbers. The plain loops are inlined here, and so compiled for each width of SIMD.
struct Call<'a, 'b> {
    kernel: Kernel,
    inputs: &'a [&'a [f32]],
    outputs: &'a mut [&'b mut [f32]],
    batch: usize,
    scratch: &'a mut Vec<f32>,
}

impl SimdOp for Call<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn eval<I: Isa>(self, _: I) {
        use Kernel::*;
        let Self { kernel, inputs, outputs, batch, scratch } = self;
        match (kernel, inputs, outputs) {
            (Conv(conv), [x, weights, bias @ ..], [y]) => {
                elementwise::repeat(bias.first().copied().unwrap_or(&[0.0]), y);
                match depthwise::suits(&conv) {
                    true => depthwise::forward(&conv.window, x, weights, y),
                    false => conv::forward(&conv, batch, [x, weights], y, scratch),
                }
            }
            (ConvInputGradient(conv), [dy, weights], [dx]) => match depthwise::suits(&conv) {
                true => depthwise::input_gradient(&conv.window, dy, weights, dx),
                false => conv::input_gradient(&conv, batch, [dy, weights], dx, scratch),
            },
            (ConvWeightGradient(conv), [x, dy], [gradient]) => match depthwise::suits(&conv) {
                true => depthwise::weight_gradient(&conv.window, x, dy, gradient),
                false => conv::weight_gradient(&conv, batch, [x, dy], gradient, scratch),
            },
            (BiasGradient, [dy], [gradient]) => norm::channel_sums(dy, gradient),
            (BatchStatistics { epsilon }, [x, settings], [statistics, mean, variance]) => {
                norm::batch_statistics(epsilon, x, settings, statistics, [mean, variance]);
            }
            (RunningStatistics { epsilon }, [mean, variance], [statistics]) => {
                norm::running_statistics(epsilon, mean, variance, statistics);
            }
            (Normalise, [x, statistics, weight, bias], [y]) => norm::normalise(x, statistics, weight, bias, y),
            (NormParameterGradients, [dy, x, statistics], [weight, bias]) => {
                norm::parameter_gradients(dy, x, statistics, weight, bias);
            }
            (NormInputGradient, [dy, x, statistics, weight, dweight, dbias], [dx]) => {
                norm::input_gradient(dy, x, statistics, [weight, dweight, dbias], dx);
            }
            (Activate(activation), [x], [y]) => elementwise::activate(activation, x, y),
            (ActivationGradient(activation), [dy, known], [dx]) => {
                elementwise::activation_gradient(activation, dy, known, dx);
            }
            (Add, [left, right], [sum]) => elementwise::combine(left, right, sum, |left, right| left + right),
            (Multiply, [left, right], [product]) => {
                elementwise::combine(left, right, product, |left, right| left * right);
            }
            (Concat(channels), [first, second], [joined]) => pixels::concat(channels, first, second, joined),
            (Channels { all, first, count }, [joined], [part]) => pixels::channels(all, first, count, joined, part),
            (MaxPool(window), [x], [y, winners]) => pixels::max_pool(&window, x, y, winners),
            (MaxPoolGradient(window), [dy, winners], [dx]) => pixels::max_pool_gradient(&window, dy, winners, dx),
            (Shrink(blocks), [large], [small]) => pixels::shrink(&blocks, large, small),
            (Grow(blocks), [small], [large]) => pixels::grow(&blocks, small, large),
            (Mask { rate, run, salt }, [settings], [mask]) => elementwise::mask(rate, run, salt, settings, mask),
            (LossGradient(loss), [y, targets, weights], [dy]) => update::loss_gradient(loss, y, targets, weights, dy),
            (Update(optimiser), [gradient, settings], [weights, moments @ ..]) => {
                update::step(optimiser, gradient, settings, weights, moments);
            }
            _ => unreachable!("the tape gives each kernel its tensors"),
        }
    }
}
