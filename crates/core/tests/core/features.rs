//! The rules for blocks, on records small enough to work out by hand.

use folsom_core::solar::{ClearSkyModel, Site};
use folsom_core::time::{DAY, HOUR, MINUTE, Time, parse_date};
use folsom_core::{Prepared, Range, Record, Table, TestPeriod, Variability, clear_sky_index, daily_issue_hour};

use crate::assert_near;

/// 20:00 UTC, which is noon at Folsom.
fn noon() -> Time {
    parse_date("2016-06-01").unwrap() + 20 * HOUR
}

/// Minutes that end at noon, under a clear sky of their own of 1000 W/m².
fn intra_hour(ghi: &[f64], variability: Variability) -> impl Fn(&str) -> f64 + use<> {
    let mut table = Table::new((0..ghi.len() as i64).rev().map(|back| noon() - back * MINUTE).collect::<Vec<_>>());
    table.push("ghi", ghi.to_vec());
    table.push("ghi_clear", vec![1000.0; ghi.len()]);
    let record = Record::new(&table, MINUTE, Site::FOLSOM, ClearSkyModel::default(), true).unwrap();
    let features = Prepared::from_record(&record, &Range::preset("intra-hour").unwrap(), variability).unwrap().features;
    move |name| *features.column(name).unwrap().last().unwrap()
}

#[test]
fn b_l_and_both_readings_of_v() {
    let ghi = [200.0, 200.0, 200.0, 200.0, 200.0, 200.0, 600.0, 600.0, 600.0, 600.0, 2000.0];
    let feature = intra_hour(&ghi, Variability::Samples);
    // The last minute is capped at 1.2 before the mean is taken.
    assert_near(feature("L(ghi_kt|5min)"), (4.0 * 0.6 + 1.2) / 5.0, 1e-6);
    assert_near(feature("L(ghi_kt|10min)"), 0.2, 1e-6);
    assert_near(feature("B(ghi_kt|10min)"), 0.46, 1e-6);
    assert_near(feature("V(ghi_kt|10min)"), ((0.4 * 0.4 + 0.6 * 0.6) / 10.0f64).sqrt(), 1e-6);
    assert!(feature("B(ghi_kt|15min)").is_nan());
    assert_near(intra_hour(&ghi, Variability::Blocks)("V(ghi_kt|5min)"), 0.52, 1e-6);
}

#[test]
fn a_block_needs_half_its_minutes() {
    let level = |ghi: [f64; 5]| intra_hour(&ghi, Variability::Samples)("L(ghi_kt|5min)");
    assert_near(level([f64::NAN, 300.0, f64::NAN, 400.0, 500.0]), 0.4, 1e-6);
    assert!(level([f64::NAN, 300.0, f64::NAN, f64::NAN, 500.0]).is_nan());
}

#[test]
fn kt_is_capped_at_night_but_only_with_a_measurement() {
    assert_eq!([clear_sky_index(-1.0, 0.0, -10.0), clear_sky_index(5.0, 30.0, 4.9)], [1.2; 2]);
    assert_eq!(clear_sky_index(-1.0, 40.0, 6.0), 0.0);
    assert!(clear_sky_index(f64::NAN, 0.0, -10.0).is_nan());
}

#[test]
fn coarse_samples_take_the_sun_at_their_middle() {
    let mut table = Table::new(vec![noon() - 5 * HOUR, noon() - 4 * HOUR]);
    table.push("ghi", vec![0.0; 2]);
    let record = Record::new(&table, HOUR, Site::FOLSOM, ClearSkyModel::default(), true).unwrap();
    let middle = folsom_core::solar::sun(Site::FOLSOM, noon() - 9 * HOUR / 2).elevation;
    assert_near(record.elevation[1].into(), middle, 1e-4);
}

#[test]
fn day_ahead_is_issued_at_four_in_the_morning_local_time() {
    assert_eq!([-121.1477, 12.52505, 151.2].map(daily_issue_hour), [12, 3, 18]);
}

#[test]
fn the_test_year_is_the_last_with_thirty_days() {
    let days = |count: i64| (0..count).map(|day| parse_date("2014-01-01").unwrap() + day * DAY).collect::<Vec<_>>();
    assert_eq!(TestPeriod::default_for(&days(730 + 29)), TestPeriod::year(2015));
    assert_eq!(TestPeriod::default_for(&days(730 + 30)), TestPeriod::year(2016));
    assert_eq!(TestPeriod::default_for(&days(60)).label(), "2014-02-10 onwards");
}

#[test]
fn a_jittering_clock_keeps_its_step_and_every_row() {
    let mut table = Table::new((0..50).map(|row| noon() + row * MINUTE + row * 2 % 5).collect::<Vec<_>>());
    table.push("ghi", (0..50).map(f64::from).collect::<Vec<_>>());
    let record = Record::new(&table, table.step().unwrap(), Site::FOLSOM, ClearSkyModel::default(), true).unwrap();
    assert_eq!((record.start, record.step, &record.ghi), (noon(), MINUTE, &table.columns[0]));
}

#[test]
fn a_few_rows_decades_apart_are_refused_before_any_grid_is_made() {
    let mut table = Table::new(vec![0, MINUTE, noon()]);
    table.push("ghi", vec![0.0; 3]);
    let error = Record::new(&table, MINUTE, Site::FOLSOM, ClearSkyModel::default(), true).unwrap_err();
    assert!(error.cause.contains("from 1970-01-01 to 2016-06-01"), "{error}");
}
