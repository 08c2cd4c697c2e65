//! Any bytes as a tar archive of tables: well-formed tables or one-line refusals.
#![no_main]

mod converted;
mod tar_checksums;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| converted::check(&tar_checksums::with_checksums(bytes)));
