//! The mask, the flow and the wind, on real frames and on the simulator's.
#![allow(clippy::unwrap_used)]

mod real;
mod simulated;
