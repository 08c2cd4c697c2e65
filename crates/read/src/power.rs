//! A plant's power: which column holds it, and how energies and meter readings become mean powers.

use folsom_core::columns::Quantity;
use folsom_core::plant::PowerUnit;
use folsom_core::settings::POWER_COLUMN_KEY;
use folsom_core::time::{DAY, HOUR, Time, year_of, year_start};
use folsom_core::{DataFile, Kind, ReadSettings};

use crate::aliases::{self, FORECAST_WORDS};
use crate::error::quoted;
use crate::header::Header;
use crate::steps::Stretch;
use crate::{ReadError, units, zone};

/// The column's name in the table.
pub const NAME: &str = "power";

const POWER_WORDS: &str = "power pv pac acpower dcpower activepower pvpower watts generation production output \
                           leistung puissance potencia vermogen";
const ENERGY_WORDS: &str = "energy yield meter ertrag energie energia";
/// Words that make a column something else than what the plant delivers.
const OTHER_WORDS: &str = "reactive apparent factor voltage current frequency load consumption import battery grid \
                           temp temperature limit setpoint flag";

/// Whether a header names a plant's power or energy, measured or forecast.
pub fn names_power(text: &str) -> bool {
    let header = Header::new(text);
    let has_unit = PowerUnit::in_header(text).is_some();
    let is_named = header.has(POWER_WORDS) || header.has(ENERGY_WORDS) || has_unit;
    // A publisher is called NASA POWER, and a pyranometer's header may give its unit as bare watts.
    is_named && units::irradiance(&header).is_none() && Quantity::named(text).is_none() && !header.has("m2 sqm")
}

/// The header of the column that most plainly holds a plant's measured power, if the file has one and none is chosen.
pub fn obvious_power_column(file: &DataFile) -> Option<&str> {
    let has_issue_times = ["issued", "horizon"].iter().any(|key| file.table.column(key).is_some());
    let may_hold_it = matches!(file.kind, Kind::Irradiance | Kind::Weather | Kind::Series | Kind::Forecasts);
    let rank = |name: &String| {
        let header = Header::new(name);
        let is_plain = names_power(name) && !header.has(OTHER_WORDS) && !header.has(FORECAST_WORDS);
        is_plain.then(|| (header.has("dc"), !header.has(POWER_WORDS), header.words.len()))
    };
    let ranked = file.table.names.iter().filter_map(|name| Some((rank(name)?, name.as_str())));
    ranked.min().map(|(_, name)| name).filter(|_| may_hold_it && !has_issue_times && !file.has_power())
}

/// Refuses a column that was chosen as the power, and is plainly something else.
pub fn check_chosen(header: &Header) -> Result<(), ReadError> {
    let is_sunlight = units::irradiance(header).is_some() || header.is("ghi dni dhi");
    let is_weather = aliases::weather(header).is_some()
        || matches!(Quantity::named(&header.text), Some(Quantity::WindSpeed | Quantity::WindDirection));
    let what = match () {
        _ if is_sunlight => "sunlight, which is chosen as a variable (--variable)",
        _ if is_weather => "weather",
        _ => return Ok(()),
    };
    let message =
        format!("{} holds {what}. As the target, choose the column of a plant's power.", quoted(&header.text));
    Err(ReadError::new(message).resolved_by(POWER_COLUMN_KEY))
}

/// Refuses a column that was chosen as an irradiance, and is plainly a plant's power.
pub fn check_not_power(header: &Header, role: &str) -> Result<(), ReadError> {
    let text = format!("{} {}", header.text, header.unit);
    if !names_power(&text) || !header.has(POWER_WORDS) && PowerUnit::in_header(&text).is_none() {
        return Ok(());
    }
    let message = format!(
        "{} holds a plant's power, which would give nonsense as irradiance. Take that choice away, and choose it as \
         the power column (--target). If it does hold W/m², say so in its header.",
        quoted(&header.text)
    );
    Err(ReadError::new(message).resolved_by(&format!("{}-column", role.replace('_', "-"))))
}

