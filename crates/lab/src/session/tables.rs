//! A range's features and targets. They are the largest stage, so the linear models get a part at a time.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use folsom_core::features::{Extent, check_size};
use folsom_core::time::Time;
use folsom_core::{Error, ExogenousSource, Kind, Prepared, Result, Variable};

use super::{Panel, Session};

/// ResNet50's width. The linear models need memory by the square of it, and time by the cube.
const MAX_ACTIVATIONS: usize = 2048;

/// Which issue times are needed.
#[derive(Clone, Copy, PartialEq)]
pub enum Rows {
    All,
    /// Of the targets, these have kt alone.
    TrainingBefore(Time),
    From(Time),
}

#[derive(Default)]
pub struct Tables {
    whole: OnceLock<Result<Prepared>>,
    last_used: Mutex<Option<(Variable, Rows, Prepared)>>,
}

impl Tables {
    fn last_used(&self) -> MutexGuard<'_, Option<(Variable, Rows, Prepared)>> {
        self.last_used.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Session {
    /// A range's features, targets and exogenous inputs.
    pub fn prepared(&self, range: usize) -> Result<&Prepared> {
        let whole = self.work[range].prepared.whole.get_or_init(|| self.build_tables(range, &Variable::ALL, Rows::All));
        whole.as_ref().map_err(Error::clone)
    }

    /// [`Self::prepared`], perhaps without other rows or the other variable's columns. Only the last are kept.
    pub(crate) fn tables(&self, panel: Panel, rows: Rows) -> Result<Prepared> {
        let tables = &self.work[panel.range].prepared;
        // Prepared files share their columns, so they cost nothing.
        if tables.whole.get().is_some() || self.is_from_files(panel.range) {
            return self.prepared(panel.range).cloned();
        }
        if let Some((variable, held, kept)) = &*tables.last_used()
            && *variable == panel.variable
            && [rows, Rows::All].contains(held)
        {
            return Ok(kept.clone());
        }
        let built = self.build_tables(panel.range, &[panel.variable], rows)?;
        *tables.last_used() = Some((panel.variable, rows, built.clone()));
        Ok(built)
    }

    fn build_tables(&self, index: usize, variables: &[Variable], rows: Rows) -> Result<Prepared> {
        self.work.iter().for_each(|work| *work.prepared.last_used() = None);
        let range = self.range(index);
        let all = Extent { variables: variables.into(), ..Extent::default() };
        let wanted = match rows {
            Rows::All => all,
            Rows::TrainingBefore(time) => Extent { issued: Time::MIN..time, only_kt: true, ..all },
            Rows::From(time) => Extent { issued: time..Time::MAX, ..all },
        };
        let given = self.is_from_files(index).then(|| Prepared::from_files(self.dataset(), &range.name)).flatten();
        let prepared = match given {
            Some(given) => given?,
            None if self.dataset().table(&Kind::Irradiance).is_none() => {
                return Err(Error::new(
                    format!("The loaded files do not hold the {} range.", range.name),
                    format!("Add the irradiance file, or Irradiance_features_{0}.csv and Target_{0}.csv.", range.name),
                ));
            }
            None => Prepared::part(self.record()?, range, self.experiment.variability, wanted)?,
        };
        if !self.experiment.exogenous {
            return Ok(prepared);
        }
        self.check_activations(&prepared)?;
        Ok(prepared.with_exogenous(&self.dataset_for(index)?, self.site))
    }

    /// They are the one input whose width a file can choose, and a few rows of them are spread over every issue time.
    fn check_activations(&self, prepared: &Prepared) -> Result<()> {
        let table = self.dataset().table(&Kind::ImageActivations);
        let columns = table.filter(|_| prepared.range.source == ExogenousSource::Sky).map_or(0, |own| own.names.len());
        if columns > MAX_ACTIVATIONS {
            return Err(Error::new(
                format!("The network activations have {columns} columns, over the limit of {MAX_ACTIVATIONS}."),
                "Keep fewer, such as their first principal components.",
            ));
        }
        check_size(&prepared.range, prepared.features.len(), columns)
    }
}
