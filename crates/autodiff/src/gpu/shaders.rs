//! Each kernel as WGSL. Sizes are written into the text only where they speed it up, so that layers share shaders.

use super::conv;
use crate::kernel::{ADAM_EPSILON, Blocks, FIRST_DECAY, Kernel, Loss, Optimiser, SECOND_DECAY, Step, Tensor, setting};
use crate::network::{Activation, Window};

pub(super) const WORKGROUP: usize = 64;

/// What shaders depend on besides their step.
#[derive(Clone, Copy)]
pub(super) struct Sizing {
    pub batch: usize,
    /// The buffer that holds partial sums between two shaders.
    pub scratch: usize,
    /// The adapter is a CPU, which has few threads and slow loads.
    pub is_software: bool,
}

pub(super) struct Shader {
    pub wgsl: String,
    /// In the order of the bindings.
    pub tensors: Vec<Tensor>,
    pub threads: usize,
}

impl Shader {
    /// `names` lists the inputs and then the outputs, with `:4` after any that is read in fours. `body` runs for each
    /// thread `id`, and must end those that are too many.
    pub fn new(names: &str, inputs: &[Tensor], outputs: &[Tensor], threads: usize, body: &str) -> Self {
        let mut wgsl = String::new();
        for (binding, name) in names.split(' ').enumerate() {
            let access = if binding < inputs.len() { "read" } else { "read_write" };
            let (name, kind) = name.strip_suffix(":4").map_or((name, "f32"), |name| (name, "vec4f"));
            wgsl += &format!("@group(0) @binding({binding}) var<storage, {access}> {name}: array<{kind}>;\n");
        }
        wgsl += &format!(
            "fn hash(seed: u32) -> u32 {{
                let first = (seed ^ (seed >> 16u)) * 0x7feb352du;
                let second = (first ^ (first >> 15u)) * 0x846ca68bu;
                return second ^ (second >> 16u);
            }}
            @compute @workgroup_size({WORKGROUP})
            fn main(@builtin(global_invocation_id) thread: vec3u, @builtin(num_workgroups) groups: vec3u) {{
                let id = thread.x + thread.y * groups.x * {WORKGROUP}u;
                {body}
            }}"
        );
        Self { wgsl, tensors: [inputs, outputs].concat(), threads }
    }

    /// A thread for each number of the first output.
    pub fn each(names: &str, inputs: &[Tensor], outputs: &[Tensor], body: &str) -> Self {
        let first = names.split(' ').nth(inputs.len()).unwrap_or_default();
        let body = format!("if id >= arrayLength(&{first}) {{ return; }}\n{body}");
        Self::new(names, inputs, outputs, outputs[0].len, &body)
    }
}

