//! What headers mean. Lists hold keys or words, as [`Header`] makes them, separated by spaces.

use folsom_core::time::parse_minutes;

use crate::header::{Header, listed};
use crate::{units, zone};

pub const IRRADIANCE_COLUMNS: [&str; 5] = ["ghi", "dni", "dhi", "ghi_clear", "dni_clear"];

const TIME_WORDS: &str = "time timestamp datetime date stamp utc gmt epoch unixtime datum zeit zeitstempel uhrzeit \
                          fecha hora heure horodatage tid tidspunkt dato tijd period yyyymmdd yyyymmddhh yyyymmddhhmm";
pub const YEAR: &str = "year yr yyyy yy jahr annee ano";
pub const MONTH: &str = "month mon mo monat mois mes";
pub const DAY: &str = "day dd dy dayofmonth tag jour dia";
pub const DAY_OF_YEAR: &str = "doy jday dayofyear julianday yday";
pub const HOUR: &str = "hour hr hh hours stunde hourofday hourending";
pub const MINUTE: &str = "minute min mn mi minutes";
pub const SECOND: &str = "second sec ss seconds";
pub const HORIZON: &str = "horizon lead leadtime forecasthorizon horizonmin horizonminutes horizonh horizonhours leadmin \
                           leadminutes leadh leadhours leadtimemin leadtimeminutes leadtimeh leadtimehours fhr \
                           forecasthour minutesahead hoursahead";
pub const LABEL: &str = "range variable var parameter quantity target model modelname method features source provider \
                         forecaster name member ensemblemember realization quantile percentile";
/// Those of [`LABEL`] whose cells may be numbers.
pub const NUMBERED_LABEL: &str = "member ensemblemember realization quantile percentile features";
pub const FORECAST_WORDS: &str = "forecast forecasts forecasted pred predicted prediction predictions fcst fc fx yhat \
                                  hat persistence cliper nwp nam gfs ecmwf hrrr lstm xgb xgboost ridge lasso arima";
pub const MEASURED_WORDS: &str = "measured measurement meas observed observation obs actual truth true";

/// Whether this may be the header of a date or a time of day.
pub fn is_time(header: &Header) -> bool {
    !header.is(HORIZON)
        && (header.has(TIME_WORDS) || header.is("t ts dt ds hhmm lst") || is_issued(header) || is_valid(header))
        || (header.key.len() > 2
            && header.key.starts_with(char::is_alphabetic)
            && zone::fixed_offset(&header.key).is_some())
}

pub fn is_time_part(header: &Header) -> bool {
    [YEAR, MONTH, DAY, DAY_OF_YEAR, HOUR, MINUTE, SECOND].iter().any(|list| header.is(list))
}

/// The time at which a forecast was made.
pub fn is_issued(header: &Header) -> bool {
    header.has("issued issue issuetime reftime ref reference init inittime initialization origin basetime cutoff")
        || header.is("runtime run basetime madeat")
}

/// The time that a forecast is for.
pub fn is_valid(header: &Header) -> bool {
    header.has("valid validtime valtime validity") || header.is("valtime targettime targetdatetime targettimestamp")
}

/// Whether the header is one that we know, which marks the header row among titles and units.
pub fn is_known(header: &Header) -> bool {
    is_time(header) || is_time_part(header) || irradiance(header).is_some() || weather(header).is_some()
}

/// How well a header names a quantity; the least is best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Measured,
    Exact,
    /// With other words, beside a unit of irradiance or an instrument's name.
    Instrument,
    /// With other words, which might as well name a forecast.
    Loose,
    /// `Irradiance`, which might be on a tilted plane.
    Vague,
}

/// Words that make a column something else than the irradiance that it mentions.
const OTHER_QUANTITY: &str = "flag flags qc qf quality std stdev stddev sd dev min max minimum maximum kt kc index csi \
    ratio fraction modeled modelled model tilt tilted poa gti inclined plane south north east west vertical uv uva uvb \
    uve par quantum temp temperature ir infrared longwave lw illuminance photometric lux extraterrestrial extra etr toa \
    uncertainty uncert unc source count error err mv albedo reflected upwelling net accumulated cumulative lag";
const CLEAR: &str = "clear clearsky cs csky clr mcclear ineichen";
const FILLER: &str = "horizontal horiz hor irradiance irradiation irr radiation rad solar sky avg mean average normal w m m2 \
                      wm wm2 2 kw wh in value total sw shortwave downwelling down dw n";
const INSTRUMENTS: &str = "cm chp psp nip spn smp shp sr li rsr rsi rsp pyr thpyr ms";
/// Words that tell one of a station's sensors from another.
const SENSORS: &str = "pyranometer pyrano pyrheliometer radiometer thermopile photodiode sensor met mast tower station \
                       ws primary secondary main backup spare redundant";

