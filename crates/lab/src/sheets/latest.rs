//! The forecast from the latest measurement, for the horizons past the end of the record.

use folsom_backtest::{Backtest, Model, ModelFile, Panel, Station};
use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape};
use folsom_core::case::Case;
use folsom_core::plant::quantity_in;
use folsom_core::settings::View;
use folsom_core::time::{DAY, Time};
use folsom_core::{Range, Result, Schedule};
use folsom_learn::FittedTask;
use folsom_outline::words::{counted, decimal};
use folsom_outline::{Action, Input, Picker, Section};
use folsom_read::LocalTime;
use folsom_verify::mean;

use super::cells::{label_simulated, spaced, table};
use super::focus::range_and_target_pickers;
use super::latest_rows::{LatestRow, UNSAVED_MODEL};
use crate::local_time::shown_zone;

/// With fewer days than this, the models have met too little weather for their bands to be trusted.
const FEW_DAYS: usize = 30;
/// The chart shows the measurements for this many times the forecast's reach, but for no more than a day.
const PAST_REACHES: i64 = 3;

/// The forecast of one range and target, with one model in the foreground.
struct Shown<'a> {
    station: &'a Station,
    range: &'a Range,
    /// Never empty.
    cases: &'a [Case],
    model: &'a str,
    /// How the model was trained, as words that follow its name.
    training: String,
    zone: &'a LocalTime,
}

pub fn view(backtest: &Backtest, view: &View, panel: Panel) -> Result<Vec<Section>> {
    let Some(cases) = backtest.scheduler().latest(panel).transpose()? else { return Ok(vec![untrained(view)]) };
    let is_night = cases.iter().all(|case| case.forecasts.is_empty());
    let mut section = Section::from(blocks_in(&shown_zone(backtest, view), backtest, panel, &cases));
    let plan = &backtest.plan;
    let daily = plan.ranges().find(|range| range.schedule == Schedule::Daily && *range != plan.range(panel.range));
    let onward = daily.filter(|_| is_night).map(|range| Action::new("Look a day ahead", &[("show", &range.name)]));
    section.actions.extend(onward);
    Ok(vec![section])
}

fn untrained(view: &View) -> Section {
    if view.trains_latest {
        return Block::Text("The blend is being trained on the whole record.".into()).into();
    }
    let text = "This forecasts what comes after the record's last measurement. It first trains a blend of models on the \
                whole record, which can take a minute.";
    Section::from(Block::Text(text.into())).offering(Action::new("Train and forecast", &[("train", "on")]))
}

/// Why the bands of a model that is trained on the spot should not be trusted, if so.
pub fn warning(backtest: &Backtest) -> Option<String> {
    let days = backtest.days_measured(Time::MAX);
    (days < FEW_DAYS)
        .then(|| format!("The model has learned from only {}, so its bands may be too narrow.", counted(days, "day")))
}

/// The headline, chart and table of the cases from [`folsom_backtest::Scheduler::latest`], in UTC.
pub fn blocks(backtest: &Backtest, panel: Panel, cases: &[Case]) -> Vec<Block> {
    blocks_in(&LocalTime::default(), backtest, panel, cases)
}

fn blocks_in(zone: &LocalTime, backtest: &Backtest, panel: Panel, cases: &[Case]) -> Vec<Block> {
    if cases.is_empty() {
        return Vec::new();
    }
    let range = backtest.plan.range(panel.range);
    let training = "under the improved protocol, trained on the whole record".into();
    let mut blocks = Shown { station: &backtest.station, range, cases, model: UNSAVED_MODEL, training, zone }.blocks();
    blocks.splice(1..1, warning(backtest).map(Block::Warning));
    blocks
}

