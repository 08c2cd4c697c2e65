use folsom_sky::native::block_on;
use folsom_sky::*;

use crate::build::*;

/// A sky-coloured disc on a dim ground, with a caption in one corner and a dark tree at the edge.
fn fisheye([width, height]: [u32; 2], circle: Circle) -> Picture {
    let pixel = |index: u32| {
        let (x, y) = (f64::from(index % width) + 0.5, f64::from(index / width) + 0.5);
        let tree = (x - circle.x + circle.radius).hypot(y - circle.y) < circle.radius / 3.0;
        let lit = (x - circle.x).hypot(y - circle.y) <= circle.radius && !tree;
        if lit || (x < 90.0 && (10.0..24.0).contains(&y)) { [90, 130, 200] } else { [6, 5, 7] }
    };
    Picture::new(width, height, (0..width * height).flat_map(pixel).collect()).unwrap()
}

fn found(picture: &Picture) -> Survey {
    block_on(survey(&one("a.png", &png(picture)), &Inline)).unwrap()
}

#[test]
fn the_circle_is_found_off_centre_and_when_the_frame_cuts_it() {
    for circle in [Circle { x: 350.0, y: 225.0, radius: 200.0 }, Circle { x: 310.0, y: 240.0, radius: 280.0 }] {
        let Survey { geometry: Geometry { sky, .. }, finding, .. } = found(&fisheye([640, 480], circle));
        assert_eq!(finding, Finding::Border);
        assert!(
            (sky.x - circle.x).hypot(sky.y - circle.y) <= 2.0 && (sky.radius - circle.radius).abs() <= 3.0,
            "{sky:?}"
        );
    }
}

#[test]
fn a_frame_without_a_border_gets_the_inscribed_circle() {
    let survey = found(&Picture::new(90, 60, noise(3, 90 * 60 * 3)).unwrap());
    assert_eq!((survey.geometry.sky, survey.finding), (Circle { x: 45.0, y: 30.0, radius: 30.0 }, Finding::Inscribed));
}

#[test]
fn zero_denominators_are_left_out() {
    let all = Circle { x: 1.0, y: 1.0, radius: 9.0 };
    let features = sky_features(&Picture::new(2, 2, vec![0, 0, 0, 50, 0, 0, 50, 0, 100, 250, 0, 50]).unwrap(), &all);
    assert_eq!(features[..3], [87.5, 9218.75f64.sqrt(), 1.5]);
    assert_eq!(features[9..12], [2.75, 2.25, 1.0]);
    assert!((features[12] - 4.0 / 9.0).abs() < 1e-12);
    assert!(sky_features(&Picture::new(1, 1, vec![0; 3]).unwrap(), &all)[9..].iter().all(|value| value.is_nan()));
}

#[test]
fn an_input_is_masked_and_does_not_alias() {
    let stripes = (0..300 * 200).flat_map(|index| [if index % 2 == 0 { 240 } else { 0 }, 77, 255]).collect();
    let input = cnn_input(&Picture::new(300, 200, stripes).unwrap(), &Circle { x: 160.0, y: 100.0, radius: 96.0 }, 16);
    let pixel = |x: usize, y: usize| &input.rgb()[(y * 16 + x) * 3..][..3];
    assert_eq!(
        [pixel(0, 0), pixel(15, 15), pixel(8, 8), pixel(3, 9)],
        [[0; 3], [0; 3], [120, 77, 255], [120, 77, 255]]
    );
}

#[test]
fn the_sun_mask_is_a_disc_in_the_cropped_frame() {
    let circle = Geometry::folsom().lens;
    let mask = sun_mask(Some([768.0, 768.0 + 375.0]), &circle, 64);
    let lit: Vec<usize> = (0..64 * 64).filter(|&index| mask[index] == 1).collect();
    let mean = |part: fn(&usize) -> usize| lit.iter().map(part).sum::<usize>() as f64 / lit.len() as f64;
    assert_eq!((lit.len(), mean(|index| index % 64), mean(|index| index / 64)), (80, 31.5, 47.5));
    assert!(!sun_mask(None, &circle, 64).contains(&1));
}

#[test]
fn an_npy_header_is_aligned() {
    let header = npy::byte_array_header(&[2, 64, 64, 3]);
    assert_eq!((header.len(), &header[..10], header[127]), (128, &b"\x93NUMPY\x01\x00\x76\x00"[..], b'\n'));
    assert!(String::from_utf8_lossy(&header).contains("'shape': (2, 64, 64, 3, )"));
}

#[test]
fn every_kind_of_png_and_a_grey_jpeg_become_rgb() {
    use png::{BitDepth, ColorType};
    let rgb = |colour, depth, levels: &[u8]| decode(&png_of([2, 1], colour, depth, levels)).unwrap().into_rgb();
    assert_eq!(rgb(ColorType::Rgba, BitDepth::Eight, &[1, 2, 3, 9, 4, 5, 6, 9]), [1, 2, 3, 4, 5, 6]);
    assert_eq!(rgb(ColorType::GrayscaleAlpha, BitDepth::Eight, &[1, 9, 2, 9]), [1, 1, 1, 2, 2, 2]);
    assert_eq!(rgb(ColorType::Grayscale, BitDepth::Sixteen, &[1, 1, 2, 2]), [1, 1, 1, 2, 2, 2]);
    assert_eq!(rgb(ColorType::Grayscale, BitDepth::One, &[0x80]), [255, 255, 255, 0, 0, 0]);

    use libjpeg_turbo_rs::{PixelFormat, Subsampling, compress};
    let grey = compress(&[128; 64], 8, 8, PixelFormat::Grayscale, 90, Subsampling::S444).unwrap();
    assert_eq!(decode(&grey).unwrap().rgb(), [128; 192]);
}
