//! ResNet (He et al., 2016) and RegNet (Radosavovic et al., 2020), with torchvision's sizes and names.

use super::{Ends, conv_norm, excite};
use crate::network::Activation::Relu;
use crate::{Builder, Filters, Value};

/// `blocks` holds the number in each stage. A bottleneck has three convolutions, and any other block two.
pub(super) fn resnet(net: &mut Builder, blocks: [usize; 4], has_bottlenecks: bool) -> (&'static str, Value) {
    net.start_as_he_advises();
    let mut x = net.conv("conv1", Value::INPUT, Filters::new(64, 7).stride(2));
    x = net.norm("bn1", x);
    x = net.activate(x, Relu);
    x = net.max_pool(x, 3);
    net.end_stage();
    for (stage, count) in blocks.into_iter().enumerate() {
        for block in 0..count {
            let name = format!("layer{}.{block}", stage + 1);
            let stride = if stage > 0 && block == 0 { 2 } else { 1 };
            let width = 64 << stage;
            let middle = Filters::new(width, 3).stride(stride);
            let path = match has_bottlenecks {
                true => vec![Filters::new(width, 1), middle, Filters::new(4 * width, 1)],
                false => vec![middle, Filters::new(width, 3)],
            };
            let mut y = x;
            for (number, filters) in (1..).zip(path) {
                y = if number > 1 { net.activate(y, Relu) } else { y };
                y = net.conv(&format!("{name}.conv{number}"), y, filters);
                y = net.norm(&format!("{name}.bn{number}"), y);
            }
            x = join(net, &format!("{name}.downsample"), x, y, stride);
        }
        net.end_stage();
    }
    ("fc", net.average(x))
}

pub(super) fn regnet_y_1_6gf(net: &mut Builder, _: &Ends) -> (&'static str, Value) {
    const GROUP_WIDTH: usize = 24;
    net.start_as_he_advises();
    let mut x = conv_norm(net, "stem", Value::INPUT, Filters::new(32, 3).stride(2), Some(Relu));
    net.end_stage();
    for (stage, (count, width)) in (1..).zip([(2, 48), (6, 120), (17, 336), (2, 888)]) {
        for block in 0..count {
            let name = format!("trunk_output.block{stage}.block{stage}-{block}");
            let stride = if block == 0 { 2 } else { 1 };
            let grouped = Filters::new(width, 3).stride(stride).groups(width / GROUP_WIDTH);
            let mut y = conv_norm(net, &format!("{name}.f.a"), x, Filters::new(width, 1), Some(Relu));
            y = conv_norm(net, &format!("{name}.f.b"), y, grouped, Some(Relu));
            y = excite(net, &format!("{name}.f.se"), y, net.shape(x).channels / 4, Relu);
            y = conv_norm(net, &format!("{name}.f.c"), y, Filters::new(width, 1), None);
            x = join(net, &format!("{name}.proj"), x, y, stride);
        }
        net.end_stage();
    }
    ("fc", net.average(x))
}

/// Adds a block's `input` to its `output`, through the convolution `name` if their shapes may differ.
fn join(net: &mut Builder, name: &str, input: Value, output: Value, stride: usize) -> Value {
    let channels = net.shape(output).channels;
    let shortcut = match stride == 1 && net.shape(input).channels == channels {
        true => input,
        false => conv_norm(net, name, input, Filters::new(channels, 1).stride(stride), None),
    };
    let sum = net.add(output, shortcut);
    net.activate(sum, Relu)
}
