//! Heads against a direct solution, studies on made-up skies, and models' metadata.
#![allow(clippy::unwrap_used)]

mod driver;
mod models;
mod ridge;
mod studies;

/// Repeatable numbers from -0.5 to 0.5.
fn noise(seed: u64) -> impl Iterator<Item = f64> {
    let next =
        |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407));
    std::iter::successors(Some(seed), next).skip(2).map(|state| (state >> 40) as f64 / f64::from(1 << 24) - 0.5)
}
