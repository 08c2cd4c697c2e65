//! One run of a network, from its file to its outcome. Dropping the future cancels it and ends its workers.

use std::sync::Arc;

use folsom_browser::pool_size;
use folsom_browser::worker::Bytes;
use folsom_cnn_messages::*;
use folsom_core::Table;
use folsom_core::networks::NetworkSettings;
use folsom_core::time::{DAY, Time};
use folsom_outline::words::{counted, thousands};
use folsom_sky::FrameList;
use futures::future::{try_join, try_join_all};
use js_sys::Date;
use serde::{Deserialize, Serialize};

use super::shelf::Source;
use super::worker::{NetworkWorker, UNEXPECTED};
use crate::sky::Sky;

/// Each holds its own copy of the weights.
const MOST_WORKERS: usize = 4;
/// Pixels in one request to a worker: 64 images at the usual size.
const BATCH_PIXELS: u32 = 1 << 18;

/// Shows a label, and a share from 0 to 1 where it is known.
pub type Tell<'a> = &'a dyn Fn(String, Option<f64>);

pub struct Job {
    pub source: Source,
    pub answers: Vec<(String, String)>,
    pub settings: NetworkSettings,
    pub frames: Arc<FrameList>,
    pub column: Arc<Table>,
    pub ghi: Option<Table>,
}

#[derive(Serialize, Deserialize)]
pub struct Outcome {
    pub report: Report,
    pub files: Vec<(Export, Bytes)>,
    /// Where it ran, on how many images, and how fast.
    pub speed: String,
}

/// The images of one request.
struct Batch {
    times: Vec<Time>,
    request: Request,
}

/// What the workers have given so far.
#[derive(Default)]
struct Harvest {
    times: Vec<Time>,
    numbers: Vec<Bytes>,
    /// Of the slowest worker in each round.
    milliseconds: f64,
}

impl Job {
    pub async fn run(self, sky: Sky, tell: Tell<'_>) -> Result<Outcome, String> {
        let file = self.source.file(tell).await?;
        tell(format!("Preparing {}", file.name), None);
        let began = Date::now();
        let (first, mut started) = self.start(&file).await?;
        self.source.keep(&file).await;
        if started.sun_mask && self.frames.rig.optics.lens.is_none() {
            return Err("This network takes a sun mask. Choose the camera's lens in the Sky camera tab.".into());
        }
        let (count, simulated) = (self.frames.times.len(), self.frames.rig.is_simulated());
        let stride = count.div_ceil(self.settings.most_images(simulated).min(started.most_images).max(1));
        let chosen: Vec<u32> = (0..count as u32).step_by(stride.max(1)).collect();
        let mut batches = chosen.chunks((BATCH_PIXELS / started.side.pow(2)).clamp(1, 64) as usize);

        let (mut workers, mut harvest) = (vec![first], Harvest::default());
        let mut round: Vec<Batch> = Vec::new();
        while batches.len() > 0 || !round.is_empty() {
            let (done, device) = (harvest.times.len(), &started.device.phrase);
            let label = format!("Image {} of {}, on {device}", thousands(done), thousands(chosen.len()));
            tell(label, Some(done as f64 / chosen.len() as f64));
            // Also after a lost GPU, the CPU's work is shared.
            let wanted = if started.device.is_gpu { 1 } else { pool_size(MOST_WORKERS).min(batches.len()) };
            let more = try_join_all((workers.len()..wanted).map(|_| self.start(&file))).await?;
            workers.extend(more.into_iter().map(|(worker, _)| worker));
            let (side, sun_mask) = (started.side, started.sun_mask);
            let next = batches.by_ref().take(workers.len()).map(|frames| self.batch(sky, frames, side, sun_mask));
            let (next, device) = try_join(try_join_all(next), harvest.add(&mut workers, round)).await?;
            round = next.into_iter().filter(|batch| !batch.times.is_empty()).collect();
            started.device = device.unwrap_or(started.device);
        }

        let speed = speed(&file.name, &started.device, workers.len(), &harvest, [chosen.len(), count]);
        workers.truncate(1);
        let fitting = |share| tell("Fitting and scoring".into(), Some(share));
        fitting(0.0);
        let request = Request::Study(Box::new(self.evidence(harvest)));
        let Answer::Studied(report, files) = workers[0].ask_watching(request, fitting).await? else {
            return Err(UNEXPECTED.into());
        };
        Ok(Outcome { report, files, speed: format!("{speed} All of it took {:.0} s.", (Date::now() - began) / 1e3) })
    }

