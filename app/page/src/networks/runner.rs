//! The workers that compute one network: one for a GPU, or several that share the CPU.

use folsom_browser::pool_size;
use folsom_browser::worker::Bytes;
use folsom_cnn_messages::{Answer, Device, Download, Evidence, ModelFile, Report, Request, Started};
use folsom_core::networks::Backend;
use folsom_nowcast::{InputBatch, Needs, Runner};
use futures::future::try_join_all;

use super::worker::{NetworkWorker, UNEXPECTED};

/// Each holds its own copy of the weights.
const MOST_WORKERS: usize = 4;

pub struct Workers {
    /// Never empty.
    workers: Vec<NetworkWorker>,
    setup: Setup,
    started: Started,
    /// The time spent computing: that of the slowest worker in each round.
    pub milliseconds: f64,
}

struct Setup {
    file: ModelFile,
    answers: Vec<(String, String)>,
    backend: Backend,
}

impl Setup {
    async fn start(&self) -> Result<(NetworkWorker, Started), String> {
        let mut worker = NetworkWorker::spawn()?;
        let request = Request::Start { file: self.file.clone(), answers: self.answers.clone(), backend: self.backend };
        let Answer::Started(started) = worker.ask(request).await? else { return Err(UNEXPECTED.into()) };
        Ok((worker, started))
    }
}

impl Workers {
    /// Starts the first worker, with the user's answers to the file's form.
    pub async fn start(file: ModelFile, answers: Vec<(String, String)>, backend: Backend) -> Result<Self, String> {
        let setup = Setup { file, answers, backend };
        let (first, started) = setup.start().await?;
        Ok(Self { workers: vec![first], setup, started, milliseconds: 0.0 })
    }

    /// Where the first worker last computed.
    pub fn device(&self) -> &Device {
        &self.started.device
    }

    pub fn count(&self) -> usize {
        self.workers.len()
    }

    /// Fits and scores in one worker, and ends the others. `fitting` is told the share that is done.
    pub async fn study(mut self, evidence: Evidence, fitting: impl Fn(f64)) -> Result<(Report, Vec<Download>), String> {
        self.workers.truncate(1);
        match self.workers[0].ask_watching(Request::Study(Box::new(evidence)), fitting).await? {
            Answer::Studied(report, downloads) => Ok((report, downloads)),
            _ => Err(UNEXPECTED.into()),
        }
    }
}

impl Runner for Workers {
    /// They stay outside the page's WebAssembly memory, which never shrinks.
    type Numbers = Bytes;

    fn needs(&self) -> Needs {
        let mut needs = Needs::new(self.started.side, self.started.sun_mask, self.started.width);
        needs.is_polar = self.started.is_polar;
        needs
    }

    /// It asks each round, since the CPU takes over from a GPU that is lost.
    async fn prepare(&mut self, useful: usize) -> Result<usize, String> {
        let wanted = if self.device().is_gpu { 1 } else { pool_size(MOST_WORKERS).min(useful) };
        let more = try_join_all((self.count()..wanted).map(|_| self.setup.start())).await?;
        self.workers.extend(more.into_iter().map(|(worker, _)| worker));
        Ok(self.count())
    }

    async fn run(&mut self, batches: Vec<InputBatch>) -> Result<Vec<Bytes>, String> {
        let request = |batch: InputBatch| Request::Compute { rgb: batch.rgb[..].into(), masks: batch.masks[..].into() };
        let asked = self.workers.iter_mut().zip(batches).map(|(worker, batch)| worker.ask(request(batch)));
        let mut numbers = Vec::new();
        let mut slowest = 0f64;
        for answer in try_join_all(asked).await? {
            let Answer::Computed(computed) = answer else { return Err(UNEXPECTED.into()) };
            if numbers.is_empty() {
                self.started.device = computed.device;
            }
            slowest = slowest.max(computed.milliseconds);
            numbers.push(computed.numbers);
        }
        self.milliseconds += slowest;
        Ok(numbers)
    }
}
