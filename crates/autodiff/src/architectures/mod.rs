//! The ten architectures of Varaschin and Silva (arXiv:2503.21966), and two small ones of this project.

mod mobile;
mod plain;
mod residual;

use crate::network::{Activation, Network, Shape, Value};
use crate::{Builder, Filters, Result};

/// What a network takes and gives.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ends {
    pub input: Shape,
    pub outputs: usize,
    /// The share of the last layer's inputs that training drops.
    pub dropout: f32,
    /// The rows of an image are directions, of which none is special.
    pub is_polar: bool,
}

impl Ends {
    /// For square images of `side` pixels.
    pub fn new(side: usize, channels: usize, outputs: usize) -> Self {
        Self { input: Shape::new(side, side, channels), outputs, dropout: 0.0, is_polar: false }
    }
}

/// A way to build a network.
#[derive(Clone, Copy, Debug)]
pub struct Architecture {
    id: &'static str,
    /// Adds all layers but the last, and returns that one's name and input.
    body: fn(&mut Builder, &Ends) -> (&'static str, Value),
}

static ARCHITECTURES: [Architecture; 12] = [
    Architecture { id: "small", body: plain::small },
    Architecture { id: "tiny", body: plain::tiny },
    Architecture { id: "unet", body: plain::unet },
    Architecture { id: "sunset", body: plain::sunset },
    Architecture { id: "vgg16", body: plain::vgg16 },
    Architecture { id: "solarnet", body: plain::solarnet },
    Architecture { id: "mobilenet_v2", body: mobile::mobilenet_v2 },
    Architecture { id: "efficientnet_v2_s", body: mobile::efficientnet_v2_s },
    Architecture { id: "resnet18", body: |net, _| residual::resnet(net, [2, 2, 2, 2], false) },
    Architecture { id: "resnet34", body: |net, _| residual::resnet(net, [3, 4, 6, 3], false) },
    Architecture { id: "resnet50", body: |net, _| residual::resnet(net, [3, 4, 6, 3], true) },
    Architecture { id: "regnet_y_1_6gf", body: residual::regnet_y_1_6gf },
];

impl Architecture {
    pub fn all() -> &'static [Self] {
        &ARCHITECTURES
    }

    /// By its [`id`](Self::id).
    pub fn named(id: &str) -> Option<Self> {
        ARCHITECTURES.into_iter().find(|architecture| architecture.id == id)
    }

    /// torchvision's name for it, where it has one.
    pub fn id(self) -> &'static str {
        self.id
    }

    /// Fails if the images are too small for it.
    pub fn build(self, ends: &Ends) -> Result<Network> {
        let mut net = Builder::new(ends.input);
        let (name, features) = (self.body)(&mut net, ends);
        let kept = net.dropout(features, ends.dropout);
        net.linear(name, kept, ends.outputs);
        net.finish()
    }
}

/// A convolution, a batch norm and perhaps an activation, numbered within `name` as torchvision numbers them.
fn conv_norm(net: &mut Builder, name: &str, input: Value, filters: Filters, activation: Option<Activation>) -> Value {
    let sums = net.conv(&format!("{name}.0"), input, filters);
    let normalised = net.norm(&format!("{name}.1"), sums);
    activation.map_or(normalised, |activation| net.activate(normalised, activation))
}

/// Squeeze and excitation (Hu, Shen and Sun, 2018): the whole image decides how much of each channel passes.
fn excite(net: &mut Builder, name: &str, input: Value, squeezed: usize, activation: Activation) -> Value {
    let means = net.average(input);
    let narrow = net.conv(&format!("{name}.fc1"), means, Filters::new(squeezed, 1).with_bias());
    let narrow = net.activate(narrow, activation);
    let wide = net.conv(&format!("{name}.fc2"), narrow, Filters::new(net.shape(input).channels, 1).with_bias());
    let gates = net.activate(wide, Activation::Sigmoid);
    net.gate(input, gates)
}
