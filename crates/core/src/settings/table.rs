//! The table of settings.

use std::borrow::Cow;

use super::{Control, Group, Reference, Setting, Settings, Text, field, list, optional};
use crate::keys::Access;
use crate::registry::{MODELS, TRAINED_IDS};
use crate::time::{format_date, parse_date, parse_minutes};
use crate::{Input, IrradianceUnit, Range, Target};
use Control::{Choice, Several, Slider, Switch};

const fn row(
    group: Group,
    key: &'static str,
    label: &'static str,
    control: Control,
    access: Access<Settings>,
    help: &'static str,
) -> Setting {
    Setting { key, label, help, group, control, get: access.0, set: access.1 }
}

macro_rules! column {
    ($key:literal, $role:literal, $label:literal) => {
        row(
            Group::Columns,
            $key,
            $label,
            Control::Column,
            (|settings| chosen_column(settings, $role), |settings, text| choose_column(settings, $role, text)),
            concat!("The header of the ", $label, ", where it is not recognised."),
        )
    };
}

/// The settings that matter only once a plant's power is the target.
pub const PLANT_KEYS: &[&str] = &["power-unit", "summer-time", "capacity", "tilt", "azimuth"];

const RANGE_NAMES: [&str; 5] = [Range::PAPER[0], Range::PAPER[1], Range::PAPER[2], "solarnet", Range::NEXT_DAY];
const INPUT_NAMES: [&str; Input::ALL.len()] = {
    let mut names = [""; Input::ALL.len()];
    let mut place = 0;
    while place < names.len() {
        names[place] = Input::ALL[place].name();
        place += 1;
    }
    names
};
const TARGET_NAMES: [&str; Target::NAMED.len()] = {
    let mut names = [""; Target::NAMED.len()];
    let mut place = 0;
    while place < names.len() {
        if let Cow::Borrowed(name) = Target::NAMED[place].name {
            names[place] = name;
        }
        place += 1;
    }
    names
};

const UNITS: [(&str, &str); IrradianceUnit::ALL.len() + 1] = {
    let mut choices = [("", "As stated, or W/m²"); IrradianceUnit::ALL.len() + 1];
    let mut place = 0;
    while place < IrradianceUnit::ALL.len() {
        choices[place + 1] = (IrradianceUnit::ALL[place].key(), IrradianceUnit::ALL[place].symbol());
        place += 1;
    }
    choices
};

/// Each row is a key of links, a flag of the command and a control of the page.
pub static SETTINGS: &[Setting] = TABLE;

