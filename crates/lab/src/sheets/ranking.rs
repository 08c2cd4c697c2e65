//! The page's answer to which forecast is best: the verdict, how sure it is, and the tables behind it.

use folsom_charts::{Block, Chart};
use folsom_core::recipe::Recipe;
use folsom_core::time::MINUTE;
use folsom_core::{Range, Result};
use folsom_outline::{Action, Section};
use folsom_verify::Interval;

use super::cells::percent;
use super::compare::interval_chart;
use super::energy::PowerScores;
use super::focus::Focus;
use super::score_tables::{paper_table, pooled_table};
use super::scores::{headline, skill_chart, warnings};
use super::{camera, day, external, paper, protocols};
use crate::Verdict;

pub fn view(focus: &Focus) -> Result<Vec<Section>> {
    let verdict = Verdict::of(focus).filter(|verdict| verdict.standings.len() > 1);
    let doubt = verdict.as_ref().filter(|_| focus.backtest.scheduler().is_complete(focus.panel)).and_then(doubt);
    let (gain, to_gain) = camera::summary(focus).unzip();
    let lead = headline(focus).into_iter().chain(doubt).chain(gain).chain(warnings(focus)).collect();
    let charts = verdict.map(|verdict| charts(focus, &verdict)).unwrap_or_default();
    let mut lead = Section::new(Vec::from_iter(external::reference_picker(focus)), lead);
    lead.actions.extend(next_step_action(focus).into_iter().chain(invitations(focus)).chain(to_gain));
    let mut sections = vec![lead, charts.into(), Block::Table(pooled_table(focus)).into()];
    if let Some(power) = PowerScores::of(focus) {
        let section = Section::from([power.table()].into_iter().chain(power.chart()).collect::<Vec<_>>());
        sections.push(section.offering(Action::new("See what was learnt of the plant", &[("view", "plant")])));
    }
    sections.extend(protocols::table(focus).into_iter().chain(paper_table(focus)).map(Block::Table).map(Section::from));
    // Someone who reproduces the paper came for this.
    let beside_paper = paper::comparison(focus.backtest, focus.panel, &focus.summaries);
    sections.splice(1..1, beside_paper.into_iter().chain(paper::bug_report(focus)));
    // With nothing but the reference to score, the day is the more telling. A link may also ask for one.
    if focus.summaries.len() == 1 {
        sections.insert(1, day::section(focus));
    } else if focus.view.day.is_some() || focus.view.horizon.is_some() || !focus.view.model.is_empty() {
        sections.push(day::section(focus));
    }
    Ok(sections)
}

/// A sentence for a winner whose interval reaches down to the reference.
fn doubt(verdict: &Verdict) -> Option<Block> {
    let Interval { value, low, high } = verdict.standings[verdict.ranked()[0]].skill;
    let interval = format!("{}% to {}%", percent(low), percent(high));
    (value > 0.0 && low <= 0.0)
        .then(|| Block::Text(format!("That gain could be chance: its 95% interval is {interval}.")))
}

fn charts(focus: &Focus, verdict: &Verdict) -> Vec<Block> {
    let mut intervals = interval_chart(verdict);
    intervals.caption = "Further right is better. Each line is a 95% interval.".into();
    let by_horizon =
        (focus.cases.len() > 1 && !focus.range().is_next_day()).then(|| best_first(skill_chart(focus), verdict));
    [intervals].into_iter().chain(by_horizon).map(Block::from).collect()
}

/// Lines that coincide take the colour of the first, which should be the winner's.
fn best_first(mut chart: Chart, verdict: &Verdict) -> Chart {
    let ranked = verdict.ranked();
    let rank = |label: &str| ranked.iter().position(|&place| verdict.standings[place].name == label);
    chart.marks.sort_by_key(|mark| rank(&mark.label).unwrap_or(usize::MAX));
    chart
}

/// The ways to better models and to the account of external forecasts.
fn invitations(focus: &Focus) -> Vec<Action> {
    let settings = focus.backtest.settings();
    let is_plain = settings.recipe == Recipe::PAPER && settings.models.is_empty() && focus.best().is_some();
    let improve = is_plain.then(|| Action::new("Train the improved models", &[("protocol", "improved")]));
    let lacks_next_day = focus.target().is_power() && !focus.backtest.plan.ranges().any(Range::is_next_day);
    let next_day = [("range", Range::NEXT_DAY), ("block", ""), ("horizons", ""), ("show", "")];
    let next_day = lacks_next_day.then(|| Action::new("Forecast the next day", &next_day));
    let has_external = external::scored(focus).next().is_some();
    let rank = has_external.then(|| Action::new("See how your forecasts were read", &[("view", "brought")]));
    next_day.into_iter().chain(improve).chain(rank).collect()
}

/// A record too coarse for the intra-hour range is usually wanted one step ahead.
fn next_step_action(focus: &Focus) -> Option<Action> {
    let minutes = focus.backtest.station.dataset().irradiance_step().ok()? / MINUTE;
    let step = format!("{minutes}min");
    (minutes > 5 && focus.range().name != "custom" && !focus.range().is_next_day())
        .then(|| Action::new(format!("Forecast {minutes} minutes ahead"), &[("block", &step), ("horizons", &step)]))
}
