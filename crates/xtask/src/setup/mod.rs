//! Installing what the machine lacks. Each function is quick when there is nothing to do.

pub mod browsers;
mod debian;
pub mod node;
pub mod python;
pub mod tools;
pub mod wasm;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::project;
use crate::shell::{Run, command, find};

/// Runs `install` unless `stamp` shows that it has run for this very `recipe` file.
fn once(recipe: &Path, stamp: &Path, install: impl FnOnce() -> Result<()>) -> Result<()> {
    let wanted = project::short_hash(&project::read(recipe)?);
    if project::read_text(stamp).is_ok_and(|done| done == wanted) {
        return Ok(());
    }
    install()?;
    project::write(stamp, wanted)
}

/// `cargo fmt` or `cargo clippy`, for the toolchain in use.
pub fn cargo_component(subcommand: &str, component: &str) -> Result<()> {
    match command("cargo").args([subcommand, "--version"]).ask() {
        Some(_) => Ok(()),
        None => command("rustup").args(["component", "add", component]).run(),
    }
}

/// A Vulkan adapter for the tests of the GPU kernels, in software if the machine has no other.
pub fn vulkan() -> Result<()> {
    if debian::is_here() && project::entries(Path::new("/usr/share/vulkan/icd.d")).is_empty() {
        debian::install(&["libvulkan1", "mesa-vulkan-drivers"])?;
    }
    Ok(())
}

/// The linter of GitHub's workflows: on `PATH`, or else from conda-forge.
pub fn actionlint() -> Result<PathBuf> {
    let folder = project::cache().join("actionlint");
    let cached = folder.join("bin/actionlint");
    if let Some(ready) = find("actionlint").or(cached.is_file().then(|| cached.clone())) {
        return Ok(ready);
    }
    let conda = find("micromamba").or(find("conda")).context("found no actionlint, nor a conda to install it")?;
    let options = ["create", "--yes", "--quiet", "--override-channels", "--channel=conda-forge", "--prefix"];
    command(conda).args(options).arg(folder).arg("actionlint=1.7").run()?;
    Ok(cached)
}
