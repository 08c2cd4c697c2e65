//! Joins each model's id to the code that fits it.

use std::fmt;

use folsom_core::Forecast;
use folsom_core::models::LinearModel;
use folsom_core::split::Split;

use crate::climate::{Climate, Mix};
use crate::models::BUILT_IN;
use crate::{Fitted, Learner, NewRows, Options, Prediction, Shape, Trained, Training};

/// The built-in models, and any that a program adds.
#[derive(Clone, Default)]
pub struct Registry {
    added: Vec<(&'static str, Method)>,
}

/// How a model comes by its forecast.
#[derive(Clone, Copy)]
pub(crate) enum Method {
    /// It reads it from the tables, if they have what it needs.
    Reference(fn(&Split) -> Option<Forecast>),
    /// It mixes the training period's mean with persistence.
    Baseline(fn(&Climate) -> Mix),
    Learner(AnyLearner),
}

/// A [`Learner`] without its type.
#[derive(Clone, Copy)]
pub(crate) struct AnyLearner {
    pub members: &'static [&'static str],
    pub gives_quantiles: fn(&Options) -> bool,
    pub paper_solver: fn(&Options) -> Option<Box<dyn LinearModel>>,
    pub fit: fn(&Training) -> Trained<Boxed>,
    /// `None` for bytes that are not a sound model of this shape.
    pub open: fn(&[u8], Shape) -> Option<Boxed>,
}

type Boxed = Box<dyn AnyFitted>;

/// A [`Fitted`] without its type.
pub(crate) trait AnyFitted {
    fn predict_rows(&self, rows: &NewRows) -> Vec<Prediction>;
    fn to_bytes(&self) -> Option<Vec<u8>>;
}

impl<F: Fitted> AnyFitted for F {
    fn predict_rows(&self, rows: &NewRows) -> Vec<Prediction> {
        self.predict(rows)
    }

    fn to_bytes(&self) -> Option<Vec<u8>> {
        postcard::to_allocvec(self).ok()
    }
}

impl Method {
    pub const fn learner<L: Learner>() -> Self {
        Self::Learner(AnyLearner {
            members: L::MEMBERS,
            gives_quantiles: L::gives_quantiles,
            paper_solver: L::paper_solver,
            fit: |training| {
                let Trained { fitted, reports } = L::fit(training);
                Trained { fitted: Box::new(fitted), reports }
            },
            open: |bytes, shape| {
                let fitted: L::Fitted = postcard::from_bytes(bytes).ok()?;
                fitted.is_sound(shape).then(|| Box::new(fitted) as Box<dyn AnyFitted>)
            },
        })
    }
}

impl Registry {
    /// Adds a model under an id, which settings can then name. It hides a built-in model of the same id.
    ///
    /// ```
    /// use folsom_learn::{Fitted, Learner, NewRows, Prediction, Registry, Trained, Training};
    ///
    /// /// Each horizon's mean clear-sky index.
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct Means(Vec<f32>);
    ///
    /// impl Learner for Means {
    ///     type Fitted = Self;
    ///
    ///     fn fit(training: &Training) -> Trained<Self> {
    ///         Self(training.labels().map(|labels| labels.mean(&labels.known(training.rows()))).collect()).into()
    ///     }
    /// }
    ///
    /// impl Fitted for Means {
    ///     fn predict(&self, rows: &NewRows) -> Vec<Prediction> {
    ///         self.0.iter().map(|&mean| vec![mean; rows.iter().len()].into()).collect()
    ///     }
    /// }
    ///
    /// let registry = Registry::default().with::<Means>("means");
    /// assert_eq!(registry.ids().last(), Some("means"));
    /// ```
    pub fn with<L: Learner>(mut self, id: &'static str) -> Self {
        self.added.retain(|(other, _)| *other != id);
        self.added.push((id, Method::learner::<L>()));
        self
    }

    /// Every model's id, in the order of the score table.
    pub fn ids(&self) -> impl Iterator<Item = &'static str> {
        self.methods().map(|(id, _)| id)
    }

    pub(crate) fn methods(&self) -> impl Iterator<Item = (&'static str, Method)> {
        let is_hidden = |id: &str| self.added.iter().any(|(other, _)| *other == id);
        BUILT_IN.iter().filter(move |(id, _)| !is_hidden(id)).chain(&self.added).copied()
    }

    pub(crate) fn method(&self, id: &str) -> Option<Method> {
        self.methods().find(|(other, _)| *other == id).map(|(_, method)| method)
    }

    pub(crate) fn learners(&self) -> impl Iterator<Item = (&'static str, AnyLearner)> {
        self.methods().filter_map(|(id, method)| match method {
            Method::Learner(learner) => Some((id, learner)),
            _ => None,
        })
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_list().entries(self.ids()).finish()
    }
}
