//! What is exported gives the same scores when it is loaded again.

use folsom_backtest::Backtest;
use folsom_core::csv::write_table;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{AT_FOLSOM, Files, backtest, between, read, scores, simulated};

const RANGES: [&str; 7] = [
    "range=intra-hour",
    "range=intra-day",
    "range=day-ahead",
    "range=solarnet",
    "block=15min horizons=15min,45min",
    "block=1h horizons=1h,3h",
    "block=2min horizons=2min",
];
const OTHER_SETTINGS: [&str; 6] = [
    "",
    "clear-sky=solis altitude=300",
    "linke=folsom variability=blocks",
    "drop-flagged=on",
    "variable=dni",
    "variable=dhi",
];

fn exported(backtest: &Backtest) -> Files {
    let write = |(name, table): (String, _)| {
        let mut bytes = Vec::new();
        write_table(table, &mut bytes).unwrap();
        read(&name, &bytes)
    };
    backtest.prepared(0).unwrap().files().into_iter().map(write).collect()
}

#[test]
fn exported_files_give_the_very_same_scores() {
    let files = simulated();
    for (seed, range) in (1..).zip(RANGES) {
        let config =
            Config { cases: 2, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() };
        let check = |(month, other): (u32, &str)| {
            let [from, test, to] = [month, month + 2, month + 3].map(|month| format!("2016-{month:02}-01"));
            let settings = format!("{AT_FOLSOM} {range} {other} test-from={test} models=ridge");
            let first = backtest(between(&files, &from, &to), &settings);
            let (before, after) = (scores(&first), scores(&backtest(exported(&first), &settings)));
            prop_assert!(before.iter().any(|score| score.features == "exo"));
            prop_assert_eq!(before, after);
            Ok(())
        };
        TestRunner::new(Config { max_shrink_iters: 0, ..config })
            .run(&(4..8u32, select(&OTHER_SETTINGS[..])), check)
            .unwrap_or_else(|error| panic!("{range}: {error}"));
    }
}
