//! The programs that are built from crates.

use std::env::{self, consts::EXE_SUFFIX};
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::project;
use crate::shell::{Run, command, find_all};

/// Trunk's lock file pins a libdeflate that names a processor feature which GCC 16 has dropped (Trunk issue 1080).
/// These flags leave out the two routines that name it.
const WITHOUT_AVX512: &str =
    "-DLIBDEFLATE_ASSEMBLER_DOES_NOT_SUPPORT_AVX512VNNI -DLIBDEFLATE_ASSEMBLER_DOES_NOT_SUPPORT_VPCLMULQDQ";

/// Later releases need a newer compiler than the project does.
pub const TRUNK: Tool = Tool { program: "trunk", package: "trunk", version: "0.21.14", is_locked: true };
pub const SEMVER_CHECKS: Tool =
    Tool { program: "cargo-semver-checks", package: "cargo-semver-checks", version: "0.51.0", is_locked: true };
pub const GECKODRIVER: Tool =
    Tool { program: "geckodriver", package: "geckodriver", version: "0.37.1", is_locked: true };

pub struct Tool<'a> {
    program: &'a str,
    package: &'a str,
    version: &'a str,
    /// It is built with the dependencies of its own lock file.
    is_locked: bool,
}

impl<'a> Tool<'a> {
    /// It must have the version of the wasm-bindgen crate, and does not build with its own lock file.
    pub fn wasm_bindgen(version: &'a str) -> Self {
        Self { program: "wasm-bindgen", package: "wasm-bindgen-cli", version, is_locked: false }
    }

    /// The path of the program in the right version: on `PATH`, or else in the cache, where it is built if need be.
    pub fn ensure(&self) -> Result<PathBuf> {
        let root = project::cache().join("tools");
        let cached = root.join("bin").join(format!("{}{EXE_SUFFIX}", self.program));
        if let Some(ready) = find_all(self.program).chain([cached.clone()]).find(|path| self.is_at(path)) {
            return Ok(ready);
        }
        command("cargo")
            // Unoptimised, since compiling these takes far longer than running them.
            .args(["install", "--debug", "--force", self.package, "--bin", self.program, "--version", self.version])
            .args(self.is_locked.then_some("--locked"))
            .arg("--root")
            .arg(root)
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env("CFLAGS", format!("{} {WITHOUT_AVX512}", env::var("CFLAGS").unwrap_or_default()))
            .env_remove("CARGO_TARGET_DIR")
            .run()?;
        Ok(cached)
    }

    fn is_at(&self, path: &Path) -> bool {
        let answer = command(path).arg("--version").env_remove("NO_COLOR").ask();
        answer.is_some_and(|answer| answer.split_whitespace().any(|word| word == self.version))
    }
}
