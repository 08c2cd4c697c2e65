use folsom_core::images::ImageSettings;
use folsom_core::solar::sun;
use folsom_core::time::{HOUR, MINUTE, Time, from_ymd};
use folsom_nowcast::*;
use folsom_sky::{Inline, Picture, Rig, SampleFiles, survey};
use pollster::block_on;

const SIDE: u32 = 16;

/// Images a minute apart, each filled with its own index. Those for which `is_bad` holds cannot be read.
struct Camera {
    rig: Rig,
    unread: Vec<u32>,
    is_bad: fn(u32) -> bool,
}

fn time_of(index: u32) -> Time {
    from_ymd(2016, 6, 1).unwrap() + 18 * HOUR + i64::from(index) * MINUTE
}

fn camera(indices: impl Iterator<Item = u32>) -> Camera {
    let survey = block_on(survey(&SampleFiles::new(folsom_sim::Sample::default()), &Inline)).unwrap();
    let rig = Rig::new(survey, &ImageSettings::default(), None).unwrap();
    Camera { rig, unread: indices.collect(), is_bad: |_| false }
}

impl Frames for Camera {
    fn rig(&self) -> &Rig {
        &self.rig
    }

    async fn read(&mut self, count: usize, side: u32) -> Result<Vec<Result<Image, String>>, String> {
        let image = |index: u32| {
            let picture = Picture::new(side, side, vec![index as u8; 3 * (side * side) as usize]).unwrap();
            if (self.is_bad)(index) { Err(format!("{index} is bad")) } else { Ok((time_of(index), picture)) }
        };
        Ok(self.unread.drain(..count.min(self.unread.len())).map(image).collect())
    }
}

/// Gives each image's first byte, and notes what it was sent.
struct Echo {
    needs: Needs,
    at_once: usize,
    rounds: Vec<Vec<usize>>,
    masks: Vec<u8>,
}

fn echo(sun_mask: bool, width: usize) -> Echo {
    Echo { needs: Needs::new(SIDE, sun_mask, width), at_once: 1, rounds: Vec::new(), masks: Vec::new() }
}

impl Runner for Echo {
    type Numbers = Vec<f32>;

    fn needs(&self) -> Needs {
        self.needs
    }

    async fn prepare(&mut self, _useful: usize) -> Result<usize, String> {
        Ok(self.at_once)
    }

    async fn run(&mut self, batches: Vec<InputBatch>) -> Result<Vec<Vec<f32>>, String> {
        let first_bytes = |batch: &InputBatch| {
            batch.rgb.iter().step_by(3 * (SIDE * SIDE) as usize).map(|&byte| byte.into()).collect()
        };
        let numbers: Vec<Vec<f32>> = batches.iter().map(first_bytes).collect();
        self.rounds.push(numbers.iter().map(Vec::len).collect());
        self.masks.extend(batches.into_iter().flat_map(|batch| batch.masks));
        Ok(numbers)
    }
}

fn run(camera: &mut Camera, runner: &mut Echo) -> Result<BatchOutputs<Vec<f32>>, Stop> {
    block_on(drive(camera, runner, |_, _, _| {}))
}

#[test]
fn each_output_stays_with_its_image_through_batches_and_sorting() {
    let mut runner = Echo { at_once: 2, ..echo(false, 1) };
    let batches = run(&mut camera((0..200).rev()), &mut runner).unwrap();
    assert_eq!(runner.rounds, [vec![], vec![64, 64], vec![64, 8]]);
    assert!(runner.masks.is_empty());
    let outputs = Outputs::in_time_order(batches.times, batches.numbers.concat());
    assert!(outputs.times.into_iter().eq((0..200).map(time_of)));
    assert!(outputs.numbers.into_iter().eq((0..200u8).map(f32::from)));
}

#[test]
fn each_image_gets_the_sun_mask_of_its_own_time() {
    let mut camera = camera([0, 300].into_iter());
    let mut runner = echo(true, 1);
    run(&mut camera, &mut runner).unwrap();
    let masks = [0, 300].map(|index| camera.rig.sun_mask(sun(camera.rig.site, time_of(index)), SIDE));
    assert_ne!(masks[0], masks[1]);
    assert_eq!(runner.masks, masks.concat());
}

#[test]
fn a_bad_image_costs_only_itself_and_a_bad_batch_stops_the_run() {
    let mut few_bad = Camera { is_bad: |index| index % 64 == 0, ..camera(0..65) };
    let batches = run(&mut few_bad, &mut echo(false, 1)).unwrap();
    assert_eq!((batches.unreadable, batches.times.len(), batches.numbers.concat().len()), (2, 63, 63));
    let mut vanished = Camera { is_bad: |index| index >= 64, ..camera(0..200) };
    assert_eq!(run(&mut vanished, &mut echo(false, 1)).err(), Some(Stop::Unreadable("64 is bad".into())));
}

#[test]
fn a_missing_site_or_lens_stops_the_run_before_any_image_is_read() {
    let mut camera = camera(0..5);
    camera.rig.optics.lens = None;
    assert_eq!(run(&mut camera, &mut echo(true, 1)).err(), Some(Stop::Missing(Missing::Lens)));
    camera.rig.site_is_assumed = true;
    assert_eq!(run(&mut camera, &mut echo(false, 1)).err(), Some(Stop::Missing(Missing::Site)));
    assert_eq!(camera.unread.len(), 5);
}

#[test]
fn more_outputs_than_can_be_kept_are_refused() {
    let too_wide = || echo(false, Outputs::LIMIT / 10);
    assert!(run(&mut camera(0..10), &mut too_wide()).is_ok());
    let refusal = run(&mut camera(0..11), &mut too_wide()).err().unwrap();
    assert!(refusal.for_command().contains("10 images at most"));
}

#[test]
fn too_many_images_are_thinned_evenly() {
    assert_eq!(spread_evenly(10, 4), [0, 3, 6, 9]);
    assert_eq!(spread_evenly(3, 100), [0, 1, 2]);
    assert!(spread_evenly(0, 0).is_empty());
}
