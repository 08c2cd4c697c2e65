//! Checks that the wasm modules agree on the features of the crates that they share; see `app/common-features`.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};

use crate::project;
use crate::setup::wasm::TARGET;
use crate::shell::{Run, command};

pub fn check() -> Result<()> {
    let programs = project::entries(&project::root().join("app"));
    let modules = programs.iter().filter(|folder| folder.join("src/main.rs").is_file());
    let packages: Vec<String> = modules.map(|folder| format!("--package=folsom-{}", project::name(folder))).collect();
    let together = crates_with_features(&packages)?;
    let mut drifted = BTreeSet::new();
    for package in packages {
        let alone = crates_with_features(&[package])?;
        drifted.extend(alone.difference(&together).filter_map(|line| line.split(' ').next().map(String::from)));
    }
    let names = Vec::from_iter(drifted).join(", ");
    ensure!(
        names.is_empty(),
        "these crates would be compiled twice: {names}. Add their features to app/common-features"
    );
    Ok(())
}

/// A line for each crate that building these packages in one run compiles: its name, version and features.
fn crates_with_features(packages: &[String]) -> Result<BTreeSet<String>> {
    let options = ["tree", "--target", TARGET, "--edges=normal,build", "--prefix=none", "--format={p} {f}"];
    let tree = command("cargo").args(options).args(packages).ask().context("`cargo tree` failed")?;
    Ok(tree.lines().map(|line| line.trim_end_matches("(*)").trim().to_owned()).collect())
}
