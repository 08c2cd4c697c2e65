use folsom_charts::Shape;
use folsom_core::solar::{Site, sun};
use folsom_sim::Sample;
use folsom_sky::native::block_on;
use folsom_sky::*;

use crate::build::*;

#[test]
fn the_samples_camera_is_read_like_a_real_one() {
    let files = SampleFiles::new(Sample { cloudiness: 0.0, ..Sample::default() });
    let survey = block_on(survey(&files, &Inline)).unwrap();
    let recipe = Recipe { geometry: Some(survey.geometry), features: true, input: Some(64), preview: None };
    let scan = Scan { recipe, selection: Selection { every: 100, ..Selection::default() }, ..Scan::default() };
    let batches = batches(&scan, &files, &Inline);
    let (frames, skips) = joined(&batches);
    assert_eq!((frames.len(), causes(&skips)), (files.list().len().div_ceil(100), vec![]));

    let locators: Vec<Locator> = frames.iter().rev().map(|frame| frame.locator).collect();
    let again = block_on(Fetcher::new(&files, &Inline).measure(&locators, recipe));
    let inputs: Vec<Picture> = again.into_iter().rev().map(|measured| measured.unwrap().input.unwrap()).collect();
    assert!(inputs.iter().eq(batches.iter().flat_map(|batch| &batch.inputs)));

    // Under a clear sky, the sun's mask covers the brightest part of the input.
    let timeline = Timeline::new(&frames, Clock::Mtime, &Zone::default());
    let optics = Optics::choose("", survey.finding, None).unwrap();
    let bright = timeline.moments.iter().filter(|moment| {
        let pixel = optics.sun_pixel(sun(Site::FOLSOM, moment.time), survey.geometry.size);
        let reds = inputs[moment.frame].rgb().iter().step_by(3);
        let masked = reds.zip(sun_mask(pixel, &survey.geometry.lens, 64)).filter(|(_, mask)| *mask == 1);
        masked.map(|(&red, _)| red).max() >= Some(240)
    });
    assert!(bright.count() > frames.len() * 3 / 4);

    let Shape::Points(drift) = &drift_chart(&timeline).unwrap().marks[0].shape else { panic!("not points") };
    assert!(drift[0].1 < 0.5 && drift[drift.len() - 1].1 > 11.0, "{drift:?}");
}
