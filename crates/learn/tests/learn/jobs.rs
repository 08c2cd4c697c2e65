//! What jobs promise their callers.

use folsom_core::case::Case;
use folsom_core::recipe::Recipe;
use folsom_core::settings::{Loss, Settings};
use folsom_core::time::Time;
use folsom_core::{Range, Target};
use folsom_learn::{InputSet, Job, LEVELS};

use crate::station::{END, Station};

fn station(models: &[&str], change: impl FnOnce(&mut Settings)) -> Station {
    let mut settings = Settings::default();
    settings.models = models.iter().map(|name| name.to_string()).collect();
    settings.recipe = Recipe::IMPROVED;
    change(&mut settings);
    Station::new(settings, Time::MAX)
}

fn range() -> Range {
    Range::custom(15, &[15]).unwrap()
}

fn skill(case: &Case, model: &str, features: &str) -> f64 {
    case.scores().iter().find(|score| score.model == model && score.features == features).unwrap().skill
}

#[test]
fn every_model_forecasts_every_row_and_gains_from_images_that_show_the_next_sky() {
    let models = ["ols", "ridge", "lasso", "gbdt", "forest", "mlp", "blend"];
    let case = station(&models, |_| ()).run(&range()).remove(0);
    assert_eq!(case.common_rows().len(), case.issued.len());
    for model in models {
        assert!(skill(&case, model, "exo") > skill(&case, model, "endo") + 0.1, "{model}: {:?}", case.scores());
    }
    assert!(skill(&case, "cliper", "none") > skill(&case, "climatology", "none").max(0.0));
}

#[test]
fn a_job_gives_the_same_forecasts_after_the_post_and_others_with_another_seed() {
    let forecasts = |seed: u64, posted: bool| {
        let station = station(&["blend"], |settings| settings.seed = seed);
        let prepared = station.prepare(&range());
        let mut job = station.task(&prepared, Target::DNI).job(InputSet::Endogenous).unwrap();
        if posted {
            job = postcard::from_bytes::<Job>(&postcard::to_allocvec(&job).unwrap()).unwrap();
            job = Job::from_pieces(job.into_pieces().unwrap()).unwrap();
        }
        let mut values = Vec::new();
        job.fit(&mut |_, forecast| values.extend(forecast.values));
        values
    };
    let first = forecasts(1, false);
    assert_eq!(first, forecasts(1, true));
    assert_ne!(first, forecasts(2, false));
}

#[test]
fn quantiles_never_cross() {
    let station = station(&["gbdt", "forest"], |settings| (settings.loss, settings.quantiles) = (Loss::Quantile, true));
    let case = station.run(&range()).remove(0);
    let banded: Vec<_> = case.forecasts.iter().filter(|forecast| !forecast.quantiles.is_empty()).collect();
    assert_eq!(banded.len(), 5);
    for forecast in banded {
        let ordered = |row: usize| forecast.quantiles.is_sorted_by_key(|(_, values)| values[row]);
        assert!((0..case.issued.len()).all(ordered), "{}", forecast.name());
    }
}

#[test]
fn the_latest_forecast_starts_at_the_last_measurement_and_has_bands() {
    let station = station(&[], |_| ());
    let prepared = station.prepare(&Range::custom(15, &[15, 60]).unwrap());
    let (cases, job) = station.task(&prepared, Target::GHI).latest().unwrap();
    assert!(cases.iter().all(|case| case.issued == [END] && case.observed[0].is_nan()));
    let mut horizons = Vec::new();
    job.fit(&mut |horizon, forecast| {
        let clear = cases.iter().find(|case| case.horizon == horizon).unwrap().clear[0];
        let (lowest, highest) = (forecast.quantiles[0].1[0], forecast.quantiles[LEVELS.len() - 1].1[0]);
        assert!(0.0 < lowest && lowest < forecast.values[0] && forecast.values[0] < highest && highest < 1.2 * clear);
        horizons.push(horizon);
    });
    assert_eq!(horizons, [15, 60]);
}
