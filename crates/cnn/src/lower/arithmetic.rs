//! Operators that work number by number.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_2_PI};

use super::node::Node;
use super::view::{Operand, View, broadcast, identity_maps, index_table, permute};
use super::{Lowering, Rule};
use crate::activation::Activation::{self, *};
use crate::activation::Arithmetic::{self, *};
use crate::error::require;
use crate::graph::{Fixed, Op, Shape};
use crate::onnx::{Constant, Numbers};
use crate::{Error, Result};

pub(super) fn rule(operator: &str) -> Option<Rule> {
    Some(match operator {
        "Add" | "Sum" => |to, node| fold_inputs(to, node, Add),
        "Sub" => |to, node| fold_inputs(to, node, Sub),
        "Mul" => |to, node| fold_inputs(to, node, Mul),
        "Div" => |to, node| fold_inputs(to, node, Div),
        "Min" => |to, node| fold_inputs(to, node, Min),
        "Max" => |to, node| fold_inputs(to, node, Max),
        "Pow" => |to, node| fold_inputs(to, node, Pow),
        "PRelu" => |to, node| fold_inputs(to, node, PRelu),
        "Greater" => |to, node| fold_inputs(to, node, Greater),
        "Less" => |to, node| to.combine(Greater, node.input(1)?, node.input(0)?),
        "Equal" => |to, node| fold_inputs(to, node, Equal),
        "Where" => choose,
        "Neg" => |to, node| to.combine(Mul, node.input(0)?, &Operand::scalar(-1.0)),
        "Reciprocal" => |to, node| to.combine(Div, &Operand::scalar(1.0), node.input(0)?),
        "Relu" => |to, node| to.activate(node.input(0)?, Activation::RELU),
        "Clip" => |to, node| {
            let (low, high) = (node.scalar("min", 1, f32::MIN)?, node.scalar("max", 2, f32::MAX)?);
            to.activate(node.input(0)?, Clip { low: low.max(f32::MIN), high: high.min(f32::MAX) })
        },
        "LeakyRelu" => |to, node| to.activate(node.input(0)?, LeakyRelu { slope: node.float("alpha", 0.01) }),
        "Elu" => |to, node| to.activate(node.input(0)?, Elu { alpha: node.float("alpha", 1.0), gain: 1.0 }),
        "Selu" => |to, node| {
            let (alpha, gain) = (node.float("alpha", 1.673_263_2), node.float("gamma", 1.050_701));
            to.activate(node.input(0)?, Elu { alpha, gain })
        },
        "HardSigmoid" => |to, node| {
            let (slope, offset) = (node.float("alpha", 0.2), node.float("beta", 0.5));
            to.activate(node.input(0)?, HardSigmoid { slope, offset })
        },
        "HardSwish" => |to, node| to.activate(node.input(0)?, HardSwish),
        "Sigmoid" => |to, node| to.activate(node.input(0)?, Sigmoid),
        "Tanh" => |to, node| to.activate(node.input(0)?, Tanh),
        "Softplus" => |to, node| to.activate(node.input(0)?, Softplus),
        "Erf" => |to, node| to.activate(node.input(0)?, Erf),
        "Exp" => |to, node| to.activate(node.input(0)?, Exp),
        "Log" => |to, node| to.activate(node.input(0)?, Log),
        "Sqrt" => |to, node| to.activate(node.input(0)?, Sqrt),
        "Abs" => |to, node| to.activate(node.input(0)?, Abs),
        "Floor" => |to, node| to.activate(node.input(0)?, Floor),
        "Ceil" => |to, node| to.activate(node.input(0)?, Ceil),
        "Mish" => |to, node| {
            let soft = to.activate(node.input(0)?, Softplus)?;
            let gate = to.activate(&soft, Tanh)?;
            to.combine(Mul, node.input(0)?, &gate)
        },
        "Gelu" => gelu,
        "BatchNormalization" => batch_norm,
        _ => return None,
    })
}

fn fold_inputs(to: &mut Lowering, node: &Node, arithmetic: Arithmetic) -> Result<Operand> {
    (1..node.inputs.len()).try_fold(node.input(0)?.clone(), |sum, at| to.combine(arithmetic, &sum, node.input(at)?))
}

/// Masks both branches rather than multiplying them, since the one not taken may be infinite.
fn choose(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let zero = to.constant(Constant::of_integers(Vec::new(), vec![0]))?;
    let otherwise = to.combine(Equal, node.input(0)?, &zero)?;
    let first = to.combine(Keep, node.input(1)?, node.input(0)?)?;
    let second = to.combine(Keep, node.input(2)?, &otherwise)?;
    to.combine(Add, &first, &second)
}

fn gelu(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let x = node.input(0)?;
    let gate = if node.text("approximate", "none") == "tanh" {
        let square = to.combine(Mul, x, x)?;
        let factor = to.affine(&square, 0.044_715 * FRAC_2_PI.sqrt(), FRAC_2_PI.sqrt())?;
        let argument = to.combine(Mul, x, &factor)?;
        to.activate(&argument, Tanh)?
    } else {
        let argument = to.combine(Mul, x, &Operand::scalar(FRAC_1_SQRT_2))?;
        to.activate(&argument, Erf)?
    };
    let gate = to.affine(&gate, 0.5, 0.5)?;
    to.combine(Mul, x, &gate)
}

/// A product and a sum for each channel, which [`crate::fuse`] folds into a convolution before them.
fn batch_norm(to: &mut Lowering, node: &Node) -> Result<Operand> {
    require!(node.int("training_mode", 0) == 0, "it is in training mode. Call eval() before exporting");
    let x = node.input(0)?;
    let variance = to.combine(Add, node.input(4)?, &Operand::scalar(node.float("epsilon", 1e-5)))?;
    let deviation = to.activate(&variance, Sqrt)?;
    let scale = to.combine(Div, node.input(1)?, &deviation)?;
    let scaled_mean = to.combine(Mul, node.input(3)?, &scale)?;
    let shift = to.combine(Sub, node.input(2)?, &scaled_mean)?;
    to.scale_channels(x, &scale, &shift)
}

