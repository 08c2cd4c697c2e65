//! Results go to files or standard output; everything else goes to standard error, a line at a time.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail};
pub(crate) use folsom::disk::{Draft, draft_beside, put_in_place};
use same_file::Handle;

/// The `--format` of a subcommand that has no JSON.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum TableOrCsv {
    Table,
    Csv,
}

/// Every file that this run was given to read. No output may take the place of one.
static INPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Keeps these files from being written over.
pub(crate) fn protect(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) {
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner).extend(inputs.into_iter().map(Into::into));
}

/// Fails if an output is a protected file under any name, or two outputs are one file. Writing checks the former too;
/// this says so before the work is done.
pub(crate) fn check<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let mut earlier = Vec::new();
    for path in outputs {
        ensure_no_input(path)?;
        let is_stream = path.starts_with("/dev") || path.exists() && !path.is_file();
        let absolute = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        if !is_stream && earlier.contains(&absolute) {
            bail!("{} is named for two outputs. Give each its own file.", path.display());
        }
        earlier.push(absolute);
    }
    Ok(())
}

fn ensure_no_input(path: &Path) -> Result<()> {
    // Opening a pipe would wait for its other end.
    let handle = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let Some(output) = handle(path) else { return Ok(()) };
    let inputs = INPUTS.lock().unwrap_or_else(PoisonError::into_inner);
    if inputs.iter().any(|input| handle(input).is_some_and(|input| input == output)) {
        bail!(
            "{} is one of the inputs, so it was not written over. Choose another name for the output.",
            path.display()
        );
    }
    Ok(())
}

/// Writes a file whole or not at all, and makes its folder if need be.
pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    Ok(put_in_place([draft(path, fill)?])?)
}

/// One of several files that belong together, which waits to be [`put_in_place`] with the others.
pub(crate) fn draft(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Draft> {
    ensure_no_input(path)?;
    Ok(Draft::new(path, fill)?)
}

/// Makes Ctrl-C, or a request to end, take the unfinished files along.
#[cfg(unix)]
pub(crate) fn remove_drafts_when_stopped() -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGTERM};
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    std::thread::spawn(move || {
        let signal = signals.forever().next()?;
        // Dying of the signal, and not just exiting, tells a shell to stop its loop too.
        folsom::disk::without_drafts(|| signal_hook::low_level::emulate_default_handler(signal)).ok()
    });
    Ok(())
}

/// Writes to standard output. Unlike `print!`, it does not panic when the reader has left.
pub(crate) fn print(content: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(content.as_ref()).and_then(|()| out.flush()).context("the output could not be written")
}

pub(crate) fn warn(message: impl Display) {
    tell("warning", message);
}

pub(crate) fn note(message: impl Display) {
    tell("note", message);
}

/// CSV has fixed columns, so its label goes to standard error. `what` is a plural, such as "scores".
pub(crate) fn note_simulated(is_simulated: bool, what: &str) {
    if is_simulated {
        note(format!("These {what} are for simulated data."));
    }
}

/// One line, without the control characters that a file's name or a link may hold.
pub(crate) fn tell(level: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{level}: {}", message.to_string().replace(char::is_control, " "));
}
