//! Why a file could not be converted.

use std::io;

use folsom_read::ReadError;

pub type Result<T> = std::result::Result<T, Refusal>;

#[derive(Debug)]
pub enum Refusal {
    /// The cause and the way out.
    Because(String),
    Cancelled,
}

impl Refusal {
    pub fn new(message: impl Into<String>) -> Self {
        Self::Because(message.into())
    }

    /// `what` is such as `Parquet file`.
    pub fn damaged(what: &str) -> Self {
        Self::new(format!("the {what} is cut off or damaged. Download or copy it again."))
    }

    pub fn over_limit(limit: String) -> Self {
        Self::new(format!("the file is over the limit of {limit}. Keep only the period and columns you need."))
    }

    pub fn nested_archive() -> Self {
        Self::new("this archive is inside another archive, or compressed again. Unpack it first.")
    }

    pub fn in_file(self, name: &str) -> ReadError {
        let error = match self {
            Self::Because(message) => ReadError { message, ..ReadError::default() },
            Self::Cancelled => ReadError::cancelled(),
        };
        ReadError { file: name.into(), ..error }
    }
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::Because(ReadError::from(error).message)
    }
}

/// The first few of a user's names, in quotes: `"a", "b", "c" and 2 more`.
pub fn listed(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 3;
    let shown: Vec<String> = names.iter().take(SHOWN).map(|name| quoted(name.as_ref())).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A user's text in quotes, cut to a length that fits a message.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 64;
    let start = &text[..text.floor_char_boundary(LONGEST)];
    format!("\"{}{}\"", start.replace(char::is_control, " "), if start.len() < text.len() { "…" } else { "" })
}
