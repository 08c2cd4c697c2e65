//! The three passes of a convolution as shaders. A thread keeps one tile of a sum of matrix products in registers.

use std::collections::BTreeSet;

use super::shaders::{Shader, Sizing, source, target};
use crate::kernel::{Step, Tensor};
use crate::network::Conv;

/// Threads that keep a GPU busy.
const BUSY_THREADS: usize = 1 << 14;
/// No thread sums more rows than this, as some drivers end a long loop.
const MOST_ROWS_A_THREAD: usize = 1 << 13;

/// One factor of the products. The loop over the terms sets its start, as `NAME_at`.
struct Factor {
    name: &'static str,
    /// From one row of the left factor, or one column of the right, to the next.
    step: usize,
    depth_step: usize,
    /// Every run of numbers that a tile reads starts at a multiple of four, and is of whole fours.
    in_fours: bool,
}

/// Thread `id` sums a tile that starts at `row` and `column` of the output's matrix number `matrix`.
struct Tiles {
    left: Factor,
    right: Factor,
    matrices: usize,
    rows: usize,
    depth: usize,
    /// Of one group, and of all.
    group_columns: usize,
    columns: usize,
    /// Opens the loop over the terms, and sets where each factor starts.
    terms: String,
}

/// The longest side of a tile that divides `length`.
fn side(length: usize, sizing: Sizing) -> usize {
    let sides = if sizing.is_software { &[8, 4, 3, 2][..] } else { &[4, 3, 2] };
    sides.iter().copied().find(|&side| length.is_multiple_of(side)).unwrap_or(1)
}

impl Factor {
    fn binding(&self) -> String {
        format!("{}{}", self.name, if self.in_fours { ":4" } else { "" })
    }

    /// The name of one of the numbers that [`Self::load`] loads.
    fn number(&self, line: usize, depth: usize) -> String {
        let offset = line * self.step + depth * self.depth_step;
        if self.in_fours {
            format!("{}{}[{}]", self.name, offset / 4, offset % 4)
        } else {
            format!("{}{offset}", self.name)
        }
    }

    /// Loads `lines` by `depths` numbers, and moves on along the depth.
    fn load(&self, lines: usize, depths: usize) -> String {
        let Self { name, step, depth_step, in_fours } = *self;
        let unit = if in_fours { 4 } else { 1 };
        let offsets =
            (0..lines).flat_map(|line| (0..depths).map(move |depth| (line * step + depth * depth_step) / unit));
        let load = |offset: usize| format!("let {name}{offset} = {name}[{name}_at / {unit}u + {offset}u];\n");
        let loads: String = offsets.collect::<BTreeSet<_>>().into_iter().map(load).collect();
        format!("{loads}{name}_at += {}u;\n", depths * depth_step)
    }
}

impl Tiles {
    fn threads(&self, sizing: Sizing) -> usize {
        self.matrices * (self.rows / side(self.rows, sizing)) * (self.columns / side(self.group_columns, sizing))
    }

    /// A third input is a bias.
    fn shader(&self, inputs: &[Tensor], output: Tensor, sizing: Sizing) -> Shader {
        let Self { left, right, rows, depth, group_columns, columns, terms, .. } = self;
        let height = side(*rows, sizing);
        let width = side(*group_columns, sizing);
        let depths = if depth.is_multiple_of(4) { 4 } else { 1 };
        let has_bias = inputs.len() > 2;
        let each_cell = |line: &dyn Fn(usize, usize) -> String| -> String {
            (0..height * width).map(|cell| line(cell / width, cell % width) + "\n").collect()
        };
        let start = each_cell(&|y, x| match has_bias {
            true => format!("var sum{y}_{x} = bias[column + {x}u];"),
            false => format!("var sum{y}_{x} = 0.0;"),
        });
        let multiply = each_cell(&|y, x| {
            let products = (0..depths).map(|depth| format!("{} * {}", left.number(y, depth), right.number(x, depth)));
            format!("sum{y}_{x} += {};", products.collect::<Vec<_>>().join(" + "))
        });
        let store = each_cell(&|y, x| format!("output[corner + {}u] = sum{y}_{x};", y * columns + x));
        let threads = self.threads(sizing);
        let body = format!(
            "if id >= {threads}u {{ return; }}
            let column = id % {across}u * {width}u;
            let row = id / {across}u % {down}u * {height}u;
            let matrix = id / ({across}u * {down}u);
            let group = column / {group_columns}u;
            {start}
            {terms}
                for (var depth = 0u; depth < {depth}u; depth += {depths}u) {{ {} {} {multiply} }}
            }}
            let corner = (matrix * {rows}u + row) * {columns}u + column;
            {store}",
            left.load(height, depths),
            right.load(width, depths),
            across = columns / width,
            down = rows / height,
        );
        let names = format!("{} {}{} output", left.binding(), right.binding(), if has_bias { " bias" } else { "" });
        Shader::new(&names, inputs, &[output], threads, &body)
    }
}

