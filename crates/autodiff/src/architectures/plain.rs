//! Networks without residual connections.

use super::{Ends, conv_norm};
use crate::network::Activation::Relu;
use crate::{Builder, Filters, Value};

/// Convolutions that each halve the image, a stage each.
fn halvings(net: &mut Builder, widths: &[usize]) -> Value {
    let mut x = Value::INPUT;
    for (at, &width) in widths.iter().enumerate() {
        x = conv_norm(net, &format!("features.{at}"), x, Filters::new(width, 3).stride(2), Some(Relu));
        net.end_stage();
    }
    x
}

fn hidden(net: &mut Builder, name: &str, input: Value, width: usize) -> Value {
    let sums = net.linear(name, input, width);
    net.activate(sums, Relu)
}

pub(super) fn small(net: &mut Builder, ends: &Ends) -> (&'static str, Value) {
    let maps = halvings(net, &[16, 32, 48]);
    let maps = if ends.is_polar { net.average_rows(maps) } else { maps };
    ("output", hidden(net, "hidden", maps, 64))
}

pub(super) fn tiny(net: &mut Builder, _: &Ends) -> (&'static str, Value) {
    let maps = halvings(net, &[16, 32, 48, 48]);
    ("output", hidden(net, "hidden", maps, 64))
}

/// Sun, Szűcs and Brandt (2018).
pub(super) fn sunset(net: &mut Builder, _: &Ends) -> (&'static str, Value) {
    let mut x = Value::INPUT;
    for (at, width) in [24, 48].into_iter().enumerate() {
        x = net.conv(&format!("features.{}", 4 * at), x, Filters::new(width, 3).with_bias());
        x = net.activate(x, Relu);
        x = net.norm(&format!("features.{}", 4 * at + 2), x);
        x = net.max_pool(x, 2);
        net.end_stage();
    }
    let first = hidden(net, "hidden.0", x, 1024);
    ("output", hidden(net, "hidden.2", first, 1024))
}

/// A small U-Net, whose last map the linear layer reads.
pub(super) fn unet(net: &mut Builder, _: &Ends) -> (&'static str, Value) {
    fn stage(net: &mut Builder, name: &str, input: Value, width: usize) -> Value {
        let output = conv_norm(net, name, input, Filters::new(width, 3), Some(Relu));
        net.end_stage();
        output
    }
    fn down(net: &mut Builder, name: &str, input: Value, width: usize) -> Value {
        let halved = net.max_pool(input, 2);
        stage(net, name, halved, width)
    }
    fn up(net: &mut Builder, name: &str, small: Value, large: Value) -> Value {
        let doubled = net.upsample(small);
        let joined = net.concat(doubled, large);
        stage(net, name, joined, net.shape(large).channels)
    }
    let fine = stage(net, "fine", Value::INPUT, 12);
    let middle = down(net, "middle", fine, 24);
    let coarse = down(net, "coarse", middle, 48);
    let middle = up(net, "middle_up", coarse, middle);
    let fine = up(net, "fine_up", middle, fine);
    ("output", net.conv("map", fine, Filters::new(1, 1).with_bias()))
}

/// The 13 convolutions of Simonyan and Zisserman (2015).
fn vgg_features(net: &mut Builder) -> Value {
    net.start_as_he_advises();
    let mut x = Value::INPUT;
    let mut number = 0;
    for (count, width) in [(2, 64), (2, 128), (3, 256), (3, 512), (3, 512)] {
        for _ in 0..count {
            x = net.conv(&format!("features.{number}"), x, Filters::new(width, 3).with_bias());
            x = net.activate(x, Relu);
            number += 2;
        }
        x = net.max_pool(x, 2);
        number += 1;
        net.end_stage();
    }
    x
}

pub(super) fn vgg16(net: &mut Builder, _: &Ends) -> (&'static str, Value) {
    let maps = vgg_features(net);
    let first = hidden(net, "classifier.0", maps, 4096);
    ("classifier.6", hidden(net, "classifier.3", first, 4096))
}

/// Feng and Zhang (2020). No activation stands between its two linear layers.
pub(super) fn solarnet(net: &mut Builder, _: &Ends) -> (&'static str, Value) {
    let maps = vgg_features(net);
    let means = net.average(maps);
    ("output", net.linear("hidden", means, 256))
}
