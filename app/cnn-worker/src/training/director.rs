//! Plans an experiment, prepares its pictures, and reports on its outcomes.

use folsom_browser::worker::Bytes;
use folsom_browser::{blob_of, device};
use folsom_cnn_messages::training::{Answer, FrameStamps, Offer, Opened, Pending, Report, Setup, Standing, Stored};
use folsom_core::settings::Link;
use folsom_nowcast::file_name;
use folsom_sky::{Picture, Rig, Stamps};
use folsom_train::{Catalogue, Experiment, Measured, Outcome, Outcomes, Shot, Sieve, TooLarge, Wish};
use folsom_train::{measure_pace, study_camera};
use serde_bytes::ByteBuf;

use super::{seconds, seen};
use crate::answers::{Result, describe_device, engine_backend};

/// The shares of the device's memory that all runners may take together, and that one's pictures may.
const RUNNERS_SHARE: u64 = 2;
const PICTURES_SHARE: u64 = 32;
/// One module can address 4 GB, in which freed blocks leave gaps.
const MOST_RUN_BYTES: u64 = 2_500_000_000;
const MOST_RUNNERS: usize = 8;

/// Makes the picture of one of the study camera's shots.
type Render = Box<dyn Fn(usize) -> Vec<u8>>;

pub struct Director {
    experiment: Experiment,
    catalogue: Catalogue,
    outcomes: Outcomes,
    rig: Rig,
    render: Option<Render>,
    /// The study's name, or what stands for one network in the names of files.
    name: String,
    utc_offset: i64,
}

impl Director {
    /// Puts the director in its `place`, unless the experiment is too large.
    pub async fn open(setup: Setup, place: &mut Option<Self>) -> Result<Answer> {
        let (link, _) = Link::parse(&setup.link);
        let rig: Rig = postcard::from_bytes(&setup.rig.0.to_vec())?;
        let measured = Measured::new(setup.column, setup.others, &link.settings);
        let study = link.training.get("study");
        let has_study_camera = study.is_some() && rig.is_simulated();
        let mut wish = Wish::new(link.training.clone(), link.networks.folds as usize);
        wish.sun_mask = link.images.sun_mask;
        wish.can_place_sun = rig.optics.lens.is_some();
        wish.is_of_power = Measured::is_power(measured.name()) && !has_study_camera;
        wish.has_own_weights = setup.has_own_weights;
        wish.keeps_model = true;
        wish.is_watched = true;
        let experiment = Experiment::new(&wish)?;
        let memory = device::memory() / RUNNERS_SHARE;
        if let Err(TooLarge { cause, offer, changes, .. }) = experiment.check_memory(memory.min(MOST_RUN_BYTES)) {
            return Ok(Answer::TooLarge(Offer { cause, words: offer, changes }));
        }

        let look = experiment.look();
        let fitting = (device::memory() / PICTURES_SHARE) as usize / look.bytes();
        let most = link.networks.most_images(rig.is_simulated() && !has_study_camera).min(fitting);
        let (catalogue, frames, render) = if has_study_camera {
            let (catalogue, render) = study_camera(&experiment, &link.settings, &rig, most)?;
            let frames = vec![None; catalogue.shots().len()];
            (catalogue, frames, Some(Box::new(render) as Render))
        } else {
            let mut sieve = Sieve::new(&measured, rig.site, most);
            let stamps: Vec<FrameStamps> = postcard::from_bytes(&setup.stamps.0.to_vec())?;
            for (frame, (time, named, modified)) in (0..).zip(stamps) {
                sieve.offer(Shot::new(time, Stamps { named, modified }), || Some(frame));
            }
            let (catalogue, frames) = sieve.finish(&measured, &rig)?;
            (catalogue, frames, None)
        };

        let (pace, device) = measure_pace(engine_backend(link.networks.backend), seconds).await?;
        let device = describe_device(&device);
        let cores = if device.is_gpu { 1 } else { device::cores().min(MOST_RUNNERS) };
        let opened = Opened {
            catalogue: postcard::to_stdvec(&(&catalogue, look))?[..].into(),
            fingerprint: catalogue.fingerprint(&[setup.identity.0.to_vec(), setup.rig.0.to_vec()].concat()),
            side: look.source_side(),
            description: experiment.describe(&catalogue),
            at_once: experiment.at_once(cores, memory, (frames.len() * look.bytes()) as u64),
            frames,
            pace,
            device,
        };
        let name = study.map_or("network".into(), |study| format!("study_{study}"));
        *place = Some(Self {
            experiment,
            catalogue,
            outcomes: Outcomes::new(),
            rig,
            render,
            name,
            utc_offset: setup.utc_offset,
        });
        Ok(Answer::Opened(opened.into()))
    }

    /// An outcome that cannot be read leaves its job pending.
    pub fn learn(&mut self, outcomes: Vec<(String, Bytes)>, wants_report: bool) -> Result<Standing> {
        let read = |(key, bytes): (String, Bytes)| Some((key, Outcome::from_bytes(&bytes.0.to_vec()).ok()?));
        self.outcomes.extend(outcomes.into_iter().filter_map(read));
        let plan = self.experiment.plan(&self.catalogue, &self.outcomes)?;
        let mut pending = Vec::new();
        for (job, work) in plan.pending {
            let starts_from = job.starts_from().map(Into::into);
            pending.push(Pending { key: job.key(), job: postcard::to_stdvec(&job)?[..].into(), work, starts_from });
        }
        let report = (wants_report || pending.is_empty()).then(|| self.report()).transpose()?;
        Ok(Standing {
            runs: plan.runs,
            finished: plan.finished,
            work: plan.work,
            work_left: plan.work_left,
            pending,
            report,
        })
    }

    fn report(&self) -> Result<Report> {
        let report = self.experiment.report(&self.catalogue, &self.outcomes)?;
        let files = [
            ("Trained network (ONNX)", "onnx", report.model.unwrap_or_default()),
            ("These figures (CSV)", "csv", report.csv),
        ];
        let mut downloads = Vec::new();
        for (label, ending, bytes) in files.into_iter().filter(|(_, _, bytes)| !bytes.is_empty()) {
            let name = file_name(&format!("{}.{ending}", self.name), self.catalogue.is_simulated());
            downloads.push((label.into(), name, Stored(blob_of(&bytes, "application/octet-stream")?)));
        }
        Ok(Report { blocks: report.blocks, downloads, seen: report.watch.map(|watch| seen(&watch, self.utc_offset)) })
    }

    pub fn prepare(&self, first: usize, inputs: &[Bytes]) -> Result<Stored> {
        let look = self.experiment.look();
        let side = look.source_side();
        let prepare = |(shot, input): (usize, &Bytes)| match &self.render {
            Some(render) => Some(render(shot)),
            None => Some(look.prepare(
                &Picture::new(side, side, input.0.to_vec())?,
                &self.rig,
                self.catalogue.shots().get(shot)?.time(),
            )),
        };
        let pictures: Vec<ByteBuf> =
            (first..).zip(inputs).map(|shot| prepare(shot).unwrap_or_default().into()).collect();
        Ok(Stored(blob_of(&postcard::to_stdvec(&pictures)?, "application/octet-stream")?))
    }
}
