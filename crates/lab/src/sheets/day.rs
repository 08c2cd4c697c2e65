//! Forecast against observation for one day.

use folsom_charts::{Axis, Block, Chart, Ink, Shape};
use folsom_core::case::Case;
use folsom_core::solar::MIN_ELEVATION;
use folsom_core::time::{DAY, MINUTE, Time, format_date};
use folsom_core::{Forecast, Schedule};
use folsom_outline::Section;

use folsom_backtest::Rows;

use super::cells::spaced;
use super::focus::Focus;

type Points = Vec<(f64, f64)>;

pub fn section(focus: &Focus) -> Section {
    let (backtest, case) = (focus.backtest, focus.case());
    let days = focus.solar_days();
    // A daily range has one row a day, so its day is drawn through all the horizons.
    let is_daily = focus.range().schedule == Schedule::Daily;
    let cases = if is_daily { focus.cases.as_slice() } else { std::slice::from_ref(case) };
    let first = &focus.cases[0];
    let error = |row: usize| (first.valid(row), f64::from(first.observed[row] - first.forecasts[0].values[row]).abs());
    let day = focus.view.day.or_else(|| days.telling_day((0..first.issued.len()).map(error))).unwrap_or_default();
    let window = (days.start(day), days.start(day) + DAY);

    let ahead = if is_daily { "a day".into() } else { spaced(&case.label) };
    let variable = focus.target().label.as_ref();
    let title = format!("{variable} on {}, forecast {ahead} ahead", format_date(day));
    let mut chart = Chart::new(title, Axis::time("End of the block"), Axis::linear(variable, focus.unit())).captioned(
        format!("Means over {} minutes. A forecast is drawn at the time that it is for.", focus.range().block),
    );
    let (observed, clear, persistence) = measured(focus, cases, window);
    let is_measured = observed.iter().any(|(_, value)| value.is_finite());
    chart = chart.with(focus.target().envelope_label(), Ink::Sun, Shape::Dashed(clear));
    let rows = rows_in(cases, window);
    let chosen = focus.forecast();
    if rows.is_empty() && !is_daily {
        chart = chart.with("persistence", Ink::Model("persistence".into()), Shape::Line(persistence));
    }
    let reference = Some(&case.forecasts[0]).filter(|reference| reference.name() != chosen.name());
    for forecast in reference.into_iter().chain([chosen]).filter(|_| !rows.is_empty()) {
        chart = with_forecast(chart, forecast, &rows, focus.range().block_seconds());
    }
    chart = chart.with("observed", Ink::Strong, Shape::Line(observed));

    let mut blocks = vec![chart.into()];
    if !is_measured {
        blocks = vec![Block::Warning(format!("There are no daylight measurements on {}.", format_date(day)))];
    } else if rows.is_empty() {
        let period = backtest.plan.period.label();
        blocks.push(Block::Text(format!(
            "Models forecast only the test period, {period}, and only with all their inputs."
        )));
    }
    let (first_day, last_day) = (backtest.plan.days.first().unwrap_or(&day), backtest.plan.days.last().unwrap_or(&day));
    let mut pickers = vec![days.picker(day, *first_day + 1, *last_day + DAY - 1)];
    pickers.extend((!is_daily).then(|| focus.horizon_picker()));
    pickers.push(focus.forecast_picker("model", "Model", chosen));
    Section::new(pickers, blocks)
}

/// The test rows whose target ends in the window, in order of time.
fn rows_in(cases: &[Case], (start, end): (Time, Time)) -> Vec<(&Case, usize)> {
    let mut rows = Vec::new();
    for case in cases {
        let ended_by =
            |time: Time| case.issued.partition_point(|issued| issued + i64::from(case.horizon) * MINUTE <= time);
        rows.extend((ended_by(start)..ended_by(end)).map(|row| (case, row)));
    }
    rows.sort_by_key(|(case, row)| case.valid(*row));
    rows
}

