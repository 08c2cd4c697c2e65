//! A forecast range: how the record is cut into blocks, and how far ahead they are forecast.

use serde::{Deserialize, Serialize};

use crate::time::{DAY, MINUTE, Time, parse_minutes};
use crate::{Error, Input, Result, Table, Target, TestPeriod};

/// The most horizons that a custom range may have: one an hour for the 16 days of a global weather model.
pub const MAX_HORIZONS: usize = 384;
/// The longest custom block and horizon, minutes.
pub const MAX_BLOCK: u32 = 24 * 60;
pub const MAX_HORIZON: u32 = 16 * 24 * 60;

/// All lengths are in minutes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Range {
    pub name: String,
    pub block: u32,
    /// How many past blocks the features cover.
    pub blocks: u32,
    /// From the end of the newest block to the issue time.
    pub delay: u32,
    /// The horizons that are scored.
    pub horizons: Vec<u32>,
    /// Further horizons that the prepared files hold.
    pub unscored: Vec<u32>,
    pub schedule: Schedule,
    pub source: ExogenousSource,
    /// The paper limits the predicted kt to [0, 1] for intra-day alone.
    pub clips_kt: bool,
}

/// When forecasts are issued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Schedule {
    /// At each block's end with the sun up.
    SunUp,
    /// At each block's end that has a daylight target.
    DaylightTarget,
    /// Once a day, at about 04:00 local solar time, or for the next day at a time of the user's choice.
    Daily,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ExogenousSource {
    Sky,
    Satellite,
    Nam,
}

impl ExogenousSource {
    /// What the inputs are, in prose.
    pub fn label(self) -> &'static str {
        Input::from(self).label()
    }

    /// How the prepared file's name starts.
    pub fn file_stem(self) -> &'static str {
        match self {
            Self::Sky => "Sky_image_features",
            Self::Satellite => "Sat_image_features",
            Self::Nam => "NAM_nearest_node",
        }
    }
}

impl Range {
    /// The paper's three ranges.
    pub const PAPER: [&str; 3] = ["intra-hour", "intra-day", "day-ahead"];

    /// The name of [`Self::next_day`].
    pub const NEXT_DAY: &str = "next-day";

    /// Every block of the next local day, from `issued` minutes after local midnight. An issue time within a block
    /// counts as that block's start.
    pub fn next_day(block: u32, issued: u32) -> Result<Self> {
        if !MAX_BLOCK.is_multiple_of(block) || (MAX_BLOCK / block) as usize > MAX_HORIZONS {
            return Err(Error::new(
                format!("A day cannot be forecast in blocks of {block} minutes."),
                "Choose a block that divides the day, from 5min up (--block).",
            ));
        }
        let to_midnight = MAX_BLOCK - issued.min(MAX_BLOCK - 1) / block * block;
        let horizons = (1..=MAX_BLOCK / block).map(|blocks| to_midnight + blocks * block).collect();
        let (name, source) = (Self::NEXT_DAY.into(), ExogenousSource::Nam);
        Ok(Self { name, schedule: Schedule::Daily, source, ..Self::unchecked(block, horizons) })
    }

    pub fn is_next_day(&self) -> bool {
        self.name == Self::NEXT_DAY
    }

    /// Of [`Self::next_day`], the minutes from its issue to the midnight that starts its day.
    pub fn minutes_to_midnight(&self) -> u32 {
        self.horizons.first().map_or(0, |first| first.saturating_sub(self.block))
    }

    /// The issue times that are tested in a `period`. For [`Self::next_day`], the period holds the days that are
    /// forecast.
    pub fn tested_issues(&self, period: TestPeriod) -> TestPeriod {
        let to_noon = if self.is_next_day() { i64::from(self.minutes_to_midnight()) * MINUTE + DAY / 2 } else { 0 };
        let earlier = |time: Time| if time == Time::MAX { time } else { time.saturating_sub(to_noon) };
        TestPeriod { from: earlier(period.from), until: earlier(period.until) }
    }

