use folsom_autodiff::{Architecture, Backend, Ends, Exercise, Network, Random, Trainer};
use folsom_cnn::{Engine, Model};
use pollster::block_on;

use crate::{assert_close, backends};

fn build(id: &str, ends: &Ends) -> Network {
    Architecture::named(id).unwrap().build(ends).unwrap()
}

#[test]
fn each_has_its_published_number_of_weights() {
    // torchvision's figures, with ImageNet's 1,000 classes, and Feng and Zhang's.
    for (id, side, outputs, count) in [
        ("resnet18", 224, 1000, 11_689_512),
        ("resnet34", 224, 1000, 21_797_672),
        ("resnet50", 224, 1000, 25_557_032),
        ("vgg16", 224, 1000, 138_357_544),
        ("mobilenet_v2", 224, 1000, 3_504_872),
        ("efficientnet_v2_s", 224, 1000, 21_458_488),
        ("regnet_y_1_6gf", 224, 1000, 11_202_430),
        ("solarnet", 256, 1, 14_846_273),
    ] {
        assert_eq!(build(id, &Ends::new(side, 3, outputs)).weight_count(), count, "{id}");
    }
}

fn assert_learns(id: &str, backend: Backend) {
    let network = build(id, &Ends::new(32, 3, 1));
    let mut exercise = block_on(Exercise::new(&network, &network.random_weights(1), 8, backend)).unwrap();
    let losses: Vec<f32> = (0..8).map(|_| block_on(exercise.step()).unwrap()).collect();
    assert!(losses[7] < losses[0], "{id} on {backend:?}: {losses:?}");
}

#[test]
fn each_lowers_its_loss() {
    Architecture::all().iter().for_each(|architecture| assert_learns(architecture.id(), Backend::Cpu));
    assert_learns("tiny", *backends().last().unwrap());
}

#[test]
#[ignore = "takes minutes on a software adapter"]
fn slow_each_lowers_its_loss_on_the_gpu() {
    Architecture::all().iter().for_each(|architecture| assert_learns(architecture.id(), Backend::Gpu));
}

#[test]
fn the_onnx_file_gives_the_trainers_outputs_averaged_over_turns() {
    const SIDE: usize = 32;
    const TURNS: usize = 2;
    let mut random = Random::new(1, 0);
    let image: Vec<f32> = (0..3 * SIDE * SIDE).map(|_| random.unit()).collect();
    // A batch of the image and its half turn.
    let number = |at: usize| {
        let (pixel, turn, channel) = (at / (3 * TURNS), at / 3 % TURNS, at % 3);
        image[channel * SIDE * SIDE + (pixel + turn * SIDE * SIDE / TURNS) % (SIDE * SIDE)]
    };
    let batch: Vec<f32> = (0..TURNS * image.len()).map(number).collect();
    for id in ["small", "unet", "sunset", "mobilenet_v2", "regnet_y_1_6gf", "efficientnet_v2_s"] {
        let mut ends = Ends::new(SIDE, 3, 2);
        (ends.is_polar, ends.dropout) = (true, 0.2);
        let network = build(id, &ends);
        let weights = network.random_weights(2);
        let mut trainer = block_on(Trainer::new(&network, &weights, &Exercise::options(TURNS), Backend::Cpu)).unwrap();
        let outputs = block_on(trainer.predict(&batch)).unwrap();
        let model = Model::read(network.to_onnx(&weights, TURNS).write()).unwrap();
        let mut engine = block_on(Engine::new(&model, &[3, SIDE, SIDE], Backend::Cpu)).unwrap();
        let means = [(outputs[0] + outputs[2]) / 2.0, (outputs[1] + outputs[3]) / 2.0];
        assert_close(&block_on(engine.run(&image)).unwrap(), &means, id);
    }
}

#[test]
fn images_too_small_and_weights_of_another_network_are_refused() {
    let too_small = Architecture::named("vgg16").unwrap().build(&Ends::new(16, 3, 1)).unwrap_err();
    assert!(too_small.to_string().contains("too small"), "{too_small}");
    let other = std::fs::read("tests/fixtures/plain.safetensors").unwrap();
    let refusal = build("resnet18", &Ends::new(64, 3, 1)).read_weights(&other, 0).unwrap_err();
    assert!(refusal.to_string().contains("no tensor conv1.weight"), "{refusal}");
}
