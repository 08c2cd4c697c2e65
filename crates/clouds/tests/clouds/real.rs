//! Real frames, one a minute, by the method of `../shared/data/README.md`.

use folsom_clouds::{Overlay, SIDE};
use folsom_core::images::ImageSettings;
use folsom_sky::native::{DiskFiles, block_on};
use folsom_sky::{Album, Clock, Fetcher, Inline, Picture, Recipe, Rig, Scan, Zone, survey};

const WIDTH: usize = 640;
const CENTRE: [f64; 2] = [325.0, 245.0];
const RADIUS: f64 = 170.0;

/// The normalised red-blue ratio, blurred by a Gaussian of 1.5 px.
fn blurred_ratio(frame: &Picture) -> Vec<f64> {
    let ratio =
        |&[red, _, blue]: &[u8; 3]| (f64::from(red) - f64::from(blue)) / (f64::from(red) + f64::from(blue)).max(1.0);
    let taps: Vec<f64> = (-5..=5).map(|offset| (-f64::from(offset * offset) / (2.0 * 1.5 * 1.5)).exp()).collect();
    let total: f64 = taps.iter().sum();
    [1, WIDTH].into_iter().fold(frame.rgb().as_chunks().0.iter().map(ratio).collect(), |values: Vec<f64>, stride| {
        let mut blurred = vec![0.0; values.len()];
        for (place, tap) in taps.iter().enumerate() {
            let pairs = blurred[5 * stride..].iter_mut().zip(&values[place * stride..]);
            pairs.for_each(|(sum, value)| *sum += value * tap / total);
        }
        blurred
    })
}

fn interpolated(values: &[f64], [x, y]: [f64; 2]) -> f64 {
    let first = y as usize * WIDTH + x as usize;
    let row = |at: usize| values[at] + x.fract() * (values[at + 1] - values[at]);
    row(first) + y.fract() * (row(first + WIDTH) - row(first))
}

#[test]
#[ignore = "needs ../shared"]
fn the_flow_leaves_at_most_85_percent_of_a_still_skys_error_after_a_minute() {
    let files = DiskFiles::find(&[folsom_testkit::shared("data/motion")]).unwrap();
    let rig = Rig::new(block_on(survey(&files, &Inline)).unwrap(), &ImageSettings::default(), None).unwrap();
    let mut album = Album::default();
    let _ = block_on(Scan::default().run(&files, &Inline, |batch| {
        album.add(0, batch.frames, &batch.skips);
        std::ops::ControlFlow::<()>::Continue(())
    }));
    album.arrange(Clock::Name, &Zone::default());
    let (times, locators): (Vec<_>, Vec<_>) = album.in_order().map(|(time, frame)| (time, frame.locator)).unzip();
    let recipe = Recipe { geometry: Some(rig.geometry), input: Some(SIDE), preview: Some(640), ..Recipe::default() };
    let frames = block_on(Fetcher::new(&files, &Inline).measure(&locators, recipe)).into_iter().map(Result::unwrap);
    let (inputs, ratios): (Vec<_>, Vec<_>) =
        frames.map(|frame| (frame.input.unwrap(), blurred_ratio(&frame.preview.unwrap()))).unzip();
    assert_eq!(times.len(), 90);

    let is_scored =
        |pixel: &usize| ((pixel % WIDTH) as f64 - CENTRE[0]).hypot((pixel / WIDTH) as f64 - CENTRE[1]) < RADIUS;
    let scored: Vec<usize> = (0..ratios[0].len()).filter(is_scored).collect();
    let mut errors = [(1, 0.0, 0.0), (3, 0.0, 0.0)];
    for now in 1..times.len() - 3 {
        let overlay = Overlay::new(&rig, (times[now], &inputs[now]), Some((times[now - 1], &inputs[now - 1]))).unwrap();
        for &pixel in &scored {
            let [x, y] = [pixel % WIDTH, pixel / WIDTH].map(|part| part as f64);
            let [across, down] = overlay.velocity([x + 0.5, y + 0.5]).unwrap();
            for (minutes, moved, still) in &mut errors {
                let later = ratios[now + *minutes][pixel];
                let origin = [x - across * *minutes as f64, (y - down * *minutes as f64).clamp(0.0, 478.0)];
                *moved += (interpolated(&ratios[now], origin) - later).abs();
                *still += (ratios[now][pixel] - later).abs();
            }
        }
    }
    let [after_one, after_three] = errors.map(|(_, moved, still)| moved / still);
    println!("Left of a still sky's error: {after_one:.3} after one minute, {after_three:.3} after three.");
    assert!(after_one <= 0.85 && after_three < 1.0, "{after_one} and {after_three}");
}
