//! Figures and tables for a manuscript.

use folsom_backtest::{Backtest, Panel};
use folsom_charts::{Block, Chart, Shape, standalone_sized, table_to_latex};
use folsom_core::settings::View;
use folsom_core::{Error, Result};
use folsom_outline::words::listed;

use crate::Verdict;
use crate::sheets::compare::{interval_chart, ranking_table};
use crate::sheets::scores::{rmse_chart, skill_chart};
use crate::sheets::{Focus, finish};

const USUAL_WIDTH: u32 = 720;

/// What a figure shows, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Figure {
    pub kind: FigureKind,
    /// In place of the usual one. An empty title leaves none.
    pub title: Option<String>,
    /// Pixels.
    pub width: Option<u32>,
    pub height: Option<u32>,
    /// The forecasts to draw, by name or by model. Empty is all.
    pub series: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FigureKind {
    /// Each pooled skill with its interval.
    #[default]
    Intervals,
    /// Against the horizon.
    Skill,
    Rmse,
}

impl Figure {
    /// The figure of one range and target, as an SVG file.
    pub fn of_panel(&self, backtest: &Backtest, panel: Panel) -> Result<String> {
        let view = View::default();
        let mut focus = Focus::new(backtest, &view, panel)?;
        let mut verdict = Verdict::of(&focus).ok_or_else(|| Error::new("No row was scored.", "See the warnings."))?;
        self.check_series(&verdict.standings.iter().map(|own| own.name.as_str()).collect::<Vec<_>>())?;
        let chart = match self.kind {
            FigureKind::Intervals => {
                let usual_title = interval_chart(&verdict).title;
                verdict.standings.retain(|own| self.shows(&own.name));
                Chart { title: usual_title, ..interval_chart(&verdict) }
            }
            kind => {
                focus.summaries.retain(|own| self.shows(&own.name));
                if kind == FigureKind::Skill { skill_chart(&focus) } else { rmse_chart(&focus) }
            }
        };
        let mut blocks = [Block::from(chart)];
        finish(backtest, &mut blocks);
        Ok(self.of_first_chart(blocks.into()))
    }

    /// The first chart among `blocks`, whose series are told by their labels, as an SVG file.
    pub fn of_blocks(&self, mut blocks: Vec<Block>) -> Result<String> {
        for block in &mut blocks {
            let Block::Chart(chart) = block else { continue };
            self.check_series(&chart.marks.iter().map(|mark| mark.label.as_str()).collect::<Vec<_>>())?;
            // An interval has no label, and comes just before its point.
            let labels: Vec<String> = chart.marks.iter().map(|mark| mark.label.clone()).collect();
            let mut places = 0..;
            chart.marks.retain(|mark| {
                let place = places.next().unwrap_or(0) + usize::from(matches!(mark.shape, Shape::Intervals(_)));
                labels.get(place).is_some_and(|label| self.shows(label))
            });
        }
        Ok(self.of_first_chart(blocks))
    }

    fn of_first_chart(&self, blocks: Vec<Block>) -> String {
        let chart =
            blocks.into_iter().find_map(|block| if let Block::Chart(chart) = block { Some(*chart) } else { None });
        let mut chart = chart.unwrap_or_default();
        chart.title = self.title.clone().unwrap_or(chart.title);
        standalone_sized(&chart, self.width.unwrap_or(USUAL_WIDTH), self.height)
    }

    fn shows(&self, name: &str) -> bool {
        self.series.is_empty() || self.series.iter().any(|wanted| is_called(name, wanted))
    }

    fn check_series(&self, names: &[&str]) -> Result<()> {
        let Some(unknown) = self.series.iter().find(|wanted| !names.iter().any(|name| is_called(name, wanted))) else {
            return Ok(());
        };
        let mut known: Vec<&str> = names.iter().copied().filter(|name| !name.is_empty()).collect();
        known.sort_unstable();
        known.dedup();
        Err(Error::new(format!("The figure has no series “{unknown}”."), format!("There are {}.", listed(&known))))
    }
}

/// `ridge` stands for both `ridge (endo)` and `ridge (exo)`.
fn is_called(name: &str, wanted: &str) -> bool {
    let model = name.trim_end_matches(" (endo)").trim_end_matches(" (exo)");
    name.eq_ignore_ascii_case(wanted) || model.eq_ignore_ascii_case(wanted)
}

/// Each verdict's ranking.
pub fn ranking_tables(verdicts: &[Verdict]) -> Vec<Block> {
    verdicts.iter().map(|verdict| Block::Table(ranking_table(verdict))).collect()
}

/// The tables among `blocks`, for a document that loads the booktabs package.
pub fn latex(blocks: &[Block]) -> String {
    let tables = blocks.iter().filter_map(|block| if let Block::Table(table) = block { Some(table) } else { None });
    format!("% Needs \\usepackage{{booktabs}}.\n{}", tables.map(table_to_latex).collect::<Vec<_>>().join("\n"))
}
