//! The physical chain on the weather forecast, in the next-day range.

use crate::registry::Method;

pub(super) const METHOD: Method = Method::Reference(|split| split.chain());
