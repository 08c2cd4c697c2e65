//! The core against published values, and its properties. Whole runs on real files are tested in `folsom-lab`.
#![allow(clippy::unwrap_used)]

mod derived;
mod features;
mod link;
mod models;
mod plant;
mod solar;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}