impl Lowering {
    pub(super) fn activate(&mut self, operand: &Operand, activation: Activation) -> Result<Operand> {
        match operand {
            Operand::Image(view) => {
                let value = self.push(Op::Activate, &[view.value], Some(activation), self.graph.shapes[view.value])?;
                Ok(Operand::Image(View { value, ..view.clone() }))
            }
            Operand::Constant(constant) => {
                let mut floats = constant.floats().into_owned();
                activation.apply(&mut floats);
                self.constant(Constant::of_floats(constant.dims.clone(), floats))
            }
        }
    }

    fn affine(&mut self, x: &Operand, scale: f32, shift: f32) -> Result<Operand> {
        let scaled = self.combine(Mul, x, &Operand::scalar(scale))?;
        self.combine(Add, &scaled, &Operand::scalar(shift))
    }

    /// `x * scale + shift`, with one scale and shift for each place on axis 1.
    pub(super) fn scale_channels(&mut self, x: &Operand, scale: &Operand, shift: &Operand) -> Result<Operand> {
        require!(x.dims().len() >= 2, "its input has no channels");
        let dims = [vec![x.dims()[1]], vec![1; x.dims().len() - 2]].concat();
        let (scale, shift) = (self.reshape(scale, dims.clone())?, self.reshape(shift, dims)?);
        let scaled = self.combine(Mul, x, &scale)?;
        self.combine(Add, &scaled, &shift)
    }

    /// Combines two operands under NumPy's broadcasting rules.
    pub(super) fn combine(&mut self, arithmetic: Arithmetic, left: &Operand, right: &Operand) -> Result<Operand> {
        let dims = broadcast(left.dims(), right.dims())?;
        let swapped = match (left, right) {
            (Operand::Constant(_), Operand::Constant(_)) => {
                return self.combine_constants(arithmetic, left, right, dims);
            }
            (Operand::Constant(_), Operand::Image(_)) => true,
            (Operand::Image(_), Operand::Constant(_)) => false,
            (Operand::Image(left), Operand::Image(right)) => left.dims != dims && right.dims == dims,
        };
        let (full, other) = if swapped { (right, left) } else { (left, right) };
        require!(!dims.contains(&0), "its result is empty");
        let full = self.expand(full, &dims)?.image()?.clone();
        let shape = self.graph.shapes[full.value];

        let (mut inputs, mut fixed) = (vec![full.value], None);
        let (repeated, indices) = repetition(&full, shape, other);
        match other {
            Operand::Constant(constant) => {
                let numbers = constant.pick(vec![indices.len()], &indices, 0.0).floats().into_owned();
                self.reserve(&[numbers.len()])?;
                fixed = Some(Fixed { shape: repeated, numbers });
            }
            Operand::Image(view) if self.graph.shapes[view.value] == repeated && indices.is_sorted_by(|a, b| a < b) => {
                inputs.push(view.value);
            }
            Operand::Image(view) => {
                self.reserve(&[indices.len()])?;
                inputs.push(self.push(Op::Gather { indices, fill: 0.0 }, &[view.value], None, repeated)?);
            }
        }
        let swapped = swapped && !matches!(arithmetic, Add | Mul | Min | Max);
        let value = self.push(Op::Combine { arithmetic, swapped, fixed }, &inputs, None, shape)?;
        Ok(Operand::Image(View { value, ..full }))
    }

    fn combine_constants(&mut self, how: Arithmetic, a: &Operand, b: &Operand, dims: Vec<usize>) -> Result<Operand> {
        let (Operand::Constant(a), Operand::Constant(b)) = (self.expand(a, &dims)?, self.expand(b, &dims)?) else {
            return Err(Error::Invalid("its inputs are not constant".into()));
        };
        if let (Numbers::Integers(a), Numbers::Integers(b)) = (&a.numbers, &b.numbers) {
            let integers: Option<Vec<i64>> = a.iter().zip(b).map(|(&x, &y)| how.of_integers(x, y)).collect();
            let integers = integers.ok_or_else(|| Error::Invalid("it overflows or divides by zero".into()))?;
            return self.constant(Constant::of_integers(dims, integers));
        }
        let mut floats = a.floats().into_owned();
        how.apply(&mut floats, &b.floats());
        self.constant(Constant::of_floats(dims, floats))
    }
}

/// The smallest image that, repeated to `shape`, lines `other` up with the stored numbers of `full`; and the index in
/// `other` of each of its numbers.
fn repetition(full: &View, shape: Shape, other: &Operand) -> (Shape, Vec<u32>) {
    let mut strides = vec![0; full.dims.len() - other.dims().len()];
    strides.extend(other.dims().iter().zip(other.strides()).map(|(&dim, stride)| if dim == 1 { 0 } else { stride }));
    let order = full.order();
    let table = index_table(&identity_maps(&permute(&full.dims, &order)), &permute(&strides, &order));

    let steps = [shape.width * shape.channels, shape.channels, 1];
    let needed = |size: usize, step: usize| {
        let repeats = table.chunks_exact(size * step).all(|run| run[step..] == run[..run.len() - step]);
        if repeats { 1 } else { size }
    };
    let dims = [needed(shape.height, steps[0]), needed(shape.width, steps[1]), needed(shape.channels, steps[2])];
    let indices = index_table(&identity_maps(&dims), &steps).into_iter().map(|at| table[at as usize]).collect();
    (Shape::new(dims[0], dims[1], dims[2]), indices)
}
