//! Decides from the headers what kind of file this is, and what each column is for.

mod irradiance;
mod spare;
mod times;

use folsom_core::time::parse_minutes;
use folsom_core::{Kind, ReadOptions, ReadSettings, Role, WEATHER_COLUMNS};

use crate::aliases::{self, FORECAST_WORDS, IRRADIANCE_COLUMNS};
use crate::header::{Header, listed, words};
use crate::layout::Layout;
use crate::number::{self, Number};
use crate::prepared::{self, Named};
use crate::time_source::TimeSource;
use crate::{ReadError, leads, power};
use irradiance::find_irradiance;
use times::find_times;

pub struct Plan {
    pub kind: Kind,
    /// The table's time first, each with its name as a column (`issued`, `valid`, `valtime`), or else `time`.
    pub times: Vec<(&'static str, TimeSource)>,
    pub columns: Vec<Column>,
    pub warnings: Vec<String>,
}

pub struct Column {
    /// Its place in a row of the file.
    pub at: usize,
    pub name: String,
    pub content: Content,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// Numbers of a quantity that we recognised.
    Known,
    /// Numbers, if the column turns out to hold any.
    Other,
    /// Words that say which forecast a row belongs to.
    Label,
    Horizon,
}

pub fn make(name: &str, layout: &Layout, options: &ReadSettings) -> Result<Plan, ReadError> {
    let name = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let mut times = find_times(layout, options)?;
    let taken: Vec<usize> = times.iter().flat_map(|(_, source)| source.columns()).collect();
    // A satellite file has no header, and its last pixel may be missing from the first rows.
    let is_last_pixel = |at: usize| !layout.has_header && at == prepared::SATELLITE_PIXELS;
    let is_used =
        |&at: &usize| !layout.headers[at].words.is_empty() || layout.cells(at).next().is_some() || is_last_pixel(at);
    let last_used = (0..layout.headers.len()).rfind(is_used).unwrap_or(0);
    let has_issue_time = times.iter().any(|(name, _)| *name == "issued");
    let horizon =
        (0..layout.headers.len()).find(|&at| !taken.contains(&at) && leads::is_column(layout, at, has_issue_time));
    let is_value = |&(at, header): &(usize, &Header)| {
        let unnamed = layout.has_header && header.words.is_empty();
        // A table's row numbers, or the empty cells after closing separators.
        let spare = (unnamed && at == 0) || at > last_used;
        horizon == Some(at) || !(taken.contains(&at) || spare || aliases::is_time_part(header))
    };
    let values: Vec<(usize, &Header)> = layout.headers.iter().enumerate().filter(is_value).collect();
    let plan = |kind, times, columns: Named| {
        let columns = columns.into_iter().map(|(at, name)| Column { at, name, content: Content::Known }).collect();
        Plan { kind, times, columns, warnings: Vec::new() }
    };

    if options.role == Some(Role::Forecast) {
        return Ok(Plan {
            kind: Kind::Forecasts,
            times,
            columns: forecast_columns(layout, &values, horizon),
            warnings: Vec::new(),
        });
    }
    if let Some((kind, columns)) = prepared::recognise(name, &values) {
        times.truncate(1);
        return Ok(plan(kind, times, columns));
    }
    if let Some(lacking) = prepared::lacking_sky_feature(&values) {
        return Err(ReadError::new(format!("these sky-image features lack {lacking}. Export all 15 columns.")));
    }
    if let ([(_, valid), (_, issued)], Some(columns)) = (times.as_slice(), prepared::nam_columns(&values)) {
        return Ok(plan(Kind::Nam, vec![("time", *issued), ("valtime", *valid)], columns));
    }
    if options.role == Some(Role::Input) {
        let weather = with_weather(Named::new(), layout, &values);
        if weather.is_empty() || times.len() > 1 || horizon.is_some() {
            let columns = forecast_columns(layout, &values, horizon);
            return Ok(Plan { kind: Kind::Forecasts, times, columns, warnings: Vec::new() });
        }
        let mut plan = plan(Kind::Weather, vec![("time", times[0].1)], weather);
        plan.add_others(layout, &values, &[]);
        return Ok(plan);
    }

    let power = chosen(layout, options, power::NAME).filter(|at| values.iter().any(|(own, _)| own == at));
    power.map(|at| power::check_chosen(&layout.headers[at])).transpose()?;
    let beside_power: Vec<(usize, &Header)> = values.iter().copied().filter(|(at, _)| Some(*at) != power).collect();
    let mut warnings = Vec::new();
    let mut known = find_irradiance(layout, &beside_power, options, &mut warnings)?;
    let ghi = known.iter().find(|(_, name)| name == "ghi").map(|&(at, _)| &layout.headers[at]);
    if ghi.is_none() && power.is_none() && !layout.has_header {
        let message = "the file has no header row to tell what its columns are. Add one, such as time,ghi,dni, or \
                       choose the GHI column (--ghi-column \"column 2\").";
        return Err(ReadError::new(message).at(layout.first_line).resolved_by("ghi-column"));
    }
    let names_forecast = |header: &Header| header.has(FORECAST_WORDS) || names_horizon(header);
    let has_forecasts = values.iter().any(|(_, header)| names_forecast(header));
    let named_forecast = words(name).iter().any(|word| listed("forecast forecasts prediction predictions fcst", word))
        && !has_forecasts
        && !known.iter().any(|(_, name)| name == "dhi")
        && chosen(layout, options, "ghi").is_none()
        && ghi.is_none_or(|header| !header.has(aliases::MEASURED_WORDS));
    // A publisher of both measurements and forecasts leaves the horizon empty for the former.
    let is_filled = |at: usize| layout.cells(at).any(|cell| number::parse(cell) != Number::Missing);
    let has_horizon = horizon.is_some_and(is_filled);
    // Some archives of observations call their time "valid".
    let is_observed = !has_forecasts && !has_horizon && ghi.is_some_and(|header| header.has(aliases::MEASURED_WORDS));
    if let [(name @ "valid", _)] = times.as_mut_slice()
        && is_observed
        && values.iter().all(|(_, header)| header.has(aliases::MEASURED_WORDS) || aliases::weather(header).is_some())
    {
        *name = "time";
    }
    if options.role == Some(Role::Measurements) {
        times = vec![("time", times[0].1)];
    } else if times[0].0 != "time"
        || has_horizon
        || named_forecast
        || (ghi.is_none() && power.is_none() && has_forecasts)
    {
        let warning = "Taken for a forecast because of its name; if it holds measurements, give it that role.";
        let by_name_alone = named_forecast && ghi.is_some() && times[0].0 == "time" && !has_horizon;
        let warnings = by_name_alone.then(|| warning.into()).into_iter().collect();
        return Ok(Plan {
            kind: Kind::Forecasts,
            times,
            columns: forecast_columns(layout, &values, horizon),
            warnings,
        });
    }

    let has_ghi = ghi.is_some();
    if !has_ghi {
        known.clear();
    }
    known.extend(power.map(|at| (at, power::NAME.to_string())));
    let known = with_weather(known, layout, &values);
    let others = values.iter().filter(|&&(at, _)| !is_text(layout, at) && known.iter().all(|(own, _)| *own != at));
    let kind = match () {
        _ if has_ghi || power.is_some() => Kind::Irradiance,
        _ if known.len() > others.count() || known.len() >= 3 => Kind::Weather,
        _ => Kind::Series,
    };
    let mut reserved = if kind == Kind::Irradiance { IRRADIANCE_COLUMNS.to_vec() } else { Vec::new() };
    reserved.extend(choice(options, power::NAME).filter(|_| kind == Kind::Irradiance).map(|_| power::NAME));
    let mut plan = Plan { warnings, ..plan(kind, times, known) };
    plan.add_others(layout, &values, &reserved);
    Ok(plan)
}

impl Plan {
    /// Adds the columns of numbers that it does not have yet, under their headers unless those are `reserved`.
    fn add_others(&mut self, layout: &Layout, values: &[(usize, &Header)], reserved: &[&str]) {
        for &(at, header) in values.iter().filter(|&&(at, _)| !is_text(layout, at)) {
            if self.columns.iter().all(|column| column.at != at) {
                let is_reserved = reserved.contains(&&*header.text) || WEATHER_COLUMNS.contains(&&*header.text);
                let name =
                    if is_reserved { format!("{} (column {})", header.text, at + 1) } else { header.text.clone() };
                self.columns.push(Column { at, name, content: Content::Other });
            }
        }
    }

