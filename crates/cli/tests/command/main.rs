//! Runs the `folsom` command as a user would.

#![allow(clippy::unwrap_used)]

mod advanced;
mod camera;
mod completions;
mod fetch;
mod images;
mod keeping;
mod layouts;
mod links;
mod live;
mod many_stations;
mod misreads;
#[cfg(feature = "networks")]
mod networks;
mod own_reading;
mod pinned;
mod power;
mod refusals;
mod saved;
mod scores;
mod stations;
mod support;
#[cfg(feature = "networks")]
mod train;
mod verdict;
mod weather;
