//! The eleven reference networks.

use folsom_cnn::{Backend, Model};
use folsom_testkit::shared;

use crate::{assert_close, has_gpu, noise, run};

/// Checks the networks whose names `wanted` accepts, and returns how many there were.
fn check(backend: Backend, wanted: fn(&str) -> bool) -> usize {
    let table = std::fs::read_to_string(shared("models/expected.csv")).unwrap();
    let rows = table.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|cells| wanted(cells[0])).collect();
    for cells in &rows {
        let model = Model::read(std::fs::read(shared(&format!("models/{}.onnx.gz", cells[0]))).unwrap()).unwrap();
        assert!(model.has_patterned_weights(), "{} is not seen to be untrained", cells[0]);
        let dims: Vec<usize> = cells[1].split('x').map(|side| side.parse().unwrap()).collect();
        let len: usize = dims.iter().product();
        let gain = |at: usize| (at / len + 1) as f64 / 3.0;
        let batch: Vec<f32> = noise().take(3 * len).enumerate().map(|(at, x)| (x * gain(at)) as f32).collect();
        let expected: Vec<f32> = cells[2..].iter().map(|cell| cell.parse().unwrap()).collect();
        assert_close(&run(&model, &dims, &batch, backend), &expected, 1e-3, cells[0]);
    }
    rows.len()
}

#[test]
#[ignore = "needs ../shared"]
fn all_match_onnx_runtime_on_the_cpu() {
    assert_eq!(check(Backend::Cpu, |_| true), 11);
}

#[test]
#[ignore = "needs ../shared"]
fn small_ones_match_onnx_runtime_on_the_gpu() {
    assert!(!has_gpu() || check(Backend::Gpu, |name| ["unet", "sunset"].contains(&name)) == 2);
}

#[test]
#[ignore = "takes minutes on a software adapter"]
fn slow_all_match_onnx_runtime_on_the_gpu() {
    assert_eq!(check(Backend::Gpu, |_| true), 11);
}
