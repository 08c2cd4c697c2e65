//! Finds the real data that tests read, in the folder `shared` beside the checkout.

use std::path::PathBuf;

/// The path of `relative` under `../shared`.
///
/// Mark a test that calls this `#[ignore = "needs ../shared"]`. `cargo xtask test` runs it when the folder exists.
///
/// # Panics
/// When the path does not exist, so that a test never passes without its data.
#[track_caller]
pub fn shared(relative: &str) -> PathBuf {
    // The tested crate's folder, read at run time, since clones may share one build of this crate.
    let folder = std::env::var_os("CARGO_MANIFEST_DIR").map_or(env!("CARGO_MANIFEST_DIR").into(), PathBuf::from);
    let path = folder.join("../../../shared").join(relative);
    assert!(path.exists(), "../shared/{relative} is missing: this test needs the folder `shared` beside the checkout");
    path
}
