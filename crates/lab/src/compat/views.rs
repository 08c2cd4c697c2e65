//! The views of a [`Session`].

use std::sync::Arc;

use folsom_charts::Block;
use folsom_core::link::View;
use folsom_core::{Case, Forecast, Input, Range, Result};
use folsom_outline::{Picker, Section};

use super::session::{Panel, Session};
use crate::sheets;
pub use crate::sheets::{Summary, spaced};

pub fn sheet(session: &Session, view: &View) -> Vec<Section> {
    sheets::sheet(&session.backtest, &super::as_released(view))
}

pub fn label_simulated(session: &Session, blocks: &mut [Block]) {
    sheets::label_simulated(session.is_simulated(), blocks);
}

pub fn panel_of(session: &Session, view: &View) -> Result<Panel> {
    sheets::panel_of(&session.backtest, &view.into()).map(|panel| session.released(panel))
}

pub fn panel_pickers(session: &Session, panel: Panel) -> Vec<Picker> {
    sheets::panel_pickers(&session.backtest, session.opened(panel))
}

pub fn score_sections(focus: &Focus) -> Vec<Section> {
    focus.opened(sheets::score_sections)
}

pub fn summaries(cases: &[Case]) -> Vec<Summary> {
    sheets::summaries(&super::opened(cases))
}

pub fn model_cells(summary: &Summary, range: &Range) -> Vec<String> {
    sheets::model_cells(summary, Input::from(range.source).short_label())
}

pub struct Focus<'a> {
    pub session: &'a Session,
    pub view: &'a View,
    pub panel: Panel,
    pub cases: Arc<Vec<Case>>,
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

    pub fn title(&self) -> String {
        self.opened(|focus| focus.title())
    }

    pub fn case_title(&self) -> String {
        self.opened(|focus| focus.case_title())
    }

    pub fn outside_inputs(&self, source: &str) -> String {
        self.opened(|focus| focus.outside_inputs(|input| if input == Input::Weather { input.label() } else { source }))
    }

    pub fn case(&self) -> &Case {
        &self.cases[self.opened(|focus| focus.cases.element_offset(focus.case())).unwrap_or(0)]
    }

    pub fn best(&self) -> Option<&Summary> {
        self.summaries.get(self.opened(|focus| focus.summaries.element_offset(focus.best()?))?)
    }

    pub fn forecast(&self) -> &Forecast {
        let place = self.opened(|focus| focus.case().forecasts.element_offset(focus.forecast()));
        &self.case().forecasts[place.unwrap_or(0)]
    }

    pub fn named(&self, name: &str) -> Option<&Forecast> {
        self.case().forecasts.get(self.opened(|focus| focus.case().forecasts.element_offset(focus.named(name)?))?)
    }

    pub fn horizon_picker(&self) -> Picker {
        self.opened(|focus| focus.horizon_picker())
    }

    pub fn forecast_picker(&self, key: &str, label: &str, chosen: &Forecast) -> Picker {
        self.opened(|focus| focus.forecast_picker(key, label, chosen))
    }

    pub(super) fn opened<T>(&self, act: impl FnOnce(&sheets::Focus) -> T) -> T {
        act(&sheets::Focus {
            backtest: &self.session.backtest,
            view: &self.view.into(),
            panel: self.session.opened(self.panel),
            cases: Arc::new(super::opened(&self.cases)),
            summaries: self.summaries.clone(),
        })
    }
}
