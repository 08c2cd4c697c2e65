//! How a day's measurements become kt, and kt becomes the B, L and V features.

use folsom_backtest::Backtest;
use folsom_charts::{Axis, Block, Chart, Ink, Shape, TextTable};
use folsom_core::settings::View;
use folsom_core::solar::MIN_ELEVATION;
use folsom_core::time::{MINUTE, Time, format_date};
use folsom_core::{Error, KT_CAP, Prepared, Record, Result, Series, Target};
use folsom_outline::words::decimal;
use folsom_outline::{Action, Input, Picker, Section};
use folsom_read::LocalTime;

use super::focus::{panel_of, panel_pickers};
use super::solar_day::SolarDays;
use crate::local_time::shown_zone;

/// One target on one day of the record.
struct Day<'a> {
    record: &'a Record,
    series: Series<'a>,
    days: SolarDays,
    day: Time,
}

impl<'a> Day<'a> {
    fn new(backtest: &'a Backtest, view: &View, target: &Target) -> Result<Self> {
        let measurements = backtest.station.measurements()?;
        let record = measurements.record;
        let days = SolarDays::at(backtest.station.site.longitude);
        let Some(series) = measurements.series(target) else {
            let cause = format!("The irradiance file has no {} values.", target.label);
            return Err(Error::new(cause, "Choose another variable."));
        };
        let day = view.day.unwrap_or_else(|| days.telling_day_of(record, &series.measured));
        Ok(Self { record, series, days, day })
    }

    fn picker(&self) -> Picker {
        self.days.picker(self.day, self.record.start, self.record.end())
    }

    fn measured(&self, sample: usize) -> f64 {
        self.series.measured[sample]
    }

    fn clear(&self, sample: usize) -> f64 {
        self.series.clear[sample].into()
    }

    fn kt(&self, sample: usize) -> f64 {
        self.series.target.index(self.measured(sample), self.clear(sample), self.record.elevation[sample].into())
    }

    fn line(&self, samples: std::ops::Range<usize>, value: impl Fn(usize) -> f64) -> Vec<(f64, f64)> {
        samples.map(|sample| (self.record.time(sample) as f64, value(sample))).collect()
    }

    fn daylight(&self, value: impl Fn(usize) -> f64) -> Vec<(f64, f64)> {
        self.line(self.days.daylight(self.record, self.day), value)
    }

    fn kt_chart(&self, title: String) -> Chart {
        Chart::new(title, Axis::time("Time"), Axis::linear("kt", "").between(0.0, KT_CAP + 0.05))
    }

    fn daylight_kt(&self) -> Shape {
        let is_day = |sample: usize| f64::from(self.record.elevation[sample]) >= MIN_ELEVATION;
        Shape::Line(self.daylight(|sample| if is_day(sample) { self.kt(sample) } else { f64::NAN }))
    }
}

pub fn clear_sky(backtest: &Backtest, view: &View) -> Result<Vec<Section>> {
    let panel = panel_of(backtest, view)?;
    let target = backtest.plan.target(panel);
    let day = Day::new(backtest, view, target)?;
    let name = target.label.as_ref();
    let date = format_date(day.day);
    let source = if day.record.own_clear_sky { "the file's own" } else { "modelled" };
    let irradiance = Chart::new(
        format!("{name} and its clear sky on {date}"),
        Axis::time("Time"),
        Axis::linear(name, target.unit.as_ref()),
    )
    .with(
        format!("{} ({source})", target.envelope_label()),
        Ink::Sun,
        Shape::Dashed(day.daylight(|sample| day.clear(sample))),
    )
    .with("observed", Ink::Strong, Shape::Line(day.daylight(|sample| day.measured(sample))));
    let kt = day
        .kt_chart(format!("The clear-sky index of {name} on {date}"))
        .with("clear sky", Ink::Sun, Shape::Dashed(day.daylight(|_| 1.0)))
        .with("kt", Ink::Strong, day.daylight_kt())
        .captioned(format!(
            "kt is observed over {}, limited to {KT_CAP}. With the sun under 5°, not drawn, it counts as {}.",
            target.envelope_label(),
            target.night_index,
        ));
    let mut pickers = panel_pickers(backtest, panel).split_off(1);
    pickers.push(day.picker());
    Ok(vec![Section::new(pickers, vec![irradiance.into(), kt.into()])])
}

/// Minutes into the solar day.
const NOON: u32 = 12 * 60;

