//! A new model is one learner and one row, a new target is one value, and inputs combine.

use folsom::{Envelope, Fitted, Learner, NewRows, Prediction, Registry, Target, TrainOn, Trained, Training};
use folsom_core::Kind;
use serde::{Deserialize, Serialize};

use crate::{SPRING, assert_repeats, changed, issue_time, last_days, reopened, settings, spring};

/// Halfway between the first feature, which is the latest clear-sky index, and each horizon's mean.
#[derive(Serialize, Deserialize)]
struct Halfway(Vec<f32>);

impl Learner for Halfway {
    type Fitted = Self;

    fn fit(training: &Training) -> Trained<Self> {
        Self(training.labels().map(|labels| labels.mean(&labels.known(training.rows()))).collect()).into()
    }
}

impl Fitted for Halfway {
    fn predict(&self, rows: &NewRows) -> Vec<Prediction> {
        self.0.iter().map(|mean| rows.iter().map(|row| row[0].midpoint(*mean)).collect::<Vec<_>>().into()).collect()
    }
}

#[test]
fn a_toy_model_is_trained_scored_saved_and_used() {
    let registry = Registry::default().with::<Halfway>("halfway");
    let mut settings = settings(&format!("{SPRING} range=intra-day variable=ghi exogenous=off"));
    settings.models = vec!["halfway".into()];
    let backtest = folsom::backtest_with(spring(), &settings, registry.clone()).unwrap();
    let scores: Vec<_> = backtest.scores().into_iter().filter(|score| score.model == "halfway").collect();
    assert!(scores.len() == 6 && scores.iter().all(|score| score.rmse > 0.0 && score.skill != 0.0), "{scores:?}");

    let model = backtest.model(TrainOn::BeforeTest).unwrap();
    assert_eq!(assert_repeats(&backtest, &reopened(&model, &registry), last_days(&spring(), 1, issue_time())), 6);
    let unknown = folsom::Model::from_bytes("a", &model.to_bytes().unwrap(), &Registry::default()).unwrap_err();
    assert!(unknown.to_string().contains("needs the model “halfway”"));
    assert!(folsom::backtest(spring(), &settings).is_err_and(|error| error.to_string().contains("no model “halfway”")));
}

/// A power of two, so that the roof's clear-sky index is that of GHI to the bit.
const KILOWATTS_PER_WATT: f32 = 1.0 / 256.0;
const ROOF: Target = Target::new("roof", "Roof power", "kW", Envelope::ScaledGlobal(KILOWATTS_PER_WATT));

#[test]
fn a_toy_target_that_follows_ghi_has_its_skill_in_another_unit() {
    let files = changed(&spring(), |kind, table| {
        let mut table = table.clone();
        if *kind == Kind::Irradiance {
            let power = table.columns[0].iter().map(|ghi| ghi * f64::from(KILOWATTS_PER_WATT));
            table.push("roof", power.collect::<Vec<_>>());
        }
        Some(table)
    });
    for protocol in ["paper", "improved"] {
        let mut settings = settings(&format!("{SPRING} range=intra-day protocol={protocol} models=cliper,ridge"));
        settings.targets = vec![Target::GHI, ROOF];
        let backtest = folsom::backtest(files.clone(), &settings).unwrap();
        let (ghi, roof): (Vec<_>, Vec<_>) = backtest.scores().into_iter().partition(|score| score.variable == "ghi");
        assert!(roof.len() == 24 && roof.len() == ghi.len());
        // The improved features hold the roof's history beside that of GHI, so its ridge is another model.
        for (ghi, roof) in ghi.iter().zip(&roof).filter(|(ghi, _)| protocol == "paper" || ghi.model != "ridge") {
            let ratio = roof.rmse / ghi.rmse / f64::from(KILOWATTS_PER_WATT);
            assert!((ratio - 1.0).abs() < 1e-5, "{ghi:?} {roof:?}");
        }
        let model = reopened(&backtest.model(TrainOn::BeforeTest).unwrap(), &Registry::default());
        assert_eq!(assert_repeats(&backtest, &model, last_days(&files, 1, issue_time())), 24);
    }
}

#[test]
fn dhi_runs_only_when_it_is_asked_for() {
    let variables = |pairs: &str| {
        let scores =
            folsom::backtest(spring(), &settings(&format!("{SPRING} range=intra-day {pairs}"))).unwrap().scores();
        assert!(scores.iter().all(|score| score.rmse > 0.0 && score.rmse < 600.0), "{scores:?}");
        scores.into_iter().map(|score| score.variable).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(Vec::from_iter(variables("")), ["dni", "ghi"]);
    assert_eq!(Vec::from_iter(variables("variable=dhi")), ["dhi"]);
    assert_eq!(Vec::from_iter(variables("variable=dhi protocol=improved models=ridge")), ["dhi"]);
}

#[test]
fn sky_and_satellite_images_are_used_together() {
    for protocol in ["paper", "improved"] {
        let pairs =
            format!("{SPRING} range=intra-hour variable=ghi models=ridge protocol={protocol} inputs=sky,satellite");
        let backtest = folsom::backtest(spring(), &settings(&pairs)).unwrap();
        let cases = backtest.cases(backtest.plan.panels()[0]).unwrap();
        let insight = &cases[0].forecasts.last().unwrap().insight;
        for start in ["AVG(R)", "sat"] {
            let mut weights = insight.feature_names.iter().zip(&insight.coefficients);
            assert!(weights.any(|(name, &weight)| name.starts_with(start) && weight != 0.0), "{protocol} {start}");
        }
        let model = backtest.model(TrainOn::BeforeTest).unwrap();
        assert_eq!(assert_repeats(&backtest, &model, last_days(&spring(), 1, issue_time())), 6);
    }
}
