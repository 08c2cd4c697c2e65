//! A model's file: those of version 1 open for good, and no damage to one gives a forecast or a panic.

use folsom::{Model, Registry, Settings};
use md5::{Digest, Md5};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{issue_time, last_days, spring};

/// Both learned from a few days of the simulated sample.
const EVERY_MODEL: &[u8] = include_bytes!("../fixtures/every-model-v1.folsom");
const IMPROVED: &[u8] = include_bytes!("../fixtures/improved-v1.folsom");
/// The signature and the version come before the checksum.
const CHECKSUM: std::ops::Range<usize> = 15..31;

fn open(bytes: &[u8]) -> folsom::Result<Model> {
    Ok(Model::from_bytes("a.folsom", bytes, &Registry::default())?)
}

fn forecasts(model: &Model) -> folsom::Result<String> {
    let forecast = folsom::predict(model, last_days(&spring(), 1, issue_time()), &Settings::default())?;
    let first = forecast.cases.iter().take(1).flat_map(|case| &case.forecasts);
    Ok(first.map(|own| format!("{} {:.1}", own.model, own.values[0])).collect::<Vec<_>>().join(", "))
}

#[test]
fn files_of_version_1_give_the_forecasts_that_they_always_did() {
    assert_eq!(
        forecasts(&open(EVERY_MODEL).unwrap()).unwrap(),
        "persistence 872.7, climatology 534.6, cliper 871.3, ols 851.7, ridge 851.7, lasso 850.6, gbdt 609.6, forest 579.1, mlp 850.0, blend 765.8"
    );
    assert_eq!(forecasts(&open(IMPROVED).unwrap()).unwrap(), "ridge 894.3");
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    for place in 0..IMPROVED.len() {
        let mut altered = IMPROVED.to_vec();
        altered[place] ^= 1;
        assert!(open(&IMPROVED[..place]).is_err() && open(&altered).is_err(), "{place}");
    }
    assert!(open(&[IMPROVED, b"\n"].concat()).is_err());
    let mut newer = IMPROVED.to_vec();
    for version in [2, 3] {
        newer[CHECKSUM.start - 2] = version;
        assert!(open(&newer).unwrap_err().to_string().contains(&format!("version {version}")));
    }
}

proptest! {
    #![proptest_config(Config { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// Most of a file is weights, so places near the start, where the sizes and settings are, are drawn more often.
    #[test]
    fn damage_under_a_right_checksum_is_no_panic(
        original in prop::sample::select(vec![EVERY_MODEL, IMPROVED]),
        changes in prop::collection::vec((0.0..1.0f64, any::<u8>()), 1..4),
    ) {
        let mut bytes = original.to_vec();
        let body = bytes.len() - CHECKSUM.end;
        for (share, byte) in changes {
            bytes[CHECKSUM.end + (share.powi(4) * body as f64) as usize] = byte;
        }
        let checksum = Md5::digest(&bytes[CHECKSUM.end..]);
        bytes[CHECKSUM].copy_from_slice(&checksum);
        if let Err(refusal) = open(&bytes).and_then(|model| forecasts(&model)) {
            prop_assert!(refusal.to_string().ends_with('.'));
        }
    }
}