pub(super) fn of(step: &Step, sizing: Sizing) -> Vec<Shader> {
    let Step { kernel, inputs, outputs } = step;
    let each = |names: &str, body: &str| vec![Shader::each(names, inputs, outputs, body)];
    match *kernel {
        Kernel::Conv(conv) => vec![conv::forward(&conv, step, sizing)],
        Kernel::ConvInputGradient(conv) => vec![conv::input_gradient(&conv, step, sizing)],
        Kernel::ConvWeightGradient(conv) => conv::weight_gradient(&conv, step, sizing),
        Kernel::BiasGradient => {
            let (first, sums) = partial_sums("dy", inputs, outputs[0].len, "vec2f(dy[at], 0.0)", sizing);
            vec![first, total("sums dbias", &[sums], outputs, "dbias", "dbias[id] = sum.x;")]
        }
        Kernel::BatchStatistics { epsilon } => batch_statistics(epsilon, step, sizing),
        Kernel::RunningStatistics { epsilon } => each(
            "mean variance statistics",
            &format!(
                "let channel = id % arrayLength(&mean);
                statistics[id] = select(inverseSqrt(variance[channel] + {epsilon:?}), mean[channel], id == channel);"
            ),
        ),
        Kernel::Normalise => each(
            "x statistics weight bias y",
            "let channels = arrayLength(&weight);
            let channel = id % channels;
            y[id] = (x[id] - statistics[channel]) * statistics[channels + channel] * weight[channel] + bias[channel];",
        ),
        Kernel::NormParameterGradients => {
            let terms = "dy[at] * vec2f(x[at] - statistics[channel], 1.0)";
            let (first, sums) = partial_sums("dy x statistics", inputs, outputs[0].len, terms, sizing);
            let finish = "dweight[id] = sum.x * statistics[channels + id]; dbias[id] = sum.y;";
            vec![first, total("sums statistics dweight dbias", &[sums, inputs[2]], outputs, "dbias", finish)]
        }
        Kernel::NormInputGradient => each(
            "dy x statistics weight dweight dbias dx",
            "let channels = arrayLength(&weight);
            let channel = id % channels;
            let scale = statistics[channels + channel];
            let common_part = dbias[channel] + (x[id] - statistics[channel]) * scale * dweight[channel];
            dx[id] = scale * weight[channel] * (dy[id] - common_part / f32(arrayLength(&x) / channels));",
        ),
        Kernel::Activate(activation) => {
            each("inputs y", &format!("let x = inputs[id]; y[id] = {};", value(activation)))
        }
        Kernel::ActivationGradient(activation) => {
            each("dy known dx", &format!("let x = known[id]; dx[id] = dy[id] * {};", slope(activation)))
        }
        Kernel::Add => each("left right sum", "sum[id] = left[id] + right[id];"),
        Kernel::Multiply => each("left right product", "product[id] = left[id] * right[id % arrayLength(&right)];"),
        Kernel::Concat([firsts, seconds]) => each(
            "first second joined",
            &format!(
                "let row = id / ({firsts}u + {seconds}u);
                let channel = id % ({firsts}u + {seconds}u);
                if channel < {firsts}u {{ joined[id] = first[row * {firsts}u + channel]; }}
                else {{ joined[id] = second[row * {seconds}u + channel - {firsts}u]; }}"
            ),
        ),
        Kernel::Channels { all, first, count } => {
            each("joined part", &format!("part[id] = joined[id / {count}u * {all}u + {first}u + id % {count}u];"))
        }
        Kernel::MaxPool(window) => each("x y winners", &max_pool(&window, sizing.batch)),
        Kernel::MaxPoolGradient(window) => each("dy winners dx", &max_pool_gradient(&window, sizing.batch)),
        Kernel::Shrink(blocks) => each("large small", &shrink(&blocks, sizing.batch)),
        Kernel::Grow(blocks) => each("small large", &grow(&blocks, sizing.batch)),
        Kernel::Mask { rate, run, salt } => each(
            "settings mask",
            &format!(
                "let seed = hash(hash(u32(settings[{}])) + {salt}u);
                let draw = f32(hash(seed + id / {run}u) >> 8u) / 16777216.0;
                mask[id] = select(1.0 / (1.0 - {rate:?}), 0.0, draw < {rate:?}f);",
                setting::DROPOUT_SEED
            ),
        ),
        Kernel::LossGradient(loss) => each(
            "y targets weights dy",
            &format!(
                "let error = (y[id] - targets[id]) * weights[id];
                dy[id] = {} * weights[id] / f32(arrayLength(&y));",
                if loss == Loss::Squared { "2.0 * error" } else { "sign(error)" }
            ),
        ),
        Kernel::Update(optimiser) => {
            let names = format!("gradient settings weights firsts{}", if outputs.len() > 2 { " seconds" } else { "" });
            each(&names, &update(optimiser))
        }
    }
}

/// WGSL leaves an overflow of `exp` undefined.
const SIGMOID: &str = "(1.0 / (1.0 + exp(min(-x, 80.0))))";

