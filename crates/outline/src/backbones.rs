//! The ImageNet backbones that can be downloaded to fit a head on.

/// The host of the weights.
pub const HUB: &str = "https://huggingface.co";

/// One of timm's ResNets, by Ross Wightman, under the Apache 2.0 licence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Published {
    /// The name in flags and in the cache.
    pub id: &'static str,
    pub label: &'static str,
    pub megabytes: u32,
}

pub const BACKBONES: [Published; 2] = [
    Published { id: "resnet18", label: "ResNet18", megabytes: 47 },
    Published { id: "resnet50", label: "ResNet50", megabytes: 102 },
];

impl Published {
    /// Where its .safetensors file is on [`HUB`] or on a mirror of it.
    pub fn address(&self, hub: &str) -> String {
        format!("{}/timm/{}.a1_in1k/resolve/main/model.safetensors", hub.trim_end_matches('/'), self.id)
    }
}
