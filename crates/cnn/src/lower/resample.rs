//! Operators that pick, repeat or pad along axes.

use super::node::{Node, position, positions, sizes};
use super::view::{AxisMap, Operand, broadcast, identity_maps};
use super::{Lowering, Rule};
use crate::activation::Arithmetic::{Add, Mul};
use crate::error::require;
use crate::onnx::Constant;
use crate::{Error, Result, limits};

pub(super) fn rule(operator: &str) -> Option<Rule> {
    Some(match operator {
        "Slice" => slice,
        "Split" => split,
        "Gather" => gather,
        "Pad" => pad,
        "Resize" | "Upsample" => resize,
        "Tile" => tile,
        "Expand" => |to, node| {
            let x = node.input(0)?;
            to.expand(x, &broadcast(x.dims(), &sizes(&node.constant(1)?.integers())?)?)
        },
        _ => return None,
    })
}

/// The axes in a list, or the first `count`.
fn listed_axes(list: Option<Vec<i64>>, count: usize, rank: usize) -> Result<Vec<usize>> {
    let axes = list.unwrap_or_else(|| (0..count as i64).collect());
    require!(axes.len() == count && count <= rank, "its lists do not match its input's {rank} axes");
    positions(&axes, rank)
}

fn slice(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let x = node.input(0)?;
    let (starts, ends) = (node.list("starts", 1)?.unwrap_or_default(), node.list("ends", 2)?.unwrap_or_default());
    let axes = listed_axes(node.list("axes", 3)?, starts.len(), x.dims().len())?;
    let steps = node.list("steps", 4)?.unwrap_or_else(|| vec![1; axes.len()]);
    require!(ends.len() == axes.len() && steps.len() == axes.len() && !steps.contains(&0), "its bounds are invalid");
    let mut maps = identity_maps(x.dims());
    for (at, &axis) in axes.iter().enumerate() {
        let dim = x.dims()[axis] as i64;
        let [start, end] = [starts[at], ends[at]].map(|bound| if bound < 0 { bound + dim } else { bound });
        let step = usize::try_from(steps[at].unsigned_abs()).unwrap_or(usize::MAX);
        let place = |place: i64| Some(place as usize);
        maps[axis] = if steps[at] > 0 {
            (start.max(0)..end.min(dim)).step_by(step).map(place).collect()
        } else {
            (end.clamp(-1, dim) + 1..=start.max(0).min(dim - 1)).rev().step_by(step).map(place).collect()
        };
    }
    to.remap(x, &maps, 0.0)
}

fn split(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let (x, count) = (node.input(0)?, node.proto.output.len());
    let axis = position(node.int("axis", 0), x.dims().len())?;
    let dim = x.dims()[axis];
    let parts = node.list("split", 1)?.map_or(Ok(vec![dim.div_ceil(count); count]), |parts| sizes(&parts))?;
    require!(parts.len() == count, "it has {} sizes for {count} outputs", parts.len());
    let edge = |parts: &[usize]| parts.iter().fold(0, |sum, part| dim.min(sum + part));
    to.remap_axis(x, axis, (edge(&parts[..node.output])..edge(&parts[..=node.output])).map(Some).collect())
}

fn gather(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let (x, indices) = (node.input(0)?, node.constant(1)?);
    let axis = position(node.int("axis", 0), x.dims().len())?;
    let map = positions(&indices.integers(), x.dims()[axis])?.into_iter().map(Some).collect();
    let picked = to.remap_axis(x, axis, map)?;
    to.reshape(&picked, [&x.dims()[..axis], &indices.dims, &x.dims()[axis + 1..]].concat())
}

fn tile(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let (x, repeats) = (node.input(0)?, sizes(&node.constant(1)?.integers())?);
    require!(repeats.len() == x.dims().len(), "it needs one count for each axis");
    let dims: Vec<usize> = x.dims().iter().zip(&repeats).map(|(dim, &count)| dim.saturating_mul(count)).collect();
    limits::computed_len(&dims)?;
    let maps: Vec<AxisMap> =
        identity_maps(x.dims()).iter().zip(repeats).map(|(map, count)| map.repeat(count)).collect();
    to.remap(x, &maps, 0.0)
}

fn pad(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let (x, pads) = (node.input(0)?, node.list("pads", 1)?.unwrap_or_default());
    let axes = listed_axes(node.list("axes", 3)?, pads.len() / 2, x.dims().len())?;
    require!(pads.iter().all(|pad| pad.unsigned_abs() <= 1 << 16) && !x.dims().contains(&0), "its pads are invalid");
    let source: fn(i64, i64) -> Option<i64> = match node.text("mode", "constant") {
        "constant" => |place, dim| (0..dim).contains(&place).then_some(place),
        "edge" => |place, dim| Some(place.clamp(0, dim - 1)),
        "wrap" => |place, dim| Some(place.rem_euclid(dim)),
        "reflect" => |place, dim| Some(dim - 1 - (place.rem_euclid((2 * dim - 2).max(1)) - (dim - 1)).abs()),
        other => return Err(Error::Invalid(format!("padding mode {other} is not supported"))),
    };
    let mut maps = identity_maps(x.dims());
    for (at, &axis) in axes.iter().enumerate() {
        let dim = x.dims()[axis] as i64;
        let places = -pads[at]..dim + pads[at + axes.len()];
        maps[axis] = places.map(|place| source(place, dim).map(|source| source as usize)).collect();
    }
    to.remap(x, &maps, node.scalar("value", 2, 0.0)?)
}

