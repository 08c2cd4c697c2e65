//! What a first visit shows before the engine has run: one cloudy day of the sample, as HTML that needs no WebAssembly,
//! and the sample's scores.
//!
//! `public/opening` holds the result. A test holds those files equal to a live run.

use folsom_backtest::Backtest;
use folsom_core::settings::View;
use folsom_core::time::{HOUR, MINUTE, Time};
use folsom_core::{Error, Result};
use folsom_outline::{Outline, Section};
use folsom_read::LocalTime;
use folsom_sim::{Sample, Weather};

use crate::local_time::site_zone;
use crate::sheets::cells::percent;
use crate::sheets::rows::named;
use crate::sheets::{Focus, panel_of};
use crate::{outline, screen};

/// It is fixed beforehand, and not picked by its score.
const MODEL: &str = "ridge (exo)";
/// Minutes.
const HORIZON: u32 = 30;
/// The hours of the local day that are shown.
const HOURS: (i64, i64) = (9, 16);
/// The pixels of one frame's side, and the frames in a row of the sheet that holds them all.
pub const FRAME_SIDE: u32 = 176;
pub const FRAMES_IN_A_ROW: usize = 10;
/// W/m² between the chart's rules.
const RULE_STEP: f32 = 200.0;
/// The share of the day that has passed when the page opens.
const START: f64 = 0.45;

pub struct Opening {
    /// The sentence on the result, and the figure.
    pub html: String,
    /// RGB pixels, a frame after another.
    pub frames: Vec<Vec<u8>>,
    /// What the engine sends for the default link.
    pub scores: (Outline, Vec<Section>),
}

/// The day's values, each for the block that ends at one of `times`.
struct Day {
    times: Vec<Time>,
    clear: Vec<f32>,
    observed: Vec<f32>,
    persistence: Vec<f32>,
    forecast: Vec<f32>,
    /// How many blocks ahead the forecasts are.
    ahead: usize,
}

impl Opening {
    /// Runs the sample with the default settings.
    pub fn compute() -> Result<Self> {
        let backtest = Backtest::new(Default::default(), Default::default(), None);
        let mut view = View::default();
        view.horizon = Some(HORIZON);
        let focus = Focus::new(&backtest, &view, panel_of(&backtest, &view)?)?;
        let lacking = || Error::new(format!("The sample gives no whole day of {MODEL}."), "Choose another model.");
        let day = Day::of(&focus).ok_or_else(lacking)?;
        let skill = focus.case().scores().into_iter().zip(&focus.case().forecasts).find(|(_, own)| own.name() == MODEL);
        let result = format!(
            "Over a simulated year, a forecast that watches the sky had <strong>{}% less error</strong> {HORIZON} minutes \
             ahead than assuming that the sky stays as it is.",
            percent(skill.ok_or_else(lacking)?.0.skill)
        );
        let weather = Weather::new(Sample::default());
        Ok(Self {
            scores: (outline(&backtest), screen::of_station(&backtest, &View::default())),
            html: format!("{}\n<p class=\"result\">{result}</p>\n", day.figure(&site_zone(&backtest))),
            frames: day.times[..=day.last_issue()].iter().map(|&time| weather.frame(time, FRAME_SIDE)).collect(),
        })
    }
}

impl Day {
    /// The day is picked by how lively its sky is, and not by how the model fares.
    fn of(focus: &Focus) -> Option<Self> {
        let case = focus.case();
        let days = focus.solar_days();
        let persistence = &case.forecasts[0].values;
        let change = |row: usize| (case.valid(row), f64::from((case.observed[row] - persistence[row]).abs()));
        let midnight = days.start(days.telling_day((0..case.issued.len()).map(change))?);
        let is_shown =
            |&row: &usize| (midnight + HOURS.0 * HOUR..=midnight + HOURS.1 * HOUR).contains(&case.valid(row));
        let rows: Vec<usize> = (0..case.issued.len()).filter(is_shown).collect();
        let block = focus.range().block_seconds();
        let shown = |values: &[f32]| rows.iter().map(|&row| values[row]).collect();
        let day = Self {
            times: rows.iter().map(|&row| case.valid(row)).collect(),
            clear: shown(&case.clear),
            observed: shown(&case.observed),
            persistence: shown(persistence),
            forecast: shown(&named(case, MODEL)?.values),
            ahead: (i64::from(HORIZON) * MINUTE / block) as usize,
        };
        (rows.len() as i64 == (HOURS.1 - HOURS.0) * HOUR / block + 1).then_some(day)
    }

