//! The engine against ONNX Runtime's outputs, against plain references, and on bad files.
#![allow(clippy::unwrap_used)]

mod exports;
mod faults;
mod kernels;
mod zoo;

use std::io::Write;
use std::sync::LazyLock;

use folsom_cnn::onnx::Builder;
use folsom_cnn::{Backend, Device, Engine, Model};
use pollster::block_on;

/// A network that passes its `len` numbers through a ReLU.
fn relu(len: usize) -> Model {
    let mut builder = Builder::new(&[len]);
    let y = builder.node("Relu", &[Builder::INPUT], &[]);
    builder.finish(&y, &[len])
}

/// Whether there is any adapter, even a software one. In CI there must be.
fn has_gpu() -> bool {
    static FOUND: LazyLock<bool> = LazyLock::new(|| {
        let Err(error) = block_on(Engine::new(&relu(1), &[1], Backend::Gpu)) else { return true };
        assert!(
            error.to_string().contains("no WebGPU adapter") && std::env::var_os("FOLSOM_NO_SKIPS").is_none(),
            "{error}"
        );
        // Written directly, because the test runner hides what passing tests print.
        let _ = writeln!(std::io::stderr(), "skipped the GPU tests: {error}");
        false
    });
    *FOUND
}

fn backends() -> Vec<Backend> {
    if has_gpu() { vec![Backend::Cpu, Backend::Gpu] } else { vec![Backend::Cpu] }
}

/// Runs on this back end and no other.
fn run(model: &Model, dims: &[usize], input: &[f32], backend: Backend) -> Vec<f32> {
    let mut engine = block_on(Engine::new(model, dims, backend)).unwrap();
    let output = block_on(engine.run(input)).unwrap();
    assert_eq!(matches!(engine.device(), Device::Gpu { .. }), backend == Backend::Gpu, "ran on {}", engine.device());
    output
}

#[track_caller]
fn assert_close(got: &[f32], expected: &[f32], tolerance: f32, what: &str) {
    assert_eq!(got.len(), expected.len(), "{what}");
    for (at, (got, expected)) in got.iter().zip(expected).enumerate() {
        assert!((got - expected).abs() <= tolerance, "{what}: number {at} is {got}, not {expected}");
    }
}

/// Numbers from 0 to 1 by Knuth's multiplicative hash, as in the batch of the reference outputs.
fn noise() -> impl Iterator<Item = f64> {
    (0u32..).map(|at| f64::from(at.wrapping_mul(2_654_435_761)) / 4_294_967_296.0)
}