fn resize(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let x = node.input(0)?;
    let plain = node.int("antialias", 0) == 0 && node.text("keep_aspect_ratio_policy", "stretch") == "stretch";
    require!(plain && !x.dims().contains(&0), "antialiasing and keeping the aspect ratio are not supported");
    let mut resized = x.clone();
    let mut nearest = identity_maps(x.dims());
    let mode = node.text("mode", "nearest");
    for (axis, size, scale) in resized_axes(node)? {
        let dim = x.dims()[axis];
        let places = source_places(node, dim, size, scale)?;
        let map = |round: fn(f32) -> f32| places.iter().map(|&at| Some((round(at) as usize).min(dim - 1))).collect();
        match (mode, node.text("nearest_mode", if node.opset < 11 { "floor" } else { "round_prefer_floor" })) {
            _ if size == dim && scale == 1.0 => {}
            ("nearest", "floor") => nearest[axis] = map(f32::floor),
            ("nearest", "ceil") => nearest[axis] = map(f32::ceil),
            ("nearest", "round_prefer_ceil") => nearest[axis] = map(|at| (at + 0.5).floor()),
            ("nearest", _) => nearest[axis] = map(|at| (at - 0.5).ceil()),
            ("linear", _) => {
                let dims = [vec![size], vec![1; x.dims().len() - axis - 1]].concat();
                let mut side = |map: AxisMap, weight: fn(&f32) -> f32| {
                    let weights =
                        to.constant(Constant::of_floats(dims.clone(), places.iter().map(weight).collect()))?;
                    let picked = to.remap_axis(&resized, axis, map)?;
                    to.combine(Mul, &picked, &weights)
                };
                let below = side(map(f32::floor), |at| 1.0 - at.fract())?;
                let above = side(map(f32::ceil), |at| at.fract())?;
                resized = to.combine(Add, &below, &above)?;
            }
            (other, _) => return Err(Error::Invalid(format!("resizing mode {other} is not supported"))),
        }
    }
    if mode == "nearest" { to.remap(x, &nearest, 0.0) } else { Ok(resized) }
}

/// Each axis with its new size and its scale.
fn resized_axes(node: &Node) -> Result<Vec<(usize, usize, f32)>> {
    let dims = node.input(0)?.dims();
    let axes = |count| listed_axes(node.ints("axes").map(Vec::from), count, dims.len());
    let resized: Vec<_> = if let Some(wanted) = node.optional_constant(3)? {
        let wanted = axes(wanted.len())?.into_iter().zip(sizes(&wanted.integers())?);
        // The batch is written into the sizes, and is never resized.
        wanted.filter(|&(axis, _)| axis > 0).map(|(axis, size)| (axis, size, size as f32 / dims[axis] as f32)).collect()
    } else {
        let scales = match node.attribute("scales") {
            Some(scales) => scales.floats.clone(),
            None => node.constant(if node.opset < 11 { 1 } else { 2 })?.floats().into_owned(),
        };
        let scales = axes(scales.len())?.into_iter().zip(scales);
        scales.map(|(axis, scale)| (axis, (dims[axis] as f32 * scale) as usize, scale)).collect()
    };
    limits::computed_len(&resized.iter().map(|&(_, size, _)| size).collect::<Vec<_>>())?;
    Ok(resized)
}

/// Where each of `size` new samples lies among the `dim` old ones.
fn source_places(node: &Node, dim: usize, size: usize, scale: f32) -> Result<Vec<f32>> {
    let last = (dim - 1) as f32;
    let default = if node.opset < 11 { "asymmetric" } else { "half_pixel" };
    let mode = node.text("coordinate_transformation_mode", default);
    let place = |at: f32| match mode {
        "align_corners" | "pytorch_half_pixel" if size == 1 => Ok(0.0),
        "half_pixel" | "pytorch_half_pixel" => Ok((at + 0.5) / scale - 0.5),
        "align_corners" => Ok(at * last / (size - 1) as f32),
        "asymmetric" => Ok(at / scale),
        "tf_half_pixel_for_nn" => Ok((at + 0.5) / scale),
        other => Err(Error::Invalid(format!("coordinate mode {other} is not supported"))),
    };
    (0..size).map(|at| Ok(place(at as f32)?.max(0.0).min(last))).collect()
}
