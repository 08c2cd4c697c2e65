//! The results as one JSON object.

use folsom::Backtest;
use folsom_core::Score;
use folsom_core::settings::{Link, PER_PATH_KEY, SETTINGS, View};
use folsom_lab::sheets::Focus;
use folsom_lab::sheets::uncertainty::Bands;
use serde_json::{Map, Value, json};

/// Changes when a program that reads this object would have to.
const FORMAT_VERSION: u32 = 1;
/// Settings that came after this version of the object. They are listed only where they are set.
const LATER_KEYS: [&str; 3] = ["inputs", "unit", "forecast-unit"];

/// A score that is not a number is `null`.
pub fn results(backtest: &Backtest, link: &Link, scores: &[Score], warnings: &[String]) -> Value {
    let used = backtest.listed_settings();
    let texts = SETTINGS.iter().map(|setting| (setting.key, (setting.get)(&used)));
    let listed = texts.filter(|(key, text)| !(LATER_KEYS.contains(key) && text.is_empty()));
    let mut settings: Map<String, Value> = listed.map(|(key, text)| (key.into(), text.into())).collect();
    let per_path: Vec<String> = backtest.settings().per_path.iter().map(ToString::to_string).collect();
    settings.extend((!per_path.is_empty()).then(|| (PER_PATH_KEY.into(), per_path.into())));
    let files: Vec<Value> = (backtest.station.dataset().files.iter())
        .map(|file| json!({ "name": file.name, "md5": file.md5, "rows": file.table.len(), "warnings": file.warnings }))
        .collect();
    json!({
        "version": FORMAT_VERSION,
        "program": concat!("folsom ", env!("CARGO_PKG_VERSION")),
        "simulated": backtest.station.is_simulated(),
        "site": backtest.station.site,
        "test_period": backtest.plan.period.label(),
        "settings": settings,
        "link": format!("#{}", link.fragment()),
        "files": files,
        "warnings": ([backtest.data_warnings().as_slice(), warnings].concat()),
        "scores": scores,
        "quantile_scores": quantile_scores(backtest),
    })
}

/// Means over each range's horizons; shares run from 0 to 1.
fn quantile_scores(backtest: &Backtest) -> Vec<Value> {
    let (view, mut rows) = (View::default(), Vec::new());
    for focus in backtest.plan.panels().into_iter().filter_map(|panel| Focus::new(backtest, &view, panel).ok()) {
        let Some(bands) = Bands::of(&focus) else { continue };
        rows.extend(bands.forecasts.iter().zip(bands.scores()).map(|(forecast, score)| {
            json!({
                "range": focus.range().name,
                "variable": focus.target().name,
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
