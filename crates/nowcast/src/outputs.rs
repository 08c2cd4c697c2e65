//! A network's raw numbers, and how many of them are kept.

use folsom_core::time::Time;
use folsom_core::{Error, Result};
use folsom_outline::words::thousands;

/// What a network gave for each image.
#[derive(Clone, Debug, Default)]
pub struct Outputs {
    /// The capture times, rising.
    pub times: Vec<Time>,
    /// The same count for each image, one image after another.
    pub numbers: Vec<f32>,
}

impl Outputs {
    /// The most numbers that are kept: 65,536 images of ResNet18's activations in a browser, and 16 times as many
    /// in the command.
    pub const LIMIT: usize = if cfg!(target_arch = "wasm32") { 1 << 26 } else { 1 << 30 };

    /// Refuses this many images of `width` numbers if they are over [`Self::LIMIT`].
    pub fn check_size(images: usize, width: usize) -> Result<()> {
        let most = Self::LIMIT / width.max(1);
        let cause = || format!("This network's activations can be kept for {} images at most.", thousands(most));
        if images > most { Err(Error::new(cause(), "Use every second image, or fewer days.")) } else { Ok(()) }
    }

    /// The outputs of images that were run in any order. Those of one time keep their order.
    pub fn in_time_order(times: Vec<Time>, numbers: Vec<f32>) -> Self {
        let as_run = Self { times, numbers };
        if as_run.times.is_sorted() {
            return as_run;
        }
        let width = as_run.width();
        let mut order: Vec<usize> = (0..as_run.times.len()).collect();
        order.sort_by_key(|&image| as_run.times[image]);
        Self {
            times: order.iter().map(|&image| as_run.times[image]).collect(),
            numbers: order.iter().flat_map(|&image| &as_run.numbers[image * width..][..width]).copied().collect(),
        }
    }

    /// Numbers for one image.
    pub fn width(&self) -> usize {
        self.numbers.len() / self.times.len().max(1)
    }
}
