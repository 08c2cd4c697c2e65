//! Today and tomorrow, from the newest weather forecast.

use folsom_backtest::{LiveBasis, LiveForecast};
use folsom_charts::{Axis, Block, Chart, Ink, Row, Shape};
use folsom_core::csv::CsvWriter;
use folsom_core::open_meteo::CREDIT;
use folsom_core::plant::quantity_in;
use folsom_core::time::{HOUR, MINUTE, Time, floor_to, format_date};
use folsom_core::{Forecast, Target};
use folsom_outline::words::decimal;
use folsom_read::LocalTime;

use super::cells::{label_simulated, table};

/// One block of the best model's forecast, in the target's unit. NaN where there is no such figure.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct LiveBlock {
    pub end: Time,
    pub forecast: f64,
    /// The 10% and 90% quantiles.
    pub low: f64,
    pub high: f64,
    pub clear: f64,
    pub observed: f64,
}

/// A local day, named by the UTC midnight of its date.
#[non_exhaustive]
pub struct LiveDay {
    pub day: Time,
    pub blocks: Vec<LiveBlock>,
    /// In the target's unit times hours. NaN if a block has no forecast.
    pub energy: f64,
}

/// A live forecast as it is shown.
#[non_exhaustive]
pub struct Tomorrow<'a> {
    pub live: &'a LiveForecast,
    pub target: &'a Target,
    pub model: &'a str,
    /// Today, and then tomorrow.
    pub days: Vec<LiveDay>,
}

impl<'a> Tomorrow<'a> {
    pub fn of(live: &'a LiveForecast) -> Option<Self> {
        let first = live.cases.first()?;
        let hours = f64::from(live.block) / 60.0;
        let day = |row: usize| {
            let block = |case: &folsom_core::case::Case| {
                let best = case.forecasts.last();
                let at = |level: f32| {
                    let quantile = |own: &Forecast| Some(own.quantiles.iter().find(|own| own.0 == level)?.1[row]);
                    best.and_then(quantile).map_or(f64::NAN, |value| value.clamp(0.0, f32::MAX).into())
                };
                LiveBlock {
                    end: case.valid(row),
                    forecast: best.map_or(f64::NAN, |own| own.values[row].into()),
                    low: at(0.1),
                    high: at(0.9),
                    clear: case.clear[row].into(),
                    observed: case.observed[row].into(),
                }
            };
            let blocks: Vec<LiveBlock> = live.cases.iter().map(block).collect();
            let energy = hours * blocks.iter().map(|block| block.forecast).sum::<f64>();
            LiveDay { day: live.calendar.day_of(blocks[blocks.len() / 2].end), blocks, energy }
        };
        let days = (0..first.issued.len()).map(day).collect();
        Some(Self { live, target: &first.target, model: &first.forecasts.last()?.model, days })
    }

    /// What the forecast rests on, as a sentence or two.
    pub fn basis(&self) -> String {
        match self.live.basis {
            LiveBasis::Trained => {
                format!("The model is {}, trained on your measurements and on past weather forecasts.", self.model)
            }
            LiveBasis::StatedPlant => {
                "With no measurements to learn from, this is the physical chain for the plant as \
                                       stated, less the usual losses of 14%. It knows no shade, and has no band."
                    .into()
            }
            _ => "No model has been trained on past runs of this weather forecast, so this is the physical chain, \
                  which has no band."
                .into(),
        }
    }

    /// A time as the local clocks show it: `2025-06-01 13:00`.
    pub fn local(&self, time: Time) -> String {
        LocalTime(self.live.calendar.zone().into()).minutes(floor_to(time, MINUTE))
    }

    /// `now` decides which day is called today, since a forecast may be shown long after it was made.
    pub fn blocks(&self, now: Time) -> Vec<Block> {
        let today = self.live.calendar.day_of(now);
        let expects = |own: &LiveDay| {
            let name = match (own.day - today) / (24 * HOUR) {
                0 => "today".into(),
                1 => "tomorrow".into(),
                _ => format!("on {}", format_date(own.day)),
            };
            own.energy.is_finite().then(|| format!("{} {name}", quantity_in(own.energy, &self.target.energy_unit())))
        };
        let expected: Vec<String> = self.days.iter().filter_map(expects).collect();
        let headline = (!expected.is_empty()).then(|| Block::Headline(format!("Expect {}.", expected.join(", and "))));
        let zone = self.live.calendar.zone();
        let credit = format!("{} {CREDIT}, fetched at {} ({zone}).", self.basis(), self.local(self.live.fetched));
        let mut blocks: Vec<Block> = headline.into_iter().collect();
        blocks.extend(self.live.warnings.iter().cloned().map(Block::Warning));
        blocks.extend([self.chart().into(), Block::Text(credit), self.table()]);
        label_simulated(self.live.is_simulated, &mut blocks);
        blocks
    }

