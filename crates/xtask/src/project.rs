//! Where things are.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Folders that hold nothing of ours.
const GENERATED: [&str; 5] = ["target", "dist", "node_modules", "__pycache__", "test-results"];

/// Read at run time, since clones may share one build of this program.
pub fn root() -> PathBuf {
    let own = env::var_os("CARGO_MANIFEST_DIR").map_or(PathBuf::from(env!("CARGO_MANIFEST_DIR")), PathBuf::from);
    own.ancestors().nth(2).unwrap_or(&own).to_owned()
}

pub fn target() -> PathBuf {
    root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Real measurements and reference results, which are not part of the repository.
pub fn shared() -> PathBuf {
    root().with_file_name("shared")
}

/// Installed tools, which outlive a checkout.
pub fn cache() -> PathBuf {
    let usual = || env::home_dir().unwrap_or_else(env::temp_dir).join(".cache").join("folsom-lab");
    env::var_os("FOLSOM_CACHE").map_or_else(usual, PathBuf::from)
}

/// The entries of `folder` in order of name; none if it does not exist.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// The files below `folder` as relative paths with slashes, apart from hidden and generated ones.
pub fn files(folder: &Path) -> Vec<String> {
    let below = |path: PathBuf| match name(&path) {
        name if name.starts_with('.') || GENERATED.contains(&name.as_str()) => Vec::new(),
        name if path.is_dir() => files(&path).iter().map(|file| format!("{name}/{file}")).collect(),
        name => vec![name],
    };
    entries(folder).into_iter().flat_map(below).collect()
}

pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

pub fn read_text(path: &Path) -> Result<String> {
    String::from_utf8(read(path)?).with_context(|| format!("{} is not UTF-8", path.display()))
}

pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, content).with_context(|| format!("cannot write {}", path.display()))
}

/// Twelve hex digits that change with `content`.
pub fn short_hash(content: &[u8]) -> String {
    hmac_sha256::Hash::hash(content)[..6].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The text between quotes after the first `key = ` in some TOML.
pub fn quoted<'a>(toml: &'a str, key: &str) -> Option<&'a str> {
    toml.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix(" = \"")?.strip_suffix('"'))
}

/// The name of the package in this folder.
pub fn package_name(folder: &Path) -> Option<String> {
    quoted(&read_text(&folder.join("Cargo.toml")).ok()?, "name").map(String::from)
}

/// Cargo's arguments for every package in a top-level folder.
pub fn packages(folder: &str) -> Vec<String> {
    let names = entries(&root().join(folder)).into_iter().filter_map(|path| package_name(&path));
    names.map(|name| format!("--package={name}")).collect()
}
