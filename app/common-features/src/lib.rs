//! This crate has no code, and nothing of its dependencies is linked.
//!
//! Trunk runs cargo once for each wasm module, and cargo compiles a crate again whenever its features differ. Every
//! module depends on this crate, whose dependencies switch on all the features that any module needs.
//! `cargo xtask test features` names the crates whose features have drifted apart.
