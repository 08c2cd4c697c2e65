//! Released names that have been replaced.

use folsom_core::time::Time;

use crate::measurements::{Measurements, TargetBlocks};

/// The former name of [`TargetBlocks`].
pub use crate::measurements::TargetBlocks as Aim;

impl Measurements<'_> {
    #[deprecated(note = "renamed to `targets`")]
    pub fn aim(&self, times: &[Time], minutes: u32) -> TargetBlocks {
        self.targets(times, minutes)
    }
}
