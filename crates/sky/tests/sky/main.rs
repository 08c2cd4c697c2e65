//! Tests of the crate through its public functions, in one program to link once.
#![allow(clippy::unwrap_used)]

mod archives;
mod build;
mod choices;
mod faults;
mod formats;
mod lens;
mod pixels;
mod properties;
mod real;
mod sample;
mod times;