/// The view of a saved model's forecast, for the range, target and model that `view` asks for.
pub fn of_saved_model(backtest: &Backtest, saved: &ModelFile, view: &View) -> Vec<Section> {
    let station = &backtest.station;
    let tasks = saved.model.tasks();
    let in_range = || tasks.iter().filter(|task| task.range().name == view.range);
    let of_target = |task: &&FittedTask| Some(task.target()) == view.target.as_ref();
    let asked = in_range().find(of_target).or(in_range().next()).or(tasks.iter().find(of_target));
    let Some(task) = asked.or(tasks.first()) else { return Vec::new() };
    let all: Vec<_> = tasks.iter().map(|task| (task.range(), task.target())).collect();
    let mut pickers = range_and_target_pickers(&all, (task.range(), task.target()));
    let ids = task.model_ids();
    let model = ids.iter().copied().find(|id| *id == view.model).or(ids.last().copied()).unwrap_or_default();
    let choices = ids.iter().map(|id| (id.to_string(), id.to_string())).collect();
    pickers.extend((ids.len() > 1).then(|| Picker::new("model", "Model", model, Input::Menu(choices))));
    let blocks = match saved.model.predict_tasks(station, &[task]) {
        Ok(forecast) => {
            let zone = shown_zone(backtest, view);
            let mut blocks = saved_blocks_in(&zone, station, &saved.model, &forecast.cases, Some(model));
            blocks.splice(1..1, forecast.warnings.into_iter().map(Block::Warning));
            label_simulated(forecast.is_simulated, &mut blocks);
            blocks
        }
        Err(error) => vec![Block::Warning(error.to_string())],
    };
    vec![Section::new(pickers, blocks)]
}

/// A headline, chart and table for each range and target among a saved model's `cases`. They feature the model with
/// the id `shown`, or else the last. Times are in UTC.
pub fn saved_blocks(station: &Station, model: &Model, cases: &[Case], shown: Option<&str>) -> Vec<Block> {
    saved_blocks_in(&LocalTime::default(), station, model, cases, shown)
}

fn saved_blocks_in(
    zone: &LocalTime,
    station: &Station,
    model: &Model,
    cases: &[Case],
    shown: Option<&str>,
) -> Vec<Block> {
    let mut blocks = Vec::new();
    for task in model.tasks() {
        let range = task.range();
        let is_own = |case: &&Case| case.range == range.name && case.target == *task.target();
        let cases: Vec<Case> = cases.iter().filter(is_own).cloned().collect();
        let training = format!("from a saved model, trained on {}", model.training_span());
        if let Some(model) = shown.or(task.model_ids().last().copied()).filter(|_| !cases.is_empty()) {
            blocks.extend(Shown { station, range, cases: &cases, model, training, zone }.blocks());
        }
    }
    blocks
}

