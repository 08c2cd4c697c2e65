//! Any text as an image's name, its time zone or its camera.
#![no_main]

use folsom_sky::{Finding, Optics, Zone, time_in_name};

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert!(time_in_name(text).is_none_or(|time| (315_532_800..4_102_444_800).contains(&time)));
    if let Ok(zone) = Zone::parse(text) {
        assert!(zone.stamps("20161106_013000.jpg", None).named.is_some());
    }
    let lens = Optics::choose(text, Finding::Border, None).ok().and_then(|optics| optics.lens);
    assert!(lens.is_none_or(|lens| lens.project(45.0, 90.0, [64, 64]).is_some_and(|[x, y]| (x + y).is_finite())));
});