/// Which of [`IRRADIANCE_COLUMNS`] a header names, and how well.
pub fn irradiance(header: &Header) -> Option<(&'static str, Fit)> {
    const NAMES: [(&str, &str, &str); 3] = [
        ("dhi", "dhi dif diffuse diffus difusa dhr", "gdh diffhor diffusstrahlung"),
        ("dni", "dni bni direct beam direkt directa dnr", "gbn dir direktstrahlung"),
        (
            "ghi",
            "ghi global globale glo ghr",
            "gh globhor globalstrahlung swd swdown swin dwsolar dwsw ssrd rsds allskysfcswdwn shortwaveradiation",
        ),
    ];
    // `1min` tells a column's interval, where a bare `min` tells its statistic.
    let is_interval = |pair: &[String]| pair[1] == "min" && parse_minutes(&pair[0]).is_some();
    let excluded = header.words.iter().filter(|word| listed(OTHER_QUANTITY, word)).count();
    if excluded > header.words.windows(2).filter(|pair| is_interval(pair)).count() || header.has(FORECAST_WORDS) {
        return None;
    }
    let full_key = header.full_key();
    let joined = |name: &str| header.key.strip_prefix(name).or(header.key.strip_suffix(name));
    let is_joined_clear = |name: &str| joined(name).is_some_and(|rest| listed(CLEAR, rest));
    let named = NAMES.iter().find(|(name, words, keys)| {
        header.has(words)
            || header.is(keys)
            || listed(keys, &full_key)
            || is_joined_clear(name)
            || joined(name).is_some_and(|rest| rest.parse::<u8>().is_ok())
    });
    let Some(&(name, words, keys)) = named else {
        let vague = header.has("irradiance irradiation radiation insolation pyranometer")
            || header.is("solarrad solrad srad slrw slrwavg");
        return (vague && !header.has(CLEAR)).then_some(("ghi", Fit::Vague));
    };
    if header.has(if name == "dni" { "horizontal horiz hor" } else { "normal" }) {
        return None;
    }
    let is_expected = |word: &String| [words, CLEAR, FILLER, MEASURED_WORDS].iter().any(|list| listed(list, word));
    let is_instrument = |word: &String| {
        let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
        letters == name
            || listed(SENSORS, letters)
            // `ghi_1` and `ghi_b`.
            || (word.len() == 1 && header.words.len() == 2)
            || INSTRUMENTS.split(' ').any(|start| letters.starts_with(start) && letters.len() <= start.len() + 1)
    };
    // A database's number for the sensor, or the program that made the column.
    let is_incidental =
        |word: &String| word == "pvlib" || word.len() > 3 && word.bytes().all(|byte| byte.is_ascii_digit());
    let fit = if header.has(MEASURED_WORDS) {
        Fit::Measured
    } else if (header.words.iter().all(|word| is_expected(word) || is_incidental(word)) && header.words != [name, "2"])
        || header.is(keys)
        || listed(keys, &full_key)
        || is_joined_clear(name)
    {
        Fit::Exact
    } else if units::irradiance(header).is_some() || header.words.iter().any(|word| word != name && is_instrument(word))
    {
        Fit::Instrument
    } else {
        Fit::Loose
    };
    match (name, header.has(CLEAR) || is_joined_clear(name)) {
        (_, false) => Some((name, fit)),
        ("ghi", true) => Some(("ghi_clear", fit)),
        ("dni", true) => Some(("dni_clear", fit)),
        _ => None,
    }
}

/// Which of the weather columns a header names.
pub fn weather(header: &Header) -> Option<&'static str> {
    // A name, its keys, and the parts that any key of it may hold.
    const NAMES: [(&str, &str, &str); 7] = [
        ("max_windsp", "wsmax windspeedmax", "maxwindsp peakwindsp gust"),
        ("winddir", "wd wdir", "winddir windrichtung"),
        ("windsp", "ws wspd wind wsms wsmsavg", "windsp windgeschw"),
        (
            "air_temp",
            "temp temperature temperatur tempc temperaturec temperature2m tair ta tamb t2m airtc airtcavg",
            "airtemp tempair drybulb ambienttemp lufttemp",
        ),
        ("relhum", "rh rhavg humidity towerrh", "relhum relativehum luftfeucht"),
        ("press", "press pres pressure bp", "airpress stationpress barometric surfacepress atmosphericpress luftdruck"),
        ("precipitation", "precip rain rainfall rainmm prcp", "precipitation rainaccum niederschlag"),
    ];
    if header.has("flag qc std stdev sd dev source uncert") || header.has(FORECAST_WORDS) {
        return None;
    }
    let holds = |parts: &str| parts.split(' ').any(|part| header.key.contains(part));
    let (name, ..) = NAMES.iter().find(|(_, keys, parts)| header.is(keys) || holds(parts))?;
    (*name == "max_windsp" || !header.has("min max")).then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn irradiance_headers() {
        for (name, headers) in [
            (Some("ghi"), "GHI|measured_GHI|Global [W/m2]|Global CMP22 (vent/cor) [W/m^2]|G(h)|GHI_Avg|dw_solar|GHI1"),
            (Some("dni"), "DNI (W/m²)|Direct Normal [W/m^2]|Direct NIP [W/m^2]|direct_n|Gb(n)|BNI"),
            (Some("dhi"), "Diffuse Horiz (calc) [W/m^2]|DIF|dhi"),
            (Some("ghi_clear"), "clear-sky_GHI|Clearsky GHI|ghi_clear|GHIcs|clearSkyGhi"),
            (None, "modeled_GHI|pred_GHI_comb|ghi_flag|Global 40-South LI-200 [W/m^2]|Direct Horizontal|GHI_Std|LWD"),
            (None, "Global UVA [W/m^2]|Global Extraterrestrial (calc) [W/m^2]|Clearsky DHI|ghi_kt|wind_dir_avg"),
        ] {
            for header in headers.split('|') {
                assert_eq!(irradiance(&Header::new(header)).map(|(name, _)| name), name, "{header}");
            }
        }
    }
}
