//! A case whose target is a [`Variable`].

use serde::{Deserialize, Serialize};

use super::Variable;
use crate::time::Time;
use crate::{Forecast, Score, case};

#[deprecated = "use `case::Case`"]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub range: String,
    pub variable: Variable,
    pub horizon: u32,
    pub label: String,
    pub issued: Vec<Time>,
    pub observed: Vec<f32>,
    pub clear: Vec<f32>,
    pub elevation: Vec<f32>,
    pub training_rows: usize,
    pub forecasts: Vec<Forecast>,
}

impl Case {
    pub fn valid(&self, row: usize) -> Time {
        case::valid_time(self.issued[row], self.horizon)
    }

    pub fn common_rows(&self) -> Vec<usize> {
        case::common_rows(&self.observed, &self.forecasts)
    }

    pub fn scores(&self) -> Vec<Score> {
        case::Case::from(self).scores()
    }

    /// The same case, which must be of GHI or DNI.
    #[doc(hidden)]
    pub fn released(case: case::Case) -> Self {
        let case::Case { range, target, horizon, label, issued, observed, clear, elevation, training_rows, forecasts } =
            case;
        let variable = Variable::try_from(&target).unwrap_or_default();
        Self { range, variable, horizon, label, issued, observed, clear, elevation, training_rows, forecasts }
    }
}

impl From<&Case> for case::Case {
    fn from(case: &Case) -> Self {
        let Case { range, variable, horizon, label, issued, observed, clear, elevation, training_rows, forecasts } =
            case.clone();
        let target = variable.into();
        Self { range, target, horizon, label, issued, observed, clear, elevation, training_rows, forecasts }
    }
}

#[deprecated = "use `case::write_forecasts`"]
pub fn write_forecasts<'a>(
    cases: impl IntoIterator<Item = &'a Case>,
    sink: &mut dyn std::io::Write,
) -> std::io::Result<()> {
    let cases: Vec<case::Case> = cases.into_iter().map(Into::into).collect();
    case::write_forecasts(&cases, sink)
}
