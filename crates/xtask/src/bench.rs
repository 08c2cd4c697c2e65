//! `cargo xtask bench`: builds the command and the site, and hands them to the scripts in `bench/`.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::dist::{self, Build};
use crate::project;
use crate::server::Server;
use crate::setup::{browsers, node, python};
use crate::shell::{Run, command};

const ENDINGS: [&str; 3] = ["py", "mjs", "sh"];

/// Each benchmark's name and script: `bench/NAME.EXT` or `bench/NAME/run.EXT`.
pub fn all() -> Vec<(String, PathBuf)> {
    let is_script = |path: &PathBuf| path.is_file() && ENDINGS.iter().any(|ending| has_ending(path, ending));
    let benchmark = |path: PathBuf| {
        let inside = ENDINGS.map(|ending| path.join(format!("run.{ending}")));
        Some((project::name(&path.with_extension("")), inside.into_iter().chain([path]).find(is_script)?))
    };
    project::entries(&project::root().join("bench")).into_iter().filter_map(benchmark).collect()
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own == ending)
}

/// Runs the benchmarks named in `only`, or all.
pub fn run(only: &[&str], build: Build) -> Result<()> {
    let mut benchmarks = all();
    let names: Vec<&str> = benchmarks.iter().map(|(name, _)| name.as_str()).collect();
    for name in only {
        ensure!(names.contains(name), "`{name}` is not a benchmark; there are {}", names.join(", "));
    }
    benchmarks.retain(|(name, _)| only.is_empty() || only.contains(&name.as_str()));
    let shared = project::shared();
    ensure!(shared.is_dir(), "the benchmarks read their data and the reference program from {}", shared.display());

    command("cargo").args(["build", "--release", "--package", "folsom-cli"]).run()?;
    let (site, python) = (dist::build(build)?, python::interpreter()?);
    let server = Server::start(&site, 0)?;
    let settings = [
        ("FOLSOM_BIN", project::target().join(format!("release/folsom{EXE_SUFFIX}"))),
        ("FOLSOM_CHROMIUM", browsers::chromium()?),
        ("FOLSOM_DIST", site),
        ("FOLSOM_PYTHON", python.clone()),
        ("FOLSOM_SHARED", shared),
    ];
    let mut failed = Vec::new();
    for (name, script) in benchmarks {
        println!("\n== {name} ==");
        if let Some(folder) = script.parent().filter(|folder| folder.join("package.json").is_file()) {
            node::packages(folder)?;
        }
        let mut runner = match script.extension().and_then(|ending| ending.to_str()) {
            Some("py") => command(&python),
            Some("mjs") => node::node()?,
            _ => command("bash"),
        };
        if runner.arg(script).envs(settings.clone()).env("FOLSOM_URL", &server.url).run().is_err() {
            failed.push(name);
        }
    }
    ensure!(failed.is_empty(), "failed: {}", failed.join(", "));
    Ok(())
}
