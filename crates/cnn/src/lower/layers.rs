//! Convolutions, dense layers and pooling.

use super::node::{Node, sizes};
use super::view::{Operand, View, identity_maps, index_table, shape_of};
use super::{Lowering, Rule};
use crate::activation::Arithmetic::{Add, Mul};
use crate::error::require;
use crate::graph::{Conv, Op, Pooling, Shape, Window};
use crate::onnx::Constant;
use crate::{Error, Result, limits};

const CHANNELS_LAST: [usize; 4] = [0, 2, 3, 1];

pub(super) fn rule(operator: &str) -> Option<Rule> {
    Some(match operator {
        "Conv" => conv,
        "ConvTranspose" => conv_transpose,
        "Gemm" => gemm,
        "MatMul" => |to, node| dense(to, node.image(0)?, node.constant(1)?, false),
        "MaxPool" => |to, node| pool(to, node, Pooling::Max),
        "AveragePool" => |to, node| {
            pool(to, node, if node.int("count_include_pad", 0) == 0 { Pooling::Mean } else { Pooling::PaddedMean })
        },
        _ => return None,
    })
}

/// The shape of a channel-first tensor.
fn image_shape(dims: &[usize]) -> Result<Shape> {
    match *dims {
        [1, channels, height, width] => Ok(Shape::new(height, width, channels)),
        _ => Err(Error::Invalid(format!("only 2-D images are supported, and its input has shape {dims:?}"))),
    }
}

fn kernel_dims(weights: &Constant) -> Result<[usize; 4]> {
    let dims = <[usize; 4]>::try_from(&weights.dims[..]).ok().filter(|dims| !dims.contains(&0));
    dims.ok_or_else(|| Error::Invalid(format!("only 2-D kernels are supported, not shape {:?}", weights.dims)))
}

/// An attribute of `N` sizes, each small enough that the arithmetic of windows cannot overflow.
fn window_sizes<const N: usize>(node: &Node, name: &str, default: usize) -> Result<[usize; N]> {
    let given = node.ints(name).map_or(Ok(vec![default; N]), sizes)?;
    let valid = given.try_into().ok().filter(|sizes: &[usize; N]| sizes.iter().all(|s| (default..=4096).contains(s)));
    valid.ok_or_else(|| Error::Invalid(format!("{name} must be {N} numbers from {default} to 4096")))
}

fn read_window(node: &Node, size: [usize; 2]) -> Result<Window> {
    require!(size.iter().all(|&size| size <= 4096), "its window is too large");
    let [top, left, bottom, right] = window_sizes(node, "pads", 0)?;
    let (stride, dilation) = (window_sizes(node, "strides", 1)?, window_sizes(node, "dilations", 1)?);
    Ok(Window { size, stride, dilation, pad_before: [top, left], pad_after: [bottom, right] })
}

fn span(window: &Window, axis: usize) -> usize {
    (window.size[axis] - 1) * window.dilation[axis] + 1
}

/// The node's window over `input`, with `auto_pad` settled.
fn padded_window(node: &Node, size: [usize; 2], input: Shape) -> Result<Window> {
    let mut window = read_window(node, size)?;
    let mode = node.text("auto_pad", "NOTSET");
    if mode.starts_with("SAME") {
        for (axis, extent) in [input.height, input.width].into_iter().enumerate() {
            let stride = window.stride[axis];
            let total = ((extent.div_ceil(stride) - 1) * stride + span(&window, axis)).saturating_sub(extent);
            window.pad_before[axis] = if mode == "SAME_LOWER" { total.div_ceil(2) } else { total / 2 };
            window.pad_after[axis] = total - window.pad_before[axis];
        }
    }
    Ok(window)
}

fn output_shape(window: &Window, input: Shape, channels: usize, round_up: bool) -> Result<Shape> {
    let along = |axis: usize, extent: usize| {
        let (stride, reach) = (window.stride[axis], extent + window.pad_before[axis]);
        let slack = if round_up { stride - 1 } else { 0 };
        let steps = (reach + window.pad_after[axis] + slack).checked_sub(span(window, axis))? / stride;
        // Rounding up never adds a window that starts beyond the image.
        Some(if round_up && steps * stride >= reach { steps } else { steps + 1 })
    };
    match (along(0, input.height), along(1, input.width)) {
        (Some(height), Some(width)) => Ok(Shape::new(height, width, channels)),
        _ => Err(Error::Invalid(format!("its input of {} x {} is smaller than its window", input.height, input.width))),
    }
}

fn slide(to: &mut Lowering, x: &View, op: Op, output: Shape) -> Result<Operand> {
    let input = to.arrange(x, &CHANNELS_LAST, image_shape(&x.dims)?)?;
    let value = to.push(op, &[input], None, output)?;
    Ok(Operand::Image(View::stored(value, vec![1, output.channels, output.height, output.width], &CHANNELS_LAST)))
}

fn convolve(to: &mut Lowering, node: &Node, x: &View, window: Window, weights: Vec<f32>) -> Result<Operand> {
    let (input, groups) = (image_shape(&x.dims)?, groups(node)?);
    let outputs = weights.len() / window.taps() / (input.channels / groups);
    require!(outputs.is_multiple_of(groups), "{outputs} output channels cannot form {groups} groups");
    let bias = node.optional_constant(2)?.map_or_else(|| vec![0.0; outputs], |bias| bias.floats().into_owned());
    require!(bias.len() == outputs, "it has {} biases for {outputs} channels", bias.len());
    let output = output_shape(&window, input, outputs, false)?;
    slide(to, x, Op::Conv(Conv { window, groups, weights, bias }), output)
}

