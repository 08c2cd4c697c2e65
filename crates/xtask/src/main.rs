//! `cargo xtask`: the project's chores. Each one first installs whatever it needs and the machine lacks.

mod bench;
mod checks;
mod compat;
mod dist;
mod features;
mod project;
mod server;
mod setup;
mod shell;
mod watch;

use std::process::ExitCode;

use anyhow::{Context, Result, bail};

use dist::Build;

const USAGE: &str = "\
cargo xtask serve [--port N] [--full]   Serve the page, and rebuild it when a source changes (--full: as dist does)
cargo xtask dist [--quick]              Build the static site into dist/ (--quick: larger, but sooner)
cargo xtask test [STEP...] [--full] [-- PLAYWRIGHT-ARGUMENTS]
                                        Run every check, or some of: format scripts python workflows features clippy
                                        native browser engines (--full: browsers get the build that is published)
cargo xtask compat                      Check that no library breaks a caller of the last release
cargo xtask bench [NAME...] [--quick]   Time Folsom Lab beside its peers; --list names the benchmarks

Tools are kept in FOLSOM_CACHE (~/.cache/folsom-lab). FOLSOM_CHROMIUM and FOLSOM_FIREFOX name the browsers.";

fn main() -> ExitCode {
    match run(std::env::args().skip(1).collect()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(mut words: Vec<String>) -> Result<()> {
    let passed_on = words.iter().position(|word| word == "--").map(|at| words.split_off(at)).unwrap_or_default();
    let mut flag = |name: &str| words.extract_if(.., |word| word == name).count() > 0;
    let (help, quick, full, list) = (flag("--help") | flag("-h"), flag("--quick"), flag("--full"), flag("--list"));
    let build = if quick { Build::Quick } else { Build::Full };
    let served = if full { Build::Full } else { Build::Served };
    let tested = if full { Build::Full } else { Build::Quick };
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        _ if help => println!("{USAGE}"),
        [] | ["help"] => println!("{USAGE}"),
        ["serve"] => server::serve(served, None)?,
        ["serve", "--port", port] => server::serve(served, Some(port.parse().context("--port takes a port number")?))?,
        ["dist"] => println!("The site is in {}", dist::build(build)?.display()),
        ["test", ref steps @ ..] => checks::run(steps, tested, passed_on.get(1..).unwrap_or_default())?,
        ["compat"] => compat::run()?,
        ["bench"] if list => bench::all().iter().for_each(|(name, _)| println!("{name}")),
        ["bench", ref names @ ..] => bench::run(names, build)?,
        _ => bail!("`{}` is not a task\n\n{USAGE}", words.join(" ")),
    }
    Ok(())
}
