//! One network, from its file to its results.

use std::error::Error;

use folsom_browser::bytes_of;
use folsom_browser::worker::{Bytes, reply};
use folsom_cnn::{Engine, Model, limits};
use folsom_cnn_messages::*;
use folsom_core::networks::Backend;
use folsom_core::scores_csv;
use folsom_nowcast::{HORIZONS, Kind, Measurements, Network, Outputs, Sky, Study, activations_csv, forecasts_csv};
use folsom_sky::Labels;

use crate::describe;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const NOT_STARTED: &str = "No network is running.";

#[derive(Default)]
pub struct Runner {
    network: Option<Network>,
    engine: Option<Engine>,
}

impl Runner {
    pub async fn answer(&mut self, request: Request) -> Result<Answer> {
        Ok(match request {
            Request::Inspect(file) => Answer::Inspected(describe::file(&file.name, read(&file).await?)?),
            Request::Start { file, answers, backend } => {
                let network = self.network.insert(Network::open(&file.name, read(&file).await?, &answers)?);
                let engine = self.engine.insert(network.start(engine_backend(backend)).await?);
                let (side, sun_mask) = (network.encoding.side, network.encoding.sun_mask);
                let most_images = Outputs::LIMIT / engine.output_len();
                Answer::Started(Started { side, sun_mask, most_images, device: device(engine) })
            }
            Request::Compute { rgb, masks } => {
                let encoding = self.network.as_ref().ok_or(NOT_STARTED)?.encoding;
                self.run(&encoding.encode(&rgb.0.to_vec(), &masks.0.to_vec())?).await?
            }
            Request::Study(evidence) => self.study(*evidence)?,
            Request::Load { file, dims, backend } => {
                self.engine = None;
                let model = Model::read(read(&file).await?)?;
                let engine = self.engine.insert(Engine::new(&model, &dims, engine_backend(backend)).await?);
                Answer::Started(Started { side: 0, sun_mask: false, most_images: 0, device: device(engine) })
            }
            Request::Infer(input) => self.run(&floats(&input)).await?,
        })
    }

    async fn run(&mut self, input: &[f32]) -> Result<Answer> {
        let (engine, started) = (self.engine.as_mut().ok_or(NOT_STARTED)?, js_sys::Date::now());
        let bytes: Vec<u8> = engine.run(input).await?.into_iter().flat_map(f32::to_le_bytes).collect();
        let milliseconds = js_sys::Date::now() - started;
        Ok(Answer::Computed(Computed { numbers: bytes[..].into(), milliseconds, device: device(engine) }))
    }

    fn study(&mut self, evidence: Evidence) -> Result<Answer> {
        // Fitting needs the memory that the packed weights hold.
        self.engine = None;
        let Evidence { times, numbers, column, ghi, site, label_shift: shift, simulated, folds, ahead } = evidence;
        let mut outputs = Outputs { times, numbers: Vec::new() };
        outputs.numbers.reserve_exact(numbers.iter().map(|bytes| bytes.0.length() as usize / 4).sum());
        numbers.iter().for_each(|bytes| outputs.numbers.extend(floats(bytes)));
        let (name, labels) = (column.names.first().ok_or("No column labels the images.")?, Labels::of(&column));
        let measurements =
            Measurements { column: name, labels, ghi: ghi.as_ref().map(Labels::of), site, shift, simulated };
        let network = self.network.as_ref().ok_or(NOT_STARTED)?;
        let study = match &network.kind {
            Kind::Trained(manifest) => Study::of_model(&outputs, manifest, &measurements, folds)?,
            Kind::Backbone(_) => {
                let horizons = if ahead { &HORIZONS[..] } else { &HORIZONS[..1] };
                let mut progress = |done: usize| reply(&Reply::Fitting(done as f64 / horizons.len() as f64));
                Study::of_head(&outputs, &measurements, (horizons, folds), &mut progress)?
            }
        };
        let mut files =
            vec![(Export::Scores, scores_csv(&study.scores(Sky::All))), (Export::Forecasts, forecasts_csv(&study))];
        if let Some(model) = network.with_heads(&study) {
            files.extend([(Export::Model, model), (Export::Activations, activations_csv(&outputs))]);
        }
        let files = files.into_iter().map(|(export, bytes)| (export, bytes[..].into()));
        Ok(Answer::Studied(describe::study(&study), files.collect()))
    }
}

async fn read(file: &ModelFile) -> Result<Vec<u8>> {
    limits::check_file_size(file.blob.size() as u64).map_err(|error| format!("{}: {error}.", file.name))?;
    let unreadable =
        |_| format!("{} could not be read. It may have been moved or changed; choose it again.", file.name);
    Ok(bytes_of(&file.blob).await.map_err(unreadable)?)
}

fn floats(bytes: &Bytes) -> Vec<f32> {
    bytes.0.to_vec().as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect()
}

fn engine_backend(backend: Backend) -> folsom_cnn::Backend {
    match backend {
        Backend::Auto => folsom_cnn::Backend::Auto,
        Backend::Cpu => folsom_cnn::Backend::Cpu,
        Backend::Gpu => folsom_cnn::Backend::Gpu,
    }
}

fn device(engine: &Engine) -> Device {
    let is_gpu = matches!(engine.device(), folsom_cnn::Device::Gpu { .. });
    Device { phrase: engine.device().to_string(), is_gpu }
}
