//! The names of release 0.1.0 that have successors. Each converts to its successor and calls that.

#![allow(deprecated)]

use folsom_core::settings::Settings;
use folsom_core::solar::Site;
use folsom_core::{Case, Dataset, Experiment, Forecast, Prepared, Record, Result, Split, TestPeriod, Variable, split};
use serde::{Deserialize, Serialize};

use crate::climate::daylight_rows;
use crate::distribution::{Classes, Distribution};
use crate::forest::{self, ForestPredictions, QuantileForest};
use crate::gbdt::{self, BoostedTrees};
use crate::{Binned, InputSet, Job, JobEvent, Labels, Matrix, Options, Registry, TableMethods, Task};

/// The earlier name of [`Labels`].
#[deprecated = "use `Labels`"]
pub use crate::matrix::Labels as Target;

#[deprecated = "use `InputSet`"]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Inputs {
    Endogenous,
    Exogenous,
}

impl Inputs {
    pub fn name(self) -> &'static str {
        InputSet::from(self).name()
    }
}

impl From<Inputs> for InputSet {
    fn from(inputs: Inputs) -> Self {
        if inputs == Inputs::Exogenous { Self::Exogenous } else { Self::Endogenous }
    }
}

#[deprecated = "use `Task`"]
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub experiment: &'a Experiment,
    pub dataset: &'a Dataset,
    pub prepared: &'a Prepared,
    pub record: Option<&'a Record>,
    pub period: TestPeriod,
}

impl Sources<'_> {
    pub fn inputs(&self) -> Vec<Inputs> {
        let count = self.with_task(Variable::Ghi, |task| task.input_sets().len());
        [Inputs::Endogenous, Inputs::Exogenous].into_iter().take(count).collect()
    }

    pub fn job(&self, variable: Variable, inputs: Inputs) -> Result<Job> {
        self.with_task(variable, |task| task.job(inputs.into()))
    }

    pub fn latest(&self, variable: Variable) -> Result<(Vec<Case>, Job)> {
        let (cases, job) = self.with_task(variable, |task| task.latest())?;
        Ok((cases.into_iter().map(Case::released).collect(), job))
    }

    fn with_task<T>(&self, variable: Variable, act: impl FnOnce(&Task) -> T) -> T {
        let settings = Settings::from(self.experiment);
        let mut task = Task::new(&settings, self.dataset, self.prepared, variable.into(), self.period);
        task.measurements = self.record.map(Into::into);
        act(&task)
    }
}

#[deprecated = "use `JobEvent`"]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Outcome {
    Forecast(u32, Forecast),
    Done,
    Failed(String),
}

impl From<Outcome> for JobEvent {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Forecast(horizon, forecast) => Self::Forecast(horizon, forecast),
            Outcome::Done => Self::Done,
            Outcome::Failed(why) => Self::Failed(why),
        }
    }
}

#[deprecated = "use `BenchmarkCase`"]
pub struct Contest<'a> {
    pub horizon: u32,
    pub matrix: &'a Matrix,
    pub target: &'a Labels,
    pub train: Vec<u32>,
    pub validation: Vec<u32>,
    pub test: &'a [u32],
    pub settings: gbdt::Settings,
}

impl Job {
    #[deprecated = "use `execute`"]
    pub fn run(&self, emit: &mut dyn FnMut(Outcome)) {
        self.fit(&mut |horizon, forecast| emit(Outcome::Forecast(horizon, forecast)));
        emit(Outcome::Done);
    }

    #[deprecated = "use `Options::has_models`"]
    pub fn is_needed(experiment: &Experiment) -> bool {
        Options::of(experiment).has_models()
    }

    #[deprecated = "use `benchmark_cases`"]
    pub fn contests(&self) -> Vec<Contest<'_>> {
        let contests = self.benchmark_cases().into_iter().map(|case| Contest {
            horizon: case.horizon,
            matrix: case.matrix,
            target: case.labels,
            train: case.train,
            validation: case.validation,
            test: case.test,
            settings: case.settings,
        });
        contests.collect()
    }
}

impl Options {
    #[deprecated = "use `new`"]
    pub fn of(experiment: &Experiment) -> Self {
        Self::new(&experiment.into(), &Registry::default())
    }

    #[deprecated = "use `latest`"]
    pub fn for_latest(experiment: &Experiment) -> Self {
        Self::latest(&experiment.into())
    }
}

#[deprecated = "use `TableMethods` and `persistence_ensemble`"]
pub struct Baselines<'a> {
    split: &'a Split<'a>,
    period: TestPeriod,
    site: Site,
}

impl<'a> Baselines<'a> {
    pub fn new(split: &'a Split<'a>, period: TestPeriod, site: Site) -> Option<Self> {
        let has_enough = daylight_rows(&split.into(), period).count() >= folsom_core::MIN_TRAINING_ROWS;
        has_enough.then_some(Self { split, period, site })
    }

    pub fn climatology(&self) -> Forecast {
        self.forecast("climatology")
    }

    pub fn cliper(&self) -> Forecast {
        self.forecast("cliper")
    }

    pub fn persistence_ensemble(&self) -> Forecast {
        crate::persistence_ensemble(&self.split.into(), self.period, self.site).unwrap_or_default()
    }

    fn forecast(&self, id: &str) -> Forecast {
        let registry = Registry::default();
        let splits = [split::Split::from(self.split)];
        let methods = TableMethods::new(&[id.into()], &Settings::default(), &registry);
        let models = methods.fit(&splits, self.period, self.site, &registry);
        models[0].predict(&splits[0], self.site, &registry).pop().unwrap_or_default()
    }
}

/// Boosted trees with their predictions for the rows that they were fitted among.
#[deprecated = "use `BoostedTrees`, which predicts new rows"]
pub struct Gbdt {
    model: BoostedTrees,
    predictions: Vec<f32>,
}

impl Gbdt {
    pub fn fit(binned: &Binned, target: &Labels, train: &[u32], validation: &[u32], settings: &gbdt::Settings) -> Self {
        let (model, predictions) = BoostedTrees::fit_and_predict(binned, target, train, validation, settings);
        Self { model, predictions }
    }

    pub fn predict(&self, rows: &[u32]) -> Vec<f32> {
        rows.iter().map(|&row| self.predictions[row as usize]).collect()
    }

    pub fn trees(&self) -> usize {
        self.model.trees()
    }

    pub fn importance(&self) -> Vec<f32> {
        self.model.importance()
    }
}

/// A forest with its predictions for the rows that it was fitted among.
#[deprecated = "use `QuantileForest`, which predicts new rows"]
pub struct Forest {
    model: QuantileForest,
    predictions: ForestPredictions,
}

impl Forest {
    pub fn fit(binned: &Binned, target: &Labels, folds: &[Vec<u32>], settings: &forest::Settings) -> Self {
        let model = QuantileForest::fit(binned, target, folds, settings);
        Self { predictions: model.predict_out_of_fold(binned, target, folds), model }
    }

    pub fn predict(&self, row: u32) -> f32 {
        self.predictions.mean(row)
    }

    pub fn distribution(&self, row: u32) -> Option<Distribution> {
        self.predictions.distribution(row)
    }

    pub fn classes(&self) -> &Classes {
        self.model.classes()
    }

    pub fn importance(&self) -> Vec<f32> {
        self.model.importance()
    }
}