impl Shown<'_> {
    fn blocks(&self) -> Vec<Block> {
        let first = &self.cases[0];
        let issued = format!("{} {}", self.zone.minutes(first.issued[0]), self.zone.label(first.issued[0]));
        let title = format!("{} from {issued}", first.target.label);
        let chart = self.chart(title.clone()).map(Block::from);
        [Block::Headline(self.headline(&issued))].into_iter().chain(chart).chain([self.table(&title)]).collect()
    }

    fn rows(&self) -> impl Iterator<Item = LatestRow<'_>> {
        self.cases.iter().filter_map(|case| LatestRow::of(case, self.model))
    }

    fn has_bands(&self) -> bool {
        self.rows().any(|row| !row.quantile(0.1).is_nan())
    }

    fn headline(&self, issued: &str) -> String {
        let Some(next) = self.rows().find(|row| row.case.clear[0] > 0.0) else {
            let range = &self.range.name;
            return format!("The record ends at {issued}, and the sun is down at every horizon of the {range} range.");
        };
        let target = &next.case.target;
        if self.range.is_next_day() {
            let energy = self.rows().map(LatestRow::value).sum::<f64>() * f64::from(self.range.block) / 60.0;
            let energy = quantity_in(energy, &target.energy_unit());
            return format!("From {issued}, {} expects {energy} over the next day.", self.model);
        }
        let [value, low, high] = [next.value(), next.quantile(0.1), next.quantile(0.9)].map(|own| self.figure(own));
        let band =
            if self.has_bands() { format!(", and 8 times in 10 between {low} and {high}") } else { String::new() };
        let ahead = spaced(&next.case.label);
        format!(
            "From {issued}, {} expects {value} {} of {} {ahead} ahead{band}.",
            self.model, target.unit, target.label
        )
    }

    /// To about one part in a thousand of the clear sky.
    fn figure(&self, value: f64) -> String {
        let scale = self.cases[0].target.envelope.scale();
        decimal(value, (-scale.log10()).ceil().clamp(0.0, 6.0) as usize)
    }

    fn table(&self, title: &str) -> Block {
        let mut others: Vec<&str> = Vec::new();
        for model in LatestRow::all(self.cases).into_iter().map(LatestRow::model) {
            others.extend((model != self.model && !others.contains(&model)).then_some(model));
        }
        let levels: &[f32] = if self.has_bands() { &[0.1, 0.9] } else { &[] };
        let row = |row: LatestRow| {
            let mut figures = vec![row.value()];
            figures.extend(levels.iter().map(|&level| row.quantile(level)));
            figures.push(row.case.clear[0].into());
            figures
                .extend(others.iter().map(|other| LatestRow::of(row.case, other).map_or(f64::NAN, LatestRow::value)));
            let times = [self.zone.minutes(row.case.valid(0)), spaced(&row.case.label)];
            Row::from(times.into_iter().chain(figures.into_iter().map(|value| self.figure(value))).collect::<Vec<_>>())
        };
        let ending = format!("Block ending ({})", self.zone.label(self.cases[0].valid(0)));
        let mut columns = vec![ending.as_str(), "Ahead", "Forecast"];
        let unit = &self.cases[0].target.unit;
        let mut caption =
            format!("Means over {} minutes, in {unit}, by {} {}.", self.range.block, self.model, self.training);
        if self.has_bands() {
            columns.extend(["10%", "90%"]);
            caption += " The outcome should fall between the 10% and 90% quantiles 8 times in 10.";
        }
        columns.push("Clear sky");
        columns.extend(&others);
        // The next day has dozens of blocks in the night.
        let listed = self.rows().filter(|row| !self.range.is_next_day() || row.case.clear[0] > 0.0);
        table(format!("Forecast of {title}"), caption, &columns, listed.map(row).collect())
    }

    fn chart(&self, title: String) -> Option<Chart> {
        let first = &self.cases[0];
        let target = &first.target;
        let measurements = self.station.measurements().ok()?;
        let series = measurements.series(target)?;
        let issued = first.issued[0];
        let block = self.range.block_seconds();
        let reach = self.cases.last().map_or(0, |case| case.valid(0) - issued);
        let ends = || (0..=(PAST_REACHES * reach).min(DAY) / block).rev().map(|back| issued - back * block);
        let past = |value: &dyn Fn(usize) -> f64| -> Vec<(f64, f64)> {
            let values = |end: Time| measurements.record.samples(end - block, end).map(value);
            ends().map(|end| (end as f64, mean(values(end).filter(|value| !value.is_nan())))).collect()
        };
        let time = |row: LatestRow| row.case.valid(0) as f64;
        let gap = (first.valid(0) - issued > block).then_some((issued as f64, f64::NAN));
        let mut clear = past(&|sample| series.clear[sample].into());
        clear.extend(gap.into_iter().chain(self.rows().map(|row| (time(row), row.case.clear[0].into()))));

        let ink = Ink::Model(self.model.into());
        let axis = Axis::linear(target.label.as_ref(), target.unit.as_ref());
        let mut chart = Chart::new(title, Axis::time("End of the block"), axis)
            .captioned("The upright rule marks the time of issue.")
            .with(target.envelope_label(), Ink::Sun, Shape::Dashed(clear));
        for (share, low, high) in [(80, 0.1, 0.9), (50, 0.25, 0.75)].into_iter().filter(|_| self.has_bands()) {
            let band = self.rows().map(|row| (time(row), row.quantile(low), row.quantile(high))).collect();
            let shape = if self.cases.len() > 1 { Shape::Band(band) } else { Shape::Intervals(band) };
            chart = chart.with(format!("{share}% band"), ink.clone(), shape);
        }
        let chart = chart
            .with(self.model, ink, Shape::Line(self.rows().map(|row| (time(row), row.value())).collect()))
            .with("observed", Ink::Strong, Shape::Line(past(&|sample| series.measured[sample])))
            .with("", Ink::Faint, Shape::Span(issued as f64, issued as f64));
        Some(chart)
    }
}
