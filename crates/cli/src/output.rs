//! Results go to files or standard output; everything else goes to standard error, a line at a time.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};
pub(crate) use folsom::disk::draft_beside;

/// Writes a file whole or not at all, and makes its folder if need be.
pub(crate) fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    Ok(folsom::disk::write(path, fill)?)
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