    async fn start(&self, file: &ModelFile) -> Result<(NetworkWorker, Started), String> {
        let mut worker = NetworkWorker::spawn()?;
        let request =
            Request::Start { file: file.clone(), answers: self.answers.clone(), backend: self.settings.backend };
        let Answer::Started(started) = worker.ask(request).await? else { return Err(UNEXPECTED.into()) };
        Ok((worker, started))
    }

    /// Those of the frames that can still be read.
    async fn batch(&self, sky: Sky, frames: &[u32], side: u32, sun_mask: bool) -> Result<Batch, String> {
        let inputs = sky.inputs(self.frames.id, frames.to_vec(), side, sun_mask).await?;
        let (mut times, mut rgb, mut masks) = (Vec::new(), Vec::new(), Vec::new());
        if let Some(Err(cause)) = inputs.first().filter(|_| inputs.len() > 1 && inputs.iter().all(Result::is_err)) {
            return Err(format!("The images cannot be read again ({cause}). Drop them on the page once more."));
        }
        for (&frame, input) in frames.iter().zip(inputs) {
            let Ok(input) = input else { continue };
            times.push(self.frames.times[frame as usize]);
            rgb.extend_from_slice(input.picture.rgb());
            masks.extend(input.sun_mask);
        }
        Ok(Batch { times, request: Request::Compute { rgb: rgb[..].into(), masks: masks[..].into() } })
    }

    fn evidence(&self, Harvest { times, numbers, .. }: Harvest) -> Evidence {
        let rig = &self.frames.rig;
        Evidence {
            column: near(&self.column, &times),
            ghi: self.ghi.as_ref().map(|ghi| near(ghi, &times)),
            times,
            numbers,
            site: rig.site,
            label_shift: rig.optics.label_shift,
            simulated: rig.is_simulated(),
            folds: self.settings.folds as usize,
            ahead: self.settings.forecasts,
        }
    }
}

impl Harvest {
    /// Gives each worker a batch, and returns where the first ran.
    async fn add(&mut self, workers: &mut [NetworkWorker], round: Vec<Batch>) -> Result<Option<Device>, String> {
        let (times, requests): (Vec<_>, Vec<_>) = round.into_iter().map(|batch| (batch.times, batch.request)).unzip();
        let answers =
            try_join_all(workers.iter_mut().zip(requests).map(|(worker, request)| worker.ask(request))).await?;
        let (mut device, mut slowest) = (None, 0f64);
        for answer in answers {
            let Answer::Computed(computed) = answer else { return Err(UNEXPECTED.into()) };
            self.numbers.push(computed.numbers);
            slowest = slowest.max(computed.milliseconds);
            device.get_or_insert(computed.device);
        }
        self.times.extend(times.concat());
        self.milliseconds += slowest;
        Ok(device)
    }
}

fn speed(name: &str, device: &Device, workers: usize, harvest: &Harvest, [chosen, all]: [usize; 2]) -> String {
    let done = harvest.times.len();
    let rate = done as f64 / harvest.milliseconds.max(1.0) * 1e3;
    let rate = if rate < 10.0 { format!("{rate:.1}") } else { thousands(rate as usize) };
    let place = if device.is_gpu { "It".into() } else { format!("With {} it", counted(workers, "worker")) };
    let of_all = if chosen < all { format!(", spread evenly over the {}", thousands(all)) } else { String::new() };
    let lost = if done < chosen { format!(" {} could not be read.", thousands(chosen - done)) } else { String::new() };
    format!(
        "{name} ran on {}. {place} computed {}{of_all}, at {rate} a second.{lost}",
        device.phrase,
        counted(done, "image")
    )
}

/// The rows within a day of an image, which are all that a study reads.
fn near(table: &Table, times: &[Time]) -> Table {
    let runs = times.chunk_by(|a, b| b - a <= 2 * DAY);
    let rows: Vec<usize> = runs.flat_map(|run| table.rows_between(run[0] - DAY, run[run.len() - 1] + DAY)).collect();
    let mut near = Table::new(rows.iter().map(|&row| table.times[row]).collect::<Vec<_>>());
    for (name, values) in table.iter() {
        near.push(name, rows.iter().map(|&row| values[row]).collect::<Vec<_>>());
    }
    near
}
