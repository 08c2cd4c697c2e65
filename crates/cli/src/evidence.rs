//! The files that `run` and `score` write beside what they print.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use folsom::{Backtest, Case, Panel, write_forecasts};
use folsom_charts::Block;
use folsom_core::case::write_quantiles;
use folsom_core::settings::{Link, View};
use folsom_lab::sheets::energy::daily_energy_csv;
use folsom_lab::sheets::{Focus, label_simulated};
use folsom_lab::{Figure, FigureKind, Stations, Verdict, html_report, latex, ranking_tables, stations_report};
use rayon::prelude::*;

use crate::output;

#[derive(clap::Args)]
#[command(next_help_heading = "Files to write")]
pub(crate) struct Evidence {
    /// Each model's pooled errors, and its skill with an interval and a test, as CSV
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    /// A self-contained HTML report
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Every forecast of the test period, as CSV
    #[arg(long, value_name = "FILE")]
    forecasts: Option<PathBuf>,
    /// The forecasts that have quantiles, as CSV with a column for each level
    #[arg(long, value_name = "FILE")]
    quantile_forecasts: Option<PathBuf>,
    /// A plant's forecast and observed energy of each day, as CSV
    #[arg(long, value_name = "FILE")]
    daily_energy: Option<PathBuf>,
    /// The rankings as LaTeX tables, for the booktabs package
    #[arg(long, value_name = "FILE")]
    latex: Option<PathBuf>,
    /// A figure of the first range and variable
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// What the figure shows: pooled skills with their intervals, or skill or RMSE by horizon
    #[arg(long, value_enum, default_value = "intervals", requires = "svg")]
    figure: Kind,
    /// The figure's title
    #[arg(long, value_name = "TEXT", requires = "svg")]
    figure_title: Option<String>,
    /// The figure's size in pixels, such as 640x400, or its width alone
    #[arg(long, value_name = "WxH", value_parser = size, requires = "svg")]
    figure_size: Option<(u32, Option<u32>)>,
    /// The models that the figure shows [default: all]
    #[arg(long, value_name = "A,B", value_delimiter = ',', requires = "svg")]
    figure_series: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    Intervals,
    Skill,
    Rmse,
}

fn size(text: &str) -> Result<(u32, Option<u32>), String> {
    let pixels = |text: &str| text.trim().parse().ok().filter(|pixels| (240..=4000).contains(pixels));
    let size = match text.split_once(['x', 'X']) {
        Some((width, height)) => pixels(width).zip(pixels(height).map(Some)),
        None => pixels(text).map(|width| (width, None)),
    };
    size.ok_or_else(|| "use pixels from 240 to 4000, such as 640x400".into())
}

impl Evidence {
    /// Fails, before any work is done, if a file would take the place of an input or of another.
    pub(crate) fn check(&self) -> Result<()> {
        let Self { summary, report, forecasts, quantile_forecasts, daily_energy, latex, svg, .. } = self;
        output::check([summary, report, forecasts, quantile_forecasts, daily_energy, latex, svg].into_iter().flatten())
    }

    /// Fails if a file is asked for that only one station can give.
    pub(crate) fn check_for_stations(&self) -> Result<()> {
        ensure!(
            self.forecasts.is_none()
                && self.daily_energy.is_none()
                && self.quantile_forecasts.is_none()
                && self.figure == Kind::Intervals,
            "Forecasts and figures by horizon are for one station. Choose one with --station."
        );
        Ok(())
    }

    /// `cases` are those of the `panels`. `page` is the address of the page that the link is for, or empty.
    pub(crate) fn write(
        &self,
        backtest: &Backtest,
        panels: &[Panel],
        cases: &[&Case],
        link: &Link,
        page: &str,
    ) -> Result<()> {
        let mut drafts = Vec::new();
        if let Some(path) = &self.forecasts {
            drafts.push(output::draft(path, |sink| write_forecasts(cases.iter().copied(), sink))?);
        }
        if let Some(path) = &self.quantile_forecasts {
            let has_quantiles = cases.iter().flat_map(|case| &case.forecasts).any(|own| !own.quantiles.is_empty());
            ensure!(has_quantiles, "No forecast has quantiles to write. Add --quantiles.");
            drafts.push(output::draft(path, |sink| write_quantiles(cases, sink))?);
        }
        if let Some(path) = &self.daily_energy {
            let csv = daily_energy_csv(backtest, panels)
                .context("Daily energy is for a plant's power. Name its column (--target).")?;
            drafts.push(output::draft(path, |sink| sink.write_all(&csv))?);
        }
        let verdicts =
            if self.summary.is_some() || self.latex.is_some() { verdicts(backtest, panels) } else { Vec::new() };
        let tables = || {
            let mut tables = ranking_tables(&verdicts);
            label_simulated(backtest.station.is_simulated(), &mut tables);
            tables
        };
        let figure = || {
            let first = backtest.asked_panels().first().copied().context("There is nothing to draw.")?;
            Ok(self.figure().of_panel(backtest, first)?)
        };
        self.finish(drafts, &verdicts, tables, figure, || html_report(backtest, link, page))
    }

    pub(crate) fn write_stations(&self, stations: &Stations, link: &Link, page: &str) -> Result<()> {
        let blocks = || stations.blocks(None).concat();
        let figure = || Ok(self.figure().of_blocks(blocks())?);
        self.finish(Vec::new(), &stations.verdicts(), blocks, figure, || stations_report(stations, None, link, page))
    }

    fn finish(
        &self,
        mut drafts: Vec<output::Draft>,
        verdicts: &[Verdict],
        tables: impl Fn() -> Vec<Block>,
        figure: impl Fn() -> Result<String>,
        report: impl Fn() -> String,
    ) -> Result<()> {
        let mut add = |path: &Option<PathBuf>, content: &dyn Fn() -> Result<Vec<u8>>| {
            let Some(path) = path else { return anyhow::Ok(()) };
            let content = content()?;
            drafts.push(output::draft(path, |sink| sink.write_all(&content))?);
            Ok(())
        };
        add(&self.summary, &|| Ok(Verdict::csv(verdicts)))?;
        add(&self.latex, &|| Ok(latex(&tables()).into()))?;
        add(&self.svg, &|| Ok(figure()?.into()))?;
        add(&self.report, &|| Ok(report().into()))?;
        Ok(output::put_in_place(drafts)?)
    }

    fn figure(&self) -> Figure {
        let mut figure = Figure::default();
        figure.kind = match self.figure {
            Kind::Intervals => FigureKind::Intervals,
            Kind::Skill => FigureKind::Skill,
            Kind::Rmse => FigureKind::Rmse,
        };
        figure.title.clone_from(&self.figure_title);
        figure.width = self.figure_size.map(|(width, _)| width);
        figure.height = self.figure_size.and_then(|(_, height)| height);
        figure.series.clone_from(&self.figure_series);
        figure
    }
}

/// Those of the `panels` that have rows.
pub(crate) fn verdicts(backtest: &Backtest, panels: &[Panel]) -> Vec<Verdict> {
    let view = View::default();
    panels.par_iter().filter_map(|&panel| Verdict::of(&Focus::new(backtest, &view, panel).ok()?)).collect()
}
