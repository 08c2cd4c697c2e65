//! How an ONNX tensor's axes map onto a stored value, and the copies needed when an operator wants another order.

use std::cmp::Reverse;
use std::rc::Rc;

use super::Lowering;
use crate::error::require;
use crate::graph::{OUTSIDE, Op, Shape, ValueId};
use crate::onnx::Constant;
use crate::{Error, Result, limits};

#[derive(Clone, Debug)]
pub enum Operand {
    Constant(Rc<Constant>),
    /// A tensor that depends on the image.
    Image(View),
}

impl Operand {
    pub fn scalar(number: f32) -> Self {
        Self::Constant(Rc::new(Constant::of_floats(Vec::new(), vec![number])))
    }

    pub fn dims(&self) -> &[usize] {
        match self {
            Self::Constant(constant) => &constant.dims,
            Self::Image(view) => &view.dims,
        }
    }

    pub fn strides(&self) -> Vec<usize> {
        match self {
            Self::Constant(constant) => dense_strides(&constant.dims),
            Self::Image(view) => view.strides.clone(),
        }
    }

    pub fn image(&self) -> Result<&View> {
        match self {
            Self::Image(view) => Ok(view),
            Self::Constant(_) => Err(Error::Invalid("it is only supported on a tensor computed from the image".into())),
        }
    }
}

/// A tensor made of every number of a value, once each.
#[derive(Clone, Debug)]
pub struct View {
    pub value: ValueId,
    pub dims: Vec<usize>,
    pub strides: Vec<usize>,
}

impl View {
    pub fn dense(value: ValueId, dims: Vec<usize>) -> Self {
        Self { value, strides: dense_strides(&dims), dims }
    }

    /// The view of a value that stores the axes in `order`, outermost first.
    pub fn stored(value: ValueId, dims: Vec<usize>, order: &[usize]) -> Self {
        let mut strides = vec![0; dims.len()];
        order.iter().zip(dense_strides(&permute(&dims, order))).for_each(|(&axis, stride)| strides[axis] = stride);
        Self { value, dims, strides }
    }

    /// The axes as they are stored, outermost first.
    pub fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.dims.len()).collect();
        order.sort_by_key(|&axis| Reverse(self.strides[axis]));
        order
    }

    fn is_stored_in(&self, order: &[usize]) -> bool {
        let wanted = Self::stored(self.value, self.dims.clone(), order);
        (0..self.dims.len()).all(|axis| self.dims[axis] == 1 || self.strides[axis] == wanted.strides[axis])
    }
}

pub fn permute<T: Clone>(items: &[T], order: &[usize]) -> Vec<T> {
    order.iter().map(|&axis| items[axis].clone()).collect()
}

pub fn dense_strides(dims: &[usize]) -> Vec<usize> {
    (0..dims.len()).map(|axis| dims[axis + 1..].iter().product()).collect()
}

/// The shape that stores `dims` in their own order, the last as channels.
pub fn shape_of(dims: &[usize]) -> Shape {
    match dims {
        [] => Shape::flat(1),
        [channels] => Shape::flat(*channels),
        [rows @ .., width, channels] => Shape::new(rows.iter().product(), *width, *channels),
    }
}

/// For each place along an axis of a result, the place it is copied from, or `None` for padding.
pub type AxisMap = Vec<Option<usize>>;

pub fn identity_maps(dims: &[usize]) -> Vec<AxisMap> {
    dims.iter().map(|&dim| (0..dim).map(Some).collect()).collect()
}

/// The source index of each number of a row-major result.
pub fn index_table(maps: &[AxisMap], strides: &[usize]) -> Vec<u32> {
    maps.iter().zip(strides).fold(vec![0], |outer, (map, &stride)| {
        let offsets: Vec<u32> =
            map.iter().map(|place| place.map_or(OUTSIDE, |place| (place * stride) as u32)).collect();
        let mut table = Vec::with_capacity(outer.len() * offsets.len());
        for base in outer {
            table.extend(offsets.iter().map(|&offset| offset.saturating_add(base)));
        }
        table
    })
}

impl Lowering {
    /// A value of `shape` that stores the view's axes in `order`: the view's own value, if it does already.
    pub(super) fn arrange(&mut self, view: &View, order: &[usize], shape: Shape) -> Result<ValueId> {
        if self.graph.shapes[view.value] == shape && view.is_stored_in(order) {
            return Ok(view.value);
        }
        self.reserve(&view.dims)?;
        let indices = index_table(&identity_maps(&permute(&view.dims, order)), &permute(&view.strides, order));
        self.push(Op::Gather { indices, fill: 0.0 }, &[view.value], None, shape)
    }

