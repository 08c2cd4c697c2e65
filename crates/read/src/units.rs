//! Units stated in headers, and the numbers that stand for a missing value.

use crate::header::Header;

/// Turns a column into its usual unit: `value * scale + shift`, divided by the step in seconds if it is an energy.
#[derive(Clone, Copy, PartialEq)]
pub struct Conversion {
    pub from: &'static str,
    pub to: &'static str,
    pub scale: f64,
    pub shift: f64,
    pub per_step: bool,
}

/// The unit of irradiance or irradiation in a header.
pub fn irradiance(header: &Header) -> Option<Conversion> {
    // Each comes before those that end like it.
    const UNITS: [(&str, &str, f64, bool); 8] = [
        ("kwhm2", "kWh/m²", 3.6e6, true),
        ("whm2", "Wh/m²", 3600.0, true),
        ("mjm2", "MJ/m²", 1e6, true),
        ("kjm2", "kJ/m²", 1e3, true),
        ("jcm2", "J/cm²", 1e4, true),
        ("jm2", "J/m²", 1.0, true),
        ("kwm2", "kW/m²", 1e3, false),
        ("wm2", "W/m²", 1.0, false),
    ];
    let words = [header.words.clone(), Header::new(&header.unit).words].concat();
    let starts_a_word =
        |key: &str| (0..words.len()).any(|at| words[at..words.len().min(at + 3)].concat().starts_with(key));
    let &(_, from, scale, per_step) = UNITS.iter().find(|(key, ..)| starts_a_word(key))?;
    Some(Conversion { from, to: "W/m²", scale, shift: 0.0, per_step })
}

/// What makes the column `name` W/m², °C, hPa, m/s or mm, if its header states another unit.
pub fn conversion(name: &str, header: &Header) -> Option<Conversion> {
    const WEATHER: [(&str, &str, &str, &str, f64, f64); 9] = [
        ("air_temp", "f degf fahrenheit", "°F", "°C", 5.0 / 9.0, -160.0 / 9.0),
        ("air_temp", "k kelvin", "K", "°C", 1.0, -273.15),
        ("press", "pa", "Pa", "hPa", 0.01, 0.0),
        ("press", "kpa", "kPa", "hPa", 10.0, 0.0),
        ("press", "inhg", "inHg", "hPa", 33.8639, 0.0),
        ("windsp", "km kmh kph", "km/h", "m/s", 1.0 / 3.6, 0.0),
        ("windsp", "mph", "mph", "m/s", 0.44704, 0.0),
        ("windsp", "kn knots", "knots", "m/s", 0.514444, 0.0),
        ("precipitation", "inch inches", "inches", "mm", 25.4, 0.0),
    ];
    if crate::aliases::IRRADIANCE_COLUMNS.contains(&name) {
        return irradiance(header).filter(|unit| unit.from != unit.to);
    }
    let stated = |words: &str| header.has(words) || Header::new(&header.unit).has(words);
    let &(_, _, from, to, scale, shift) =
        WEATHER.iter().find(|(own, words, ..)| name.ends_with(own) && stated(words))?;
    Some(Conversion { from, to, scale, shift, per_step: false })
}

/// Replaces -9999 and its kin by NaN: how many, and the first. Codes that could be a real value of something, such as
/// -99 and 9999, count only where the quantity is `bounded`, as irradiance is.
pub fn blank_codes(values: &mut [f64], bounded: bool) -> Option<(usize, f64)> {
    let is_code = |value: f64| {
        let size = value.abs();
        let ends_in_nines = [0.0, 0.9, 0.99, 0.999].iter().any(|tail| (size.fract() - tail).abs() < 1e-3);
        let code = match size as u64 {
            99 => bounded && value < 0.0,
            999 | 9900 | 32_768 => value < 0.0,
            6999 | 7999 | 9999 | 99_999 | 999_999 | 9_999_999 => bounded || value < 0.0,
            _ => false,
        };
        (code && ends_in_nines) || size > 1e29
    };
    let mut found = None;
    for value in values.iter_mut().filter(|value| (**value <= -99.0 || **value >= 6999.0) && is_code(**value)) {
        found.get_or_insert((0, *value)).0 += 1;
        *value = f64::NAN;
    }
    found
}
