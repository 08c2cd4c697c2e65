//! The models that work straight on the prepared tables: references, baselines and the paper's linear models.

use folsom_core::models::{LinearModel, MOST_SHARED_TARGETS, Ols};
use folsom_core::settings::Settings;
use folsom_core::solar::Site;
use folsom_core::split::Split;
use folsom_core::{Forecast, LinearInParts, Result, TestPeriod, TrainedLinear};
use serde::{Deserialize, Serialize};

use crate::climate::{Climate, Mix};
use crate::registry::Method;
use crate::{Options, Registry};

/// Which of those models to fit. Equal values give equal models.
#[derive(Clone, Debug, PartialEq)]
pub struct TableMethods {
    references: Vec<&'static str>,
    baselines: Vec<&'static str>,
    linear: Vec<&'static str>,
    ols_cutoff: f64,
}

/// The fitted models of one horizon.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TableModels {
    references: Vec<String>,
    baselines: Vec<(String, Mix)>,
    linear: Vec<TrainedLinear>,
}

impl TableMethods {
    /// Those among the models with these ids that need no job under these settings.
    pub fn new(ids: &[String], settings: &Settings, registry: &Registry) -> Self {
        let options = Options::without_models(settings);
        let mut methods =
            Self { references: Vec::new(), baselines: Vec::new(), linear: Vec::new(), ols_cutoff: settings.ols_cutoff };
        for (id, method) in registry.methods().filter(|(id, _)| ids.iter().any(|wanted| wanted == id)) {
            match method {
                Method::Reference(_) => methods.references.push(id),
                Method::Baseline(_) => methods.baselines.push(id),
                Method::Learner(learner) => {
                    let is_solved_here =
                        settings.recipe.uses_paper_solvers() && (learner.paper_solver)(&options).is_some();
                    methods.linear.extend(is_solved_here.then_some(id));
                }
            }
        }
        methods
    }

    /// Whether training needs the observations and the clear sky, and not the clear-sky index alone.
    pub fn needs_observations(&self) -> bool {
        !self.baselines.is_empty()
    }

    /// The models of each split, fitted on its training rows. A model with too few of those is left out.
    pub fn fit(&self, splits: &[Split], period: TestPeriod, site: Site, registry: &Registry) -> Vec<TableModels> {
        let solvers = self.solvers(registry);
        let linear = splits.chunks(MOST_SHARED_TARGETS).flat_map(|splits| Split::train_together(splits, &solvers));
        let models = |(split, linear): (&Split, Vec<TrainedLinear>)| {
            let mut climate = Climate::default();
            if self.needs_observations() {
                climate.add_to_mean(split, period);
                climate.add_to_spread(split, period, site);
            }
            self.models(&climate, linear, registry)
        };
        splits.iter().zip(linear).map(models).collect()
    }

    /// Whether [`Self::fit_in_parts`] gives what [`Self::fit`] does, up to rounding.
    #[doc(hidden)]
    pub fn can_fit_in_parts(&self) -> bool {
        !Ols { cutoff: self.ols_cutoff }.needs_rows()
    }

    /// [`Self::fit`] for at most [`MOST_SHARED_TARGETS`] `horizons` without exogenous inputs, whose tables are too large
    /// to hold. `each_part` is called twice, and shows the splits of every part in order.
    #[doc(hidden)]
    pub fn fit_in_parts(
        &self,
        horizons: usize,
        mut each_part: impl FnMut(&mut dyn FnMut(&[Split])) -> Result<()>,
        period: TestPeriod,
        site: Site,
        registry: &Registry,
    ) -> Result<Vec<TableModels>> {
        let mut rows = vec![0; horizons];
        let mut climates = vec![Climate::default(); horizons];
        let observed = if self.needs_observations() { horizons } else { 0 };
        each_part(&mut |splits| {
            rows.iter_mut().zip(splits).for_each(|(rows, split)| *rows += split.train.len());
            climates[..observed].iter_mut().zip(splits).for_each(|(own, split)| own.add_to_mean(split, period));
        })?;
        let mut linear = LinearInParts::new(rows);
        each_part(&mut |splits| {
            linear.add(if self.linear.is_empty() { &[] } else { splits });
            climates[..observed].iter_mut().zip(splits).for_each(|(own, split)| own.add_to_spread(split, period, site));
        })?;
        let linear = linear.train(&self.solvers(registry));
        Ok(climates.iter().zip(linear).map(|(climate, linear)| self.models(climate, linear, registry)).collect())
    }

    fn solvers(&self, registry: &Registry) -> Vec<Box<dyn LinearModel>> {
        let mut settings = Settings::default();
        settings.ols_cutoff = self.ols_cutoff;
        let options = Options::without_models(&settings);
        let chosen = registry.learners().filter(|(id, _)| self.linear.contains(id));
        chosen.filter_map(|(_, learner)| (learner.paper_solver)(&options)).collect()
    }

    fn models(&self, climate: &Climate, linear: Vec<TrainedLinear>, registry: &Registry) -> TableModels {
        let fit = |&id: &&str| match registry.method(id)? {
            Method::Baseline(fit) if climate.has_enough_rows() => Some((id.to_owned(), fit(climate))),
            _ => None,
        };
        TableModels {
            references: self.references.iter().map(|id| id.to_string()).collect(),
            baselines: self.baselines.iter().filter_map(fit).collect(),
            linear,
        }
    }
}

impl TableModels {
    /// Each model's forecast for the test rows of a split with the columns that it was trained on.
    pub fn predict(&self, split: &Split, site: Site, registry: &Registry) -> Vec<Forecast> {
        let reference = |id: &String| match registry.method(id)? {
            Method::Reference(forecast) => forecast(split),
            _ => None,
        };
        let references = self.references.iter().filter_map(reference);
        let baselines = self.baselines.iter().map(|(id, mix)| mix.predict(id, split, site));
        references.chain(baselines).chain(self.linear.iter().map(|model| model.predict(split))).collect()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = &str> {
        let baselines = self.baselines.iter().map(|(id, _)| id);
        self.references.iter().chain(baselines).map(String::as_str).chain(self.linear.iter().map(TrainedLinear::model))
    }

    /// Of each linear model, keeps only the version that sees the most inputs.
    pub(crate) fn keep_richest(&mut self) {
        let richest = self.linear.last().map(|model| model.features().to_owned());
        self.linear.retain(|model| Some(model.features()) == richest.as_deref());
    }
}
