//! Finds the real data that tests read, in the folder `shared` beside the checkout.

use std::io::Write;
use std::path::{Path, PathBuf};

/// The path of `relative` under `../shared`, or `None` (with a printed notice) when it is absent.
///
/// # Panics
/// When it is absent and `CI` is set: there, a skipped test is a failure.
#[track_caller]
pub fn shared(relative: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(relative);
    if path.exists() {
        return Some(path);
    }
    assert!(std::env::var_os("CI").is_none(), "../shared/{relative} is missing, and CI may not skip tests");
    // Written directly, because the test runner hides what passing tests print.
    let _ = writeln!(std::io::stderr(), "skipped {}: ../shared/{relative} is missing", std::panic::Location::caller());
    None
}