fn value(activation: Activation) -> String {
    match activation {
        Activation::Relu => "max(x, 0.0)".into(),
        Activation::Relu6 => "clamp(x, 0.0, 6.0)".into(),
        Activation::Silu => format!("x * {SIGMOID}"),
        Activation::Sigmoid => SIGMOID.into(),
    }
}

/// `x` is the input of a SiLU, and the output of any other.
fn slope(activation: Activation) -> String {
    match activation {
        Activation::Relu => "f32(x > 0.0)".into(),
        Activation::Relu6 => "f32(x > 0.0 && x < 6.0)".into(),
        Activation::Silu => format!("{SIGMOID} * (1.0 + x * (1.0 - {SIGMOID}))"),
        Activation::Sigmoid => "x * (1.0 - x)".into(),
    }
}

/// The first half of a sum over each channel: each thread sums the two `terms` of some of one channel's numbers `at`.
fn partial_sums(names: &str, inputs: &[Tensor], channels: usize, terms: &str, sizing: Sizing) -> (Shader, Tensor) {
    let threads = (inputs[0].len / channels).isqrt() * channels;
    let sums = Tensor { buffer: sizing.scratch, len: 2 * threads };
    let summed = names.split(' ').next().unwrap_or_default();
    let body = format!(
        "let threads = arrayLength(&sums) / 2u;
        if id >= threads {{ return; }}
        let channel = id % {channels}u;
        var sum = vec2f();
        for (var at = id; at < arrayLength(&{summed}); at += threads) {{ sum += {terms}; }}
        sums[2u * id] = sum.x;
        sums[2u * id + 1u] = sum.y;"
    );
    (Shader::new(&format!("{names} sums"), inputs, &[sums], threads, &body), sums)
}

/// The second half: `finish` gets the `sum` of channel `id`. The output `per_channel` has a number for each.
fn total(names: &str, inputs: &[Tensor], outputs: &[Tensor], per_channel: &str, finish: &str) -> Shader {
    let body = format!(
        "let channels = arrayLength(&{per_channel});
        if id >= channels {{ return; }}
        var sum = vec2f();
        for (var at = 2u * id; at < arrayLength(&sums); at += 2u * channels) {{ sum += vec2f(sums[at], sums[at + 1u]); }}
        {finish}"
    );
    Shader::new(names, inputs, outputs, outputs[outputs.len() - 1].len, &body)
}

fn batch_statistics(epsilon: f32, Step { inputs, outputs, .. }: &Step, sizing: Sizing) -> Vec<Shader> {
    let terms = "(x[at] - x[channel]) * vec2f(1.0, x[at] - x[channel])";
    let (first, sums) = partial_sums("x", &inputs[..1], outputs[1].len, terms, sizing);
    let finish = format!(
        "let count = f32(arrayLength(&x) / channels);
        let offset = sum.x / count;
        let variance = max(sum.y / count - offset * offset, 0.0);
        let momentum = settings[{}];
        statistics[id] = x[id] + offset;
        statistics[channels + id] = inverseSqrt(variance + {epsilon:?});
        means[id] += momentum * (x[id] + offset - means[id]);
        variances[id] += momentum * (variance * count / max(count - 1.0, 1.0) - variances[id]);",
        setting::NORM_MOMENTUM
    );
    let names = "sums x settings statistics means variances";
    vec![first, total(names, &[sums, inputs[0], inputs[1]], outputs, "means", &finish)]
}

/// Sets `source` as [`Window::source`] does from `pixel` and `tap`, or goes on with the loop.
pub(super) fn source(&Window { input, output, size: [_, columns], stride, padding }: &Window) -> String {
    // Padding before the first row or column wraps round to a large number.
    format!(
        "let down = pixel / {0}u * {stride}u + tap / {columns}u - {padding}u;
        let across = pixel % {0}u * {stride}u + tap % {columns}u - {padding}u;
        if down >= {1}u || across >= {2}u {{ continue; }}
        let source = down * {2}u + across;",
        output.width, input.height, input.width
    )
}