#[rustfmt::skip]
pub(crate) const TABLE: &[Setting] = &[
    row(Group::Site, "lat", "Latitude", Control::Text("38.6435"),
        field!(latitude, |v: &Option<f64>| v.is_none_or(|v| v.abs() <= 90.0), "use degrees from -90 to 90"),
        "Degrees north. By default the position that the files state, or else Folsom's."),
    row(Group::Site, "lon", "Longitude", Control::Text("-121.1477"),
        field!(longitude, |v: &Option<f64>| v.is_none_or(|v| v.abs() <= 180.0), "use degrees from -180 to 180, west negative"),
        "Degrees east; west is negative."),
    row(Group::ClearSky, "clear-sky", "Clear-sky model",
        Choice(&[("auto", "The file's own, or Ineichen"), ("ineichen", "Ineichen"), ("solis", "Simplified Solis"),
            ("clearness", "No atmosphere (clearness index)")]),
        field!(clear_sky),
        "What a cloudless sky would deliver. Measurements are divided by it to give kt."),
    row(Group::ClearSky, "linke", "Linke turbidity", Control::Text("3"), field!(linke),
        "Haziness for Ineichen: one value, twelve monthly ones joined by commas, or folsom for Folsom's months."),
    row(Group::ClearSky, "altitude", "Altitude (m)", Control::Text("0"),
        field!(altitude, |v: &Option<f64>| v.is_none_or(|v| (-500.0..=9000.0).contains(&v)), "use metres from -500 to 9000"),
        "Height above sea level. By default what the files state, or else 0. The dataset's own files were made with 0."),
    row(Group::ClearSky, "capacity", "Capacity", Control::Text("6.4kW"), field!(capacity),
        "The plant's rating, such as 6.4kW or 20MW. Errors are also given in percent of it. By default it is learnt."),
    row(Group::ClearSky, "tilt", "Tilt (°)", Control::Text("learnt"),
        field!(tilt, |v: &Option<f64>| v.is_none_or(|v| (0.0..=90.0).contains(&v)), "use degrees from 0, level, to 90"),
        "The panels' angle from the horizontal. By default it is learnt from the power."),
    row(Group::ClearSky, "azimuth", "Azimuth (°)", Control::Text("learnt"),
        field!(azimuth, |v: &Option<f64>| v.is_none_or(|v| (0.0..=360.0).contains(&v)), "use degrees from 0 to 360: east is 90, and south 180"),
        "Where the panels face, clockwise from north: south is 180. By default it is learnt from the power."),

    row(Group::Reading, "tz", "Time zone", Control::Text("UTC"), field!(read.time_zone),
        "The zone of times that state none: an offset such as +01:00, or a name such as Europe/Copenhagen."),
    row(Group::Reading, "label", "Times mark the interval's",
        Choice(&[("end", "End"), ("start", "Start"), ("middle", "Middle")]), field!(read.label),
        "Which moment of its averaging interval a row's time stands for."),
    row(Group::Reading, "date-order", "Date order",
        Choice(&[("", "Automatic"), ("dmy", "Day first"), ("mdy", "Month first")]), field!(read.date_order),
        "How to read dates such as 01/02/2024."),
    row(Group::Reading, "decimal", "Decimal mark",
        Choice(&[("", "Automatic"), ("point", "Point"), ("comma", "Comma")]), field!(read.decimal),
        "How to read numbers such as 1,234."),
    row(Group::Reading, "unit", "Unit of measurements", Choice(&UNITS), field!(unit),
        "The unit of measured sunlight in columns that state none. An energy is taken as the sum over each row's interval."),
    row(Group::Reading, "forecast-unit", "Unit of forecasts", Choice(&UNITS), field!(forecast_unit),
        "The unit of your own forecasts in columns that state none."),
    row(Group::Reading, "lead-unit", "Unit of horizons",
        Choice(&[("", "As stated"), ("min", "Minutes"), ("h", "Hours"), ("s", "Seconds"), ("d", "Days")]), field!(lead_unit),
        "The unit of a forecast file's column of horizons, where that holds bare numbers."),
    row(Group::Reading, "power-unit", "Unit of power",
        Choice(&[("", "As stated"), ("W", "W"), ("kW", "kW"), ("MW", "MW"), ("Wh", "Wh"), ("kWh", "kWh"), ("MWh", "MWh")]),
        field!(power_unit),
        "The unit of the power column, where it states none. An energy is that of each row's interval, or a running meter."),
    row(Group::Reading, "summer-time", "Unstated summer time", Control::Text("America/Denver"), field!(summer_time),
        "The zone whose summer time the power's clock follows, where its file claims one offset all year."),
    row(Group::Reading, "drop-flagged", "Leave out flagged values", Switch, field!(drop_flagged),
        "Treat values that are stuck, beyond physical limits or fail closure as missing, and a plant's outages and curtailment."),
    column!("time-column", "time", "time column"),
    column!("ghi-column", "ghi", "GHI column"),
    column!("dni-column", "dni", "DNI column"),
    column!("dhi-column", "dhi", "DHI column"),
    column!("ghi-clear-column", "ghi_clear", "clear-sky GHI column"),
    column!("dni-clear-column", "dni_clear", "clear-sky DNI column"),
    row(Group::Columns, super::POWER_COLUMN_KEY, "power column", Control::Column,
        (|settings| chosen_column(settings, "power"), |settings, text| choose_column(settings, "power", text)),
        "The header of a PV plant's power, energy or meter reading, which is then what is forecast."),
    row(Group::Testing, "test-year", "Test year", Control::Text("last"),
        field!(test_year, |v: &Option<i32>| v.is_none_or(|v| (1900..=2200).contains(&v)), "use a year such as 2016"),
        "Earlier years train the models. By default the last year with 30 days of data."),
    row(Group::Ranges, "test-from", "Or test from a day", Control::Text("YYYY-MM-DD"),
        (|e| e.test_from.map(format_date).unwrap_or_default(),
         |e, text| optional(text, parse_date).map(|day| e.test_from = day).ok_or("use a date such as 2016-07-01".into())),
        "For short records: test from this day on, and train on what comes before."),
    row(Group::Ranges, "test-to", "Test up to a day", Control::Text("YYYY-MM-DD"),
        (|e| e.test_to.map(format_date).unwrap_or_default(),
         |e, text| optional(text, parse_date).map(|day| e.test_to = day).ok_or("use a date such as 2016-09-30".into())),
        "The last day, in UTC, on which tested forecasts are issued."),
    row(Group::Ranges, "range", "Ranges", Several(&RANGE_NAMES),
        (|e| e.ranges.text(), |e, text| among(text, &RANGE_NAMES).map(|names| e.ranges = names)),
        "5-30 min, 30-180 min, 26-39 h, SolarNet's 10-60 min ahead, or all of the next local day. By default those of the first three that fit."),
    row(Group::Ranges, "variable", "Variables", Several(&TARGET_NAMES), field!(targets),
        "GHI is all sunlight on a level surface, DNI the direct beam, and DHI the rest. By default GHI and DNI, where measured."),
    row(Group::Ranges, "block", "Custom block", Control::Text("15min"),
        (|e| e.block.map(minutes).unwrap_or_default(),
         |e, text| optional(text, parse_minutes).map(|block| e.block = block).ok_or("use a length such as 15min or 1h".into())),
        "Forecast means over blocks of this length, in one range named custom."),
    row(Group::Ranges, "horizons", "Custom horizons", Control::Text("15min,30min"),
        (|e| e.horizons.iter().copied().map(minutes).collect::<Vec<_>>().text(),
         |e, text| list(text).map(parse_minutes).collect::<Option<_>>().map(|horizons| e.horizons = horizons)
            .ok_or("use lengths such as 15min,30min".into())),
        "How far ahead the custom range looks, in multiples of its block."),
    row(Group::Ranges, "issue-time", "Next day, issued at", Control::Text("10:00"),
        (|e| if e.issue_time == Settings::default().issue_time { String::new() } else { format!("{:02}:{:02}", e.issue_time / 60, e.issue_time % 60) },
         |e, text| optional(text, time_of_day).map(|time| e.issue_time = time.unwrap_or(Settings::default().issue_time))
             .ok_or("use a time of day such as 10:00".into())),
        "The local time at which the next-day range is forecast. By default 10:00."),
    row(Group::Ranges, "local-tz", "Local time zone", Control::Text("Europe/Berlin"), field!(local_zone),
        "The zone of the next-day range's days and issue time. By default that of the files, or else the nearest to the longitude."),

    row(Group::Models, "protocol", "Protocol", Choice(&[("paper", "The paper's"), ("improved", "Improved")]), field!(recipe),
        "The paper's rules exactly, or richer features and a loss in W/m², scored on the same rows."),
    row(Group::Models, "models", "Models", Several(&TRAINED_IDS),
        (|e| e.models.text(), |e, text| among(text, &MODELS.iter().map(|model| model.id).collect::<Vec<_>>()).map(|names| e.models = names)),
        "The models to fit beside the reference. By default the protocol's own."),
    row(Group::Fitting, "reference", "Skill against", Choice(&[("persistence", "Persistence, or NAM"), ("cliper", "Cliper")]),
        (reference, choose_reference), "The forecast that skill is measured against. It can also be one of your own, by its name."),
    row(Group::Fitting, "exogenous", "Use sky, satellite and NAM inputs", Switch, field!(exogenous),
        "While they are used, rows that lack them are dropped for every model, as in the paper."),
    row(Group::Fitting, "inputs", "Which inputs", Several(&INPUT_NAMES),
        (|e| e.inputs.text(), choose_inputs),
        "The inputs to use together: any of these, or any column by its header, such as nwp_*. By default sky images for intra-hour, satellite images for intra-day and NAM for day-ahead."),
    row(Group::Fitting, "input-columns", "Columns as inputs", Control::Text("nwp_*"), field!(input_columns),
        "The headers of any forecasts or measurements to learn from, joined by commas; * stands for any text."),
    row(Group::Fitting, "inputs-lead", "Inputs known ahead by", Control::Text("40h"), field!(input_leads),
        "How long before their time those columns were known, where no issue times say: 40h, or nwp_*=40h for some. Without it they count as measurements."),
    row(Group::Fitting, "quantiles", "Forecast uncertainty bands", Switch, field!(quantiles),
        "Also forecast quantiles, and score them against a persistence ensemble."),
    row(Group::Fitting, "loss", "Loss of boosted trees",
        Choice(&[("squared", "Squared"), ("absolute", "Absolute"), ("student-t", "Student-t"), ("quantile", "Quantile")]),
        field!(loss), "What gbdt minimises."),
    row(Group::Fitting, "variability", "V features measure changes",
        Choice(&[("samples", "From sample to sample"), ("blocks", "From block to block")]), field!(variability),
        "The paper's definition of its variability features can be read both ways."),
    row(Group::Fitting, "ols-cutoff", "OLS cut-off", Control::Text("1e-6"),
        field!(ols_cutoff, |v: &f64| (0.0..1.0).contains(v), "use a number from 0 to under 1, such as 1e-12"),
        "Singular values under this share of the largest count as zero. The paper's software kept nearly all: 1e-12."),
    row(Group::Fitting, "seed", "Seed", Control::Text("1"), field!(seed), "Fixes the random choices of trees, networks and the bootstrap."),
    row(Group::Fitting, "column", "Forecast columns", Control::Text("guessed"), field!(forecast_columns),
        "Which columns of your forecast files to score, joined by commas."),
    row(Group::Fitting, "rename", "Rename forecasts", Control::Text("old=new"), (renames, choose_renames),
        "New names for your forecasts, as old=new, joined by commas."),
    row(Group::Sample, "cloudiness", "Cloudiness", Slider,
        field!(cloudiness, |v: &f64| (0.0..=1.0).contains(v), "use a number from 0 to 1"), "How cloudy the simulated sample is."),
    row(Group::Sample, "wind", "Wind", Slider,
        field!(wind, |v: &f64| (0.0..=1.0).contains(v), "use a number from 0 to 1"), "How fast the simulated clouds move."),
    row(Group::Sample, "sample-seed", "Weather seed", Control::Text("1"), field!(sample_seed), "Each seed simulates other weather."),
    row(Group::Sample, "sample-roof", "A shaded roof", Switch, field!(sample_roof),
        "Simulate the power of a roof with a tree beside it, and a weather forecast, in place of the station."),
];

