//! The units of a plant's power, and which one its files are in.

use serde::{Deserialize, Serialize};

use super::fit::peak_of;
use crate::settings::Settings;
use crate::time::DAY;
use crate::{Dataset, Envelope, Kind, Target};

/// Stands for the unit of a plant whose files and settings give none.
const UNKNOWN_UNIT: &str = "units";

/// A unit of power, or of the energy in a row's interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PowerUnit {
    Watts,
    Kilowatts,
    Megawatts,
    WattHours,
    KilowattHours,
    MegawattHours,
}

/// A plant's rating.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Capacity {
    pub value: f64,
    pub unit: PowerUnit,
}

/// What the numbers in a plant's files mean.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PowerScale {
    /// Of the mean power. `None` if neither the files nor the settings tell.
    pub unit: Option<PowerUnit>,
    /// The stated capacity, in that unit.
    pub capacity: Option<f64>,
    /// About the highest power that was measured; NaN if there never was any.
    pub peak: f64,
    pub target: Target,
}

impl PowerUnit {
    pub const ALL: &[Self] =
        &[Self::Watts, Self::Kilowatts, Self::Megawatts, Self::WattHours, Self::KilowattHours, Self::MegawattHours];

    pub const fn symbol(self) -> &'static str {
        ["W", "kW", "MW", "Wh", "kWh", "MWh"][self as usize]
    }

    pub const fn is_energy(self) -> bool {
        matches!(self, Self::WattHours | Self::KilowattHours | Self::MegawattHours)
    }

    /// The unit of power of the same size: kW for kWh.
    pub const fn of_power(self) -> Self {
        Self::ALL[self as usize % 3]
    }

    /// Its size in W, or in Wh.
    pub const fn watts(self) -> f64 {
        [1.0, 1e3, 1e6][self as usize % 3]
    }

    /// Reads a symbol in any case of letters.
    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|unit| unit.symbol().eq_ignore_ascii_case(text))
    }

    /// The unit that a header states: `AC power (kW)`, `yield_kWh`. `W/m²` is none.
    pub fn in_header(header: &str) -> Option<Self> {
        let header = header.replace('²', "2").to_ascii_lowercase();
        let words: Vec<&str> = header.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let is_per_area = words.iter().any(|word| ["m2", "sqm", "cm2"].contains(word))
            || words.windows(2).any(|pair| pair == ["m", "2"]);
        let bare = |word: &&str| Self::parse(word.trim_end_matches("ac").trim_end_matches("dc"));
        words.iter().rev().find_map(bare).filter(|_| !is_per_area)
    }
}

impl Capacity {
    /// Reads `20MW`, `6.4 kWp` or `800 W`.
    pub fn parse(text: &str) -> Option<Self> {
        let (number, symbol) = text.split_at(text.find(char::is_alphabetic)?);
        let unit = PowerUnit::parse(symbol.trim_end_matches(['p', 'P'])).filter(|unit| !unit.is_energy())?;
        // `5,000 W` could be five or five thousand.
        let is_ambiguous = number.trim().split_once(',').is_some_and(|(_, decimals)| decimals.len() == 3);
        let value: f64 = number.trim().replace(',', ".").parse().ok().filter(|_| !is_ambiguous)?;
        (1.0..=1e12).contains(&(value * unit.watts())).then_some(Self { value, unit })
    }

    pub fn in_unit(self, unit: PowerUnit) -> f64 {
        self.value * self.unit.watts() / unit.watts()
    }
}

impl std::fmt::Display for Capacity {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}{}", self.value, self.unit.symbol())
    }
}

impl PowerScale {
    /// `None` without a plant's power. A unit that no file states is the one in which the peak is nearest the capacity.
    pub fn of(dataset: &Dataset, settings: &Settings) -> Option<Self> {
        let table = dataset.table(&Kind::Irradiance).filter(|_| dataset.has_power())?;
        let power = table.column(&Target::POWER.name)?;
        let peak = peak_of(power);
        let nearest = |capacity: Capacity| {
            let apart = |unit: &PowerUnit| (capacity.in_unit(*unit) / peak).ln().abs();
            let units = PowerUnit::ALL.iter().copied().filter(|unit| !unit.is_energy() && peak > 0.0);
            units.min_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or(capacity.unit)
        };
        let unit = dataset.power_unit().or(settings.capacity.map(nearest));
        let capacity = settings.capacity.zip(unit).map(|(capacity, unit)| capacity.in_unit(unit));
        // The first week gives the order of magnitude, and no later value can change a forecast through it.
        let first_week = || {
            let start = table.times[power.iter().position(|&value| value > 0.0)?];
            Some(peak_of(&power[table.rows_between(start, start + 7 * DAY)]))
        };
        let target = Target::of_plant(unit, capacity.or_else(first_week).unwrap_or(1.0));
        Some(Self { unit, capacity, peak, target })
    }
}

impl Target {
    /// The power of a plant of about this `size`, in this `unit`.
    pub fn of_plant(unit: Option<PowerUnit>, size: f64) -> Self {
        let unit = unit.map_or(UNKNOWN_UNIT, PowerUnit::symbol).into();
        Self { unit, envelope: Envelope::Plant((size / 1000.0) as f32), ..Self::POWER }
    }

    /// The unit of its sum over hours: `kWh`, or `Wh/m²`.
    pub fn energy_unit(&self) -> String {
        match self.unit.split_once('/') {
            Some((power, area)) => format!("{power}h/{area}"),
            None if self.unit == UNKNOWN_UNIT => "unit-hours".into(),
            None => format!("{}h", self.unit),
        }
    }
}

/// A value with three significant digits and its unit: `6.42 kW`.
pub fn quantity_in(value: f64, unit: &str) -> String {
    let decimals = if value == 0.0 { 0 } else { (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize };
    format!("{value:.decimals$} {unit}")
}
