//! Why a file was refused.

use std::{fmt, io};

use serde::{Deserialize, Serialize};

const CANCELLED: &str = "reading was cancelled.";
const START_AGAIN: &str = "reading must start again.";

/// Displays as one line: the file, the line, the cause and the way out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReadError {
    pub file: String,
    /// Counted from 1, in the decompressed text.
    pub line: Option<u64>,
    /// The cause and the way out.
    pub message: String,
    /// The file's headers, if it was read that far, for choosing columns by hand.
    pub headers: Vec<String>,
    /// The key of the setting that resolves it, such as `date-order`.
    pub setting: Option<String>,
}

impl ReadError {
    /// Whether the progress callback stopped the reading.
    pub fn is_cancelled(&self) -> bool {
        self.message == CANCELLED
    }

    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    #[doc(hidden)]
    pub fn cancelled() -> Self {
        Self::new(CANCELLED)
    }

    /// The rows were only counted, and proved to be within the limits. It never reaches a caller of this crate.
    pub(crate) fn start_again() -> Self {
        Self::new(START_AGAIN)
    }

    pub(crate) fn must_start_again(&self) -> bool {
        self.message == START_AGAIN
    }

    pub(crate) fn damaged() -> Self {
        Self::new("the archive is damaged. Download or copy it again.")
    }

    pub(crate) fn at(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(crate) fn resolved_by(self, setting: &str) -> Self {
        Self { setting: Some(setting.into()), ..self }
    }

    pub(crate) fn in_file(self, name: &str) -> Self {
        Self { file: name.into(), ..self }
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::new("the file is cut off before its end. Download or copy it again."),
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => Self::damaged(),
            _ => {
                Self::new(format!("the file could not be read ({error}). Check that it is still there, and try again."))
            }
        }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let line = self.line.map(|line| format!(", line {line}")).unwrap_or_default();
        out.write_str(&format!("{}{line}: {}", self.file, self.message).replace(char::is_control, " "))
    }
}

impl std::error::Error for ReadError {}

/// A user's text in quotes, cut to a length that fits a message.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 48;
    let start: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{start}{}\"", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}

/// `1 row`, `2 rows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Counts one kind of flaw, and keeps its first case to show.
#[derive(Clone, Default)]
pub(crate) struct Tally {
    pub count: usize,
    pub line: u64,
    pub example: String,
}

impl Tally {
    pub fn add(&mut self, line: u64, text: &[u8]) {
        if self.count == 0 {
            (self.line, self.example) = (line, quoted(&crate::text::decode(text)));
        }
        self.count += 1;
    }

    /// `line 7: "text"`, marked as the first where there are more.
    pub fn first(&self) -> String {
        format!("{}line {}: {}", if self.count > 1 { "first at " } else { "" }, self.line, self.example)
    }
}
