use folsom_cnn::onnx::Builder;
use folsom_cnn::{Backend, Model};
use folsom_core::solar::{ClearSkyModel, Linke};
use folsom_nowcast::*;
use folsom_testkit::shared;
use pollster::block_on;

use crate::noise;

/// A dense layer of eight outputs.
fn dense(dims: &[usize], biases: [f32; 8]) -> Model {
    let (mut builder, len) = (Builder::new(dims), dims.iter().product());
    let weights = builder.floats(&[len, 8], &noise(1).take(len * 8).map(|x| x as f32).collect::<Vec<_>>());
    let biases = builder.floats(&[8], &biases);
    let flat = builder.node("Flatten", &[Builder::INPUT], &[]);
    let y = builder.node("Gemm", &[&flat, &weights, &biases], &[]);
    builder.finish(&y, &[8])
}

const TRAINED: [f32; 8] = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8];

fn refusal(model: &Model, answers: &[(&str, &str)]) -> String {
    let answers: Vec<_> = answers.iter().map(|&(key, text)| (key.into(), text.into())).collect();
    let network = Network::open("m.onnx", model.write(), &answers);
    network.and_then(|network| block_on(network.start(Backend::Cpu))).err().unwrap().cause
}

#[test]
fn the_inputs_shape_fills_the_form() {
    let manifest = Manifest::read(&dense(&[16, 16, 4], TRAINED), &[]).unwrap();
    let (layout, normalisation) = (Layout::ChannelsLast, Normalisation::Unit);
    assert_eq!(manifest.encoding, Encoding { side: 16, layout, normalisation, sun_mask: true });
}

#[test]
fn a_manifest_survives_the_file() {
    let mut model = dense(&[3, 8, 8], TRAINED);
    let ineichen = ClearSkyModel::Ineichen(Linke::Monthly([3.5; 12]));
    for target in [Target::Raw, Target::Index(ClearSkyModel::Clearness), Target::Index(ineichen)] {
        let (layout, normalisation) = (Layout::ChannelsFirst, Normalisation::ImageNet);
        let manifest = Manifest {
            encoding: Encoding { side: 8, layout, normalisation, sun_mask: false },
            target,
            horizons: vec![0, 30],
            column: Some("<b>".into()),
            training_days: vec![0, 86_400],
            simulated: true,
        };
        manifest.write(&mut model);
        assert_eq!(Manifest::read(&Model::read(model.write()).unwrap(), &[]), Ok(manifest));
    }
    model.set_metadata("folsom.version", "3");
    assert!(refusal(&model, &[]).contains("version 3"));
}

#[test]
fn wrong_shapes_and_answers_are_refused_with_the_cause() {
    let model = dense(&[3, 8, 8], TRAINED);
    assert!(refusal(&model, &[]).contains("gives 8 numbers for an image, and its horizons call for 1"));
    assert!(refusal(&model, &[("size", "64")]).contains("takes images of 3 x 8 x 8, not 3 x 64 x 64"));
    assert!(refusal(&model, &[("horizons", "10,10")]).contains("horizons cannot be \"10,10\""));
    assert!(refusal(&model, &[("layout", "hwc")]).contains("layout cannot be"));
    assert!(refusal(&dense(&[1, 8, 8], TRAINED), &[]).contains("wrong shape: its input is any x 1 x 8 x 8"));
}

#[test]
fn untrained_networks_are_refused() {
    assert!(refusal(&dense(&[3, 8, 8], [0.0; 8]), &[]).contains("untrained"));
}

/// As PyTorch exports GroupNorm: an instance norm of ones and zeros, and then the layer's own scale and offset.
#[test]
fn a_trained_group_norm_is_not_taken_for_untrained() {
    let with_own = |scale: [f32; 8], offset: [f32; 8]| {
        let mut builder = Builder::new(&[8, 4, 4]);
        let [ones, zeros] = [1.0, 0.0].map(|fill| builder.floats(&[8], &[fill; 8]));
        let [scale, offset] = [scale, offset].map(|numbers| builder.floats(&[8, 1, 1], &numbers));
        let normalised = builder.node("InstanceNormalization", &[Builder::INPUT, &ones, &zeros], &[]);
        let scaled = builder.node("Mul", &[&normalised, &scale], &[]);
        let y = builder.node("Add", &[&scaled, &offset], &[]);
        builder.finish(&y, &[8, 4, 4])
    };
    assert!(!with_own(TRAINED, TRAINED).has_initial_weights());
    assert!(with_own([1.0; 8], [0.0; 8]).has_initial_weights());
}

#[test]
fn keras_levels_and_blue_first_can_be_stated() {
    let first_pixel = |answers: &[(&str, &str)]| {
        let answers: Vec<_> = answers.iter().map(|&(key, text)| (key.into(), text.into())).collect();
        let network = Network::open("m.onnx", dense(&[8, 8, 3], TRAINED).write(), &answers).unwrap();
        network.encode(&[255, 51, 0].repeat(64), &[]).unwrap()[..3]
            .iter()
            .map(|x| (x * 10.0).round())
            .collect::<Vec<_>>()
    };
    assert_eq!(first_pixel(&[("normalisation", "signed")]), [10.0, -6.0, -10.0]);
    assert_eq!(first_pixel(&[("colours", "bgr")]), [0.0, 2.0, 10.0]);
    assert_eq!(first_pixel(&[("normalisation", "centred"), ("colours", "bgr")]), [-1035.0, -653.0, 1313.0]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_network_with_patterned_weights_is_refused() {
    let path = shared("models/unet.onnx.gz");
    assert!(Network::open("unet", std::fs::read(path).unwrap(), &[]).err().unwrap().cause.contains("untrained"));
}

#[test]
fn pixels_are_laid_out_and_scaled_as_stated() {
    let rgb = [255, 0, 51, 0, 0, 0, 0, 0, 0, 0, 255, 0];
    let last = Encoding { side: 2, layout: Layout::ChannelsLast, normalisation: Normalisation::Unit, sun_mask: true };
    assert_eq!(last.encode(&rgb, &[1, 0, 0, 0]).unwrap()[..8], [1.0, 0.0, 0.2, 1.0, 0.0, 0.0, 0.0, 0.0]);
    assert!(last.encode(&rgb, &[]).is_err());
    let first =
        Encoding { layout: Layout::ChannelsFirst, normalisation: Normalisation::ImageNet, sun_mask: false, ..last };
    let input = first.encode(&rgb, &[]).unwrap();
    assert_eq!([input[0], input[7]], [(1.0 - 0.485) / 0.229, (1.0 - 0.456) / 0.224]);
}
