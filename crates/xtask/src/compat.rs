//! `cargo xtask compat`: checks that programs written against the release still compile.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::project;
use crate::setup::tools::SEMVER_CHECKS;
use crate::shell::{Run, command};

/// The commit of the last release.
const RELEASE: &str = "f423fdd";
/// What cargo-semver-checks itself passes to rustdoc.
const RUSTDOC_FLAGS: &str =
    "-Zunstable-options --document-private-items --document-hidden-items --output-format=json --cap-lints=allow";

/// Compares every library under `crates/` that the release had with the same library now.
pub fn run() -> Result<()> {
    let checker = SEMVER_CHECKS.ensure()?;
    let released = released_interfaces()?;
    let present = describe_libraries(&project::root())?;
    let mut broken = Vec::new();
    for baseline in project::entries(&released) {
        let name = project::name(&baseline);
        let mut check = command(&checker);
        // The version number does not decide: no release may break a caller.
        check.args(["semver-checks", "--release-type=minor", "--baseline-rustdoc"]).arg(&baseline);
        if check.arg("--current-rustdoc").arg(present.join(&name)).run().is_err() {
            broken.push(name.trim_end_matches(".json").to_owned());
        }
    }
    ensure!(broken.is_empty(), "these libraries break callers of {RELEASE}: {}", broken.join(", "));
    println!("Every library still serves the callers of {RELEASE}.");
    Ok(())
}

/// A folder with rustdoc's JSON for each library of the release. It is made once for each compiler.
fn released_interfaces() -> Result<PathBuf> {
    let compiler = command("rustc").arg("--version").ask().context("rustc does not run")?;
    let kept = project::target().join(format!("compat/{RELEASE}-{}", project::short_hash(compiler.as_bytes())));
    if kept.is_dir() {
        return Ok(kept);
    }
    // Outside the checkout, or cargo would take it for a part of this workspace.
    let source = project::cache().join(format!("release-{RELEASE}"));
    let archive = source.with_extension("tar");
    fs::create_dir_all(&source)?;
    let exported = command("git").args(["archive", RELEASE, "--output"]).arg(&archive).run();
    exported.context("the release is not in this clone; fetch it with `git fetch --unshallow`")?;
    command("tar").arg("-xf").arg(&archive).current_dir(&source).run()?;
    fs::rename(describe_libraries(&source)?, &kept)?;
    Ok(kept)
}

/// Writes rustdoc's JSON for the libraries of a checkout, and returns its folder.
///
/// cargo-semver-checks could do this, but it would compile the dependencies again for each library.
fn describe_libraries(checkout: &Path) -> Result<PathBuf> {
    let target = project::target().join("compat");
    let written = target.join("doc");
    let described = target.join("described");
    for stale in [&written, &described].into_iter().filter(|folder| folder.exists()) {
        fs::remove_dir_all(stale)?;
    }
    let mut libraries = project::entries(&checkout.join("crates"));
    libraries.retain(|folder| folder.join("src/lib.rs").is_file());
    let packages: Vec<String> = libraries.iter().filter_map(|folder| project::package_name(folder)).collect();
    command("cargo")
        .args(["doc", "--lib", "--no-deps", "--locked"])
        .args(packages.iter().map(|name| format!("--package={name}")))
        .envs([("RUSTC_BOOTSTRAP", "1"), ("RUSTDOCFLAGS", RUSTDOC_FLAGS)])
        .env("CARGO_TARGET_DIR", &target)
        .current_dir(checkout)
        .run()?;
    fs::create_dir(&described)?;
    for file in packages.iter().map(|name| format!("{}.json", name.replace('-', "_"))) {
        fs::copy(written.join(&file), described.join(&file)).with_context(|| format!("rustdoc wrote no {file}"))?;
    }
    Ok(described)
}
