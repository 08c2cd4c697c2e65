//! Building the static site.

mod offline;
mod policy;
mod workers;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};

use crate::project;
use crate::setup::node;
use crate::setup::wasm::Toolchain;
use crate::shell::Run;

#[derive(Clone, Copy, PartialEq)]
pub enum Build {
    /// [`Self::Quick`], with a service worker that does not wait to take over from the last build's.
    Served,
    /// Optimised where it computes, but neither linked for size nor shrunk.
    Quick,
    /// What is published.
    Full,
}

/// Builds `dist/`, and returns its path. Every address in it is relative, so it works under any sub-path.
/// A build that fails leaves the last one in place.
pub fn build(build: Build) -> Result<PathBuf> {
    let draft = project::root().join(".dist-draft");
    compile(build, &draft)?;
    let id = build_id(&draft)?;
    workers::pin(&draft, &id)?;
    let index = draft.join("index.html");
    let html = offline::register(&draft, &project::read_text(&index)?)?;
    let html = html.replacen("<title>", &format!("<meta name=\"folsom-build\" content=\"{id}\">\n<title>"), 1);
    project::write(&index, policy::add(&html)?)?;
    offline::write_service_worker(&draft, build)?;

    let folder = project::root().join("dist");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::rename(draft, &folder)?;
    Ok(folder)
}

fn compile(build: Build, folder: &Path) -> Result<()> {
    let toolchain = Toolchain::ensure()?;
    // Trunk runs offline, so that it uses our wasm-bindgen; it then keeps cargo from downloading too.
    toolchain.command("cargo").args(["fetch", "--quiet"]).run()?;
    toolchain
        .trunk()?
        .args(["build", "--offline=true", "--release=false", "--no-sri=true", "--public-url=./", "--cargo-profile"])
        .arg(if build == Build::Full { "web" } else { "quick" })
        .arg("--dist")
        .arg(folder)
        .run()?;
    if build == Build::Full {
        modules(folder).iter().try_for_each(|module| shrink(module))?;
    }
    Ok(())
}

fn modules(folder: &Path) -> Vec<PathBuf> {
    project::files(folder).iter().filter(|file| file.ends_with(".wasm")).map(|file| folder.join(file)).collect()
}

/// A hash of the compiled modules, which the page and the workers must agree on.
fn build_id(folder: &Path) -> Result<String> {
    let contents = modules(folder).iter().map(|module| project::read(module)).collect::<Result<Vec<_>>>()?;
    Ok(project::short_hash(&contents.concat()))
}

/// Runs wasm-opt on a module in place. It is slow, so the last result for each module is kept.
fn shrink(module: &Path) -> Result<()> {
    const OPTIONS: [&str; 9] = [
        "-O2",
        // A browser optimises a function between its calls, so a hot loop must not move into a caller that runs once.
        "--one-caller-inline-max-function-size=20",
        // The features that rustc enables, named because stripping drops the module's own list of them.
        "--enable-simd",
        "--enable-bulk-memory",
        "--enable-multivalue",
        "--enable-mutable-globals",
        "--enable-nontrapping-float-to-int",
        "--enable-reference-types",
        "--enable-sign-ext",
    ];
    let name = project::name(module);
    let stem = name.rsplit_once('-').filter(|(_, tail)| is_hashed(tail)).map_or(name.as_str(), |(stem, _)| stem);
    let folder = project::target().join("wasm-opt").join(stem);
    let kept = folder.join(project::short_hash(&[project::read(module)?, OPTIONS.concat().into()].concat()));
    if !kept.is_file() {
        project::entries(&folder).iter().try_for_each(fs::remove_file)?;
        fs::create_dir_all(&folder)?;
        let unfinished = folder.join("unfinished");
        node::tool("wasm-opt")?.args(OPTIONS).arg(module).arg("-o").arg(&unfinished).run()?;
        fs::rename(unfinished, &kept)?;
    }
    project::write(module, project::read(&kept)?)
}

/// Whether `tail` starts with the hash that Trunk puts in a name.
fn is_hashed(tail: &str) -> bool {
    tail.chars().take_while(char::is_ascii_hexdigit).count() >= 10
}

/// A hash as content security policies and `fetch` take it.
fn integrity(content: &[u8]) -> String {
    format!("sha256-{}", BASE64_STANDARD.encode(hmac_sha256::Hash::hash(content)))
}
