//! The browsers that tests drive, installed where there are none.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{debian, node};
use crate::project;
use crate::shell::{Run, find};

/// The one that the tests will find.
pub fn chromium() -> Result<PathBuf> {
    node::packages(&project::root().join("tests"))?;
    let look = || {
        let path = node::node().ok()?.arg("tests/support/chromium.mjs").ask()?;
        Some(PathBuf::from(path)).filter(|path| path.is_file())
    };
    if let Some(path) = look() {
        return Ok(path);
    }
    if debian::install(&["chromium", "fonts-liberation"]).is_err() {
        node::tool("playwright")?.args(["install", "chromium"]).run()?;
    }
    look().context("found no Chromium: set FOLSOM_CHROMIUM to the path of Chromium or Chrome")
}

pub fn firefox() -> Result<PathBuf> {
    let look = || env::var_os("FOLSOM_FIREFOX").map(PathBuf::from).or_else(|| find("firefox-esr").or(find("firefox")));
    if look().is_none() {
        debian::install(&["firefox-esr"])?;
    }
    look().context("found no Firefox: set FOLSOM_FIREFOX to its path")
}

/// The WebDriver server of WebKitGTK, whose browser needs a virtual screen.
pub fn webkit_driver() -> Result<PathBuf> {
    let look = || find("xvfb-run").and(find("xauth")).and(find("WebKitWebDriver"));
    if look().is_none() {
        debian::install(&["webkit2gtk-driver", "xvfb", "xauth"])?;
    }
    look().context("found no WebKitWebDriver with xvfb-run")
}