pub fn features(backtest: &Backtest, view: &View) -> Result<Vec<Section>> {
    let panel = panel_of(backtest, view)?;
    let target = backtest.plan.target(panel);
    let (day, prepared) = (Day::new(backtest, view, target)?, backtest.prepared(panel.range)?);
    let mut pickers = panel_pickers(backtest, panel);
    if prepared.range.is_next_day() {
        let text = "The last hours say little about the next day. Its models see the mean kt of the last days, the hours \
                    from noon, the physical chain, and how far each input is from its mean over the last days.";
        let weights = Action::new("See what each of them counts for", &[("view", "weights")]);
        return Ok(vec![Section::new(pickers, vec![Block::Text(text.into())]).offering(weights)]);
    }
    pickers.push(day.picker());
    let (start, times) = (day.days.start(day.day), &prepared.features.times);
    let rows = prepared.features.rows_between(start, day.days.start(day.day + folsom_core::time::DAY));
    let minutes = |row: usize| ((times[row] - start) / MINUTE) as u32;
    let longest = prepared.range.feature_column('V', target, prepared.range.blocks - 1);
    let variability = |row: usize| prepared.features.column(&longest).map_or(0.0, |values| values[row].max(0.0));
    let around_noon = rows.clone().filter(|&row| minutes(row).abs_diff(NOON) <= 180);
    let liveliest = around_noon.max_by(|&a, &b| variability(a).total_cmp(&variability(b))).map_or(NOON, minutes);
    let Some(row) = rows.clone().min_by_key(|&row| minutes(row).abs_diff(view.issued.unwrap_or(liveliest))) else {
        let warning = format!("No forecast is issued on {}.", format_date(day.day));
        return Ok(vec![Section::new(pickers, vec![Block::Warning(warning)])]);
    };
    let zone = shown_zone(backtest, view);
    let reading = format!("{} {}", zone.time_of_day(times[row]), zone.label(times[row]));
    let slider =
        Input::Slider { least: minutes(rows.start), most: minutes(rows.end - 1), step: prepared.range.block, reading };
    pickers.push(Picker::new("at", "Issue time", minutes(row).to_string(), slider));

    let windows = Windows { prepared, target, row, zone };
    let (oldest, newest) = (windows.block(prepared.range.blocks - 1).0, windows.block(0).1);
    let whole = day
        .kt_chart(format!("kt of {} on {}", target.label, format_date(day.day)))
        .with("what the features see", Ink::Series(0), Shape::Span(oldest as f64, newest as f64))
        .with("issue time", Ink::Series(1), Shape::Span(times[row] as f64, times[row] as f64))
        .with("kt", Ink::Strong, day.daylight_kt());
    let blocks = vec![whole.into(), windows.chart(&day).into(), Block::Table(windows.table())];
    Ok(vec![Section::new(pickers, blocks)])
}

/// The features of one issue time.
struct Windows<'a> {
    prepared: &'a Prepared,
    target: &'a Target,
    row: usize,
    zone: LocalTime,
}

impl Windows<'_> {
    /// The start and end of past block `index`.
    fn block(&self, index: u32) -> (Time, Time) {
        let range = &self.prepared.range;
        let end = self.prepared.features.times[self.row] - i64::from(range.delay + index * range.block) * MINUTE;
        (end - range.block_seconds(), end)
    }

    fn value(&self, family: char, index: u32) -> f64 {
        let name = self.prepared.range.feature_column(family, self.target, index);
        self.prepared.features.column(&name).map_or(f64::NAN, |column| column[self.row])
    }

    fn chart(&self, day: &Day) -> Chart {
        let (blocks, newest) = (0..self.prepared.range.blocks, self.block(0).1);
        let bars = |family: char, end: &dyn Fn(u32) -> Time| {
            let bar = |index: u32| {
                let level = self.value(family, index);
                [(self.block(index).0 as f64, level), (end(index) as f64, level), (end(index) as f64, f64::NAN)]
            };
            blocks.clone().rev().flat_map(bar).collect()
        };
        let spread = |index: u32| {
            let (mean, change) = (self.value('B', index), self.value('V', index));
            (self.block(index).0 as f64, mean - change, mean + change)
        };
        let samples = day.record.samples(self.block(blocks.end - 1).0, newest);
        day.kt_chart("The windows up close".into())
            .with("kt", Ink::Faint, Shape::Line(day.line(samples, |sample| day.kt(sample))))
            .with("L: one block's mean", Ink::Series(0), Shape::Line(bars('L', &|index| self.block(index).1)))
            .with("B: the mean since", Ink::Series(1), Shape::Dashed(bars('B', &|_| newest)))
            .with("V: the typical change since", Ink::Series(2), Shape::Intervals(blocks.clone().map(spread).collect()))
            .captioned(
                "Each B and V reaches from the start of a block to the newest measurement. V is drawn around its B.",
            )
    }

    fn table(&self) -> TextTable {
        let row = |index: u32| {
            let [from, to] = [self.block(index).0, self.block(index).1].map(|time| self.zone.time_of_day(time));
            let values = ['L', 'B', 'V'].map(|family| decimal(self.value(family, index), 3));
            [format!("{from} to {to}")].into_iter().chain(values).collect::<Vec<_>>().into()
        };
        let issued = self.prepared.features.times[self.row];
        TextTable {
            title: format!("What the models are given at {}", self.zone.minutes(issued)),
            caption: "L is the block's mean kt. B is the mean of the L so far. V is the root mean square change of kt."
                .into(),
            columns: [&format!("Block ({})", self.zone.label(issued)), "L", "B", "V"].map(String::from).into(),
            text_columns: 1,
            rows: (0..self.prepared.range.blocks).map(row).collect(),
        }
    }
}
