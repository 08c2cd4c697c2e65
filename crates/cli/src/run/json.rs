//! The results as one JSON object.

use folsom_core::Score;
use folsom_core::experiment::SETTINGS;
use folsom_core::link::{Link, View};
use folsom_lab::Session;
use folsom_lab::advanced::uncertainty::Bands;
use folsom_lab::views::Focus;
use serde_json::{Map, Value, json};

/// Changes when a program that reads this object would have to.
const FORMAT_VERSION: u32 = 1;

/// A score that is not a number is `null`.
pub fn results(session: &Session, link: &Link, scores: &[Score], doubts: &[String]) -> Value {
    let settings: Map<String, Value> =
        SETTINGS.iter().map(|setting| (setting.key.into(), (setting.get)(&session.experiment).into())).collect();
    let files: Vec<Value> = (session.dataset().files.iter())
        .map(|file| json!({ "name": file.name, "md5": file.md5, "rows": file.table.len(), "warnings": file.warnings }))
        .collect();
    json!({
        "version": FORMAT_VERSION,
        "program": concat!("folsom ", env!("CARGO_PKG_VERSION")),
        "simulated": session.is_simulated(),
        "site": session.site,
        "test_period": session.period.label(),
        "settings": settings,
        "link": format!("#{}", link.fragment()),
        "files": files,
        "warnings": ([session.data_doubts().as_slice(), doubts].concat()),
        "scores": scores,
        "quantile_scores": quantile_scores(session),
    })
}

/// Means over each range's horizons; shares run from 0 to 1.
fn quantile_scores(session: &Session) -> Vec<Value> {
    let (view, mut rows) = (View::default(), Vec::new());
    for focus in session.panels().into_iter().filter_map(|panel| Focus::new(session, &view, panel).ok()) {
        let Some(bands) = Bands::of(&focus) else { continue };
        rows.extend(bands.forecasts.iter().zip(bands.scores()).map(|(forecast, score)| {
            json!({
                "range": focus.range().name,
                "variable": focus.panel.variable.name(),
                "model": forecast.model,
                "features": forecast.features,
                "crps": score.crps,
                "crps_skill": score.skill.value,
                "pinball": score.pinball,
                "coverage_80": score.coverage,
                "width_80": score.width,
            })
        }));
    }
    rows
}
