//! Networks and studies, as the page shows them.

use folsom_browser::worker::Bytes;
use folsom_cnn::resnet::is_safetensors;
use folsom_cnn_messages::{Description, Download, Export, Question, Report};
use folsom_core::{LoadedFile, Result, derived, scores_csv};
use folsom_nowcast::{Kind, Manifest, Network, Outputs, Sky, Study, Unranked};
use folsom_nowcast::{activations_file, chart_blocks, fields, file_name, forecasts_file, score_blocks};
use folsom_outline::words::thousands;

pub fn file(name: &str, bytes: Vec<u8>) -> Result<Description> {
    if is_safetensors(&bytes) {
        let Kind::Backbone(backbone) = Network::open(name, bytes, &[])?.kind else { unreachable!() };
        let summary = format!("A {} backbone. A head is fitted on its activations.", backbone.name());
        return Ok(Description { summary, is_backbone: true, has_metadata: false, form: Vec::new() });
    }
    let model = Network::read_model(name, bytes)?;
    let question = |(field, (key, answer)): (&folsom_nowcast::Field, _)| {
        let choices = field.choices.iter().map(|&(value, label)| (value.into(), label.into())).collect();
        Question { key, label: field.label.into(), choices, answer }
    };
    let simulated = Manifest::read(&model, &[]).is_ok_and(|manifest| manifest.simulated);
    let caveat = if simulated { " It is good for simulated skies only." } else { "" };
    Ok(Description {
        summary: format!("An ONNX model of {} weights.{caveat}", thousands(model.parameters())),
        is_backbone: false,
        has_metadata: Manifest::is_in(&model),
        form: fields().zip(Manifest::answers(&model, &[])).map(question).collect(),
    })
}

pub fn study(study: &Study) -> Report {
    Report {
        scores: score_blocks(study),
        cases: study.cases(),
        charts: (0..study.horizons.len()).map(|horizon| chart_blocks(study, horizon)).collect(),
        has_skill: study.has_skill(),
        refusal: study.unranked().filter(|reason| reason.withholds_file()).map(|reason| reason.to_string()),
    }
}

pub fn downloads(network: &Network, study: &Study, outputs: &Outputs) -> Vec<Download> {
    let plain = |export, name, bytes: Vec<u8>| Download {
        export,
        name: file_name(name, study.simulated),
        bytes: bytes[..].into(),
        table: None,
    };
    let with_table = |export, (file, csv): (LoadedFile, Vec<u8>), is_of_use: bool| Download {
        export,
        name: file.data.name.clone(),
        bytes: csv[..].into(),
        table: is_of_use.then(|| Bytes::from(&derived::encode(&file)[..])),
    };
    let mut downloads = vec![plain(Export::Scores, "cnn_scores.csv", scores_csv(&study.scores(Sky::All)))];
    let unranked = study.unranked();
    if !unranked.is_some_and(Unranked::withholds_file) {
        downloads.push(with_table(Export::Forecasts, forecasts_file(study), unranked.is_none()));
    }
    if let Some(model) = network.with_heads(study) {
        downloads.push(plain(Export::Model, "cnn_model.onnx", model));
        let activations = activations_file(outputs, study.simulated);
        downloads.push(with_table(Export::Activations, activations, study.why_no_features().is_none()));
    }
    downloads
}
