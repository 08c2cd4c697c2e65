//! Items of the first release that the project itself no longer uses.
#![allow(deprecated)]

use crate::download::Cause;

/// Why a download failed.
#[deprecated(note = "use `download::Cause`, which tells more causes apart")]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Unreachable,
    Status(u16),
    Cut,
    WrongChecksum,
}

impl Failure {
    /// One sentence that names the file and the cause.
    pub fn describe(&self, name: &str) -> String {
        let cause = match self {
            Self::Unreachable => Cause::Unreachable("you may be offline".into()),
            Self::Status(status) => Cause::Status(*status, None),
            Self::Cut => Cause::Cut,
            Self::WrongChecksum => Cause::WrongChecksum,
        };
        cause.describe(name)
    }
}
