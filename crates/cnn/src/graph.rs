//! What the back ends run: six operations on channel-last images, described for one image of a batch.

use crate::activation::{Activation, Arithmetic};

/// The place of a value in [`Graph::shapes`]. The graph's input is value 0.
pub type ValueId = usize;

/// Rows, columns and channels of one image, stored with the channels innermost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub height: usize,
    pub width: usize,
    pub channels: usize,
}

impl Shape {
    pub fn new(height: usize, width: usize, channels: usize) -> Self {
        Self { height, width, channels }
    }

    pub fn flat(len: usize) -> Self {
        Self::new(1, 1, len)
    }

    pub fn pixels(self) -> usize {
        self.height * self.width
    }

    pub fn len(self) -> usize {
        self.pixels() * self.channels
    }
}

/// A sliding window. Each pair is (vertical, horizontal).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub size: [usize; 2],
    pub stride: [usize; 2],
    pub dilation: [usize; 2],
    pub pad_before: [usize; 2],
    pub pad_after: [usize; 2],
}

impl Window {
    pub fn unpadded(size: [usize; 2]) -> Self {
        Self { size, stride: [1; 2], dilation: [1; 2], pad_before: [0; 2], pad_after: [0; 2] }
    }

    pub fn taps(&self) -> usize {
        self.size[0] * self.size[1]
    }

    /// Whether output pixel i reads input pixel i alone, which makes a convolution a matrix product.
    pub fn is_pointwise(&self) -> bool {
        *self == Self::unpadded([1, 1])
    }

    /// The input coordinate under one tap, or `None` in the padding.
    #[inline]
    pub fn source(&self, axis: usize, output: usize, tap: usize, extent: usize) -> Option<usize> {
        let padded = output * self.stride[axis] + tap * self.dilation[axis];
        padded.checked_sub(self.pad_before[axis]).filter(|&source| source < extent)
    }

    /// Visits the number, row and column of each tap of an output pixel that falls on the input.
    #[inline]
    pub fn for_each_tap(&self, y: usize, x: usize, input: Shape, mut visit: impl FnMut(usize, usize, usize)) {
        for row in 0..self.size[0] {
            let Some(y) = self.source(0, y, row, input.height) else { continue };
            for column in 0..self.size[1] {
                if let Some(x) = self.source(1, x, column, input.width) {
                    visit(row * self.size[1] + column, y, x);
                }
            }
        }
    }
}

/// A convolution plus bias. A dense layer is one of a 1 x 1 window.
#[derive(Clone, Debug)]
pub struct Conv {
    pub window: Window,
    pub groups: usize,
    /// Indexed by output channel, window row, window column, then input channel within the group.
    pub weights: Vec<f32>,
    pub bias: Vec<f32>,
}

impl Conv {
    /// Whether each output channel reads the same channel of the input, and no other.
    pub fn is_depthwise(&self, input: Shape) -> bool {
        self.groups > 1 && self.groups == input.channels && self.groups == self.bias.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pooling {
    Max,
    Sum,
    /// The mean of the taps that fall on the image.
    Mean,
    /// The mean of the taps that fall on the image or its padding.
    PaddedMean,
}

/// Numbers that are the same for every image.
#[derive(Clone, Debug)]
pub struct Fixed {
    pub shape: Shape,
    pub numbers: Vec<f32>,
}

/// The index that makes [`Op::Gather`] write its fill.
pub const OUTSIDE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub enum Op {
    /// A second input is a residual, added to the result.
    Conv(Conv),
    Pool(Pooling, Window),
    /// Combines the first input with the second, or with `fixed`. That operand repeats along its axes of size 1.
    Combine {
        arithmetic: Arithmetic,
        swapped: bool,
        fixed: Option<Fixed>,
    },
    /// Copies the input, for the sake of the step's activation.
    Activate,
    /// Output number i is input number `indices[i]`. Every transposition, slice, padding and resizing is one.
    Gather {
        indices: Vec<u32>,
        fill: f32,
    },
    /// Joins the channels of two inputs.
    Concat,
}

/// One operation, then an activation of its result.
#[derive(Clone, Debug)]
pub struct Step {
    pub op: Op,
    pub inputs: Vec<ValueId>,
    pub activation: Option<Activation>,
    pub output: ValueId,
}

/// Steps in the order they run. The input and the output are flat.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub shapes: Vec<Shape>,
    pub steps: Vec<Step>,
    pub output: ValueId,
}

impl Graph {
    /// Gives each value one of a few reusable buffers, never that of an input of its own step. Returns the buffer of
    /// each value, and the length that each buffer needs when a value takes `len(shape)` numbers.
    pub fn assign_buffers(&self, len: impl Fn(Shape) -> usize) -> (Vec<usize>, Vec<usize>) {
        let mut last_use = vec![0; self.shapes.len()];
        for (at, step) in self.steps.iter().enumerate() {
            step.inputs.iter().for_each(|&input| last_use[input] = at);
        }
        last_use[self.output] = usize::MAX;

        let mut buffer_of = vec![0; self.shapes.len()];
        let mut lengths = vec![len(self.shapes[0])];
        let mut busy_until = vec![last_use[0]];
        for (at, step) in self.steps.iter().enumerate() {
            let needed = len(self.shapes[step.output]);
            let free = (0..lengths.len()).filter(|&buffer| busy_until[buffer] < at);
            let buffer = free.min_by_key(|&buffer| lengths[buffer].abs_diff(needed)).unwrap_or_else(|| {
                lengths.push(0);
                busy_until.push(0);
                lengths.len() - 1
            });
            lengths[buffer] = lengths[buffer].max(needed);
            busy_until[buffer] = last_use[step.output];
            buffer_of[step.output] = buffer;
        }
        (buffer_of, lengths)
    }

    /// Numbers held at once for one image.
    pub fn live_len(&self) -> usize {
        self.assign_buffers(Shape::len).1.into_iter().fold(0, usize::saturating_add)
    }

    /// Multiplications for one image, counting each pooled tap as one.
    pub fn multiplications(&self) -> f64 {
        let of_step = |step: &Step| match &step.op {
            Op::Conv(conv) => conv.weights.len() as f64 * self.shapes[step.output].pixels() as f64,
            Op::Pool(_, window) => window.taps() as f64 * self.shapes[step.output].len() as f64,
            _ => 0.0,
        };
        self.steps.iter().map(of_step).sum()
    }
}
