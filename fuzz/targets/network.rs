//! Any bytes as an ONNX model, a .safetensors backbone or a .npy batch: an error, or an output of the promised length.
#![no_main]

use folsom_cnn::resnet::Backbone;
use folsom_cnn::{Backend, Engine, Model, npy};
use pollster::block_on;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok((dims, numbers)) = npy::read(bytes) {
        assert!(dims.contains(&0) || dims.iter().product::<usize>() == numbers.len());
    }
    drop(Backbone::read(bytes, 8));
    let Ok(model) = Model::read(bytes.to_vec()) else { return };
    let _ = (model.has_patterned_weights(), model.has_initial_weights(), model.parameters());
    let dims: Vec<usize> = model.input_dims().into_iter().skip(1).map(|dim| dim.unwrap_or(5)).collect();
    let Some(len @ ..1000) = dims.iter().try_fold(1usize, |len, &dim| len.checked_mul(dim)) else { return };
    let Ok(mut engine) = block_on(Engine::new(&model, &dims, Backend::Cpu)) else { return };
    assert_eq!(block_on(engine.run(&vec![0.5; 2 * len])).map(|output| output.len()), Ok(2 * engine.output_len()));
});
