//! `cargo xtask test`.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::dist::{self, Build};
use crate::features;
use crate::project::{self, packages};
use crate::setup::tools::GECKODRIVER;
use crate::setup::wasm::{TARGET, Toolchain};
use crate::setup::{self, browsers, node, python};
use crate::shell::{Run, command};

/// Runs the steps named in `only`, or all. A failed step does not stop the others.
pub fn run(only: &[&str], build: Build, playwright_arguments: &[String]) -> Result<()> {
    let steps: [(&str, &dyn Fn() -> Result<()>); 9] = [
        ("format", &format),
        ("scripts", &scripts),
        ("python", &python),
        ("workflows", &workflows),
        ("features", &features::check),
        ("clippy", &clippy),
        ("native", &native),
        ("browser", &|| browser(build, playwright_arguments)),
        ("engines", &|| engines(build)),
    ];
    let names = steps.map(|(name, _)| name);
    for name in only {
        ensure!(names.contains(name), "`{name}` is not a step; the steps are {}", names.join(", "));
    }
    let (mut summary, mut failed) = (String::new(), Vec::new());
    for (name, step) in steps.into_iter().filter(|(name, _)| only.is_empty() || only.contains(name)) {
        eprintln!("\n== {name} ==");
        let start = Instant::now();
        let verdict = step().map_or_else(
            |error| {
                failed.push(name);
                format!("FAILED: {error:#}")
            },
            |()| "ok".into(),
        );
        summary += &format!("{name:10}{:5} s  {verdict}\n", start.elapsed().as_secs());
    }
    eprint!("\n{summary}");
    ensure!(failed.is_empty(), "failed: {}", failed.join(", "));
    Ok(())
}

fn format() -> Result<()> {
    setup::cargo_component("fmt", "rustfmt")?;
    command("cargo").args(["fmt", "--all", "--check"]).run()
}

fn scripts() -> Result<()> {
    let linted = node::tool("biome")?.args(["ci", "--error-on-warnings"]).run();
    linted.and(node::tool("tsc")?.args(["--project", "tests"]).run())
}

fn python() -> Result<()> {
    let python = python::interpreter()?;
    let module = |words: &[&str]| command(&python).arg("-m").args(words).run();
    let mut outcome = module(&["ruff", "check"]).and(module(&["ruff", "format", "--check"]));
    // Folder by folder, since scripts in different ones share names.
    let mut scripts = project::files(&project::root());
    scripts.retain(|file| file.ends_with(".py"));
    scripts.sort_by_key(|file| folder_of(file).to_owned());
    for group in scripts.chunk_by(|a, b| folder_of(a) == folder_of(b)) {
        let cache = project::target().join("mypy");
        outcome = outcome.and(command(&python).args(["-m", "mypy", "--cache-dir"]).arg(cache).args(group).run());
    }
    outcome
}

fn folder_of(file: &str) -> &str {
    file.rsplit_once('/').map_or("", |(folder, _)| folder)
}

fn workflows() -> Result<()> {
    let Some(actionlint) = optional("the workflows", setup::actionlint())? else { return Ok(()) };
    command(actionlint).run()
}

/// A program that some machines cannot get. Without it `what` is skipped, unless FOLSOM_NO_SKIPS forbids that.
fn optional(what: &str, program: Result<PathBuf>) -> Result<Option<PathBuf>> {
    match program {
        Err(cause) if may_skip() => {
            eprintln!("Skipped {what}: {cause:#}.");
            Ok(None)
        }
        program => program.map(Some).with_context(|| format!("FOLSOM_NO_SKIPS forbids skipping {what}")),
    }
}

fn may_skip() -> bool {
    std::env::var_os("FOLSOM_NO_SKIPS").is_none()
}

fn clippy() -> Result<()> {
    const STRICT: [&str; 3] = ["--", "-D", "warnings"];
    setup::cargo_component("clippy", "clippy")?;
    let options = ["clippy", "--profile=quick", "--keep-going"];
    let mut native = command("cargo");
    native.args(options).args(["--all-targets", "--all-features", "--package=folsom-fuzz"]).args(packages("crates"));
    // Nothing is linked, so libFuzzer need not be compiled.
    let native = native.env("CUSTOM_LIBFUZZER_PATH", "unused/libfuzzer.a").args(STRICT).run();
    let mut wasm = Toolchain::ensure()?.command("cargo");
    native.and(wasm.args(options).args(["--target", TARGET]).args(packages("app")).args(STRICT).run())
}

fn native() -> Result<()> {
    setup::vulkan()?;
    let cargo_test = |kind: &str| {
        let mut cargo = command("cargo");
        cargo.args(["test", "--profile=quick", "--no-fail-fast", kind]).args(packages("crates"));
        cargo
    };
    let has_shared = project::shared().is_dir();
    ensure!(
        has_shared || may_skip(),
        "../shared is missing, and FOLSOM_NO_SKIPS forbids skipping the tests that read it"
    );
    let mut tests = cargo_test("--tests");
    if has_shared {
        // Tests that take minutes are ignored too. Their names start with `slow_`.
        tests.args(["--", "--include-ignored", "--skip", "::slow_"]);
    }
    // Doctests run apart, since `--include-ignored` would also compile the examples that are marked `ignore`.
    let outcome = tests.run().and(cargo_test("--doc").run());
    if !has_shared {
        eprintln!("Skipped the tests that are marked \"needs ../shared\": that folder is missing.");
    }
    outcome
}

fn browser(build: Build, arguments: &[String]) -> Result<()> {
    playwright(build)?.args(arguments).run()
}

/// Holds Firefox, WebKit and the command to Chromium's results.
fn engines(build: Build) -> Result<()> {
    let mut playwright = playwright(build)?;
    if let Some(firefox) = optional("Firefox", browsers::firefox())? {
        playwright.envs([("FOLSOM_FIREFOX", firefox), ("FOLSOM_GECKODRIVER", GECKODRIVER.ensure()?)]);
    }
    playwright.env("FOLSOM_WEBKIT_DRIVER", optional("WebKit", browsers::webkit_driver())?.unwrap_or_default());
    // As the native tests build it, so that nothing is compiled again with other features.
    command("cargo").args(["test", "--profile=quick", "--no-run", "--test=command"]).args(packages("crates")).run()?;
    playwright.env("FOLSOM_BIN", project::target().join(format!("quick/folsom{EXE_SUFFIX}")));
    playwright.arg("--config=engines").run()
}

/// Builds the site, and returns the command that tests it.
fn playwright(build: Build) -> Result<Command> {
    let chromium = browsers::chromium()?;
    let site = dist::build(build)?;
    let mut playwright = node::tool("playwright")?;
    playwright.envs([("FOLSOM_CHROMIUM", chromium), ("FOLSOM_DIST", site)]).current_dir(project::root().join("tests"));
    playwright.arg("test");
    Ok(playwright)
}
