//! The NAM weather model's own forecast, where it is loaded and forecasts the target.

use crate::registry::Method;

pub(super) const METHOD: Method =
    Method::Reference(|split| Some(split.reference()).filter(|forecast| forecast.model == "nam"));
