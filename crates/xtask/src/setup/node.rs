//! npm packages.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::once;
use crate::project;
use crate::shell::{Run, command, find};

const MISSING: &str = "Node.js 20 or later is needed, with npm: see https://nodejs.org";

pub fn node() -> Result<Command> {
    find("node").map(command).context(MISSING)
}

/// Installs the locked packages of the `package.json` in `folder`.
pub fn packages(folder: &Path) -> Result<()> {
    once(&folder.join("package-lock.json"), &folder.join("node_modules/.folsom-stamp"), || {
        command(find("npm").context(MISSING)?).args(["ci", "--no-audit", "--no-fund"]).current_dir(folder).run()
    })
}

/// A program from the packages in `tests/`.
pub fn tool(name: &str) -> Result<Command> {
    let folder = project::root().join("tests");
    packages(&folder)?;
    let ending = if cfg!(windows) { ".cmd" } else { "" };
    Ok(command(folder.join("node_modules/.bin").join(format!("{name}{ending}"))))
}
