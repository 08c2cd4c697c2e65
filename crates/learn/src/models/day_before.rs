//! The same block of the latest day that had been measured, in the next-day range.

use folsom_core::split::DAY_BEFORE;

use crate::registry::Method;

pub(super) const METHOD: Method =
    Method::Reference(|split| Some(split.reference()).filter(|forecast| forecast.model == DAY_BEFORE));