pub(super) fn forward(conv: &Conv, step: &Step, sizing: Sizing) -> Shader {
    let window = &conv.window;
    let Sizing { batch, .. } = sizing;
    let inputs = conv.inputs();
    let [from, to] = [window.input.channels, window.output.channels];
    let tiles = Tiles {
        left: Factor { name: "x", step: from, depth_step: 1, in_fours: inputs.is_multiple_of(4) },
        right: Factor { name: "weights", step: 1, depth_step: to, in_fours: conv.outputs().is_multiple_of(4) },
        matrices: window.output.pixels(),
        rows: batch,
        depth: inputs,
        group_columns: conv.outputs(),
        columns: to,
        terms: format!(
            "for (var tap = 0u; tap < {}u; tap++) {{
                let pixel = matrix;
                {}
                var x_at = (source * {batch}u + row) * {from}u + group * {inputs}u;
                var weights_at = tap * {inputs}u * {to}u + column;",
            window.taps(),
            source(window)
        ),
    };
    tiles.shader(&step.inputs, step.outputs[0], sizing)
}

pub(super) fn input_gradient(conv: &Conv, step: &Step, sizing: Sizing) -> Shader {
    let window = &conv.window;
    let Sizing { batch, .. } = sizing;
    let [inputs, outputs] = [conv.inputs(), conv.outputs()];
    let to = window.output.channels;
    let in_fours = outputs.is_multiple_of(4);
    let tiles = Tiles {
        left: Factor { name: "dy", step: to, depth_step: 1, in_fours },
        right: Factor { name: "weights", step: to, depth_step: 1, in_fours },
        matrices: window.input.pixels(),
        rows: batch,
        depth: outputs,
        group_columns: inputs,
        columns: window.input.channels,
        terms: format!(
            "for (var tap = 0u; tap < {}u; tap++) {{
                let pixel = matrix;
                {}
                var dy_at = (reached * {batch}u + row) * {to}u + group * {outputs}u;
                var weights_at = (tap * {inputs}u + column % {inputs}u) * {to}u + group * {outputs}u;",
            window.taps(),
            target(window)
        ),
    };
    tiles.shader(&step.inputs, step.outputs[0], sizing)
}

/// An early layer has few weights and many pixels, so the pixels are shared out in parts, which a second shader adds.
pub(super) fn weight_gradient(conv: &Conv, step: &Step, sizing: Sizing) -> Vec<Shader> {
    let window = &conv.window;
    let Sizing { batch, .. } = sizing;
    let inputs = conv.inputs();
    let taps = window.taps();
    let pixels = window.output.pixels();
    let [from, to] = [window.input.channels, window.output.channels];
    let in_parts = |parts: usize| Tiles {
        left: Factor { name: "x", step: 1, depth_step: from, in_fours: inputs.is_multiple_of(4) },
        right: Factor { name: "dy", step: 1, depth_step: to, in_fours: conv.outputs().is_multiple_of(4) },
        matrices: parts * taps,
        rows: inputs,
        depth: batch,
        group_columns: conv.outputs(),
        columns: to,
        terms: format!(
            "for (var pixel = matrix / {taps}u; pixel < {pixels}u; pixel += {parts}u) {{
                let tap = matrix % {taps}u;
                {}
                var x_at = source * {batch}u * {from}u + group * {inputs}u + row;
                var dy_at = pixel * {batch}u * {to}u + column;",
            source(window)
        ),
    };
    let busy = if sizing.is_software { 4 * super::shaders::WORKGROUP } else { BUSY_THREADS };
    let parts = (busy / in_parts(1).threads(sizing)).max(pixels * batch / MOST_ROWS_A_THREAD).clamp(1, pixels);
    if parts == 1 {
        return vec![in_parts(1).shader(&step.inputs, step.outputs[0], sizing)];
    }
    let partial = Tensor { buffer: sizing.scratch, len: parts * conv.weights() };
    let add = "var sum = 0.0;
        for (var at = id; at < arrayLength(&parts); at += arrayLength(&gradient)) { sum += parts[at]; }
        gradient[id] = sum;";
    vec![
        in_parts(parts).shader(&step.inputs, partial, sizing),
        Shader::each("parts gradient", &[partial], &step.outputs, add),
    ]
}
