//! Networks and studies, as the page shows them.

use folsom_cnn::resnet::is_safetensors;
use folsom_cnn_messages::{Description, Horizon, Question, Report};
use folsom_core::Result;
use folsom_nowcast::{FIELDS, Kind, Manifest, Network, Study, chart_blocks, score_blocks};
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
        form: FIELDS.iter().zip(Manifest::answers(&model, &[])).map(question).collect(),
    })
}

pub fn study(study: &Study) -> Report {
    let narrow = |values: &[f64]| values.iter().map(|&value| value as f32).collect();
    let horizon = |(at, own): (usize, &folsom_nowcast::Horizon)| Horizon {
        minutes: own.minutes,
        cnn: narrow(&own.cnn),
        observed: narrow(&own.observed),
        charts: chart_blocks(study, at),
    };
    Report {
        scores: score_blocks(study),
        column: study.column.clone(),
        unit: study.unit().into(),
        times: study.times.clone(),
        horizons: study.horizons.iter().enumerate().map(horizon).collect(),
        has_skill: study.has_skill(),
        in_sample: study.in_sample,
    }
}
