//! What a back end must compute. Each kernel's comment lists its inputs, and after the arrow its outputs.

use crate::network::{Activation, Conv, Shape, Window};

/// PyTorch's defaults for Adam.
pub(crate) const FIRST_DECAY: f32 = 0.9;
pub(crate) const SECOND_DECAY: f32 = 0.999;
pub(crate) const ADAM_EPSILON: f32 = 1e-8;

/// The places in the buffer of settings, which holds what changes from step to step.
pub(crate) mod setting {
    pub const RATE: usize = 0;
    /// One over Adam's correction of the first moment.
    pub const FIRST_GAIN: usize = 1;
    /// One over the root of its correction of the second.
    pub const SECOND_GAIN: usize = 2;
    /// The share of a batch in the running mean and variance.
    pub const NORM_MOMENTUM: usize = 3;
    /// A whole number under 2²⁴.
    pub const DROPOUT_SEED: usize = 4;
    pub const COUNT: usize = 5;
}

/// What is minimised: the mean over a batch's outputs of a function of each weighted error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    Squared,
    Absolute,
}

impl Loss {
    pub fn of(self, error: f32) -> f32 {
        if self == Self::Squared { error * error } else { error.abs() }
    }
}

/// The rule that changes the weights. Each is PyTorch's of that name, and `decay` is its weight decay.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Optimiser {
    Sgd { momentum: f32, decay: f32 },
    Adam { decay: f32 },
    AdamW { decay: f32 },
}

impl Optimiser {
    /// How many running moments it keeps for each weight.
    pub(crate) fn moments(self) -> usize {
        if matches!(self, Self::Sgd { .. }) { 1 } else { 2 }
    }
}

/// `dx` is the gradient of the loss by `x`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kernel {
    /// `x, weights, [bias] -> y`
    Conv(Conv),
    /// `dy, weights -> dx`
    ConvInputGradient(Conv),
    /// `x, dy -> dweights`
    ConvWeightGradient(Conv),
    /// `dy -> dbias`
    BiasGradient,
    /// `x, settings -> statistics, running mean, running variance`. The statistics are each channel's mean, and then
    /// one over each channel's deviation.
    BatchStatistics { epsilon: f32 },
    /// `running mean, running variance -> statistics`
    RunningStatistics { epsilon: f32 },
    /// `x, statistics, weight, bias -> y`
    Normalise,
    /// `dy, x, statistics -> dweight, dbias`
    NormParameterGradients,
    /// `dy, x, statistics, weight, dweight, dbias -> dx`
    NormInputGradient,
    /// `x -> y`
    Activate(Activation),
    /// `dy, x for a SiLU and else y -> dx`
    ActivationGradient(Activation),
    /// `a, b -> a + b`
    Add,
    /// `a, b -> a b`, where `b` repeats if it is shorter
    Multiply,
    /// `a, b -> joined`, given the channels of each
    Concat([usize; 2]),
    /// `joined -> part`
    Channels { all: usize, first: usize, count: usize },
    /// `x -> y, the tap that won`
    MaxPool(Window),
    /// `dy, the tap that won -> dx`
    MaxPoolGradient(Window),
    /// `large -> small`: the sum of each block, times the factor
    Shrink(Blocks),
    /// `small -> large`: each number times the factor, over its whole block
    Grow(Blocks),
    /// `settings -> mask` of 0 and `1 / (1 - rate)`, drawn once for each `run` of numbers
    Mask { rate: f32, run: usize, salt: u32 },
    /// `y, targets, weights -> dy`
    LossGradient(Loss),
    /// `gradient, settings -> weights, moments`
    Update(Optimiser),
}

/// Two sizes of an image, one a whole multiple of the other.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocks {
    pub large: Shape,
    pub small: Shape,
    pub factor: f32,
}

impl Blocks {
    /// The rows and columns of one block.
    pub fn size(&self) -> [usize; 2] {
        [self.large.height / self.small.height, self.large.width / self.small.width]
    }

    /// The small image's pixel whose block holds a pixel of the large one.
    pub fn block_of(&self, pixel: usize) -> usize {
        let [rows, columns] = self.size();
        pixel / self.large.width / rows * self.small.width + pixel % self.large.width / columns
    }
}

/// The first `len` numbers of a buffer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tensor {
    pub buffer: usize,
    pub len: usize,
}

/// One kernel on its tensors. No output shares a buffer with another tensor of the step.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub kernel: Kernel,
    pub inputs: Vec<Tensor>,
    pub outputs: Vec<Tensor>,
}