    /// Copies along each axis as its map says.
    pub(super) fn remap(&mut self, operand: &Operand, maps: &[AxisMap], fill: f32) -> Result<Operand> {
        let dims: Vec<usize> = maps.iter().map(Vec::len).collect();
        self.reserve(&dims)?;
        match operand {
            Operand::Constant(constant) => {
                let indices = index_table(maps, &operand.strides());
                self.constant(constant.pick(dims, &indices, fill))
            }
            Operand::Image(view) => {
                let order = view.order();
                let indices = index_table(&permute(maps, &order), &permute(&view.strides, &order));
                let shape = shape_of(&permute(&dims, &order));
                let value = self.push(Op::Gather { indices, fill }, &[view.value], None, shape)?;
                Ok(Operand::Image(View::stored(value, dims, &order)))
            }
        }
    }

    /// Copies along one axis as `map` says, with zeros for padding.
    pub(super) fn remap_axis(&mut self, operand: &Operand, axis: usize, map: AxisMap) -> Result<Operand> {
        let mut maps = identity_maps(operand.dims());
        maps[axis] = map;
        self.remap(operand, &maps, 0.0)
    }

    pub(super) fn transpose(&mut self, operand: &Operand, order: &[usize]) -> Result<Operand> {
        let rank = operand.dims().len();
        require!(order.len() == rank && (0..rank).all(|axis| order.contains(&axis)), "{order:?} is no order of axes");
        let (dims, strides) = (permute(operand.dims(), order), permute(&operand.strides(), order));
        match operand {
            Operand::Image(view) => Ok(Operand::Image(View { value: view.value, dims, strides })),
            Operand::Constant(constant) => {
                let indices = index_table(&identity_maps(&dims), &strides);
                self.constant(constant.pick(dims, &indices, 0.0))
            }
        }
    }

    pub(super) fn reshape(&mut self, operand: &Operand, dims: Vec<usize>) -> Result<Operand> {
        let from = operand.dims();
        require!(
            limits::computed_len(&dims)? == from.iter().product::<usize>(),
            "shape {from:?} cannot become {dims:?}"
        );
        let view = match operand {
            Operand::Image(view) => view,
            Operand::Constant(constant) => return self.constant(Constant { dims, numbers: constant.numbers.clone() }),
        };
        // Adding or dropping axes of size 1 moves nothing, whatever the stored order.
        if from.iter().filter(|&&dim| dim > 1).eq(dims.iter().filter(|&&dim| dim > 1)) {
            let mut kept = from.iter().zip(&view.strides).filter(|(dim, _)| **dim > 1).map(|(_, &stride)| stride);
            let outermost = dims.iter().product();
            let strides = dims.iter().map(|&dim| if dim > 1 { kept.next().unwrap_or(1) } else { outermost }).collect();
            return Ok(Operand::Image(View { value: view.value, dims, strides }));
        }
        let order: Vec<usize> = (0..from.len()).collect();
        let value = if view.is_stored_in(&order) { view.value } else { self.arrange(view, &order, shape_of(&dims))? };
        Ok(Operand::Image(View::dense(value, dims)))
    }

    /// Repeats the operand to fill `dims`, which must be a broadcast of its own.
    pub(super) fn expand(&mut self, operand: &Operand, dims: &[usize]) -> Result<Operand> {
        if operand.dims() == dims {
            return Ok(operand.clone());
        }
        let own = [&vec![1; dims.len() - operand.dims().len()], operand.dims()].concat();
        let operand = self.reshape(operand, own.clone())?;
        if own == dims {
            return Ok(operand);
        }
        let repeat = |(&dim, &own): (&usize, &usize)| (0..dim).map(|place| Some(place % own)).collect();
        self.remap(&operand, &dims.iter().zip(&own).map(repeat).collect::<Vec<_>>(), 0.0)
    }
}

/// The shape that NumPy's rules give to a combination of two tensors.
pub fn broadcast(a: &[usize], b: &[usize]) -> Result<Vec<usize>> {
    let from_end = |dims: &[usize], back: usize| dims.iter().rev().nth(back).copied().unwrap_or(1);
    let mut dims = Vec::new();
    for back in (0..a.len().max(b.len())).rev() {
        let (x, y) = (from_end(a, back), from_end(b, back));
        require!(x == y || x == 1 || y == 1, "shapes {a:?} and {b:?} do not match");
        dims.push(if x == 1 { y } else { x });
    }
    limits::computed_len(&dims)?;
    Ok(dims)
}
