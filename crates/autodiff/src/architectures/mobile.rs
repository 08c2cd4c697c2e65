//! MobileNetV2 (Sandler et al., 2018) and EfficientNetV2-S (Tan and Le, 2021), with torchvision's sizes and names.

use super::{Ends, conv_norm, excite};
use crate::network::Activation::{Relu6, Silu};
use crate::{Builder, Filters, Value};

/// Blocks in a row: how many times wider each is inside, its output's channels, their number, and the first's stride.
type Run = (usize, usize, usize, usize);

const LAST_WIDTH: usize = 1280;

pub(super) fn mobilenet_v2(net: &mut Builder, _: &Ends) -> (&'static str, Value) {
    const RUNS: [Run; 7] =
        [(1, 16, 1, 1), (6, 24, 2, 2), (6, 32, 3, 2), (6, 64, 4, 2), (6, 96, 3, 1), (6, 160, 3, 2), (6, 320, 1, 1)];
    net.start_as_he_advises();
    let mut x = conv_norm(net, "features.0", Value::INPUT, Filters::new(32, 3).stride(2), Some(Relu6));
    let mut number = 1;
    for (expansion, width, count, first_stride) in RUNS {
        net.end_stage();
        for block in 0..count {
            let stride = if block == 0 { first_stride } else { 1 };
            let inner = expansion * net.shape(x).channels;
            let name = |part: usize| format!("features.{number}.conv.{}", part - usize::from(expansion == 1));
            let mut y =
                if expansion > 1 { conv_norm(net, &name(0), x, Filters::new(inner, 1), Some(Relu6)) } else { x };
            y = conv_norm(net, &name(1), y, Filters::new(inner, 3).stride(stride).groups(inner), Some(Relu6));
            y = net.conv(&name(2), y, Filters::new(width, 1));
            y = net.norm(&name(3), y);
            x = if block > 0 { net.add(y, x) } else { y };
            number += 1;
        }
    }
    x = conv_norm(net, &format!("features.{number}"), x, Filters::new(LAST_WIDTH, 1), Some(Relu6));
    net.end_stage();
    ("classifier.1", net.average(x))
}

/// With any dropout, blocks are also skipped at random, as in torchvision.
pub(super) fn efficientnet_v2_s(net: &mut Builder, ends: &Ends) -> (&'static str, Value) {
    const RUNS: [Run; 6] =
        [(1, 24, 2, 1), (4, 48, 4, 2), (4, 64, 4, 2), (4, 128, 6, 2), (6, 160, 9, 1), (6, 256, 15, 2)];
    /// The first runs widen with a full 3 x 3 convolution, and have no depthwise one.
    const FUSED_RUNS: usize = 3;
    /// The chance of being skipped rises evenly from 0 at the first block towards this.
    const STOCHASTIC_DEPTH: f32 = 0.2;
    let blocks: usize = RUNS.iter().map(|run| run.2).sum();
    let chance_step = if ends.dropout > 0.0 { STOCHASTIC_DEPTH / blocks as f32 } else { 0.0 };
    net.start_as_he_advises();
    net.set_epsilon(1e-3);
    let mut x = conv_norm(net, "features.0", Value::INPUT, Filters::new(24, 3).stride(2), Some(Silu));
    let mut before = 0;
    for (run, (expansion, width, count, first_stride)) in (1..).zip(RUNS) {
        net.end_stage();
        for block in 0..count {
            let stride = if block == 0 { first_stride } else { 1 };
            let channels = net.shape(x).channels;
            let inner = expansion * channels;
            let name = |part: usize| format!("features.{run}.{block}.block.{part}");
            let mut y;
            if run <= FUSED_RUNS {
                y = conv_norm(net, &name(0), x, Filters::new(inner, 3).stride(stride), Some(Silu));
                y = if expansion > 1 { conv_norm(net, &name(1), y, Filters::new(width, 1), None) } else { y };
            } else {
                y = conv_norm(net, &name(0), x, Filters::new(inner, 1), Some(Silu));
                y = conv_norm(net, &name(1), y, Filters::new(inner, 3).stride(stride).groups(inner), Some(Silu));
                y = excite(net, &name(2), y, channels / 4, Silu);
                y = conv_norm(net, &name(3), y, Filters::new(width, 1), None);
            }
            if stride == 1 && channels == width {
                y = net.drop_images(y, chance_step * before as f32);
                y = net.add(y, x);
            }
            x = y;
            before += 1;
        }
    }
    x = conv_norm(net, "features.7", x, Filters::new(LAST_WIDTH, 1), Some(Silu));
    net.end_stage();
    ("classifier.1", net.average(x))
}