fn groups(node: &Node) -> Result<usize> {
    Ok(sizes(&[node.int("group", 1)])?[0].max(1))
}

fn conv(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let (x, stored) = (node.image(0)?, node.constant(1)?);
    let (input, [_, depth, rows, columns]) = (image_shape(&x.dims)?, kernel_dims(stored)?);
    let expected = depth.saturating_mul(groups(node)?);
    require!(input.channels == expected, "it takes {expected} channels, and gets {}", input.channels);
    let (stored, taps) = (stored.floats(), rows * columns);
    let mut weights = Vec::with_capacity(stored.len());
    for filter in stored.chunks_exact(depth * taps) {
        (0..taps).for_each(|tap| weights.extend(filter[tap..].iter().step_by(taps)));
    }
    convolve(to, node, x, padded_window(node, [rows, columns], input)?, weights)
}

/// A convolution, with the kernel turned half round, of the input spread out with zeros.
fn conv_transpose(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let (x, stored, groups) = (node.input(0)?, node.constant(1)?, groups(node)?);
    let (input, [inputs, outputs, rows, columns]) = (image_shape(x.dims())?, kernel_dims(stored)?);
    require!(inputs == input.channels && inputs.is_multiple_of(groups), "it takes {inputs} channels");
    let explicit = node.ints("output_shape").is_none() && !node.text("auto_pad", "").starts_with("SAME");
    require!(explicit, "only explicit pads are supported");
    let (window, extra) = (read_window(node, [rows, columns])?, window_sizes::<2>(node, "output_padding", 0)?);

    let mut maps = identity_maps(x.dims());
    for (axis, extent) in [input.height, input.width].into_iter().enumerate() {
        let (stride, margin) = (window.stride[axis], span(&window, axis) - 1);
        let full = limits::computed_len(&[limits::tensor_len(&[extent - 1, stride])?])? + 1 + 2 * margin + extra[axis];
        let source = |place: usize| {
            let spread = place.checked_sub(margin).filter(|spread| spread.is_multiple_of(stride));
            spread.map(|spread| spread / stride).filter(|&source| source < extent)
        };
        maps[axis + 2] = (window.pad_before[axis]..full.saturating_sub(window.pad_after[axis])).map(source).collect();
    }
    let spread = to.remap(x, &maps, 0.0)?;

    let (depth, taps) = (inputs / groups, rows * columns);
    let mut order = identity_maps(&[groups, outputs, taps, depth]);
    order[2].reverse();
    let indices = index_table(&order, &[depth * outputs * taps, taps, 1, outputs * taps]);
    let weights = stored.pick(vec![indices.len()], &indices, 0.0).floats().into_owned();
    convolve(to, node, spread.image()?, Window { dilation: window.dilation, ..Window::unpadded(window.size) }, weights)
}

fn pool(to: &mut Lowering, node: &Node, pooling: Pooling) -> Result<Operand> {
    let x = node.image(0)?;
    let input = image_shape(&x.dims)?;
    let window = padded_window(node, window_sizes(node, "kernel_shape", 1)?, input)?;
    let output = output_shape(&window, input, input.channels, node.int("ceil_mode", 0) != 0)?;
    slide(to, x, Op::Pool(pooling, window), output)
}

/// Multiplies the last axis by a matrix, which is outputs by inputs if `transposed`.
fn dense(to: &mut Lowering, x: &View, matrix: &Constant, transposed: bool) -> Result<Operand> {
    let (inputs, outputs) = match matrix.dims[..] {
        [outputs, inputs] if transposed => (inputs, outputs),
        [inputs, outputs] => (inputs, outputs),
        _ => return Err(Error::Invalid(format!("its weights have shape {:?}, and must be a matrix", matrix.dims))),
    };
    require!(x.dims.last() == Some(&inputs), "it takes {inputs} numbers, and gets shape {:?}", x.dims);
    let stored = matrix.floats();
    let weights = if transposed {
        stored.into_owned()
    } else {
        (0..outputs).flat_map(|output| stored[output..].iter().step_by(outputs).copied()).collect()
    };
    let order: Vec<usize> = (0..x.dims.len()).collect();
    let input = to.arrange(x, &order, shape_of(&x.dims))?;
    let dims = [&x.dims[..x.dims.len() - 1], &[outputs]].concat();
    let conv = Conv { window: Window::unpadded([1, 1]), groups: 1, weights, bias: vec![0.0; outputs] };
    Ok(Operand::Image(View::dense(to.push(Op::Conv(conv), &[input], None, shape_of(&dims))?, dims)))
}

fn gemm(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let x = to.transpose(node.input(0)?, if node.int("transA", 0) == 0 { &[0, 1] } else { &[1, 0] })?;
    let mut product = dense(to, x.image()?, node.constant(1)?, node.int("transB", 0) != 0)?;
    if node.float("alpha", 1.0) != 1.0 {
        product = to.combine(Mul, &product, &Operand::scalar(node.float("alpha", 1.0)))?;
    }
    let Some(bias) = node.optional(2) else { return Ok(product) };
    let bias = to.combine(Mul, bias, &Operand::scalar(node.float("beta", 1.0)))?;
    to.combine(Add, &product, &bias)
}
