//! Any bytes as a JPEG or PNG: a picture that can be measured, or a named cause.
#![no_main]

use folsom_sky::{Circle, cnn_input, decode, sky_features};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match decode(bytes) {
        // Larger pictures would only slow the search.
        Ok(picture) if picture.rgb().len() < 1 << 14 => {
            let circle = Circle::inscribed(picture.size());
            assert!(!sky_features(&picture, &circle).iter().any(|value| value.is_infinite()));
            assert_eq!(cnn_input(&picture, &circle, 8).size(), [8, 8]);
        }
        Ok(_) => {}
        Err(fault) => assert!(!fault.detail.is_empty()),
    }
});