fn minutes(minutes: u32) -> String {
    format!("{minutes}min")
}

/// The names in a list, in the order of `known`.
fn among(text: &str, known: &[&str]) -> Result<Vec<String>, String> {
    if list(text).any(|item| !known.iter().any(|name| name.eq_ignore_ascii_case(item))) {
        return Err(format!("use any of {}", known.join(", ")));
    }
    let asked = |name: &&&str| list(text).any(|item| name.eq_ignore_ascii_case(item));
    Ok(known.iter().filter(asked).map(|name| name.to_string()).collect())
}

/// The minutes since midnight in `10:00`, or in a bare hour.
fn time_of_day(text: &str) -> Option<u32> {
    let (hours, minutes) = text.split_once(':').unwrap_or((text, "0"));
    let (hours, minutes) = (hours.parse::<u32>().ok()?, minutes.parse::<u32>().ok()?);
    (hours < 24 && minutes < 60).then(|| 60 * hours + minutes)
}

/// What is not the name of an input is the header of a column.
fn choose_inputs(settings: &mut Settings, text: &str) -> Result<(), String> {
    let is_named = |item: &str, input: &Input| input.name().eq_ignore_ascii_case(item);
    settings.inputs = Input::ALL.iter().copied().filter(|input| list(text).any(|item| is_named(item, input))).collect();
    let headers = list(text).filter(|item| !Input::ALL.iter().any(|input| is_named(item, input)));
    let headers: Vec<String> = headers.map(String::from).collect();
    if !headers.is_empty() {
        settings.input_columns = headers;
    }
    Ok(())
}