/// The observations, the clear sky and smart persistence, which exist on training days too.
fn measured(focus: &Focus, cases: &[Case], (start, end): (Time, Time)) -> (Points, Points, Points) {
    let longest = cases.iter().map(|case| i64::from(case.horizon) * MINUTE).max().unwrap_or(0);
    let tested = focus.backtest.plan.period.from;
    let needed = if start - longest >= tested { Rows::From(tested) } else { Rows::All };
    let Ok(prepared) = focus.backtest.tables(focus.panel, needed) else { return Default::default() };
    let name = &focus.target().name;
    let range = &prepared.range;
    let latest_kt = prepared.features.column(&range.feature_column('B', focus.target(), 0));
    let mut rows: Vec<(Time, [f64; 3])> = Vec::new();
    for case in cases {
        let target = |stem: &str| prepared.target(stem, case.horizon).unwrap_or_default();
        let (observed, clear) = (target(name), target(&format!("{name}_clear")));
        let (elevation, ahead) = (target("elevation"), i64::from(case.horizon) * MINUTE);
        for row in prepared.features.rows_between(start - ahead + 1, end - ahead + 1) {
            if elevation[row] >= MIN_ELEVATION {
                let persisted = latest_kt.map_or(f64::NAN, |kt| kt[row]) * clear[row];
                rows.push((prepared.features.times[row] + ahead, [observed[row], clear[row], persisted]));
            }
        }
    }
    rows.sort_by_key(|(time, _)| *time);
    let line = |part: usize| broken(rows.iter().map(|(time, values)| (*time, values[part])), range.block_seconds());
    (line(0), line(1), line(2))
}

/// Points with a break wherever more than `step` seconds pass.
fn broken(points: impl Iterator<Item = (Time, f64)>, step: i64) -> Points {
    let mut line = Points::new();
    for (time, value) in points {
        if line.last().is_some_and(|(previous, _)| time as f64 - previous > step as f64) {
            line.push((time as f64, f64::NAN));
        }
        line.push((time as f64, value));
    }
    line
}

/// Adds a forecast's line and, if it has quantiles, its 80% and 50% bands.
fn with_forecast(mut chart: Chart, forecast: &Forecast, rows: &[(&Case, usize)], step: i64) -> Chart {
    let name = forecast.name();
    let line = |values: &dyn Fn(&Forecast) -> Option<&Vec<f32>>| {
        let value = |case: &Case, row: usize| Some(values(case.forecasts.iter().find(|f| f.name() == name)?)?[row]);
        broken(rows.iter().map(|&(case, row)| (case.valid(row), value(case, row).unwrap_or(f32::NAN).into())), step)
    };
    let ink = Ink::Model(forecast.model.clone());
    for (share, low, high) in bands_of(forecast) {
        let [low, high] = [low, high].map(|place| line(&|own| own.quantiles.get(place).map(|(_, values)| values)));
        let band = low.into_iter().zip(high).map(|((time, low), (_, high))| (time, low, high)).collect();
        chart = chart.with(format!("{share}% band"), ink.clone(), Shape::Band(band));
    }
    chart.with(&name, ink, Shape::Line(line(&|own| Some(&own.values))))
}

/// The central bands nearest to 80% and 50%, each as its percentage and the places of its edges among the quantiles.
fn bands_of(forecast: &Forecast) -> Vec<(u32, usize, usize)> {
    let levels: Vec<f32> = forecast.quantiles.iter().map(|(level, _)| *level).collect();
    let band = |low: usize| {
        let high =
            levels.iter().rposition(|level| (level + levels[low] - 1.0).abs() < 1e-4).filter(|&high| high > low)?;
        Some(((100.0 * (levels[high] - levels[low])).round() as u32, low, high))
    };
    let nearest = |wanted: u32| (0..levels.len()).filter_map(band).min_by_key(|(share, ..)| share.abs_diff(wanted));
    let mut bands: Vec<_> = [80, 50].into_iter().filter_map(nearest).collect();
    bands.dedup();
    bands
}