/// Sets `reached` as [`Window::target`] does from `pixel` and `tap`, or goes on with the loop.
pub(super) fn target(&Window { input, output, size: [_, columns], stride, padding }: &Window) -> String {
    format!(
        "let down = pixel / {0}u + {padding}u - tap / {columns}u;
        let across = pixel % {0}u + {padding}u - tap % {columns}u;
        if down % {stride}u != 0u || across % {stride}u != 0u {{ continue; }}
        if down / {stride}u >= {1}u || across / {stride}u >= {2}u {{ continue; }}
        let reached = down / {stride}u * {2}u + across / {stride}u;",
        input.width, output.height, output.width
    )
}

fn max_pool(window: &Window, batch: usize) -> String {
    let len = batch * window.input.channels;
    format!(
        "let pixel = id / {len}u;
        var best = -3.4e38f;
        var winner = 0u;
        for (var tap = 0u; tap < {}u; tap++) {{
            {}
            let number = x[source * {len}u + id % {len}u];
            if number > best {{ best = number; winner = tap; }}
        }}
        y[id] = best;
        winners[id] = f32(winner);",
        window.taps(),
        source(window)
    )
}

fn max_pool_gradient(window: &Window, batch: usize) -> String {
    let len = batch * window.input.channels;
    format!(
        "let pixel = id / {len}u;
        var sum = 0.0;
        for (var tap = 0u; tap < {}u; tap++) {{
            {}
            let at = reached * {len}u + id % {len}u;
            if winners[at] == f32(tap) {{ sum += dy[at]; }}
        }}
        dx[id] = sum;",
        window.taps(),
        target(window)
    )
}

fn shrink(blocks: &Blocks, batch: usize) -> String {
    let len = batch * blocks.small.channels;
    let [rows, columns] = blocks.size();
    format!(
        "let pixel = id / {len}u;
        let corner = pixel / {0}u * {rows}u * {1}u + pixel % {0}u * {columns}u;
        var sum = 0.0;
        for (var tap = 0u; tap < {rows}u * {columns}u; tap++) {{
            sum += large[(corner + tap / {columns}u * {1}u + tap % {columns}u) * {len}u + id % {len}u];
        }}
        small[id] = sum * {2:?};",
        blocks.small.width, blocks.large.width, blocks.factor
    )
}

fn grow(blocks: &Blocks, batch: usize) -> String {
    let len = batch * blocks.small.channels;
    let [rows, columns] = blocks.size();
    format!(
        "let pixel = id / {len}u;
        let block = pixel / {1}u / {rows}u * {0}u + pixel % {1}u / {columns}u;
        large[id] = small[block * {len}u + id % {len}u] * {2:?};",
        blocks.small.width, blocks.large.width, blocks.factor
    )
}

fn update(optimiser: Optimiser) -> String {
    use setting::{FIRST_GAIN, RATE, SECOND_GAIN};
    let (penalty, decoupled) = match optimiser {
        Optimiser::Sgd { momentum, decay } => {
            return format!(
                "firsts[id] = {momentum:?} * firsts[id] + gradient[id] + {decay:?} * weights[id];
                weights[id] -= settings[{RATE}] * firsts[id];"
            );
        }
        Optimiser::Adam { decay } => (decay, 0.0),
        Optimiser::AdamW { decay } => (0.0, decay),
    };
    format!(
        "let slope = gradient[id] + {penalty:?} * weights[id];
        let first = {FIRST_DECAY:?} * firsts[id] + (1.0 - {FIRST_DECAY:?}) * slope;
        let second = {SECOND_DECAY:?} * seconds[id] + (1.0 - {SECOND_DECAY:?}) * slope * slope;
        firsts[id] = first;
        seconds[id] = second;
        let change = settings[{FIRST_GAIN}] * first / (sqrt(second) * settings[{SECOND_GAIN}] + {ADAM_EPSILON:?});
        weights[id] -= settings[{RATE}] * ({decoupled:?} * weights[id] + change);"
    )
}
