//! Answers the page's requests about one network, from its file to its results.

use std::error::Error;

use folsom_browser::bytes_of;
use folsom_browser::worker::{Bytes, reply};
use folsom_cnn::{Engine, Model, limits};
use folsom_cnn_messages::*;
use folsom_core::networks::Backend;
use folsom_nowcast::{Measurements, Needs, Network, Outputs};
use folsom_sky::Labels;

use crate::describe;
use crate::training::Training;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

const NOT_STARTED: &str = "No network is running.";

/// The network that this worker has been given.
#[derive(Default)]
pub struct Loaded {
    network: Option<Network>,
    engine: Option<Engine>,
    training: Training,
}

impl Loaded {
    pub async fn answer(&mut self, request: Request) -> Result<Answer> {
        Ok(match request {
            Request::Inspect(file) => Answer::Inspected(describe::file(&file.name, read(&file).await?)?),
            Request::Start { file, answers, backend } => {
                let network = self.network.insert(Network::open(&file.name, read(&file).await?, &answers)?);
                let engine = self.engine.insert(network.start(engine_backend(backend)).await?);
                let Needs { side, sun_mask, is_polar, width, .. } = network.needs(engine.output_len());
                Answer::Started(Started { side, sun_mask, is_polar, width, device: describe_device(engine.device()) })
            }
            Request::Compute { rgb, masks } => {
                let input = self.network.as_ref().ok_or(NOT_STARTED)?.encode(&rgb.0.to_vec(), &masks.0.to_vec())?;
                self.run(&input).await?
            }
            Request::Study(evidence) => self.study(*evidence)?,
            Request::Load { file, dims, backend } => {
                self.engine = None;
                let model = Model::read(read(&file).await?)?;
                let engine = self.engine.insert(Engine::new(&model, &dims, engine_backend(backend)).await?);
                Answer::Started(Started {
                    side: 0,
                    sun_mask: false,
                    is_polar: false,
                    width: engine.output_len(),
                    device: describe_device(engine.device()),
                })
            }
            Request::Infer(input) => self.run(&floats(&input)).await?,
            Request::Train(request) => Answer::Trained(self.training.answer(request).await?),
        })
    }

    async fn run(&mut self, input: &[f32]) -> Result<Answer> {
        let (engine, started) = (self.engine.as_mut().ok_or(NOT_STARTED)?, js_sys::Date::now());
        let bytes: Vec<u8> = engine.run(input).await?.into_iter().flat_map(f32::to_le_bytes).collect();
        let milliseconds = js_sys::Date::now() - started;
        Ok(Answer::Computed(Computed {
            numbers: bytes[..].into(),
            milliseconds,
            device: describe_device(engine.device()),
        }))
    }

    fn study(&mut self, evidence: Evidence) -> Result<Answer> {
        // Fitting needs the memory that the packed weights hold.
        self.engine = None;
        let Evidence { times, numbers, column, ghi, site, label_shift: shift, simulated, folds, ahead } = evidence;
        let mut joined =
            Vec::with_capacity(numbers.iter().map(|bytes| bytes.0.length() as usize / size_of::<f32>()).sum());
        numbers.iter().for_each(|bytes| joined.extend(floats(bytes)));
        let outputs = Outputs::in_time_order(times, joined);
        let (name, labels) = (column.names.first().ok_or("No column labels the images.")?, Labels::of(&column));
        let measurements =
            Measurements { column: name, labels, ghi: ghi.as_ref().map(Labels::of), site, shift, simulated };
        let network = self.network.as_ref().ok_or(NOT_STARTED)?;
        let progress = |done: usize, heads: usize| reply(&Reply::Fitting(done as f64 / heads as f64));
        let study = network.study(&outputs, &measurements, folds, ahead, progress)?;
        Ok(Answer::Studied(describe::study(&study), describe::downloads(network, &study, &outputs)))
    }
}

pub async fn read(file: &ModelFile) -> Result<Vec<u8>> {
    limits::check_file_size(file.blob.size() as u64).map_err(|error| format!("{}: {error}.", file.name))?;
    let unreadable =
        |_| format!("{} could not be read. It may have been moved or changed; choose it again.", file.name);
    Ok(bytes_of(&file.blob).await.map_err(unreadable)?)
}

fn floats(bytes: &Bytes) -> Vec<f32> {
    bytes.0.to_vec().as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect()
}

pub fn engine_backend(backend: Backend) -> folsom_cnn::Backend {
    match backend {
        Backend::Auto => folsom_cnn::Backend::Auto,
        Backend::Cpu => folsom_cnn::Backend::Cpu,
        Backend::Gpu => folsom_cnn::Backend::Gpu,
    }
}

pub fn describe_device(device: &folsom_cnn::Device) -> Device {
    Device { phrase: device.to_string(), is_gpu: matches!(device, folsom_cnn::Device::Gpu { .. }) }
}
