//! Any text as a link: what was understood of it is written and read back unchanged.
#![no_main]

use folsom_core::settings::Link;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (link, _) = Link::parse(text);
    assert_eq!(Link::parse(&link.fragment()), (link, Vec::new()));
});
