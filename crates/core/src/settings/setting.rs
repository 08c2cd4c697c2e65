//! How a setting is described, and how its value turns into text and back.

use super::{ClearSkyChoice, Loss, Reference, SETTINGS, Settings};
use crate::columns::InputLead;
use crate::plant::{Capacity, PowerUnit};
use crate::recipe::Recipe;
use crate::solar::{FOLSOM_MONTHLY_LINKE, Linke};
use crate::{DateOrder, Input, IntervalLabel, IrradianceUnit, LeadUnit, Role, Target, Variability};

/// One row of the table that drives links, flags and the page's controls.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Setting {
    /// The link's key and the command's flag.
    pub key: &'static str,
    pub label: &'static str,
    pub help: &'static str,
    pub group: Group,
    pub control: Control,
    /// Empty text stands for "automatic".
    pub get: fn(&Settings) -> String,
    pub set: fn(&mut Settings, &str) -> Result<(), String>,
}

impl Setting {
    /// The row of [`SETTINGS`] with this key.
    pub fn named(key: &str) -> Option<&'static Self> {
        SETTINGS.iter().find(|setting| setting.key == key)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Site,
    ClearSky,
    Reading,
    Columns,
    Testing,
    Ranges,
    Models,
    Fitting,
    Sample,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    /// Free text, with what to show while it is empty.
    Text(&'static str),
    /// One of these values, each with its label.
    Choice(&'static [(&'static str, &'static str)]),
    /// Any of these values, joined by commas.
    Several(&'static [&'static str]),
    /// A number from 0 to 1.
    Slider,
    /// `on` or `off`.
    Switch,
    /// A header of a loaded file.
    Column,
}

/// A value as a link writes it.
pub(crate) trait Text: Sized {
    fn text(&self) -> String;
    /// The error says what would be valid.
    fn parse(text: &str) -> Result<Self, String>;
}

/// The `get` and `set` of a field, with an optional check of the parsed value and what it demands.
macro_rules! field {
    ($($path:ident).+ $(, $valid:expr, $demand:expr)?) => {
        (
            |owner| $crate::settings::Text::text(&owner.$($path).+),
            |owner, text| {
                let value = $crate::settings::Text::parse(text)$(.ok().filter($valid).ok_or($demand))??;
                owner.$($path).+ = value;
                Ok(())
            },
        )
    };
}
pub(crate) use field;

/// `None` for empty text.
pub(crate) fn optional<T>(text: &str, parse: impl Fn(&str) -> Option<T>) -> Option<Option<T>> {
    if text.is_empty() { Some(None) } else { parse(text).map(Some) }
}

/// The items of a list joined by commas.
pub(crate) fn list(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim).filter(|item| !item.is_empty())
}

macro_rules! whole_numbers {
    ($($type:ty),+) => {$(
        impl Text for $type {
            fn text(&self) -> String {
                self.to_string()
            }

            fn parse(text: &str) -> Result<Self, String> {
                text.parse().map_err(|_| "use a whole number".into())
            }
        }
    )+};
}
whole_numbers!(i32, u32, u64);

macro_rules! words {
    ($type:ty: $($word:literal => $value:expr),+) => {
        impl Text for $type {
            fn text(&self) -> String {
                [$(($word, $value)),+].iter().find(|(_, value)| value == self).map_or("", |(word, _)| word).into()
            }

            fn parse(text: &str) -> Result<Self, String> {
                match text.to_ascii_lowercase().as_str() {
                    $($word => Ok($value),)+
                    _ => Err(format!("use one of {}", [$($word),+].join(", "))),
                }
            }
        }
    };
}
words!(bool: "on" => true, "off" => false);
words!(char: "point" => '.', "comma" => ',');
words!(Recipe: "paper" => Self::PAPER, "improved" => Self::IMPROVED);
words!(Reference: "persistence" => Self::Paper, "cliper" => Self::Cliper);
words!(Variability: "samples" => Self::Samples, "blocks" => Self::Blocks);
words!(Role: "measurements" => Self::Measurements, "forecast" => Self::Forecast, "input" => Self::Input, "unused" => Self::Unused);
words!(LeadUnit: "s" => Self::Seconds, "min" => Self::Minutes, "h" => Self::Hours, "d" => Self::Days);
words!(DateOrder: "dmy" => Self::DayFirst, "mdy" => Self::MonthFirst);
words!(IntervalLabel: "end" => Self::End, "start" => Self::Start, "middle" => Self::Middle);
words!(Loss: "squared" => Self::Squared, "absolute" => Self::Absolute, "student-t" => Self::StudentT,
    "quantile" => Self::Quantile);
