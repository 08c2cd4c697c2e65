//! Bad files, wrong shapes and a failing GPU.

use std::io::Write;

use folsom_cnn::onnx::Attribute::Ints;
use folsom_cnn::onnx::Builder;
use folsom_cnn::resnet::Backbone;
use folsom_cnn::{Backend, Device, Engine, Model, limits, npy};
use pollster::block_on;

use crate::{has_gpu, noise, relu};

fn small_network() -> Model {
    let mut builder = Builder::new(&[3, 8, 8]);
    let weights: Vec<f32> = noise().take(4 * 27).map(|x| x as f32).collect();
    let weights = builder.floats(&[4, 3, 3, 3], &weights);
    let conv = builder.node("Conv", &[Builder::INPUT, &weights], &[("pads", Ints(&[1; 4]))]);
    let pool = builder.node("MaxPool", &[&conv], &[("kernel_shape", Ints(&[2, 2])), ("strides", Ints(&[2, 2]))]);
    let shape = builder.integers(&[-1, 64]);
    let y = builder.node("Reshape", &[&pool, &shape], &[]);
    builder.finish(&y, &[64])
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn refusal(bytes: Vec<u8>) -> String {
    Model::read(bytes).unwrap_err().to_string()
}

#[test]
fn a_file_cut_anywhere_is_refused_as_truncated() {
    let plain = small_network().write();
    for file in [gzip(&plain), plain] {
        assert!(Model::read(file.clone()).is_ok());
        for cut in 2..file.len() {
            assert!(refusal(file[..cut].to_vec()).contains("truncated"), "cut at {cut}");
        }
    }
}

#[test]
fn a_changed_byte_gives_an_error_or_a_result_but_no_panic() {
    let file = small_network().write();
    let mut refused = 0;
    for (at, flip) in (0..file.len()).flat_map(|at| [1, 4, 0x7f].map(|flip| (at, flip))) {
        let mut changed = file.clone();
        changed[at] ^= flip;
        let engine = Model::read(changed).and_then(|model| block_on(Engine::new(&model, &[3, 8, 8], Backend::Cpu)));
        refused += usize::from(engine.and_then(|mut engine| block_on(engine.run(&[0.5; 192]))).is_err());
    }
    assert!(refused > 100);
}

#[test]
fn a_small_file_that_unpacks_past_the_limit_is_refused() {
    let file = gzip(&vec![0; 1 << 20]).repeat((limits::FILE_BYTES >> 20) + 1);
    assert_eq!(refusal(file), "too large: a model may take 512 MB once decompressed");
}

#[test]
fn too_many_operators_are_refused_before_any_is_decoded() {
    // A graph of one operator whose name is not UTF-8. Graphs in a row merge into one.
    let graph = [0x3a, 5, 0x0a, 3, 0x1a, 1, 0xff];
    assert_eq!(refusal(graph.repeat(limits::OPERATORS)), "this is not an ONNX model");
    assert_eq!(refusal(graph.repeat(limits::OPERATORS + 1)), "too large: a model may have 20000 operators");
}

#[test]
fn too_many_tensors_are_refused_before_any_is_decoded() {
    // A graph of one tensor whose name is not UTF-8.
    let graph = [0x3a, 5, 0x2a, 3, 0x42, 1, 0xff];
    assert_eq!(refusal(graph.repeat(limits::WEIGHT_TENSORS)), "this is not an ONNX model");
    let expected = "too large: a model may have 100000 tensors of weights";
    assert_eq!(refusal(graph.repeat(limits::WEIGHT_TENSORS + 1)), expected);
}

#[test]
fn too_many_small_parts_are_refused_before_any_is_decoded() {
    let many = |tag| field(tag, &[]).repeat(limits::PARTS);
    let within = |tags: &[u32], content| tags.iter().rev().fold(content, |inner: Vec<u8>, &tag| field(tag, &inner));
    let expected = "too large: a model may have 2000000 names, attributes and other parts";
    assert_eq!(refusal(within(&[7, 1], many(5))), expected, "an operator's attributes");
    assert_eq!(refusal(within(&[7, 1], many(1))), expected, "an operator's inputs");
    assert_eq!(refusal(within(&[7, 12, 2, 1, 2], many(1))), expected, "an output's dimensions");
    assert_eq!(refusal([many(14), many(8)].concat()), expected, "metadata and opsets");

    let integers = within(&[7, 5, 7], vec![1; limits::TENSOR_LEN + 1]);
    assert_eq!(refusal(integers), "too large: a model may have 134217728 listed integers");
}

/// A protobuf field that holds a message, a text or packed numbers.
fn field(tag: u32, content: &[u8]) -> Vec<u8> {
    let mut field = Vec::new();
    prost::encoding::bytes::encode(tag, &content.to_vec(), &mut field);
    field
}

#[test]
fn a_network_that_would_fill_the_memory_is_refused() {
    let mut builder = Builder::new(&[1, 8, 8]);
    let repeats = builder.integers(&[1, 1, 50_000, 50_000]);
    let y = builder.node("Tile", &[Builder::INPUT, &repeats], &[]);
    let error = block_on(Engine::new(&builder.finish(&y, &[1]), &[1, 8, 8], Backend::Cpu)).err().unwrap();
    assert!(error.to_string().starts_with("too large"), "{error}");
}

/// Found by fuzzing: one changed size in a 4 kB export took over 3 GB.
#[test]
fn a_wrong_size_in_the_arithmetic_on_shapes_is_refused_at_once() {
    let refusal = |operator, seed: &[&[i64]], sizes: &[i64]| {
        let mut builder = Builder::new(&[4]);
        let inputs: Vec<String> = seed.iter().chain([&sizes]).map(|numbers| builder.integers(numbers)).collect();
        builder.node(operator, &inputs.iter().map(String::as_str).collect::<Vec<_>>(), &[]);
        let y = builder.node("Relu", &[Builder::INPUT], &[]);
        block_on(Engine::new(&builder.finish(&y, &[4]), &[4], Backend::Cpu)).err().map(|error| error.to_string())
    };
    let long = "too large: a tensor of shape [83820548] is over the limit of 16777216 on one axis";
    for (operator, seed) in [("ConstantOfShape", &[][..]), ("Expand", &[&[0][..]]), ("Tile", &[&[0][..]])] {
        assert_eq!(refusal(operator, seed, &[4]), None, "{operator}");
        assert_eq!(refusal(operator, seed, &[83_820_548]).as_deref(), Some(long), "{operator}");
    }
}

/// Found by fuzzing: this took 2 GB before it was refused.
#[test]
fn a_small_file_cannot_ask_for_huge_index_tables() {
    let resized = |height| {
        let mut builder = Builder::new(&[4, 6, 5]);
        let sizes = builder.integers(&[1, 4, height, 8]);
        let y = builder.node("Resize", &[Builder::INPUT, "", "", &sizes], &[]);
        block_on(Engine::new(&builder.finish(&y, &[1]), &[4, 6, 5], Backend::Cpu)).map(|engine| engine.output_len())
    };
    assert_eq!(resized(7000), Ok(4 * 7000 * 8));
    let error = resized(2_424_839).unwrap_err().to_string();
    assert!(error.starts_with("too large: loading takes over 67"), "{error}");
}

#[test]
fn unsupported_operators_are_named() {
    let mut builder = Builder::new(&[4]);
    let x = builder.node("LSTM", &[Builder::INPUT], &[]);
    let y = builder.node("Einsum", &[&x], &[]);
    assert!(refusal(builder.finish(&y, &[4]).write()).contains("unsupported ONNX operator Einsum, LSTM"));
}

#[test]
fn images_of_another_shape_are_refused_with_both_shapes() {
    let error = block_on(Engine::new(&small_network(), &[8, 8, 3], Backend::Cpu)).err().unwrap();
    assert_eq!(error.to_string(), "wrong shape: the network takes images of 3 x 8 x 8, not 8 x 8 x 3");
}

#[test]
fn other_formats_are_named() {
    assert!(refusal(b"PK\x03\x04".to_vec()).contains("checkpoint"));
    assert!(refusal(Vec::new()).contains("empty"));
    let weights = |json: &str| [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat();
    assert!(Backbone::read(&weights("{}"), 64).unwrap_err().to_string().contains("no tensor conv1.weight"));
    let cut = weights(r#"{"a":{"dtype":"F32","shape":[2],"data_offsets":[0,8]}}"#);
    assert!(Backbone::read(&cut, 64).unwrap_err().to_string().contains("truncated"));
}

#[test]
fn arrays_are_read_or_refused_with_the_cause() {
    let array = |descr: &str, order: &str, data: &[u8]| {
        let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': (1, 2), }}\n");
        npy::read(&[b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat())
    };
    let doubles = [1.5f64.to_le_bytes(), 2f64.to_le_bytes()].concat();
    assert_eq!(array("<f8", "False", &doubles), Ok((vec![1, 2], vec![1.5, 2.0])));
    assert!(array("<f8", "False", &doubles[..9]).unwrap_err().to_string().contains("truncated"));
    assert!(array("<f8", "True", &doubles).unwrap_err().to_string().contains("Fortran"));
    assert!(array("<i8", "False", &doubles).unwrap_err().to_string().contains("float32"));
}

#[test]
fn after_a_lost_device_the_cpu_goes_on_and_says_why() {
    if !has_gpu() {
        return;
    }
    let mut engine = block_on(Engine::new(&relu(2), &[2], Backend::Gpu)).unwrap();
    assert_eq!(block_on(engine.run(&[-1.0, 2.0])).unwrap(), [0.0, 2.0]);
    engine.lose_device();
    assert_eq!(block_on(engine.run(&[3.0, -4.0])).unwrap(), [3.0, 0.0]);
    assert_eq!(engine.device(), &Device::Cpu { because: Some("the GPU device was lost".into()) });
}
