//! `folsom train` and `folsom study`.

use folsom_testkit::shared;

use crate::support::{Desk, scores};

const STANFORD: &str = "--lat 37.4241 --lon -122.1742 --backend cpu";
const NETWORK: &str = "nowcast,pv_kw,0min,cnn,exo";

#[test]
#[ignore = "needs ../shared"]
fn stanfords_power_is_told_within_2_45_kw_with_no_lens_or_angles_given() {
    let printed =
        Desk::new().folsom(&format!("train {STANFORD} --folds 5 --format csv"), &[&shared("data/stanford")]).ok();
    let [images, _, _, rmse, _] = scores(&printed.out)[NETWORK][..] else { panic!("{}", printed.out) };
    assert!(images == 2602.0 && rmse <= 2.45, "{rmse} kW on {images} images");
}

#[test]
#[ignore = "needs ../shared"]
fn a_saved_network_gives_the_scores_of_its_training() {
    let desk = Desk::new();
    let images = shared("data/stanford");
    let common = format!("{STANFORD} --camera equidistant,0.59,196 --every 3 --format csv");
    let trained = desk.folsom(&format!("train {common} --epochs 2 --hold-out 1 --save net.onnx"), &[&images]).ok();
    let loaded = desk.folsom(&format!("nowcast {common} --model net.onnx"), &[&images]).ok();
    for (trained, loaded) in scores(&trained.out)[NETWORK].iter().zip(&scores(&loaded.out)[NETWORK]) {
        assert!((trained - loaded).abs() < 1e-3, "{trained} and {loaded}");
    }
    let without_lens = format!("nowcast {STANFORD} --camera none --model net.onnx");
    desk.folsom(&without_lens, &[&images]).fails_with(&["polar view needs the camera's lens"]);
}

#[test]
fn a_polar_model_of_version_2_runs() {
    let model = std::path::absolute("tests/fixtures/polar-v2.onnx").unwrap();
    let printed = Desk::new().folsom("nowcast --every 40 --backend cpu --format csv --model", &[&model]).ok();
    assert!(scores(&printed.out)["nowcast,ghi,0min,cnn,exo"][4] > 0.2, "{}", printed.out);
}

#[test]
fn an_export_trains_a_network_that_loads() {
    let desk = Desk::new();
    desk.folsom("images --every 30 --size 32 --sun-mask --export inputs", &[]).ok();
    let trained = desk.folsom("train inputs --epochs 2 --ahead 0,10 --backend cpu --save net.onnx", &[]).ok();
    assert!(trained.out.starts_with("0 min: RMSE") && trained.out.contains("10 min: RMSE"), "{}", trained.out);
    desk.folsom("nowcast --every 60 --backend cpu --model net.onnx", &[]).ok();
    desk.folsom("train inputs --view polar", &[]).fails_with(&["plain view"]);
    desk.write("inputs/images.npy", "cut");
    desk.folsom("train inputs", &[]).fails_with(&["images.npy is damaged"]);
}

#[test]
fn a_study_keeps_its_runs_and_a_job_too_large_gets_an_offer() {
    let desk = Desk::new();
    let words = "study clock --most-images 100 --epochs 1 --folds 3 --backend cpu --keep runs --format csv";
    let first = desk.folsom(&format!("{words} --seeds 1"), &[]).ok();
    let second = desk.folsom(&format!("{words} --seeds 2"), &[]).ok();
    assert!(first.messages.contains("Training 12 runs") && first.messages.contains("Simulated"), "{}", first.messages);
    assert!(second.messages.contains("12 finished runs are taken") && second.messages.contains("Training 12 runs"));
    desk.folsom("train --architecture solarnet --memory 2000", &[]).fails_with(&["there is room for", "--batch"]);
    desk.folsom("train --epochs 0", &[]).fails_with(&["--epochs cannot be \"0\""]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_study_that_the_images_cannot_serve_says_why() {
    let words = format!("study exposure {STANFORD} --camera none --every 20 --keep runs");
    Desk::new().folsom(&words, &[&shared("data/stanford")]).fails_with(&["saves one image at a time"]);
}
