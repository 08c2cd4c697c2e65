//! Runs an experiment's jobs on all threads, and keeps their outcomes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use anyhow::Result;
use folsom_cnn::Device;
use folsom_outline::words::{counted, duration};
use folsom_sky::native::block_on;
use folsom_train::{Job, Outcome, Outcomes, Report, Run, fingerprint, measure_pace};
use indicatif::ProgressBar;

use super::flags::Flags;
use super::images::Loaded;
use crate::{output, progress};

/// The progress bar counts each run as this many steps.
const STEPS_A_RUN: f64 = 100.0;

struct Runner<'a> {
    loaded: &'a Loaded,
    flags: &'a Flags,
    /// The first weights, by architecture.
    weights: HashMap<String, Vec<u8>>,
    folder: Option<PathBuf>,
    bar: ProgressBar,
}

/// Runs whatever has no outcome yet in the folder `keep`.
pub(super) fn finish(loaded: &Loaded, flags: &Flags, keep: Option<&Path>) -> Result<Report> {
    let Loaded { experiment, data, .. } = loaded;
    let catalogue = data.catalogue();
    let mut outcomes = Outcomes::new();
    let mut weights = HashMap::new();
    experiment.jobs(catalogue, &outcomes)?;
    for architecture in experiment.starts_from() {
        weights.insert(architecture.clone(), flags.first_weights(&architecture)?);
    }
    let folder = keep.map(|keep| {
        let own_weights = weights.values().filter(|_| experiment.has_own_weights());
        let contents: Vec<&[u8]> = data.pictures().iter().chain(own_weights).map(Vec::as_slice).collect();
        keep.join(catalogue.fingerprint(fingerprint(&contents).as_bytes()))
    });
    let mut runner = Runner { loaded, flags, weights, folder, bar: ProgressBar::hidden() };
    output::note(experiment.describe(catalogue));

    let mut pending = runner.pending(&mut outcomes)?;
    if let Some(folder) = runner.folder.as_ref().filter(|_| !outcomes.is_empty()) {
        output::note(format!("{} are taken from {}.", counted(outcomes.len(), "finished run"), folder.display()));
    }
    if !pending.is_empty() {
        let at_once = runner.announce(&outcomes)?;
        while !pending.is_empty() {
            outcomes.extend(runner.run_all(&pending, at_once)?);
            pending = runner.pending(&mut outcomes)?;
        }
    }
    drop(runner);
    Ok(experiment.report(catalogue, &outcomes)?)
}

/// Runs `work` with so many threads for its matrix products.
fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work)
}

impl Runner<'_> {
    /// The jobs that have to run, once the kept outcomes are added.
    fn pending(&self, outcomes: &mut Outcomes) -> Result<Vec<Job>> {
        loop {
            let mut jobs = self.loaded.experiment.jobs(self.loaded.data.catalogue(), outcomes)?;
            jobs.retain(|job| !outcomes.contains_key(&job.key()));
            let kept =
                |job: &Job| Some((job.key(), Outcome::from_bytes(&std::fs::read(self.path_of(job)?).ok()?).ok()?));
            let before = outcomes.len();
            outcomes.extend(jobs.iter().filter_map(kept));
            if outcomes.len() == before {
                return Ok(jobs);
            }
        }
    }

    fn path_of(&self, job: &Job) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(format!("{}.run", job.key())))
    }

    /// Says how long it will take, and returns how many jobs run side by side.
    fn announce(&mut self, outcomes: &Outcomes) -> Result<usize> {
        let Loaded { experiment, data, .. } = self.loaded;
        let clock = Instant::now();
        let backend = self.flags.backend.into();
        let (pace, device) =
            with_threads(1, || Ok(block_on(measure_pace(backend, || clock.elapsed().as_secs_f64()))?))?;
        let threads = if matches!(device, Device::Gpu { .. }) { 1 } else { rayon::current_num_threads() };
        let plan = experiment.plan(data.catalogue(), outcomes)?;
        let at_once = experiment.at_once(threads, self.flags.bytes_for_runs(), 0);
        let time = duration(plan.work_left / pace / threads as f64);
        output::note(format!("Training {} on {device}: {time}.", counted(plan.runs - plan.finished, "run")));
        self.bar = progress::share("Training", ((plan.runs - plan.finished) as f64 * STEPS_A_RUN) as u64);
        Ok(at_once)
    }

    fn run_all(&self, jobs: &[Job], at_once: usize) -> Result<Outcomes> {
        let at_once = at_once.min(jobs.len());
        let threads = rayon::current_num_threads() / at_once;
        let next = AtomicUsize::new(0);
        let work = || {
            let mut outcomes = Outcomes::new();
            while let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
                let outcome = block_on(self.run(job)).inspect_err(|_| next.store(jobs.len(), Ordering::Relaxed))?;
                outcomes.insert(job.key(), outcome);
            }
            Ok(outcomes)
        };
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..at_once).map(|_| scope.spawn(|| with_threads(threads, work))).collect();
            let mut outcomes = Outcomes::new();
            for worker in workers {
                outcomes.extend(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
            }
            Ok(outcomes)
        })
    }

    async fn run(&self, job: &Job) -> Result<Outcome> {
        let data = &self.loaded.data;
        let weights = job.starts_from().and_then(|architecture| self.weights.get(architecture));
        let mut run = Run::start(job, data, weights.map(Vec::as_slice), self.flags.backend.into()).await?;
        let mut shown = 0;
        let outcome = loop {
            let outcome = run.advance(data).await?;
            let done = (run.share_done() * STEPS_A_RUN) as u64;
            self.bar.inc(done - std::mem::replace(&mut shown, done));
            if let Some(outcome) = outcome {
                break outcome;
            }
        };
        if let Some(path) = self.path_of(job)
            && let Err(error) = folsom::disk::write(&path, |sink| sink.write_all(&outcome.to_bytes()))
        {
            output::warn(format!("{error:#}. That run is not kept."));
        }
        Ok(outcome)
    }
}
