//! The engine against PyTorch, and each architecture from its first step to its ONNX file.
#![allow(clippy::unwrap_used)]

mod architectures;
mod pytorch;

use folsom_autodiff::Backend;

/// The GPU is among them if there is any adapter, even a software one. In CI there must be.
fn backends() -> Vec<Backend> {
    match pollster::block_on(folsom_cnn::gpu::Adapter::start(true)) {
        Ok(_) => vec![Backend::Cpu, Backend::Gpu],
        Err(error) => {
            assert!(std::env::var_os("FOLSOM_NO_SKIPS").is_none(), "{error}");
            // Written directly, because the test runner hides what passing tests print.
            let _ = std::io::Write::write_all(&mut std::io::stderr(), b"skipped the GPU tests: there is no adapter\n");
            vec![Backend::Cpu]
        }
    }
}

/// Within a thousandth of the largest expected number.
#[track_caller]
fn assert_close(got: &[f32], expected: &[f32], what: &str) {
    assert_eq!(got.len(), expected.len(), "{what}");
    let tolerance = 1e-3 * expected.iter().fold(0f32, |most, number| most.max(number.abs()));
    for (at, (got, expected)) in got.iter().zip(expected).enumerate() {
        assert!((got - expected).abs() <= tolerance, "{what}: number {at} is {got}, not {expected}");
    }
}
