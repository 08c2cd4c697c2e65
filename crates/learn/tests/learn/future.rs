//! Nothing sees the future: changing everything that becomes known after a moment changes no forecast issued by then.

use std::collections::BTreeSet;

use folsom_core::recipe::Recipe;
use folsom_core::registry::MODELS;
use folsom_core::settings::Settings;
use folsom_core::time::{DAY, HOUR, Time};
use folsom_core::{Forecast, Range};

use crate::station::{Station, TEST_FROM};

fn ranges() -> [Range; 3] {
    let day_ahead = Range { horizons: vec![28 * 60, 32 * 60], ..Range::preset("day-ahead").unwrap() };
    let intra_day = Range { horizons: vec![30, 180], ..Range::preset("intra-day").unwrap() };
    [Range::custom(15, &[15]).unwrap(), intra_day, day_ahead]
}

/// The models whose forecasts issued up to `moment` were compared.
fn unchanged_up_to(recipe: Recipe, moment: Time) -> BTreeSet<String> {
    let mut settings = Settings::default();
    settings.models = MODELS.iter().map(|model| model.id.to_string()).collect();
    settings.recipe = recipe;
    settings.quantiles = true;
    let [real, changed] = [Time::MAX, moment].map(|after| Station::new(settings.clone(), after));
    let mut compared = BTreeSet::new();
    for range in ranges() {
        for (real, changed) in real.run(&range).iter().zip(&changed.run(&range)) {
            assert_eq!((&real.issued, real.forecasts.len()), (&changed.issued, changed.forecasts.len()));
            let known = real.issued.partition_point(|&issued| issued <= moment);
            let early = |forecast: &Forecast| -> Vec<f32> {
                let series = forecast.quantiles.iter().map(|(_, values)| values).chain([&forecast.values]);
                series.flat_map(|values| &values[..known]).copied().collect()
            };
            for (real, changed) in real.forecasts.iter().zip(&changed.forecasts).filter(|_| known > 0) {
                assert_eq!(early(real), early(changed), "{} in {}", real.name(), range.name);
                // The change must be one that a model would notice.
                if real.model == "mlp" {
                    assert_ne!(real.values[known..], changed.values[known..]);
                }
                compared.insert(real.model.clone());
            }
        }
    }
    compared
}

fn assert_covers_every_model(compared: &BTreeSet<String>) {
    // The next day's references are tested with that range, in the `folsom` crate.
    let mut models = MODELS.iter().filter(|model| !["day_before", "chain"].contains(&model.id));
    assert!(models.all(|model| compared.contains(model.id)), "{compared:?}");
}

#[test]
fn no_model_sees_the_future_under_the_paper_protocol() {
    assert_covers_every_model(&unchanged_up_to(Recipe::PAPER, TEST_FROM + 3 * DAY + 19 * HOUR));
}

/// The moment comes before the targets of the last training issues, which must therefore not be learned from.
#[test]
fn no_model_sees_the_future_under_the_improved_protocol() {
    assert_covers_every_model(&unchanged_up_to(Recipe::IMPROVED, TEST_FROM + 15 * HOUR));
}
