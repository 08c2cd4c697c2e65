//! The results as one JSON object.

use folsom::{Backtest, Panel};
use folsom_core::Score;
use folsom_core::settings::{Link, PER_PATH_KEY, SETTINGS, View};
use folsom_lab::sheets::Focus;
use folsom_lab::sheets::energy::PowerScores;
use folsom_lab::sheets::uncertainty::Bands;
use folsom_lab::{Stations, Verdict};
use serde_json::{Map, Value, json};

use crate::evidence::verdicts;

/// Changes when a program that reads this object would have to.
const FORMAT_VERSION: u32 = 1;
/// Settings that came after this version of the object. They are listed only where they are set.
const LATER_KEYS: &[&str] = &[
    "inputs",
    "unit",
    "forecast-unit",
    "lead-unit",
    "test-to",
    "rename",
    "power-column",
    "power-unit",
    "summer-time",
    "capacity",
    "tilt",
    "azimuth",
    "issue-time",
    "local-tz",
    "input-columns",
    "inputs-lead",
    "sample-roof",
];

/// A score that is not a number is `null`.
pub fn results(backtest: &Backtest, panels: &[Panel], link: &Link, scores: &[Score], warnings: &[String]) -> Value {
    let used = backtest.listed_settings();
    let texts = SETTINGS.iter().map(|setting| (setting.key, (setting.get)(&used)));
    let changes = used.changes();
    let listed = texts.filter(|(key, _)| !LATER_KEYS.contains(key) || changes.iter().any(|(own, _)| own == key));
    let mut settings: Map<String, Value> = listed.map(|(key, text)| (key.into(), text.into())).collect();
    let per_path: Vec<String> = backtest.settings().per_path.iter().map(ToString::to_string).collect();
    settings.extend((!per_path.is_empty()).then(|| (PER_PATH_KEY.into(), per_path.into())));
    let files: Vec<Value> = (backtest.station.dataset().files.iter())
        .map(|file| json!({ "name": file.name, "md5": file.md5, "rows": file.table.len(), "warnings": file.warnings }))
        .collect();
    let mut all = json!({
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
        "quantile_scores": quantile_scores(backtest, panels),
        "summary": summary(&verdicts(backtest, panels)),
    });
    if let Some((plant, scale)) = backtest.station.plant().zip(backtest.station.power_scale()) {
        all["plant"] = json!({
            "unit": scale.target.unit,
            "energy_unit": scale.target.energy_unit(),
            "capacity": plant.capacity(),
            "size": plant.size,
            "limit": plant.limit,
            "tilt": plant.tilt,
            "azimuth": plant.azimuth,
            "clear_days": plant.clear_days,
        });
        all["power_scores"] = power_scores(backtest, panels).into();
    }
    if backtest.station.has_clouds() {
        all["image_gain"] = image_gain(backtest).into();
    }
    all
}

/// Gains and skills are fractions, each with its 95% interval.
fn image_gain(backtest: &Backtest) -> Vec<Value> {
    let mut rows = Vec::new();
    for (panel, method, gain) in super::camera::gains(backtest) {
        rows.extend(gain.entries.iter().map(|own| {
            json!({
                "range": backtest.plan.range(panel.range).name,
                "variable": backtest.plan.target(panel).name,
                "method": method,
                "days": gain.days,
                "forecast": own.name,
                "n": own.errors.n,
                "rmse": own.errors.rmse,
                "gain": own.gain.value,
                "gain_low": own.gain.low,
                "gain_high": own.gain.high,
                "skill": own.skill.value,
                "skill_low": own.skill.low,
                "skill_high": own.skill.high,
                "ramps_caught": own.ramps.hit_rate(),
                "alarms_false": own.ramps.false_alarm_ratio(),
            })
        }));
    }
    rows
}

/// Pooled errors in percent of the capacity, and those of daily energy.
fn power_scores(backtest: &Backtest, panels: &[Panel]) -> Vec<Value> {
    let view = View::default();
    let mut rows = Vec::new();
    for focus in panels.iter().filter_map(|&panel| Focus::new(backtest, &view, panel).ok()) {
        let Some(all) = PowerScores::of(&focus) else { continue };
        rows.extend(all.scores.iter().map(|own| {
            json!({
                "range": focus.range().name,
                "model": own.summary.model,
                "features": own.summary.features,
                "mae_percent": 100.0 * own.errors.mae / all.capacity,
                "mbe_percent": 100.0 * own.errors.mbe / all.capacity,
                "rmse_percent": 100.0 * own.errors.rmse / all.capacity,
                "days": own.daily.n,
                "daily_energy_mae": own.daily.mae,
                "daily_energy_mbe": own.daily.mbe,
                "daily_energy_rmse": own.daily.rmse,
            })
        }));
    }
    rows
}

/// The results of many stations.
pub fn of_stations(stations: &Stations, link: &Link) -> Value {
    let file = |card: &folsom_outline::Card| json!({ "name": card.name, "md5": card.md5, "warnings": card.warnings });
    json!({
        "version": FORMAT_VERSION,
        "program": concat!("folsom ", env!("CARGO_PKG_VERSION")),
        "simulated": stations.is_simulated(),
        "stations": stations.table.stations,
        "link": format!("#{}", link.fragment()),
        "files": stations.cards().map(file).collect::<Vec<_>>(),
        "warnings": stations.warnings(),
        "summary": summary(&stations.verdicts()),
    })
}

fn summary(verdicts: &[Verdict]) -> Vec<Value> {
    let object = |(texts, [count, numbers @ ..]): ([&str; 5], [f64; 10])| {
        let values =
            texts.map(Value::from).into_iter().chain([Value::from(count as u64)]).chain(numbers.map(Value::from));
        Value::from(Verdict::COLUMNS.map(String::from).into_iter().zip(values).collect::<Map<_, _>>())
    };
    verdicts.iter().flat_map(|verdict| verdict.standings.iter().map(|own| object(verdict.row(own)))).collect()
}

/// Means over each range's horizons; shares run from 0 to 1.
fn quantile_scores(backtest: &Backtest, panels: &[Panel]) -> Vec<Value> {
    let (view, mut rows) = (View::default(), Vec::new());
    for focus in panels.iter().filter_map(|&panel| Focus::new(backtest, &view, panel).ok()) {
        let Some(bands) = Bands::of(&focus) else { continue };
        rows.extend(bands.forecasts.iter().zip(bands.means_over_horizons()).map(|(forecast, score)| {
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
