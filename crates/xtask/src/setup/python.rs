//! A Python environment with the linters and the benchmarks' peers.

use std::path::PathBuf;

use anyhow::Result;

use super::{debian, once};
use crate::project;
use crate::shell::{Run, command};

/// The environment's interpreter.
pub fn interpreter() -> Result<PathBuf> {
    let folder = project::cache().join("venv");
    let (system, inside) = if cfg!(windows) { ("python", "Scripts/python.exe") } else { ("python3", "bin/python") };
    let (python, requirements) = (folder.join(inside), project::root().join("bench/requirements.txt"));
    once(&requirements, &folder.join(".folsom-stamp"), || {
        if command(&python).args(["-m", "pip", "--version"]).ask().is_none() {
            if command(system).args(["-c", "import ensurepip"]).ask().is_none() {
                debian::install(&["python3", "python3-venv"])?;
            }
            command(system).args(["-m", "venv", "--clear"]).arg(&folder).run()?;
        }
        command(&python)
            .args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"])
            .arg(&requirements)
            .run()
    })?;
    Ok(python)
}
