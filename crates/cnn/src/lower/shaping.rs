//! Constants, and operators that relabel or join axes.

use super::node::{Node, position, positions, sizes};
use super::view::{Operand, View, permute, shape_of};
use super::{Lowering, Rule};
use crate::error::require;
use crate::graph::Op;
use crate::onnx::{Constant, Numbers, proto};
use crate::{Error, Result, limits};

pub(super) fn rule(operator: &str) -> Option<Rule> {
    Some(match operator {
        "Identity" => |_, node| node.input(0).cloned(),
        "Dropout" => |_, node| {
            require!(node.scalar("", 2, 0.0)? == 0.0, "it is in training mode. Call eval() before exporting");
            node.input(0).cloned()
        },
        "Constant" => constant,
        "ConstantOfShape" => constant_of_shape,
        "Cast" => cast,
        "Shape" => shape,
        "Reshape" => reshape,
        "Flatten" => flatten,
        "Squeeze" => squeeze,
        "Unsqueeze" => unsqueeze,
        "Transpose" => |to, node| {
            let (x, rank) = (node.input(0)?, node.input(0)?.dims().len());
            to.transpose(x, &node.ints("perm").map_or(Ok((0..rank).rev().collect()), |perm| positions(perm, rank))?)
        },
        "Concat" => |to, node| {
            let axis = position(node.int("axis", 0), node.input(0)?.dims().len())?;
            (1..node.inputs.len()).try_fold(node.input(0)?.clone(), |a, at| concat(to, &a, node.input(at)?, axis))
        },
        _ => return None,
    })
}

fn constant(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let value = node.proto.attribute.first().ok_or_else(|| Error::Invalid("it has no value".into()))?;
    to.constant(match (value.name.as_str(), &value.t) {
        ("value", Some(tensor)) => Constant::decode(tensor)?,
        ("value_float", _) => Constant::of_floats(vec![], vec![value.f.unwrap_or(0.0)]),
        ("value_int", _) => Constant::of_integers(vec![], vec![value.i.unwrap_or(0)]),
        ("value_floats", _) => Constant::of_floats(vec![value.floats.len()], value.floats.clone()),
        ("value_ints", _) => Constant::of_integers(vec![value.ints.len()], value.ints.clone()),
        (other, _) => return Err(Error::Invalid(format!("a constant given as {other} is not supported"))),
    })
}

fn constant_of_shape(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let dims = sizes(&node.constant(0)?.integers())?;
    limits::computed_len(&dims)?;
    let value = node.attribute("value").and_then(|value| value.t.as_ref());
    let value = value.map_or(Ok(Constant::of_floats(vec![1], vec![0.0])), Constant::decode)?;
    let zeros = vec![0; to.reserve(&dims)?];
    to.constant(value.pick(dims, &zeros, 0.0))
}

/// Every floating-point type is computed as 32 bits.
fn cast(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let to_float = [proto::FLOAT, proto::FLOAT16, proto::DOUBLE].map(i64::from).contains(&node.int("to", 0));
    match node.input(0)? {
        Operand::Constant(x) if to_float => to.constant(Constant::of_floats(x.dims.clone(), x.floats().into())),
        Operand::Constant(x) => to.constant(Constant::of_integers(x.dims.clone(), x.integers().into())),
        image => {
            require!(to_float, "images can only be cast to floating point");
            Ok(image.clone())
        }
    }
}

fn shape(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let dims = node.input(0)?.dims();
    let rank = dims.len() as i64;
    let bound = |index: i64| (if index < 0 { index + rank } else { index }).clamp(0, rank) as usize;
    let kept = dims.iter().take(bound(node.int("end", rank))).skip(bound(node.int("start", 0)));
    let kept: Vec<i64> = kept.map(|&dim| dim as i64).collect();
    to.constant(Constant::of_integers(vec![kept.len()], kept))
}

