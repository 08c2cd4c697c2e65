//! Units stated in headers or by a setting.

use folsom_core::time::{DAY, HOUR};
use folsom_core::{IrradianceUnit, Kind, ReadSettings};

use crate::aliases::{self, FORECAST_WORDS, IRRADIANCE_COLUMNS, MEASURED_WORDS};
use crate::header::{Header, listed};
use crate::layout::Layout;
use crate::plan::{Column, Content, Plan};
use crate::utc::keeps_utc;

/// What turns a column into its usual unit.
#[derive(Clone, Copy, PartialEq)]
pub enum Conversion {
    /// To W/m². `period` is the seconds in a rate such as MJ/m²/h.
    Sunlight { unit: IrradianceUnit, period: Option<i64> },
    /// `value * scale + shift`.
    Weather { scale: f64, shift: f64 },
}

impl Conversion {
    /// Whether it depends on the length of a row's interval.
    pub fn needs_step(self) -> bool {
        matches!(self, Self::Sunlight { unit, period: None } if unit.is_sum())
    }

    /// Whether real values reach the thousands, where loggers have their codes.
    pub fn is_in_joules(self) -> bool {
        matches!(self, Self::Sunlight { unit: IrradianceUnit::JoulesPerM2, .. })
    }

    /// Converts the values of rows whose intervals last `step` seconds.
    pub fn apply(self, values: &mut [f64], step: i64) {
        let (scale, shift) = match self {
            Self::Sunlight { unit, period } => (unit.in_watts(period.unwrap_or(step)), 0.0),
            Self::Weather { scale, shift } => (scale, shift),
        };
        values.iter_mut().for_each(|value| *value = *value * scale + shift);
    }
}

/// The conversion that a column needs, if any. A unit that the file states beats a general setting.
pub fn conversion(column: &Column, layout: &Layout, plan: &Plan, settings: &ReadSettings) -> Option<Conversion> {
    let header = &layout.headers[column.at];
    let is_station_s = matches!(plan.kind, Kind::Irradiance | Kind::Weather | Kind::Series | Kind::Forecasts);
    let set = match column.content {
        _ if !is_station_s => return None,
        Content::Label | Content::Horizon => return None,
        Content::Known if IRRADIANCE_COLUMNS.contains(&&*column.name) => settings.unit,
        Content::Known => return weather(&column.name, header),
        Content::Other if header.has(FORECAST_WORDS) => settings.forecast_unit,
        Content::Other if header.has(MEASURED_WORDS) => settings.unit.filter(|_| plan.kind == Kind::Forecasts),
        Content::Other if plan.kind == Kind::Irradiance || aliases::weather(header).is_some() => None,
        Content::Other => settings.forecast_unit,
    };
    // A layout that fixes its clock fixes its unit too.
    let set = set.filter(|_| !keeps_utc(layout, plan)).map(|unit| Conversion::Sunlight { unit, period: None });
    let is_plain = |own: &Conversion| matches!(own, Conversion::Sunlight { unit: IrradianceUnit::WattsPerM2, .. });
    let stated = irradiance(header).filter(|_| set.is_none() || !settings.is_own("unit"));
    stated.or(set).filter(|own| !is_plain(own))
}

/// The unit of irradiance or irradiation in a header.
pub fn irradiance(header: &Header) -> Option<Conversion> {
    const PERIODS: [(&str, i64); 3] = [("s sec", 1), ("h hr hour", HOUR), ("d day", DAY)];
    /// As in `W h m-2`.
    const MOST_WORDS: usize = 4;
    let words = [header.words.clone(), Header::new(&header.unit).words].concat();
    let spelled = |at: usize, count: usize| Some(words.get(at..at + count)?.concat().replace("sqm", "m2"));
    let unit_at = |(at, count): (usize, usize)| {
        let text = spelled(at, count)?;
        let unit = match text.as_str() {
            "langley" | "langleys" => IrradianceUnit::Langleys,
            _ if !text.contains("m2") => return None,
            _ => IrradianceUnit::parse(text.trim_end_matches("avg").trim_end_matches("tot"))?,
        };
        let after = words.get(at + count).filter(|_| unit.is_sum());
        let period = PERIODS.iter().find(|(names, _)| after.is_some_and(|word| listed(names, word)));
        Some(Conversion::Sunlight { unit, period: period.map(|(_, seconds)| *seconds) })
    };
    (0..words.len()).flat_map(|at| (1..=MOST_WORDS).map(move |count| (at, count))).find_map(unit_at)
}

/// Whether a header gives the unit of a sensor's raw signal, such as `mV` or `Vx10^-5`.
pub fn is_raw_signal(header: &Header) -> bool {
    const SIGNALS: &str = "v mv uv µv μv volt volts millivolts vx10 ma counts";
    let unit = Header::new(&header.unit);
    irradiance(header).is_none()
        && (unit.has(SIGNALS) || header.words.iter().skip(1).any(|word| listed(SIGNALS, word) && word != "uv"))
}

/// What makes the column `name` °C, hPa, m/s or mm, if its header states another unit.
pub fn weather(name: &str, header: &Header) -> Option<Conversion> {
    const WEATHER: [(&str, &str, f64, f64); 9] = [
        ("air_temp", "f degf fahrenheit", 5.0 / 9.0, -160.0 / 9.0),
        ("air_temp", "k kelvin", 1.0, -273.15),
        ("press", "pa", 0.01, 0.0),
        ("press", "kpa", 10.0, 0.0),
        ("press", "inhg", 33.8639, 0.0),
        ("windsp", "km kmh kph", 1.0 / 3.6, 0.0),
        ("windsp", "mph", 0.44704, 0.0),
        ("windsp", "kn knots", 0.514444, 0.0),
        ("precipitation", "inch inches", 25.4, 0.0),
    ];
    let stated = |words: &str| header.has(words) || Header::new(&header.unit).has(words);
    let &(_, _, scale, shift) = WEATHER.iter().find(|(own, words, ..)| name.ends_with(own) && stated(words))?;
    Some(Conversion::Weather { scale, shift })
}