    /// The place among the times of the last moment whose forecast is still on the chart.
    fn last_issue(&self) -> usize {
        self.times.len() - 1 - self.ahead
    }

    fn figure(&self, zone: &LocalTime) -> String {
        let last = self.last_issue();
        let now = (START * last as f64) as usize;
        let sheet = [FRAMES_IN_A_ROW, last / FRAMES_IN_A_ROW + 1];
        let clocks: Vec<String> = self.times.iter().map(|&time| zone.time_of_day(time)).collect();
        format!(
            r#"<figure id="day" data-ahead="{ahead}" data-clocks="{all_clocks}">
<div class="camera">
<svg viewBox="{column} {row} 1 1" role="img" aria-label="What a simulated sky camera sees"><image href="opening/sky.jpg" width="{columns}" height="{rows}" preserveAspectRatio="none"/></svg>
<p>The sky camera at <b class="clock">{clock}</b> <span class="tag simulated">simulated</span></p>
</div>
<div class="sunlight">
<ul class="lines">
<li class="observed">Sunlight measured so far</li>
<li class="forecast">Forecast, {HORIZON} minutes ahead</li>
<li class="persistence">If the sky stayed as it is (persistence)</li>
<li class="clear">With no clouds</li>
</ul>
{chart}
<div class="player"><button type="button">Play</button><input type="range" aria-label="Time of day" min="0" max="{last}" value="{now}"></div>
</div>
</figure>"#,
            ahead = self.ahead,
            all_clocks = clocks.join(" "),
            column = now % FRAMES_IN_A_ROW,
            row = now / FRAMES_IN_A_ROW,
            columns = sheet[0],
            rows = sheet[1],
            clock = clocks[now],
            chart = self.chart(&clocks, now),
        )
    }

    /// The inner picture counts blocks across and W/m² up, and is stretched to fit. The outer one has the labels.
    fn chart(&self, clocks: &[String], now: usize) -> String {
        let all = [&self.clear, &self.observed, &self.persistence, &self.forecast];
        let top = (all.into_iter().flatten().fold(0.0, |most: f32, &own| most.max(own)) / RULE_STEP).ceil() * RULE_STEP;
        let width = self.times.len() - 1;
        let mut labels = String::from(r#"<text dx="-6" dy="-10">W/m²</text>"#);
        for value in (0..=(top / RULE_STEP) as u32).map(|rule| rule as f32 * RULE_STEP) {
            let y = 100.0 * (1.0 - value / top);
            labels += &format!(
                r#"<line x2="100%" y1="{y:.1}%" y2="{y:.1}%"/><text y="{y:.1}%" dx="-6" dy="4">{value}</text>"#
            );
        }
        for (place, clock) in
            clocks.iter().enumerate().filter(|(place, clock)| *place % width > 0 && clock.ends_with("00"))
        {
            let x = 100.0 * place as f64 / width as f64;
            labels += &format!(r#"<text class="hour" x="{x:.1}%" y="100%" dy="16">{clock}</text>"#);
        }
        let line = |class: &str, values: &[f32], clip: &str| {
            let points: Vec<String> = values.iter().enumerate().map(|(x, y)| format!("{x},{:.0}", top - y)).collect();
            format!(r#"<polyline class="{class}"{clip} points="{}"/>"#, points.join(" "))
        };
        let (past, foreseen) = (r#" clip-path="url(#past)""#, r#" clip-path="url(#foreseen)""#);
        let lines = [
            line("clear", &self.clear, ""),
            line("persistence", &self.persistence, foreseen),
            line("forecast", &self.forecast, foreseen),
            line("observed", &self.observed, past),
        ];
        format!(
            r#"<svg class="curves" role="img" aria-label="Sunlight on a simulated cloudy day, with two forecasts running ahead of it">
{labels}
<svg viewBox="0 0 {width} {top}" preserveAspectRatio="none">
<clipPath id="past"><rect width="{now}" height="{top}"/></clipPath>
<clipPath id="foreseen"><rect width="{reach}" height="{top}"/></clipPath>
<rect class="future" x="{now}" width="{ahead}" height="{top}"/>
{lines}
</svg>
</svg>"#,
            reach = now + self.ahead,
            ahead = self.ahead,
            lines = lines.join("\n"),
        )
    }
}
