//! Reductions, which become pooling, and the operators built from them.

use super::node::{Node, position, positions};
use super::view::{Operand, View, permute};
use super::{Lowering, Rule};
use crate::Result;
use crate::activation::Activation::{Exp, Sqrt};
use crate::activation::Arithmetic::{Add, Div, Mul, Sub};
use crate::graph::{Op, Pooling, Shape, Window};
use crate::onnx::Constant;

pub(super) fn rule(operator: &str) -> Option<Rule> {
    Some(match operator {
        "GlobalAveragePool" => |to, node| reduce(to, node.input(0)?, &axes_from(node, 2)?, Pooling::Mean),
        "GlobalMaxPool" => |to, node| reduce(to, node.input(0)?, &axes_from(node, 2)?, Pooling::Max),
        "ReduceMean" => |to, node| reduce_listed(to, node, Pooling::Mean),
        "ReduceMax" => |to, node| reduce_listed(to, node, Pooling::Max),
        "ReduceSum" => |to, node| reduce_listed(to, node, Pooling::Sum),
        "ReduceProd" => product_of_shape,
        "Softmax" => softmax,
        "LayerNormalization" => layer_norm,
        "InstanceNormalization" => |to, node| {
            let standard = standardise(to, node, &axes_from(node, 2)?)?;
            to.scale_channels(&standard, node.input(1)?, node.input(2)?)
        },
        _ => return None,
    })
}

fn axes_from(node: &Node, first: i64) -> Result<Vec<usize>> {
    let rank = node.input(0)?.dims().len();
    Ok((position(first, rank)?..rank).collect())
}

/// Leaves each of `axes` with size 1.
fn reduce(to: &mut Lowering, x: &Operand, axes: &[usize], pooling: Pooling) -> Result<Operand> {
    let x = x.image()?;
    let (reduced, kept): (Vec<usize>, Vec<usize>) = x.order().into_iter().partition(|axis| axes.contains(axis));
    let [pixels, channels] = [&reduced, &kept].map(|axes| permute(&x.dims, axes).iter().product::<usize>());
    let stored = to.graph.shapes[x.value];
    let shape = if stored.channels == channels { stored } else { Shape::new(pixels, 1, channels) };
    let order = [reduced, kept].concat();
    let input = to.arrange(x, &order, shape)?;
    let op = Op::Pool(pooling, Window::unpadded([shape.height, shape.width]));
    let value = to.push(op, &[input], None, Shape::flat(channels))?;
    let dims = x.dims.iter().enumerate().map(|(axis, &dim)| if axes.contains(&axis) { 1 } else { dim }).collect();
    Ok(Operand::Image(View::stored(value, dims, &order)))
}

fn reduce_listed(to: &mut Lowering, node: &Node, pooling: Pooling) -> Result<Operand> {
    let x = node.input(0)?;
    let axes = match node.list("axes", 1)? {
        Some(axes) => positions(&axes, x.dims().len())?,
        None if node.int("noop_with_empty_axes", 0) != 0 => return Ok(x.clone()),
        None => (0..x.dims().len()).collect(),
    };
    let reduced = reduce(to, x, &axes, pooling)?;
    if node.int("keepdims", 1) != 0 {
        return Ok(reduced);
    }
    let dims = x.dims().iter().enumerate().filter(|(axis, _)| !axes.contains(axis)).map(|(_, &dim)| dim).collect();
    to.reshape(&reduced, dims)
}

/// Keras computes the length of a flattened tensor this way.
fn product_of_shape(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let shape = node.constant(0)?;
    crate::error::require!(shape.dims.len() == 1, "it is only supported on a shape");
    let product = shape.integers().iter().fold(1i64, |product, &size| product.saturating_mul(size));
    to.constant(Constant::of_integers(if node.int("keepdims", 1) == 0 { vec![] } else { vec![1] }, vec![product]))
}

fn softmax(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let x = node.input(0)?;
    let axes = match node.opset {
        ..13 => axes_from(node, node.int("axis", 1))?,
        _ => vec![position(node.int("axis", -1), x.dims().len())?],
    };
    let largest = reduce(to, x, &axes, Pooling::Max)?;
    let shifted = to.combine(Sub, x, &largest)?;
    let powers = to.activate(&shifted, Exp)?;
    let total = reduce(to, &powers, &axes, Pooling::Sum)?;
    to.combine(Div, &powers, &total)
}

fn standardise(to: &mut Lowering, node: &Node, axes: &[usize]) -> Result<Operand> {
    let x = node.input(0)?;
    let mean = reduce(to, x, axes, Pooling::Mean)?;
    let centred = to.combine(Sub, x, &mean)?;
    let squares = to.combine(Mul, &centred, &centred)?;
    let variance = reduce(to, &squares, axes, Pooling::Mean)?;
    let variance = to.combine(Add, &variance, &Operand::scalar(node.float("epsilon", 1e-5)))?;
    let deviation = to.activate(&variance, Sqrt)?;
    to.combine(Div, &centred, &deviation)
}

fn layer_norm(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let standard = standardise(to, node, &axes_from(node, node.int("axis", -1))?)?;
    let scaled = to.combine(Mul, &standard, node.input(1)?)?;
    node.optional(2).map_or(Ok(scaled.clone()), |bias| to.combine(Add, &scaled, bias))
}