    /// A row for each block. A figure that there is not is an empty cell.
    pub fn csv(&self) -> Vec<u8> {
        let mut csv = CsvWriter::default();
        csv.header(["issued", "valid", "local", "variable", "unit", "model", "forecast", "q10", "q90", "clear"]);
        for block in self.all() {
            csv.time(self.live.fetched).time(block.end).text(&self.local(block.end));
            csv.text(&self.target.name).text(&self.target.unit).text(self.model);
            for value in [block.forecast, block.low, block.high, block.clear] {
                _ = if value.is_nan() { csv.text("") } else { csv.number(value, self.target.decimals()) };
            }
            csv.end_row();
        }
        csv.take()
    }

    pub fn all(&self) -> impl Iterator<Item = &LiveBlock> {
        self.days.iter().flat_map(|day| &day.blocks)
    }

    fn has_band(&self) -> bool {
        self.all().any(|block| block.high > 0.0)
    }

    fn chart(&self) -> Chart {
        let calendar = &self.live.calendar;
        let half_block = i64::from(self.live.block) * MINUTE / 2;
        let middle = |block: &LiveBlock| (block.end - half_block + calendar.offset(block.end)) as f64;
        let line = |value: fn(&LiveBlock) -> f64| self.all().map(|block| (middle(block), value(block))).collect();
        let dates: Vec<String> = self.days.iter().map(|own| format_date(own.day)).collect();
        let x = Axis { unit: String::new(), ..Axis::time(format!("Local time ({})", calendar.zone())) };
        let y = Axis::linear(self.target.label.as_ref(), self.target.unit.as_ref());
        let ink = Ink::Model(self.model.into());
        let mut chart = Chart::new(format!("Forecast for {}", dates.join(" and ")), x, y).with(
            "clear sky",
            Ink::Sun,
            Shape::Dashed(line(|block| block.clear)),
        );
        if self.has_band() {
            let band = self.all().map(|block| (middle(block), block.low, block.high)).collect();
            chart = chart.with("P10 to P90", ink.clone(), Shape::Band(band));
            chart.caption = "The outcome should fall within the band 8 times in 10.".into();
        }
        chart = chart.with(self.model, ink, Shape::Line(line(|block| block.forecast)));
        if self.all().any(|block| block.observed > 0.0) {
            chart = chart.with("observed", Ink::Strong, Shape::Line(line(|block| block.observed)));
        }
        chart
    }

    /// A row for each day, which opens to its blocks with daylight.
    fn table(&self) -> Block {
        let figure = |value: f64| decimal(value, self.target.decimals());
        let figures = |block: &LiveBlock| {
            let band = [block.low, block.high].into_iter().filter(|_| self.has_band());
            [block.forecast].into_iter().chain(band).map(figure).collect::<Vec<_>>()
        };
        let row = |own: &LiveDay| {
            let lit = || own.blocks.iter().filter(|block| block.clear > 0.0);
            let peak = lit().filter(|block| !block.forecast.is_nan()).max_by(|a, b| a.forecast.total_cmp(&b.forecast));
            let detail =
                |block: &LiveBlock| [vec![self.local(block.end).split_off(11), String::new()], figures(block)].concat();
            let cells =
                [vec![format_date(own.day), figure(own.energy)], peak.map(figures).unwrap_or_default()].concat();
            Row { details: lit().map(detail).collect(), ..cells.into() }
        };
        let energy = format!("Energy ({})", self.target.energy_unit());
        let peak = format!("Peak ({})", self.target.unit);
        let mut columns = vec!["Day", &energy, &peak];
        columns.extend(["P10", "P90"].into_iter().filter(|_| self.has_band()));
        let caption = format!("Means over {} minutes, each named by the local time at which it ends.", self.live.block);
        table("Energy and peak".into(), caption, &columns, self.days.iter().map(row).collect())
    }
}
