//! The usual operators, as both of PyTorch's exporters write them. `training/operator_fixtures.py` makes the files.

use std::panic::catch_unwind;
use std::path::PathBuf;

use folsom_cnn::Model;

use crate::{assert_close, backends, noise, run};

#[test]
fn exported_operators_match_pytorch() {
    let files: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/exports")).unwrap().collect();
    assert_eq!(files.len(), 18);
    let input: Vec<f32> = noise().take(2 * 4 * 6 * 5).map(|x| x as f32).collect();
    let check = |path: &PathBuf| {
        let model = Model::read(std::fs::read(path).unwrap()).unwrap();
        let expected: Vec<f32> = model.metadata("expected").unwrap().split(',').map(|x| x.parse().unwrap()).collect();
        for backend in backends() {
            assert_close(&run(&model, &[4, 6, 5], &input, backend), &expected, 1e-4, &format!("{backend:?}"));
        }
    };
    let paths = files.into_iter().map(|file| file.unwrap().path());
    assert_eq!(paths.filter(|path| catch_unwind(|| check(path)).is_err()).collect::<Vec<_>>(), [] as [PathBuf; 0]);
}
