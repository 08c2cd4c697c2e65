//! The first screen's picture and the sample's scores are prepared ahead. With `FOLSOM_PIN` set, this test writes them anew.

use std::path::Path;

use folsom_lab::opening::{FRAME_SIDE, FRAMES_IN_A_ROW, Opening};
use libjpeg_turbo_rs::{PixelFormat, Subsampling, compress_optimized};

const JPEG_QUALITY: u8 = 55;

/// All frames as one JPEG, row after row.
fn sheet(frames: &[Vec<u8>]) -> Vec<u8> {
    let side = FRAME_SIDE as usize;
    let (width, height) = (FRAMES_IN_A_ROW * side, frames.len().div_ceil(FRAMES_IN_A_ROW) * side);
    let mut pixels = vec![0; 3 * width * height];
    for (place, frame) in frames.iter().enumerate() {
        for (row, line) in frame.chunks(3 * side).enumerate() {
            let start = (place / FRAMES_IN_A_ROW * side + row) * width + place % FRAMES_IN_A_ROW * side;
            pixels[3 * start..][..line.len()].copy_from_slice(line);
        }
    }
    compress_optimized(&pixels, width, height, PixelFormat::Rgb, JPEG_QUALITY, Subsampling::S420).unwrap()
}

#[test]
fn what_is_prepared_equals_a_live_run() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../public/opening");
    let live = Opening::compute().unwrap();
    let scores = postcard::to_allocvec(&live.scores).unwrap();
    for (name, content) in
        [("scores.postcard", scores), ("sky.jpg", sheet(&live.frames)), ("day.html", live.html.into_bytes())]
    {
        if std::env::var_os("FOLSOM_PIN").is_some() {
            std::fs::write(folder.join(name), &content).unwrap();
        }
        assert!(std::fs::read(folder.join(name)).unwrap() == content, "{name} is out of date: run with FOLSOM_PIN=1");
    }
}
