//! What a view looks at: the link's choices where they exist in the data, and good defaults where not.

use std::sync::Arc;

use folsom_core::link::View;
use folsom_core::{Case, Error, Forecast, Range, Result};
use folsom_outline::{Input, Picker};

use super::{SolarDays, Summary, summaries};
use crate::{Panel, Session};

/// The range and variable that `view` asks for, or the nearest that exists.
pub fn panel_of(session: &Session, view: &View) -> Result<Panel> {
    let range = session.ranges().position(|range| range.name == view.range).unwrap_or(0);
    let panels: Vec<Panel> = session.panels().into_iter().filter(|panel| panel.range == range).collect();
    let asked = panels.iter().find(|panel| Some(panel.variable) == view.variable);
    let lacking = || Error::new("There is nothing to forecast.", "Load an irradiance file.");
    asked.or(panels.first()).copied().ok_or_else(|| session.obstacle().cloned().unwrap_or_else(lacking))
}

pub fn panel_pickers(session: &Session, panel: Panel) -> Vec<Picker> {
    let ranges = session.ranges().map(|range| (range.name.clone(), range.name.clone())).collect();
    let beside = session.panels().into_iter().filter(|other| other.range == panel.range);
    let variables = beside.map(|other| (other.variable.name().into(), other.variable.label().into())).collect();
    vec![
        Picker::new("show", "Range", &session.range(panel.range).name, Input::Buttons(ranges)),
        Picker::new("of", "Variable", panel.variable.name(), Input::Buttons(variables)),
    ]
}

/// One range and variable, with its forecasts.
pub struct Focus<'a> {
    pub session: &'a Session,
    pub view: &'a View,
    pub panel: Panel,
    /// One for each horizon that has test rows; never empty.
    pub cases: Arc<Vec<Case>>,
    /// One for each forecast, the reference first.
    pub summaries: Vec<Summary>,
}

impl<'a> Focus<'a> {
    pub fn new(session: &'a Session, view: &'a View, panel: Panel) -> Result<Self> {
        let cases = session.cases(panel)?;
        Ok(Self { session, view, panel, summaries: summaries(&cases), cases })
    }

    pub fn range(&self) -> &'a Range {
        self.session.range(self.panel.range)
    }

    /// `intra-hour GHI`.
    pub fn title(&self) -> String {
        format!("{} {}", self.range().name, self.panel.variable.label())
    }

    /// `GHI 15 min ahead`, at the chosen horizon.
    pub fn case_title(&self) -> String {
        format!("{} {} ahead", self.panel.variable.label(), spaced(&self.case().label))
    }

    /// What the `exo` models see beside irradiance, given a name for the range's own source.
    pub fn outside_inputs(&self, source: &str) -> String {
        match (self.session.has_exogenous(self.range()), self.session.uses_weather()) {
            (true, true) => format!("{source} and weather"),
            (false, true) => "weather".into(),
            (_, false) => source.into(),
        }
    }

    pub(crate) fn solar_days(&self) -> SolarDays {
        let from_files = self.session.is_from_files(self.panel.range);
        if from_files { SolarDays::of_cases(&self.cases) } else { SolarDays::at(self.session.site.longitude) }
    }

    /// The chosen horizon; by default the middle one.
    pub fn case(&self) -> &Case {
        let asked = self.cases.iter().find(|case| Some(case.horizon) == self.view.horizon);
        asked.unwrap_or(&self.cases[(self.cases.len() - 1) / 2])
    }

    /// The forecast with the highest mean skill, the reference aside.
    pub fn best(&self) -> Option<&Summary> {
        let scored = self.summaries.iter().skip(1).rev().filter(|summary| summary.skill().is_finite());
        scored.max_by(|a, b| a.skill().total_cmp(&b.skill()))
    }

    /// The chosen forecast at the chosen horizon; by default the best.
    pub fn forecast(&self) -> &Forecast {
        let best = || self.named(&self.best()?.name);
        self.named(&self.view.model).or_else(best).unwrap_or(&self.case().forecasts[0])
    }

    /// The forecast with this name, or else the first of this model, at the chosen horizon.
    pub fn named(&self, name: &str) -> Option<&Forecast> {
        let forecasts = || self.case().forecasts.iter();
        forecasts().find(|forecast| forecast.name() == name).or_else(|| forecasts().find(|f| f.model == name))
    }

    pub fn horizon_picker(&self) -> Picker {
        let choices = self.cases.iter().map(|case| (format!("{}min", case.horizon), spaced(&case.label))).collect();
        Picker::new("ahead", "Horizon", format!("{}min", self.case().horizon), Input::Menu(choices))
    }

    /// A list of the forecasts, for the link's `key`.
    pub fn forecast_picker(&self, key: &str, label: &str, chosen: &Forecast) -> Picker {
        let choices = self.case().forecasts.iter().map(|forecast| (forecast.name(), forecast.name())).collect();
        Picker::new(key, label, chosen.name(), Input::Menu(choices))
    }
}

/// `15 min` for `15min`.
pub fn spaced(label: &str) -> String {
    let (number, unit) = label.split_at(label.find(char::is_alphabetic).unwrap_or(label.len()));
    format!("{number} {unit}")
}
