//! One run of a network, from its file to its outcome. Dropping the future cancels it and ends its workers.

use std::sync::Arc;

use folsom_browser::worker::Bytes;
use folsom_cnn_messages::{Download, Evidence, Report};
use folsom_core::Table;
use folsom_core::networks::NetworkSettings;
use folsom_nowcast::{BatchOutputs, Frames, Image, Stop, drive, rows_near, spread_evenly};
use folsom_outline::words::{counted, thousands};
use folsom_sky::{FrameList, Rig};
use js_sys::Date;
use serde::{Deserialize, Serialize};

use super::files::{ChosenNetwork, ShowProgress};
use super::runner::Workers;
use crate::sky::Sky;

/// Everything that a run depends on.
pub struct RunPlan {
    pub network: ChosenNetwork,
    pub answers: Vec<(String, String)>,
    pub settings: NetworkSettings,
    pub frames: Arc<FrameList>,
    pub column: Arc<Table>,
    pub ghi: Option<Table>,
}

#[derive(Serialize, Deserialize)]
pub struct Outcome {
    pub report: Report,
    pub downloads: Vec<Download>,
    /// Where it ran, on how many images, and how fast.
    pub speed: String,
}

impl RunPlan {
    pub async fn run(self, sky: Sky, show: ShowProgress<'_>) -> Result<Outcome, String> {
        let file = self.network.file(show).await?;
        show(format!("Preparing {}", file.name), None);
        let began = Date::now();
        let mut workers = Workers::start(file.clone(), self.answers.clone(), self.settings.backend).await?;
        self.network.keep(&file).await;

        let most = self.settings.most_images(self.frames.rig.is_simulated());
        let mut frames = ListedFrames { sky, list: &self.frames, most, unread: Vec::new() };
        let progress = |workers: &Workers, done: usize, total: Option<usize>| {
            let total = total.unwrap_or_default();
            let label = format!("Image {} of {}, on {}", thousands(done), thousands(total), workers.device().phrase);
            show(label, Some(done as f64 / total.max(1) as f64));
        };
        let outputs = drive(&mut frames, &mut workers, progress).await.map_err(Stop::for_page)?;
        let speed = speed(&file.name, &workers, &outputs, self.frames.times.len());

        let fitting = |share| show("Fitting and scoring".into(), Some(share));
        fitting(0.0);
        let (report, downloads) = workers.study(self.evidence(outputs), fitting).await?;
        let seconds = (Date::now() - began) / 1e3;
        Ok(Outcome { report, downloads, speed: format!("{speed} All of it took {seconds:.0} s.") })
    }

    fn evidence(&self, BatchOutputs { times, numbers, .. }: BatchOutputs<Bytes>) -> Evidence {
        let rig = &self.frames.rig;
        Evidence {
            column: rows_near(&self.column, &times),
            ghi: self.ghi.as_ref().map(|ghi| rows_near(ghi, &times)),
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

/// The frames of the Sky camera tab, read again by its worker.
struct ListedFrames<'a> {
    sky: Sky,
    list: &'a FrameList,
    /// The most images that the user wants run.
    most: usize,
    /// Indices into the list.
    unread: Vec<u32>,
}

impl Frames for ListedFrames<'_> {
    fn rig(&self) -> &Rig {
        &self.list.rig
    }

    fn limit(&mut self, most: usize) {
        self.unread = spread_evenly(self.list.times.len(), self.most.min(most));
    }

    fn remaining(&self) -> Option<usize> {
        Some(self.unread.len())
    }

    async fn read(&mut self, count: usize, side: u32) -> Result<Vec<Result<Image, String>>, String> {
        let frames: Vec<u32> = self.unread.drain(..count.min(self.unread.len())).collect();
        let inputs = self.sky.inputs(self.list.id, frames.clone(), side).await?;
        let times = frames.iter().map(|&frame| self.list.times[frame as usize]);
        Ok(times.zip(inputs).map(|(time, input)| Ok((time, input?))).collect())
    }
}

fn speed(name: &str, workers: &Workers, outputs: &BatchOutputs<Bytes>, all: usize) -> String {
    let device = workers.device();
    let done = outputs.times.len();
    let rate = done as f64 / workers.milliseconds.max(1.0) * 1e3;
    let rate = if rate < 10.0 { format!("{rate:.1}") } else { thousands(rate as usize) };
    let subject = if device.is_gpu { "It".into() } else { format!("With {} it", counted(workers.count(), "worker")) };
    let is_thinned = done + outputs.unreadable < all;
    let of_all = if is_thinned { format!(", spread evenly over the {}", thousands(all)) } else { String::new() };
    let lost = match outputs.unreadable {
        0 => String::new(),
        count => format!(" {} could not be read.", thousands(count)),
    };
    let images = counted(done, "image");
    format!("{name} ran on {}. {subject} computed {images}{of_all}, at {rate} a second.{lost}", device.phrase)
}