    /// The column that was chosen as a plant's power.
    pub fn power(&self) -> Option<&Column> {
        self.columns.iter().find(|column| column.content == Content::Known && column.name == power::NAME)
    }
}

/// The `known` columns, and those of the others that hold weather.
fn with_weather(mut known: Named, layout: &Layout, values: &[(usize, &Header)]) -> Named {
    for name in WEATHER_COLUMNS {
        let fits = |&&(at, header): &&(usize, &Header)| aliases::weather(header) == Some(name) && !is_text(layout, at);
        let found = values.iter().filter(fits).find(|(at, _)| known.iter().all(|(own, _)| own != at));
        known.extend(found.map(|&(at, _)| (at, name.to_string())));
    }
    known
}

/// The column chosen by hand for `role`, if this file has it.
pub fn chosen(layout: &Layout, options: &ReadOptions, role: &str) -> Option<usize> {
    let wanted = choice(options, role)?;
    let place = |same: fn(&str, &str) -> bool| layout.headers.iter().position(|header| same(&header.text, wanted));
    place(|a, b| a == b).or_else(|| place(str::eq_ignore_ascii_case))
}

fn choice<'a>(options: &'a ReadOptions, role: &str) -> Option<&'a str> {
    options.columns.iter().rfind(|(own, _)| own == role).map(|(_, header)| header.trim())
}

fn is_text(layout: &Layout, at: usize) -> bool {
    layout.cells(at).any(|cell| number::parse(cell) == Number::Text)
        && layout.cells(at).all(|cell| number::parse(cell).value().is_none())
}

/// `ghi_15min` or `+2h`.
fn names_horizon(header: &Header) -> bool {
    let is_lead = |word: &String| word.ends_with(['n', 'h']) && parse_minutes(word).is_some();
    header.words.last().is_some_and(is_lead) && (header.words.len() == 1 || header.has("ghi dni"))
}

fn forecast_columns(layout: &Layout, values: &[(usize, &Header)], horizon: Option<usize>) -> Vec<Column> {
    let column = |&(at, header): &(usize, &Header)| {
        let (name, content) = match () {
            _ if horizon == Some(at) => ("horizon".into(), Content::Horizon),
            _ if header.is(aliases::LABEL) && (is_text(layout, at) || header.is(aliases::NUMBERED_LABEL)) => {
                (header.key.clone(), Content::Label)
            }
            _ if is_text(layout, at) => return None,
            _ => (header.text.clone(), Content::Other),
        };
        Some(Column { at, name, content })
    };
    values.iter().filter_map(column).collect()
}