fn reshape(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let x = node.input(0)?;
    let mut wanted = node.constant(1)?.integers().into_owned();
    if let (Operand::Image(_), Some(first)) = (x, wanted.first_mut())
        && to.exported_batch.is_some_and(|batch| batch as i64 == *first)
    {
        *first = 1;
    }
    let open = wanted.iter().position(|&size| size == -1);
    for (axis, size) in wanted.iter_mut().enumerate() {
        if Some(axis) == open {
            *size = 1;
        } else if *size == 0 && node.int("allowzero", 0) == 0 {
            *size = x.dims().get(axis).map_or(0, |&dim| dim as i64);
        }
    }
    let mut dims = sizes(&wanted)?;
    if let Some(open) = open {
        dims[open] = x.dims().iter().product::<usize>() / limits::computed_len(&dims)?.max(1);
    }
    to.reshape(x, dims)
}

fn flatten(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let (x, axis) = (node.input(0)?, node.int("axis", 1));
    let (outer, inner) = x.dims().split_at(position(axis, x.dims().len() + usize::from(axis >= 0))?);
    to.reshape(x, vec![outer.iter().product(), inner.iter().product()])
}

fn squeeze(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let x = node.input(0)?;
    let axes = node.list("axes", 1)?.map(|axes| positions(&axes, x.dims().len())).transpose()?;
    let dropped = |axis: usize, dim: usize| axes.as_ref().map_or(dim == 1, |axes| axes.contains(&axis));
    let dims = x.dims().iter().enumerate().filter(|&(axis, &dim)| !dropped(axis, dim)).map(|(_, &dim)| dim).collect();
    to.reshape(x, dims)
}

fn unsqueeze(to: &mut Lowering, node: &Node) -> Result<Operand> {
    let (x, axes) = (node.input(0)?, node.list("axes", 1)?.unwrap_or_default());
    require!(axes.len() <= limits::RANK, "it adds too many axes");
    let rank = x.dims().len() + axes.len();
    let (axes, mut own) = (positions(&axes, rank)?, x.dims().iter().copied());
    to.reshape(x, (0..rank).map(|axis| if axes.contains(&axis) { 1 } else { own.next().unwrap_or(1) }).collect())
}

fn concat(to: &mut Lowering, a: &Operand, b: &Operand, axis: usize) -> Result<Operand> {
    let mut dims = a.dims().to_vec();
    let same_rank = dims.len() == b.dims().len();
    let fits = same_rank && (0..dims.len()).all(|other| other == axis || dims[other] == b.dims()[other]);
    require!(fits, "shapes {dims:?} and {:?} cannot be joined on axis {axis}", b.dims());
    dims[axis] += b.dims()[axis];
    limits::computed_len(&dims)?;
    match (a, b) {
        (Operand::Image(a), Operand::Image(b)) => {
            let order: Vec<usize> = a.order().into_iter().filter(|&other| other != axis).chain([axis]).collect();
            let first = to.arrange(a, &order, shape_of(&permute(&a.dims, &order)))?;
            let second = to.arrange(b, &order, shape_of(&permute(&b.dims, &order)))?;
            let value = to.push(Op::Concat, &[first, second], None, shape_of(&permute(&dims, &order)))?;
            Ok(Operand::Image(View::stored(value, dims, &order)))
        }
        (Operand::Constant(a), Operand::Constant(b)) => {
            let runs = dims[..axis].iter().product();
            to.constant(match (&a.numbers, &b.numbers) {
                (Numbers::Integers(a), Numbers::Integers(b)) => Constant::of_integers(dims, interleave(a, b, runs)),
                _ => Constant::of_floats(dims, interleave(&a.floats(), &b.floats(), runs)),
            })
        }
        _ => Err(Error::Invalid("joining a constant to an image is not supported".into())),
    }
}

/// Cuts each list into `runs` equal parts, and takes parts from them in turn.
fn interleave<T: Copy>(a: &[T], b: &[T], runs: usize) -> Vec<T> {
    let part = |run| [a, b].map(|list| &list[run * (list.len() / runs)..][..list.len() / runs]);
    (0..runs).flat_map(part).flatten().copied().collect()
}
