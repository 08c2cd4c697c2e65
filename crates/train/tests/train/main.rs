//! Training and the studies, on the simulator's study camera.
#![allow(clippy::unwrap_used)]

mod runs;
mod studies;

use folsom_autodiff::Backend;
use folsom_core::images::ImageSettings;
use folsom_core::settings::Settings;
use folsom_core::training::TrainingSettings;
use folsom_sim::Sample;
use folsom_sky::native::block_on;
use folsom_sky::{Inline, Rig, SampleFiles, survey};
use folsom_train::{Data, Experiment, Job, Outcome, Outcomes, Pictures, Report, Run, Wish, study_camera};

/// From settings such as `epochs=2 seed=1`, with three folds.
fn wish(words: &str) -> Wish {
    let mut settings = TrainingSettings::default();
    for (name, text) in words.split_whitespace().map(|word| word.split_once('=').unwrap()) {
        settings.set(name, text).unwrap();
    }
    let mut wish = Wish::new(settings, 3);
    wish.can_place_sun = true;
    wish
}

fn rig() -> Rig {
    let survey = block_on(survey(&SampleFiles::new(Sample::default()), &Inline)).unwrap();
    Rig::new(survey, &ImageSettings::default(), None).unwrap()
}

fn data(experiment: &Experiment, images: usize) -> Data {
    let (catalogue, prepare) = study_camera(experiment, &Settings::default(), &rig(), images).unwrap();
    let mut pictures = Pictures::new(experiment.look());
    (0..catalogue.shots().len()).for_each(|shot| pictures.push(prepare(shot)));
    Data::new(catalogue, pictures)
}

fn start(job: &Job, data: &Data) -> Run {
    block_on(Run::start(job, data, None, Backend::Cpu)).unwrap()
}

fn end(mut run: Run, data: &Data) -> Outcome {
    std::iter::repeat_with(|| block_on(run.advance(data)).unwrap()).flatten().next().unwrap()
}

fn finish(experiment: &Experiment, data: &Data) -> folsom_core::Result<Report> {
    // One thread, since the tests already share the cores.
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(|| {
        let mut outcomes = Outcomes::new();
        while let Some((job, _)) = experiment.plan(data.catalogue(), &outcomes)?.pending.first() {
            outcomes.insert(job.key(), end(start(job, data), data));
        }
        experiment.report(data.catalogue(), &outcomes)
    })
}
