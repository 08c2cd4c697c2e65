//! `folsom score` and `folsom forecast`.

pub(crate) mod forecast;
pub(crate) mod score;
