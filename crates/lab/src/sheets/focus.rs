//! What a view looks at: the link's choices where they exist in the data, and good defaults where not.

use std::sync::Arc;

use folsom_backtest::{Backtest, Panel};
use folsom_core::case::Case;
use folsom_core::settings::View;
use folsom_core::{Error, Forecast, Range, Result, Target};
use folsom_outline::words::{decimal, listed};
use folsom_outline::{Input, Picker};

use super::cells::spaced;
use super::pooled::Pool;
use super::solar_day::SolarDays;
use super::summary::{Summary, summaries};

/// The range and target that `view` asks for, or the nearest that exists.
pub fn panel_of(backtest: &Backtest, view: &View) -> Result<Panel> {
    let lacking = || Error::new("There is nothing to forecast.", "Load an irradiance file.");
    let nearest = backtest.plan.nearest(&view.range, view.target.as_ref());
    nearest.ok_or_else(|| backtest.obstacle().cloned().unwrap_or_else(lacking))
}

pub fn panel_pickers(backtest: &Backtest, panel: Panel) -> Vec<Picker> {
    let plan = &backtest.plan;
    let pair = |panel: Panel| (plan.range(panel.range), plan.target(panel));
    range_and_target_pickers(&plan.panels().into_iter().map(pair).collect::<Vec<_>>(), pair(panel))
}

/// Buttons for the ranges among `all`, and for the targets of the `chosen` range.
pub fn range_and_target_pickers(all: &[(&Range, &Target)], chosen: (&Range, &Target)) -> Vec<Picker> {
    let mut ranges: Vec<_> = all.iter().map(|(range, _)| (range.name.clone(), range.name.clone())).collect();
    ranges.dedup();
    let beside = all.iter().filter(|(range, _)| *range == chosen.0);
    let targets = beside.map(|(_, target)| (target.name.to_string(), target.label.to_string())).collect();
    vec![
        Picker::new("show", "Range", &chosen.0.name, Input::Buttons(ranges)),
        Picker::new("of", "Variable", chosen.1.name.as_ref(), Input::Buttons(targets)),
    ]
}

/// What a range's `exo` models see beside the measurements, as a list of the inputs' `name`s.
pub fn outside_inputs<'n>(backtest: &Backtest, range: &Range, name: impl Fn(folsom_core::Input) -> &'n str) -> String {
    let mut inputs = backtest.inputs(range);
    if inputs.is_empty() {
        inputs.push(range.source.into());
    }
    listed(&inputs.into_iter().map(name).collect::<Vec<_>>())
}

/// One range and target, with its forecasts.
pub struct Focus<'a> {
    pub backtest: &'a Backtest,
    pub view: &'a View,
    pub panel: Panel,
    /// One for each horizon that has test rows; never empty.
    pub cases: Arc<Vec<Case>>,
    /// One for each forecast, the reference first.
    pub summaries: Vec<Summary>,
}

impl<'a> Focus<'a> {
    pub fn new(backtest: &'a Backtest, view: &'a View, panel: Panel) -> Result<Self> {
        let cases = backtest.cases(panel)?;
        Ok(Self { backtest, view, panel, summaries: summaries(&cases), cases })
    }

    pub fn range(&self) -> &'a Range {
        self.backtest.plan.range(self.panel.range)
    }

    pub fn target(&self) -> &'a Target {
        self.backtest.plan.target(self.panel)
    }

    pub fn unit(&self) -> &'a str {
        &self.target().unit
    }

    /// `intra-hour GHI`.
    pub fn title(&self) -> String {
        format!("{} {}", self.range().name, self.target().label)
    }

    /// `GHI 15 min ahead`, at the chosen horizon.
    pub fn case_title(&self) -> String {
        match self.local_end(self.case()) {
            Some(clock) => format!("{} at {clock} the next day", self.target().label),
            None => format!("{} {} ahead", self.target().label, spaced(&self.case().label)),
        }
    }

    /// In the next-day range, the local time of day at which a case's block ends.
    pub(crate) fn local_end(&self, case: &Case) -> Option<String> {
        let minutes = case.horizon.checked_sub(self.range().minutes_to_midnight())?;
        self.range().is_next_day().then(|| format!("{:02}:{:02}", minutes / 60, minutes % 60))
    }

    /// `15 min`, or in the next-day range `12:15`.
    pub(crate) fn horizon_name(&self, case: &Case) -> String {
        self.local_end(case).unwrap_or_else(|| spaced(&case.label))
    }

    /// A value in the target's unit.
    pub(crate) fn figure(&self, value: f64) -> String {
        decimal(value, self.target().decimals())
    }

    /// See [`outside_inputs`].
    pub fn outside_inputs<'n>(&self, name: impl Fn(folsom_core::Input) -> &'n str) -> String {
        outside_inputs(self.backtest, self.range(), name)
    }

    pub(crate) fn solar_days(&self) -> SolarDays {
        let from_files = self.backtest.plan.is_from_files(self.panel.range);
        if from_files { SolarDays::of_cases(&self.cases) } else { SolarDays::at(self.backtest.station.site.longitude) }
    }

    /// The chosen horizon; by default the middle one.
    pub fn case(&self) -> &Case {
        let asked = self.cases.iter().find(|case| Some(case.horizon) == self.view.horizon);
        asked.unwrap_or(&self.cases[(self.cases.len() - 1) / 2])
    }

    pub fn pool(&self) -> Pool<'_> {
        Pool::of(self)
    }

    /// The forecast with the lowest pooled RMSE, the reference aside.
    pub fn best(&self) -> Option<&Summary> {
        self.pool().best().map(|best| best.summary)
    }

    /// `5 to 30 min`, for these of its cases.
    pub fn reach(cases: &[&Case]) -> String {
        match cases {
            [] => "no time".into(),
            [first, ..] if first.range == Range::NEXT_DAY => "a day".into(),
            [only] => spaced(&only.label),
            [first, .., last] => {
                format!("{} to {}", first.label.trim_end_matches(char::is_alphabetic), spaced(&last.label))
            }
        }
    }

    /// What skill is measured against, in prose.
    pub fn reference_name(&self) -> &str {
        match self.summaries[0].model.as_str() {
            "persistence" => "smart persistence",
            "nam" => "the NAM forecast",
            "cliper" => "CLIPER",
            "day_before" => "the day before",
            "chain" => "the physical chain",
            other => other,
        }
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
        let choices = self.cases.iter().map(|case| (format!("{}min", case.horizon), self.horizon_name(case))).collect();
        Picker::new("ahead", "Horizon", format!("{}min", self.case().horizon), Input::Menu(choices))
    }

    /// A list of the forecasts, for the link's `key`.
    pub fn forecast_picker(&self, key: &str, label: &str, chosen: &Forecast) -> Picker {
        let choices = self.case().forecasts.iter().map(|forecast| (forecast.name(), forecast.name())).collect();
        Picker::new(key, label, chosen.name(), Input::Menu(choices))
    }
}
