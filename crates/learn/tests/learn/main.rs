//! The learners on their own, and the jobs made from a station's files.

#![allow(clippy::unwrap_used)]

mod future;
mod jobs;
mod learners;
mod station;
