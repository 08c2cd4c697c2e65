//! Running other programs.

use std::env;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::project;

/// A command that starts in the project's root.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(project::root());
    command
}

/// The full path of a program on `PATH`.
pub fn find(program: &str) -> Option<PathBuf> {
    find_all(program).next()
}

/// Every program of this name on `PATH`, in order.
pub fn find_all(program: &str) -> impl Iterator<Item = PathBuf> {
    let endings: &[&str] = if cfg!(windows) { &[".exe", ".cmd"] } else { &[""] };
    let folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let candidates = move |folder: PathBuf| endings.iter().map(move |ending| folder.join(format!("{program}{ending}")));
    folders.into_iter().flat_map(candidates).filter(|path| path.is_file())
}

pub trait Run {
    /// Shows the command and its output, and fails unless it succeeds.
    fn run(&mut self) -> Result<()>;

    /// What the command prints, trimmed; `None` if it is missing or fails.
    fn ask(&mut self) -> Option<String>;
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        let program = project::name(self.get_program().as_ref());
        let line = self.get_args().fold(program, |line, word| format!("{line} {}", word.display()));
        eprintln!("$ {line}");
        let status = self.status().with_context(|| format!("cannot start `{line}`"))?;
        ensure!(status.success(), "`{line}` failed ({status})");
        Ok(())
    }

    fn ask(&mut self) -> Option<String> {
        let output = self.stdin(Stdio::null()).output().ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }
}
