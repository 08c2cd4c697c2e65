/// Why a network could not be loaded or run. Messages complete a sentence that starts with the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The bytes are cut short, or are not of the expected format.
    #[error("{0}")]
    Damaged(String),
    /// One of the [`crate::limits`] is passed.
    #[error("too large: {0}")]
    TooLarge(String),
    /// The network uses operators that the engine lacks, listed by name.
    #[error("unsupported ONNX operator {0}. Export the network without it")]
    UnsupportedOperator(String),
    /// The network is well formed as a file, but cannot be computed.
    #[error("{0}")]
    Invalid(String),
    /// The input does not fit the network.
    #[error("wrong shape: {0}")]
    WrongShape(String),
    /// The GPU is missing, or failed.
    #[error("{0}")]
    Gpu(String),
}

/// A result with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Returns [`Error::Invalid`] with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)));
        }
    };
}
pub(crate) use require;
