//! A plant's errors in percent of its capacity, and in the energy of whole days.

use std::collections::BTreeMap;

use folsom_backtest::{Backtest, Panel};
use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape};
use folsom_core::csv::CsvWriter;
use folsom_core::plant::quantity_in;
use folsom_core::settings::View;
use folsom_core::time::{DAY, HOUR, Time, format_date};
use folsom_core::{Errors, Schedule};
use folsom_outline::words::decimal;

use super::cells::{percent, spaced, table};
use super::{Focus, Summary};

/// One forecast of a plant's power, on the rows that all have.
#[non_exhaustive]
pub struct PowerScore<'a> {
    pub summary: &'a Summary,
    /// In the plant's unit.
    pub errors: Errors,
    /// Of each day's energy, in that unit times hours.
    pub daily: Errors,
    energies: Vec<f64>,
}

/// The scores of one range of a plant.
#[non_exhaustive]
pub struct PowerScores<'a> {
    focus: &'a Focus<'a>,
    pub capacity: f64,
    /// The lowest RMSE first.
    pub scores: Vec<PowerScore<'a>>,
    /// Each local day with the energy that was observed in its scored blocks.
    days: Vec<(Time, f64)>,
}

impl<'a> PowerScores<'a> {
    /// `None` unless the target is a plant's power. In a range that is issued all day long, the days are made of the
    /// forecasts at the chosen horizon.
    pub fn of(focus: &'a Focus<'a>) -> Option<Self> {
        let station = &focus.backtest.station;
        let plant = station.plant().filter(|_| focus.target().is_power())?;
        let calendar = station.calendar().ok()?;
        let pool = focus.pool();
        let ranked = pool.ranked();
        let hours = focus.range().block_seconds() as f64 / HOUR as f64;
        let cases = if focus.range().schedule == Schedule::Daily { pool.cases.clone() } else { vec![focus.case()] };
        let mut by_day = BTreeMap::<Time, (f64, Vec<f64>)>::new();
        for case in cases {
            let find = |name: &str| case.forecasts.iter().find(|forecast| forecast.name() == name);
            let forecasts: Vec<_> = ranked.iter().map(|own| find(&own.summary.name)).collect();
            for row in case.common_rows() {
                let day = by_day
                    .entry(calendar.day_of(case.valid(row) - 1))
                    .or_insert_with(|| (0.0, vec![0.0; ranked.len()]));
                day.0 += hours * f64::from(case.observed[row]);
                for (sum, forecast) in day.1.iter_mut().zip(&forecasts) {
                    *sum += hours * forecast.map_or(f64::NAN, |own| own.values[row].into());
                }
            }
        }
        let score = |(place, own): (usize, &super::pooled::Pooled<'a>)| PowerScore {
            summary: own.summary,
            errors: own.errors,
            daily: Errors::of(by_day.values().map(|(observed, sums)| (*observed, sums[place]))),
            energies: by_day.values().map(|(_, sums)| sums[place]).collect(),
        };
        let scores = ranked.iter().enumerate().map(score).collect();
        let days = by_day.iter().map(|(day, (observed, _))| (*day, *observed)).collect();
        (!by_day.is_empty()).then(|| Self { focus, capacity: plant.capacity(), scores, days })
    }

    pub fn table(&self) -> Block {
        let focus = self.focus;
        let energy_unit = focus.target().energy_unit();
        let mean_day = self.days.iter().map(|(_, energy)| energy).sum::<f64>() / self.days.len() as f64;
        let row = |own: &PowerScore| {
            let shares = [own.errors.mae, own.errors.mbe, own.errors.rmse].map(|error| percent(error / self.capacity));
            let daily = [decimal(own.daily.mae, focus.target().decimals()), percent(own.daily.mae / mean_day)];
            let cells: Vec<String> = [own.summary.name.clone()].into_iter().chain(shares).chain(daily).collect();
            Row { model: Some(own.summary.model.clone()), ..cells.into() }
        };
        let is_stated = focus.backtest.settings().capacity.is_some();
        let caption = format!(
            "The capacity is {}, {}. The mean day delivers {} in the scored blocks{}.",
            quantity_in(self.capacity, focus.unit()),
            if is_stated { "as stated" } else { "as learnt" },
            quantity_in(mean_day, &energy_unit),
            self.horizon_remark(),
        );
        let daily = format!("Daily energy MAE ({energy_unit})");
        let columns = ["Model", "MAE (%)", "MBE (%)", "RMSE (%)", &daily, "Of the mean day (%)"];
        let title = format!("Errors in percent of capacity, and of daily energy, {}", focus.title());
        table(title, caption, &columns, self.scores.iter().map(row).collect())
    }

    /// The best forecast's energy beside what was observed, day by day.
    pub fn chart(&self) -> Option<Block> {
        let best = self.scores.first()?;
        let noons = || self.days.iter().map(|(day, _)| (day + DAY / 2) as f64);
        let axis = Axis::linear("Energy", self.focus.target().energy_unit());
        let chart = Chart::new("Energy by day", Axis { unit: String::new(), ..Axis::time("Day") }, axis)
            .captioned(format!("The sum of each local day's scored blocks{}.", self.horizon_remark()))
            .with("observed", Ink::Strong, Shape::Line(noons().zip(self.days.iter().map(|day| day.1)).collect()))
            .with(
                &best.summary.name,
                Ink::Model(best.summary.model.clone()),
                Shape::Line(noons().zip(best.energies.iter().copied()).collect()),
            );
        Some(chart.into())
    }

    /// `day,range,model,features,unit,forecast,observed` for each of these ranges.
    pub fn csv(all: &[Self]) -> Vec<u8> {
        let mut csv = CsvWriter::default();
        csv.header(["day", "range", "model", "features", "unit", "forecast", "observed"]);
        for range in all {
            let unit = range.focus.target().energy_unit();
            for own in &range.scores {
                for (&(day, observed), &energy) in range.days.iter().zip(&own.energies) {
                    csv.text(&format_date(day)).text(&range.focus.range().name);
                    csv.text(&own.summary.model).text(&own.summary.features).text(&unit);
                    csv.number(energy, 4).number(observed, 4).end_row();
                }
            }
        }
        csv.take()
    }

    fn horizon_remark(&self) -> String {
        match self.focus.range().schedule {
            Schedule::Daily => String::new(),
            _ => format!(", each forecast {} ahead", spaced(&self.focus.case().label)),
        }
    }
}

/// [`PowerScores::csv`] of those of the `panels` that are a plant's power; `None` if none is.
pub fn daily_energy_csv(backtest: &Backtest, panels: &[Panel]) -> Option<Vec<u8>> {
    let view = View::default();
    let focuses: Vec<Focus> = panels.iter().filter_map(|&panel| Focus::new(backtest, &view, panel).ok()).collect();
    let scores: Vec<PowerScores> = focuses.iter().filter_map(PowerScores::of).collect();
    (!scores.is_empty()).then(|| PowerScores::csv(&scores))
}
