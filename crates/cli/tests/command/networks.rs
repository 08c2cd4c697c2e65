//! `folsom infer` and `folsom nowcast`.

use std::path::{Path, PathBuf};

use folsom_testkit::shared;

use crate::support::{Desk, scores};

fn tiny_network() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../public/models/simulated-sky.onnx")
}

/// The three images of the reference outputs, as a .npy file.
fn fixed_batch([a, b, c]: [u32; 3]) -> Vec<u8> {
    let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': (3, {a}, {b}, {c}), }}\n");
    let number = |at: u32| {
        let noise = f64::from(at.wrapping_mul(2_654_435_761)) / 4_294_967_296.0;
        ((noise * f64::from(at / (a * b * c) + 1) / 3.0) as f32).to_le_bytes()
    };
    let numbers: Vec<u8> = (0..3 * a * b * c).flat_map(number).collect();
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &numbers].concat()
}

#[test]
#[ignore = "needs ../shared"]
fn infer_prints_onnx_runtimes_outputs_a_line_each() {
    let model = shared("models/unet.onnx.gz");
    let table = shared("models/expected.csv");
    let (desk, table) = (Desk::new(), std::fs::read_to_string(table).unwrap());
    desk.write("batch.npy", fixed_batch([3, 64, 64]));
    let outcome = desk.folsom("infer --input batch.npy --backend cpu", &[&model]).ok();
    let expected = table.lines().find(|line| line.starts_with("unet,")).unwrap().split(',').skip(2);
    assert_eq!(outcome.out.lines().count(), 3);
    for (got, expected) in outcome.out.lines().zip(expected) {
        assert!((got.parse::<f64>().unwrap() - expected.parse::<f64>().unwrap()).abs() < 1e-3);
    }
    desk.folsom("nowcast --model", &[&model]).fails_with(&["unet.onnx.gz", "untrained"]);
}

#[test]
fn cut_oversized_and_misshapen_files_are_refused_by_name() {
    let desk = Desk::new();
    desk.write("last.npy", fixed_batch([64, 64, 3]));
    desk.write("cut.onnx", &std::fs::read(tiny_network()).unwrap()[..100_000]);
    std::fs::File::create(desk.path("huge.onnx")).unwrap().set_len(600 << 20).unwrap();
    desk.folsom("infer cut.onnx --input last.npy", &[]).fails_with(&["cut.onnx", "truncated"]);
    desk.folsom("nowcast --model huge.onnx", &[]).fails_with(&["huge.onnx", "512 MB"]);
    desk.folsom("infer --input last.npy", &[&tiny_network()]).fails_with(&["last.npy", "3 x 64 x 64, not 64 x 64 x 3"]);
    desk.folsom("nowcast --backbone vgg", &[]).fails_with(&["resnet18"]);
}

#[test]
fn the_tiny_network_reads_the_samples_sky() {
    let outcome = Desk::new().folsom("nowcast --every 20 --backend cpu --format csv --model", &[&tiny_network()]).ok();
    let scores = scores(&outcome.out);
    assert!(outcome.messages.contains("simulated") && scores.len() == 2 + 6 * 5);
    assert!(scores["nowcast,ghi,0min,cnn,exo"][4] > 0.3, "{scores:?}");
}

#[test]
fn forecasts_of_a_networks_own_training_days_are_refused() {
    let desk = Desk::new();
    let flags = "nowcast --from 2016-01-01 --to 2016-04-30 --every 10 --backend cpu --forecasts out.csv --model";
    let mut model = folsom_cnn::Model::read(std::fs::read(tiny_network()).unwrap()).unwrap();
    model.set_metadata("folsom.training-days", "2016-01-15,2016-02-15,2016-03-15,2016-04-15");
    desk.write("seen.onnx", model.write());
    let refused = desk.folsom(&format!("{flags} seen.onnx"), &[]).fails_with(&["out.csv was not written", "trained"]);
    assert!(refused.out.contains("flatter"), "the scores are still printed");
    assert!(!desk.path("out.csv").exists());
    desk.folsom(flags, &[&tiny_network()]).ok();
    assert!(desk.path("out.csv").exists());
}

/// Downloads ResNet18 from huggingface.co the first time.
#[test]
#[ignore = "needs ../shared"]
fn a_head_on_resnet18_nowcasts_stanfords_power_and_loads_again() {
    let folder = shared("data/stanford");
    let (desk, site) = (Desk::new(), "nowcast --lat 37.4241 --lon -122.1742 --target pv_kw --backend cpu --format csv");
    let fitted = scores(&desk.folsom(&format!("{site} --backbone resnet18 --save head.onnx"), &[&folder]).ok().out);
    let rmse = |model: &str| fitted[&format!("nowcast,pv_kw,0min,{model}")][3];
    assert!(rmse("cnn,exo") <= 3.0 && (4.4..5.0).contains(&rmse("sun,none")), "{fitted:?}");

    let again = desk.folsom(&format!("{site} --every 10 --model head.onnx"), &[&folder]).ok();
    assert!(again.messages.contains("trained on all of these days"));
    assert!(scores(&again.out)["nowcast,pv_kw,0min,cnn,exo"][3] < rmse("cnn,exo"));
}