fn reference(settings: &Settings) -> String {
    if settings.external_reference.is_empty() { settings.reference.text() } else { settings.external_reference.clone() }
}

/// `CLIPER` is an external forecast of that name if there is one, and otherwise the built-in one.
fn choose_reference(settings: &mut Settings, text: &str) -> Result<(), String> {
    if text.is_empty() {
        return Err("use persistence, cliper or the name of one of your forecasts".into());
    }
    settings.reference = Reference::parse(text).unwrap_or(Reference::Paper);
    settings.external_reference = if settings.reference.text() == text { String::new() } else { text.into() };
    Ok(())
}

fn renames(settings: &Settings) -> String {
    settings.renames.iter().map(|(old, new)| format!("{old}={new}")).collect::<Vec<_>>().join(",")
}

fn choose_renames(settings: &mut Settings, text: &str) -> Result<(), String> {
    let pair = |item: &str| {
        let (old, new) = item.rsplit_once('=').map(|(old, new)| (old.trim(), new.trim()))?;
        (!old.is_empty() && !new.is_empty()).then(|| (old.into(), new.into()))
    };
    settings.renames = list(text).map(pair).collect::<Option<_>>().ok_or("use pairs such as old=new")?;
    Ok(())
}

fn chosen_column(settings: &Settings, role: &str) -> String {
    let chosen = settings.read.columns.iter().find(|(other, _)| other == role);
    chosen.map(|(_, header)| header.clone()).unwrap_or_default()
}

fn choose_column(settings: &mut Settings, role: &str, header: &str) -> Result<(), String> {
    let columns = &mut settings.read.columns;
    columns.retain(|(other, _)| other != role);
    columns.extend((!header.is_empty()).then(|| (role.into(), header.into())));
    columns.sort();
    Ok(())
}
