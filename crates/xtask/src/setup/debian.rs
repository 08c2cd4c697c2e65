//! System packages, on Debian and its kin.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell::{Run, command, find};

pub fn is_here() -> bool {
    find("apt-get").is_some()
}

/// A command that runs as root, through `sudo` if need be.
pub fn as_root(program: &str) -> Command {
    let is_root = command("id").arg("-u").ask().is_some_and(|id| id == "0");
    let mut elevated = command(if is_root { "env" } else { "sudo" });
    elevated.args(["DEBIAN_FRONTEND=noninteractive", program]);
    elevated
}

pub fn install(packages: &[&str]) -> Result<()> {
    ensure!(is_here(), "please install your system's equivalent of {}", packages.join(", "));
    let is_installed = |package: &&str| {
        command("dpkg-query").args(["-W", "-f=${db:Status-Status}", package]).ask().is_some_and(|s| s == "installed")
    };
    if packages.iter().all(is_installed) {
        return Ok(());
    }
    as_root("apt-get").args(["update", "-qq"]).run()?;
    as_root("apt-get").args(["install", "-y", "-qq", "--no-install-recommends"]).args(packages).run()
}
