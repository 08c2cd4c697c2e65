//! A file that a user brings: a trained model, or a backbone that still needs a head.

use folsom_cnn::resnet::{Backbone, is_safetensors};
use folsom_cnn::{Backend, Engine, Model};
use folsom_core::solar::ClearSkyModel;
use folsom_core::{Error, Result};

use crate::HORIZONS;
use crate::driver::Needs;
use crate::encoding::{Encoding, Layout, Normalisation};
use crate::manifest::{Manifest, Target};
use crate::measurements::Measurements;
use crate::outputs::Outputs;
use crate::preparation::Preparation;
use crate::study::Study;

/// What a network's outputs are.
pub enum Kind {
    /// Pooled activations.
    Backbone(Backbone),
    /// Nowcasts or forecasts.
    Trained(Manifest),
}

/// A network that is fit to run on sky images.
pub struct Network {
    /// The file's name.
    pub name: String,
    pub kind: Kind,
    pub encoding: Encoding,
    pub preparation: Preparation,
    model: Model,
}

impl Network {
    /// Reads a .safetensors backbone or an ONNX model, told apart by content. `answers` are the user's to the
    /// [`fields`](crate::fields), of which a backbone takes only the size and the view.
    pub fn open(name: &str, bytes: Vec<u8>, answers: &[(String, String)]) -> Result<Self> {
        if !is_safetensors(&bytes) {
            return Self::trained(name, Self::read_model(name, bytes)?, answers);
        }
        let side = answers.iter().find(|(key, _)| key == "size").and_then(|(_, text)| text.parse().ok()).unwrap_or(64);
        let backbone = Backbone::read(&bytes, side as usize).map_err(|error| refusal(name, &error))?;
        let (layout, normalisation) = (Layout::ChannelsFirst, Normalisation::ImageNet);
        let encoding = Encoding { side, layout, normalisation, sun_mask: false };
        let preparation = Preparation::new(answers.iter().any(|(key, text)| key == "view" && text == "polar"), None);
        Ok(Self { name: name.into(), encoding, preparation, model: backbone.pooled(), kind: Kind::Backbone(backbone) })
    }

    /// Reads an ONNX file, and refuses one whose weights show that it was never trained.
    pub fn read_model(name: &str, bytes: Vec<u8>) -> Result<Model> {
        let model = Model::read(bytes).map_err(|error| refusal(name, &error))?;
        let dims = model.input_dims();
        let has_colours = [1, 3].iter().any(|&axis| matches!(dims.get(axis), Some(None | Some(3 | 4))));
        if !dims.is_empty() && (dims.len() != 4 || !has_colours) {
            let shape: Vec<String> = dims.iter().map(|dim| dim.map_or("any".into(), |dim| dim.to_string())).collect();
            let cause = format!("{name}: wrong shape: its input is {}.", shape.join(" x "));
            return Err(Error::new(cause, "Use a network that takes a batch of images with 3 or 4 channels."));
        }
        if model.has_patterned_weights() || (!Manifest::is_in(&model) && model.has_initial_weights()) {
            let cause = format!("{name}: this network is untrained, as its weights show, so it forecasts nothing.");
            return Err(Error::new(cause, "Train it, or fit a head on a backbone."));
        }
        Ok(model)
    }

    /// A model with the user's `answers` to the [`fields`](crate::fields).
    pub fn trained(name: &str, model: Model, answers: &[(String, String)]) -> Result<Self> {
        let named = |error: Error| Error::new(format!("{name}: {}", error.cause), error.remedy);
        let manifest = Manifest::read(&model, answers).map_err(named)?;
        let preparation = Preparation::read(&model, answers).map_err(named)?;
        Ok(Self { name: name.into(), encoding: manifest.encoding, preparation, kind: Kind::Trained(manifest), model })
    }

    /// What the driver has to give it, once it is known to give `width` numbers for an image.
    pub fn needs(&self, width: usize) -> Needs {
        Needs { is_polar: self.preparation.is_polar, ..Needs::new(self.encoding.side, self.encoding.sun_mask, width) }
    }

    /// Its input, from an [`InputBatch`](crate::InputBatch)'s images and masks.
    pub fn encode(&self, rgb: &[u8], masks: &[u8]) -> Result<Vec<f32>> {
        let mut input = self.encoding.encode(rgb, masks)?;
        self.preparation.adjust(&self.encoding, &mut input);
        Ok(input)
    }

    /// Prepares it to run, and checks that it has an output for each horizon.
    pub async fn start(&self, backend: Backend) -> Result<Engine> {
        let engine = Engine::new(&self.model, &self.encoding.dims(), backend).await;
        let engine = engine.map_err(|error| refusal(&self.name, &error))?;
        match &self.kind {
            Kind::Trained(Manifest { horizons, .. }) if horizons.len() != engine.output_len() => Err(Error::new(
                format!(
                    "{}: wrong shape: it gives {} numbers for an image, and its horizons call for {}.",
                    self.name,
                    engine.output_len(),
                    horizons.len()
                ),
                "State one horizon for each output, or use a network that ends in one number.",
            )),
            _ => Ok(engine),
        }
    }

    /// Scores its outputs. A backbone first gets a head for the nowcast and, if `ahead`, for each of the other
    /// [`HORIZONS`]; `progress` is told how many heads are fitted, and of how many.
    pub fn study(
        &self,
        outputs: &Outputs,
        measurements: &Measurements,
        folds: usize,
        ahead: bool,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Study> {
        match &self.kind {
            Kind::Trained(manifest) => match &self.preparation.panels {
                Some(panels) => {
                    let powers = panels.powers(outputs, &manifest.horizons, measurements.site);
                    Study::of_model(&powers, &Manifest { target: Target::Raw, ..manifest.clone() }, measurements, folds)
                }
                None => Study::of_model(outputs, manifest, measurements, folds),
            },
            Kind::Backbone(_) => {
                let horizons = if ahead { &HORIZONS[..] } else { &HORIZONS[..1] };
                Study::of_head(outputs, measurements, (horizons, folds), &mut |done| progress(done, horizons.len()))
            }
        }
    }

    /// A backbone with the heads that a study fitted on all its days, as an .onnx file.
    pub fn with_heads(&self, study: &Study) -> Option<Vec<u8>> {
        let Kind::Backbone(backbone) = &self.kind else { return None };
        let heads: Vec<_> = study.horizons.iter().map(|horizon| horizon.head.as_ref()).collect::<Option<_>>()?;
        let weights: Vec<f32> = heads.iter().flat_map(|head| &head.weights).copied().collect();
        let mut model = backbone.with_head(&weights, &heads.iter().map(|head| head.bias).collect::<Vec<_>>());
        let manifest = Manifest {
            encoding: self.encoding,
            target: Target::Index(ClearSkyModel::Solis),
            horizons: study.horizons.iter().map(|horizon| horizon.minutes).collect(),
            column: Some(study.column.clone()),
            training_days: study.days.clone(),
            simulated: study.simulated,
        };
        manifest.write(&mut model);
        self.preparation.write(&mut model);
        Some(model.write())
    }
}

fn refusal(name: &str, error: &folsom_cnn::Error) -> Error {
    let remedy = if matches!(error, folsom_cnn::Error::Gpu(_)) { "Choose the CPU." } else { "" };
    Error::new(format!("{name}: {error}."), remedy)
}
