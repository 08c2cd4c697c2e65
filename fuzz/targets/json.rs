//! Any bytes as JSON: well-formed tables or a one-line refusal.
#![no_main]

mod converted;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| converted::check(bytes));