    /// One of [`Self::PAPER`], or `solarnet`.
    pub fn preset(name: &str) -> Option<Self> {
        let six_blocks = |block| Self { name: name.into(), ..Self::unchecked(block, six_horizons(block)) };
        Some(match name {
            "intra-hour" => Self { schedule: Schedule::SunUp, ..six_blocks(5) },
            "intra-day" => Self { schedule: Schedule::SunUp, clips_kt: true, ..six_blocks(30) },
            "day-ahead" => Self {
                blocks: 12,
                delay: 8 * 60,
                horizons: (26..=39).map(|hours| hours * 60).collect(),
                unscored: vec![40 * 60],
                schedule: Schedule::Daily,
                source: ExogenousSource::Nam,
                ..six_blocks(60)
            },
            "solarnet" => six_blocks(10),
            _ => return None,
        })
    }

    /// The user's own range. Without horizons, it looks one to six blocks ahead.
    pub fn custom(block: u32, horizons: &[u32]) -> Result<Self> {
        if !(1..=MAX_BLOCK).contains(&block) {
            return Err(Error::new(format!("A block of {block} minutes is out of bounds."), "Use 1min to 24h."));
        }
        let mut horizons = if horizons.is_empty() { six_horizons(block) } else { horizons.to_vec() };
        horizons.sort_unstable();
        horizons.dedup();
        if let Some(odd) = horizons.iter().find(|&&horizon| horizon == 0 || horizon % block != 0) {
            return Err(Error::new(
                format!("The horizon {odd}min is not a whole number of {block}-minute blocks."),
                format!("Use horizons such as {block}min,{}min, or another block.", 2 * block),
            ));
        }
        if horizons.len() > MAX_HORIZONS || horizons.last() > Some(&MAX_HORIZON) {
            return Err(Error::new(
                "There are too many horizons, or one is too far ahead.",
                format!("Use at most {MAX_HORIZONS} horizons, of at most {}h.", MAX_HORIZON / 60),
            ));
        }
        Ok(Self::unchecked(block, horizons))
    }

    /// The range that prepared files named `name` were made for.
    pub fn of_prepared(name: &str, features: &Table, targets: &Table) -> Result<Self> {
        if let Some(preset) = Self::preset(name) {
            return Ok(preset);
        }
        let window = |name: &String| parse_minutes(name.strip_prefix("B(")?.split_once('|')?.1.strip_suffix(')')?);
        let horizons: Vec<u32> =
            targets.names.iter().filter_map(|name| parse_minutes(name.strip_prefix("elevation_")?)).collect();
        Self::custom(features.names.iter().filter_map(window).min().unwrap_or(0), &horizons)
    }

    fn unchecked(block: u32, horizons: Vec<u32>) -> Self {
        Self {
            name: "custom".into(),
            block,
            blocks: 6,
            delay: 0,
            horizons,
            unscored: Vec::new(),
            schedule: Schedule::DaylightTarget,
            source: if block < 30 { ExogenousSource::Sky } else { ExogenousSource::Satellite },
            clips_kt: false,
        }
    }

    pub fn block_seconds(&self) -> i64 {
        i64::from(self.block) * MINUTE
    }

    /// Whether a block is a whole number of samples `step` seconds apart.
    pub fn fits(&self, step: i64) -> bool {
        step > 0 && self.block_seconds() % step == 0
    }

    /// Every horizon of the prepared files.
    pub fn leads(&self) -> impl Iterator<Item = u32> {
        self.horizons.iter().chain(&self.unscored).copied()
    }

    /// A length as column names write it: `30min`, or `26h` where blocks are hours.
    pub fn label(&self, minutes: u32) -> String {
        if self.block == 60 && minutes > 0 && minutes.is_multiple_of(60) {
            format!("{}h", minutes / 60)
        } else {
            format!("{minutes}min")
        }
    }

    /// The column of feature `family` (`B`, `V` or `L`) for past block `index`, from 0: `B(ghi_kt|5min)`.
    pub fn feature_column(&self, family: char, target: &Target, index: u32) -> String {
        let window = if self.delay > 0 { self.delay + index * self.block } else { (index + 1) * self.block };
        format!("{family}({}_kt|{})", target.name, self.label(window))
    }
}

fn six_horizons(block: u32) -> Vec<u32> {
    (1..=6).map(|blocks| blocks * block).collect()
}

/// The UTC hour at which day-ahead forecasts are issued at this longitude (degrees east): 12 at Folsom.
pub fn daily_issue_hour(longitude: f64) -> i64 {
    ((4.0 - longitude / 15.0).round_ties_even() as i64).rem_euclid(24)
}
