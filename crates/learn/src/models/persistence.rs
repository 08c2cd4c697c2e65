//! Smart persistence: the last clear-sky index, times the clear sky ahead.

use crate::registry::Method;

pub(super) const METHOD: Method = Method::Reference(|split| Some(split.persistence()));
