//! The physical chain: from the inputs' forecast of sunlight to the target.

use folsom_core::columns::{InputColumn, Quantity, mean_clear, value_of_level};
use folsom_core::plant::PlantSky;
use folsom_core::plant::physics::{Air, Light, SunRay, USUAL_WIND};
use folsom_core::solar::{ClearSky, ClearSkyModel, Ephemeris, Site};
use folsom_core::time::Time;
use folsom_core::{Series, Target};

/// The feature that holds the chain's clear-sky index. The blend weighs it beside the models.
pub(crate) const CHAIN_FEATURE: &str = "chain kt";

/// Temperatures over this are in kelvins.
const LOWEST_KELVINS: f32 = 150.0;
/// °C. Beyond these, a column is in another unit or of another thing.
const PLAUSIBLE_AIR: std::ops::RangeInclusive<f32> = -60.0..=60.0;

pub(crate) struct Chain<'a> {
    /// The forecast of sunlight that it starts from.
    pub sunlight: &'a InputColumn,
    temperature: Option<&'a InputColumn>,
    wind: Option<&'a InputColumn>,
    step: Step<'a>,
    sky: ClearSky,
}

/// What is done to the forecast.
enum Step<'a> {
    /// It is of the target already.
    Nothing,
    ToPower(Box<PlantSky<'a>>),
    ToDni(Ephemeris),
    ToDhi(Ephemeris),
}

impl<'a> Chain<'a> {
    /// `None` if no column is a forecast that leads to the target.
    pub fn new(series: &'a Series, columns: &'a [InputColumn], site: Site) -> Option<Self> {
        let forecast_of = |quantity| columns.iter().find(|column| column.is_forecast() && column.quantity == quantity);
        let from_ghi = |step: Step<'a>| Some((forecast_of(Quantity::Ghi)?, step));
        let as_it_is = |quantity| Some((forecast_of(quantity)?, Step::Nothing));
        let physical = match series.plant {
            Some(plant) => from_ghi(Step::ToPower(Box::new(plant.sky()))),
            None if series.target == Target::DNI => {
                as_it_is(Quantity::Dni).or_else(|| from_ghi(Step::ToDni(Ephemeris::new(site))))
            }
            None if series.target == Target::DHI => from_ghi(Step::ToDhi(Ephemeris::new(site))),
            None => as_it_is(Quantity::Ghi),
        };
        let (sunlight, step) = physical.or_else(|| as_it_is(Quantity::Yield))?;
        Some(Self {
            sunlight,
            temperature: forecast_of(Quantity::AirTemperature),
            wind: forecast_of(Quantity::WindSpeed),
            step,
            sky: ClearSky::new(site, ClearSkyModel::default()),
        })
    }

    /// Whether its values are in the target's unit even before they are scaled. A vendor's may be in any.
    pub fn is_physical(&self) -> bool {
        self.sunlight.quantity != Quantity::Yield
    }

    /// The target in the `length` seconds up to `end`, given the `level` of the sunlight's column there, with the air as
    /// it was forecast at `moment`.
    pub fn value(&mut self, level: f32, end: Time, length: i64, moment: Time) -> f32 {
        let clear = mean_clear(&mut self.sky, end, length);
        let forecast = f64::from(value_of_level(level, clear).max(0.0));
        if level.is_nan() || clear <= 0.0 {
            return level * 0.0;
        }
        let at = |column: &InputColumn| column.known_at(moment, end - length, end).level(end, length);
        let celsius = self.temperature.map(at).map(|value| if value > LOWEST_KELVINS { value - 273.15 } else { value });
        let wind = self.wind.map(at).filter(|wind| *wind >= 0.0).map_or(USUAL_WIND, f64::from);
        let air = celsius.filter(|value| PLAUSIBLE_AIR.contains(value)).map(|value| Air::new(value.into(), wind));
        let split = |ephemeris: &mut Ephemeris| Light::erbs(forecast, &SunRay::new(ephemeris, end - length / 2));
        (match &mut self.step {
            Step::Nothing => forecast,
            Step::ToPower(plant) => plant.under(end, length, forecast, air),
            Step::ToDni(ephemeris) => split(ephemeris).dni,
            Step::ToDhi(ephemeris) => split(ephemeris).dhi,
        }) as f32
    }
}
