//! Why something could not be done, in words for the user.

use std::path::PathBuf;

/// Displays as the cause, and where there is one, the way out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A table was refused.
    #[error(transparent)]
    Table(#[from] Box<folsom_read::ReadError>),
    /// The data, the settings or a saved model do not allow it.
    #[error(transparent)]
    Data(#[from] folsom_core::Error),
    /// The system refused. `action` is a past participle, such as "opened".
    #[error("{} could not be {action}: {cause}", path.display())]
    File { path: PathBuf, action: &'static str, cause: std::io::Error },
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn data(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        folsom_core::Error::new(cause, remedy).into()
    }
}
