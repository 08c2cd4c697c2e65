//! Runs a network on images as they stream from the disk. This thread reads, and another drives the network.

use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use folsom_cnn::{Backend, Engine};
use folsom_nowcast::{Frames, Image, InputBatch, Needs, Network, Outputs, Runner, drive};
use folsom_outline::words::counted;
use folsom_sky::native::block_on;
use folsom_sky::{Album, Recipe, Repeats, Rig};

use crate::images::ImageSource;
use crate::output;

/// How many images may wait for the network.
const QUEUED_IMAGES: usize = 64;

/// What was read, and the network's outputs for the frames of its timeline.
pub(super) fn compute(source: &ImageSource, network: &Network, backend: Backend) -> Result<(Album, Outputs)> {
    let (sender, images) = sync_channel(QUEUED_IMAGES);
    let frames = Stream { rig: &source.rig, images };
    let (album, computed) = std::thread::scope(|scope| {
        let driver = scope.spawn(|| block_on(run(frames, network, backend)));
        let mut repeats = Repeats::default();
        let recipe = Recipe { input: Some(network.needs(0).source_side()), ..Recipe::default() };
        let album = source.read(recipe, move |batch| {
            for (frame, input) in batch.frames.iter().zip(&batch.inputs) {
                // As in the album's timeline, a frame without a time is left out, and so is a repeat.
                let is_new = |&time: &_| repeats.is_new(time, frame);
                if let Some(time) = source.capture_time(frame).filter(is_new) {
                    sender.send((time, input.clone()))?;
                }
            }
            Ok(())
        });
        (album, driver.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    // A driver that stops makes the reading fail too, so its reason comes first.
    let (outputs, speed) = computed?;
    let album = album?;
    output::note(speed);
    Ok((album, outputs))
}

/// The outputs, and a sentence on where and how fast they were computed. An engine cannot move between threads, so
/// it starts here.
async fn run(mut frames: Stream<'_>, network: &Network, backend: Backend) -> Result<(Outputs, String)> {
    let engine = network.start(backend).await?;
    let mut runner = LocalEngine { network, engine, busy: Duration::ZERO };
    let batches = drive(&mut frames, &mut runner, |_, _, _| {}).await.map_err(|stop| anyhow!(stop.for_command()))?;
    let images = counted(batches.times.len(), "image");
    let rate = batches.times.len() as f64 / runner.busy.as_secs_f64();
    let speed = format!("{} ran on {}: {images}, {rate:.0} a second.", network.name, runner.engine.device());
    let numbers = batches.numbers.into_iter().flatten().collect();
    Ok((Outputs::in_time_order(batches.times, numbers), speed))
}

struct Stream<'a> {
    rig: &'a Rig,
    images: Receiver<Image>,
}

impl Frames for Stream<'_> {
    fn rig(&self) -> &Rig {
        self.rig
    }

    async fn read(&mut self, count: usize, _side: u32) -> Result<Vec<Result<Image, String>>, String> {
        Ok(self.images.iter().take(count).map(Ok).collect())
    }
}

struct LocalEngine<'a> {
    network: &'a Network,
    engine: Engine,
    busy: Duration,
}

impl Runner for LocalEngine<'_> {
    type Numbers = Vec<f32>;

    fn needs(&self) -> Needs {
        self.network.needs(self.engine.output_len())
    }

    async fn run(&mut self, batches: Vec<InputBatch>) -> Result<Vec<Vec<f32>>, String> {
        let started = Instant::now();
        let mut numbers = Vec::new();
        for batch in batches {
            let input = self.network.encode(&batch.rgb, &batch.masks).map_err(|error| error.to_string())?;
            numbers.push(self.engine.run(&input).await.map_err(|error| error.to_string())?);
        }
        self.busy += started.elapsed();
        Ok(numbers)
    }
}
