//! What the device has to work with, as a window or a worker is told.

use crate::global;

const GIB: f64 = (1_u64 << 30) as f64;

/// Firefox and Safari do not tell the memory. This is that of a modest phone.
const ASSUMED_MEMORY_GIB: f64 = 4.0;

const ASSUMED_CORES: f64 = 2.0;

/// The device's memory in bytes. Browsers round it to a power of two, and some tell no more than 8 GiB.
pub fn memory() -> u64 {
    (told("deviceMemory").unwrap_or(ASSUMED_MEMORY_GIB) * GIB) as u64
}

/// How many threads the device runs at once; at least one.
pub fn cores() -> usize {
    (told("hardwareConcurrency").unwrap_or(ASSUMED_CORES) as usize).max(1)
}

/// A positive number that `navigator` holds.
fn told(name: &str) -> Option<f64> {
    let navigator = global("navigator").ok()?;
    js_sys::Reflect::get(&navigator, &name.into()).ok()?.as_f64().filter(|&number| number > 0.0)
}
