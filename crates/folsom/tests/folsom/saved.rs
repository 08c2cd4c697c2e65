//! A saved model, given a few days, forecasts what the backtest forecast from the whole record.

use folsom::{Files, LoadedFile, Registry, Settings, TrainOn};
use folsom_core::{DataFile, Kind};

use crate::{
    ROUNDING, SPRING, assert_repeats, at, between, differences, issue_time, last_days, reopened, settings, spring,
};

const EVERY_MODEL: &str = "models=climatology,cliper,ols,ridge,lasso,gbdt,forest,mlp,blend quantiles=on";

fn compared(files: Files, pairs: &str, recent: Files) -> usize {
    let backtest = folsom::backtest(files, &settings(&format!("{SPRING} variable=ghi {pairs}"))).unwrap();
    let model = reopened(&backtest.model(TrainOn::BeforeTest).unwrap(), &Registry::default());
    assert_repeats(&backtest, &model, recent)
}

#[test]
fn every_model_repeats_its_backtest_under_both_protocols() {
    for protocol in ["paper", "improved"] {
        let pairs = format!("protocol={protocol} block=30min horizons=30min,60min {EVERY_MODEL}");
        assert_eq!(compared(spring(), &pairs, last_days(&spring(), 3, issue_time())), 2 * 9, "{protocol}");
    }
}

#[test]
fn every_range_repeats_its_backtest_with_its_own_inputs() {
    for protocol in ["paper", "improved"] {
        for (range, days, horizons) in [("intra-hour", 1, 6), ("intra-day", 1, 6), ("day-ahead", 21, 12)] {
            let pairs = format!("protocol={protocol} range={range} models=ridge,forest");
            let count = compared(spring(), &pairs, last_days(&spring(), days, issue_time()));
            assert_eq!(count, 2 * horizons, "{protocol} {range}");
        }
    }
}

#[test]
fn the_first_forecast_of_a_day_looks_back_over_the_night() {
    let backtest =
        folsom::backtest(spring(), &settings(&format!("{SPRING} protocol=improved range=intra-hour models=ridge")));
    let backtest = backtest.unwrap();
    let model = backtest.model(TrainOn::BeforeTest).unwrap();
    let issued = &backtest.cases(backtest.plan.panels()[0]).unwrap()[0].issued;
    let dawn = *issued.iter().find(|&&time| time > at("2014-04-15", 8)).unwrap();
    assert_eq!(assert_repeats(&backtest, &model, last_days(&spring(), 3, dawn)), 12);
}

#[test]
fn a_model_of_prepared_files_forecasts_from_raw_ones() {
    let raw = folsom::backtest(spring(), &settings(&format!("{SPRING} range=intra-day models=persistence"))).unwrap();
    let prepared = raw.prepared(0).unwrap();
    let kinds = [Kind::Features, Kind::Targets, Kind::Exogenous].map(|kind| kind("intra-day".into()));
    let file = |((name, table), kind): ((String, &folsom_core::Table), Kind)| {
        LoadedFile::as_named(DataFile { name, kind, table: table.clone(), ..DataFile::clone(&spring().tables[0].data) })
    };
    let mut files: Files = prepared.files().into_iter().zip(kinds).map(file).collect::<Vec<_>>().into();
    files.tables.iter_mut().for_each(|file| file.origin = folsom::Origin::Simulated);
    for protocol in ["paper", "improved"] {
        let pairs = format!("protocol={protocol} models=ridge");
        assert_eq!(compared(files.clone(), &pairs, last_days(&spring(), 1, issue_time())), 6, "{protocol}");
    }
}

#[test]
fn without_a_test_period_a_model_learns_from_every_day() {
    let pairs = "lat=38.6435 lon=-121.1477 range=intra-day variable=ghi protocol=improved models=ridge";
    // With a night between them, no block is partly in the one period and partly in the other.
    let earlier = between(&spring(), 0, at("2014-04-09", 8));
    let mut all = between(&spring(), at("2014-04-10", 8), at("2014-04-20", 0));
    all.tables.extend(earlier.tables.clone());
    let backtest = folsom::backtest(all, &settings(&format!("{pairs} test-from=2014-04-10"))).unwrap();
    let model = folsom::fit(earlier, &settings(pairs)).unwrap();
    assert_eq!(model.training_span(), "2014-03-01 to 2014-04-09");
    assert_eq!(assert_repeats(&backtest, &model, last_days(&spring(), 1, issue_time())), 6);
}

#[test]
fn at_night_every_model_forecasts_nothing_and_needs_no_image() {
    let model = folsom::fit(spring(), &settings(&format!("{SPRING} range=intra-hour variable=ghi"))).unwrap();
    let night = last_days(&spring(), 1, at("2014-04-15", 8));
    let cases = folsom::predict(&model, night, &Settings::default()).unwrap().cases;
    let values: Vec<f32> = cases.iter().flat_map(|case| &case.forecasts).map(|forecast| forecast.values[0]).collect();
    assert_eq!(values, [0.0; 18]);
}

#[test]
#[ignore = "needs ../shared"]
fn a_blend_of_two_danish_years_needs_only_three_days_of_the_third() {
    let settings = settings("lat=55.79064 lon=12.52505 protocol=improved models=blend range=intra-hour variable=ghi");
    let record = folsom::load(&[folsom_testkit::shared("data/dtu/DTU_irradiance.csv.gz")], &settings).unwrap();
    let backtest = folsom::backtest(record.clone(), &settings).unwrap();
    let model = folsom::fit(between(&record, 0, at("2017-01-01", 0) - 1), &settings).unwrap();
    let model = reopened(&model, &Registry::default());
    let issued = backtest.cases(backtest.plan.panels()[0]).unwrap()[0].issued.clone();
    let times = issued.iter().step_by(issued.len() / 150);
    let all: Vec<f32> = times.flat_map(|&time| differences(&backtest, &model, last_days(&record, 3, time))).collect();
    // Now and then a feature's last digit sends a row down another branch of one tree.
    let off = all.iter().filter(|&&difference| difference >= ROUNDING).count();
    assert!(
        all.len() > 800 && 50 * off < all.len() && all.iter().all(|&difference| difference < 0.5),
        "{off} of {all:?}"
    );
}