/// Makes each of `values` the mean power of its interval, and gives the unit of that if it is known.
pub fn to_mean_power(
    values: &mut [f64],
    times: &[Time],
    stretches: &[Stretch],
    header: &Header,
    settings: &ReadSettings,
    warnings: &mut Vec<String>,
) -> Option<PowerUnit> {
    let name = quoted(&header.text);
    let unit = PowerUnit::in_header(&header.unit).or(PowerUnit::in_header(&header.text)).or(settings.power_unit);
    let is_named_energy = unit.map_or(header.has(ENERGY_WORDS), PowerUnit::is_energy);
    let sum = |sign: f64| values.iter().map(|value| (sign * value).max(0.0)).sum::<f64>();
    if sum(-1.0) > 10.0 * sum(1.0) {
        values.iter_mut().for_each(|value| *value = 0.0 - *value);
        warnings.push(format!("Took the negative values of {name} for what the plant delivers."));
    }
    let spans_a_day = times.first().zip(times.last()).is_some_and(|(first, last)| last - first >= DAY);
    let is_meter = (is_named_energy || spans_a_day) && only_rises(values);
    if is_meter {
        to_differences(values, times, stretches);
        warnings.push(format!("Took {name} for a running meter, and its rise in each interval for the energy."));
    } else if is_named_energy {
        warnings.push(format!("Took {name} for the energy of each interval, and converted it to mean power."));
    }
    for stretch in stretches.iter().filter(|_| is_meter || is_named_energy) {
        values[stretch.rows.clone()].iter_mut().for_each(|value| *value *= HOUR as f64 / stretch.step as f64);
    }
    unit.map(PowerUnit::of_power)
}

/// Power falls in as many steps as it rises. A meter falls only when it starts again, which some do each night.
fn only_rises(values: &[f64]) -> bool {
    const RISES_FOR_A_FALL: usize = 4;
    let present: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    let rises = present.windows(2).filter(|pair| pair[1] > pair[0]).count();
    let falls = present.windows(2).filter(|pair| pair[1] < pair[0]).count();
    rises > RISES_FOR_A_FALL * falls.max(1)
}

/// Replaces a meter's readings by their rises. What it gained over a gap belongs to no one interval, and is left out.
fn to_differences(values: &mut [f64], times: &[Time], stretches: &[Stretch]) {
    let mut before: Option<(Time, f64)> = None;
    // The row of a fall, and the reading before it.
    let mut fall: Option<(usize, f64)> = None;
    for (row, step) in stretches.iter().flat_map(|stretch| stretch.rows.clone().map(|row| (row, stretch.step))) {
        let reading = values[row];
        if reading.is_nan() {
            continue;
        }
        values[row] = match before.replace((times[row], reading)) {
            Some((_, last)) if reading == last => 0.0,
            Some((_, last)) if reading < last => {
                fall = Some((row, last));
                f64::NAN
            }
            Some((time, last)) => match fall.take().filter(|(_, fallen_from)| reading >= *fallen_from) {
                // A meter that is at once back where it was had only failed to answer.
                Some((first, _)) => {
                    values[first..row].fill(f64::NAN);
                    f64::NAN
                }
                None if 2 * (times[row] - time) > 3 * step => f64::NAN,
                None => reading - last,
            },
            None => f64::NAN,
        };
    }
}

/// Takes the summer time of a `zone` out of times that claim to have none.
pub fn undo_summer_time(times: &mut [Time], zone: &str) -> Result<(), ReadError> {
    zone::check_time_zone(zone).map_err(|message| ReadError::new(message).resolved_by("summer-time"))?;
    let offset = |time: Time| i64::from(zone::utc_offset(zone, time).unwrap_or(0));
    let mut hour = (Time::MIN, 0);
    for time in times {
        if time.div_euclid(HOUR) != hour.0 {
            let january = year_start(year_of(*time));
            hour = (time.div_euclid(HOUR), offset(*time) - offset(january).min(offset(january + 182 * DAY)));
        }
        *time -= hour.1;
    }
    Ok(())
}