words!(ClearSkyChoice: "auto" => Self::Auto, "ineichen" => Self::Ineichen, "solis" => Self::Solis,
    "clearness" => Self::Clearness);

impl Text for Target {
    fn text(&self) -> String {
        self.name.to_string()
    }

    fn parse(text: &str) -> Result<Self, String> {
        one_of(text, &[Self::NAMED, &[Self::POWER]].concat())
    }
}

impl Text for PowerUnit {
    fn text(&self) -> String {
        self.symbol().into()
    }

    fn parse(text: &str) -> Result<Self, String> {
        one_of(text, Self::ALL)
    }
}

impl Text for Capacity {
    fn text(&self) -> String {
        self.to_string()
    }

    fn parse(text: &str) -> Result<Self, String> {
        Self::parse(text).ok_or_else(|| "use a power with its unit, such as 6.4kW or 20MW".into())
    }
}

impl Text for InputLead {
    fn text(&self) -> String {
        self.to_string()
    }

    fn parse(text: &str) -> Result<Self, String> {
        Self::parse(text).ok_or_else(|| "use a length of up to 16 days with its unit, such as 40h or nwp_*=40h".into())
    }
}

impl Text for Input {
    fn text(&self) -> String {
        self.name().into()
    }

    fn parse(text: &str) -> Result<Self, String> {
        one_of(text, Self::ALL)
    }
}

impl Text for IrradianceUnit {
    fn text(&self) -> String {
        self.key().into()
    }

    fn parse(text: &str) -> Result<Self, String> {
        Self::parse(text).map_or_else(|| one_of(text, Self::ALL), Ok)
    }
}

fn one_of<T: Text + Clone>(text: &str, choices: &[T]) -> Result<T, String> {
    let chosen = choices.iter().find(|choice| choice.text().eq_ignore_ascii_case(text));
    let names = || choices.iter().map(T::text).collect::<Vec<_>>().join(", ");
    chosen.cloned().ok_or_else(|| format!("use one of {}", names()))
}

impl Text for f64 {
    fn text(&self) -> String {
        if *self != 0.0 && self.abs() < 1e-4 { format!("{self:e}") } else { self.to_string() }
    }

    /// People paste typographic minus signs and type decimal commas.
    fn parse(text: &str) -> Result<Self, String> {
        let number = text.replace('−', "-").replace(',', ".").parse().ok();
        number.filter(|number: &f64| number.is_finite()).ok_or_else(|| "use a number".into())
    }
}

impl Text for String {
    fn text(&self) -> String {
        self.clone()
    }

    fn parse(text: &str) -> Result<Self, String> {
        Ok(text.into())
    }
}

impl<T: Text> Text for Option<T> {
    fn text(&self) -> String {
        self.as_ref().map(T::text).unwrap_or_default()
    }

    fn parse(text: &str) -> Result<Self, String> {
        (!text.is_empty()).then(|| T::parse(text)).transpose()
    }
}

impl<T: Text> Text for Vec<T> {
    fn text(&self) -> String {
        self.iter().map(T::text).collect::<Vec<_>>().join(",")
    }

    fn parse(text: &str) -> Result<Self, String> {
        list(text).map(T::parse).collect()
    }
}

impl Text for Linke {
    fn text(&self) -> String {
        match self {
            Self::Constant(value) => value.text(),
            Self::Monthly(months) if *months == FOLSOM_MONTHLY_LINKE => "folsom".into(),
            Self::Monthly(months) => months.to_vec().text(),
        }
    }

    fn parse(text: &str) -> Result<Self, String> {
        let values =
            if text.eq_ignore_ascii_case("folsom") { Ok(FOLSOM_MONTHLY_LINKE.to_vec()) } else { Vec::parse(text) };
        let plausible = values.ok().filter(|values| values.iter().all(|value| (1.0..=10.0).contains(value)));
        match plausible.as_deref() {
            Some(&[value]) => Some(Self::Constant(value)),
            months => months.and_then(|months| months.try_into().ok()).map(Self::Monthly),
        }
        .ok_or_else(|| "use one value from 1 to 10, twelve monthly ones joined by commas, or folsom".into())
    }
}
