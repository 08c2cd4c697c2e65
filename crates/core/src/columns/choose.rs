//! Which columns the settings make inputs, and when each became known.

use super::{InputColumn, TimedValue, Timing};
use crate::settings::Settings;
use crate::solar::Site;
use crate::time::{HOUR, MINUTE, Time, parse_minutes};
use crate::{DataFile, Dataset, Error, Input, Kind, LoadedFile, MAX_HORIZON, Result, Role, Target};

/// Each column gives several features, and the linear models need memory by the square of those.
const MOST_COLUMNS: usize = 100;
/// The columns that say when a row is for.
const KEYS: [&str; 3] = ["issued", "valid", "horizon"];
/// NAM's runs are published within about this many seconds of their start.
const NAM_DELAY: i64 = 3 * HOUR;

/// How long before their time the values of some columns were known.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InputLead {
    /// Empty stands for every column that no other lead names.
    pub pattern: String,
    pub minutes: u32,
}

impl InputLead {
    /// Reads `40h`, `2d` or `nwp_*=40h`. A bare number could be hours or minutes, so only 0 is taken.
    pub fn parse(text: &str) -> Option<Self> {
        let (pattern, length) = text.rsplit_once('=').map_or(("", text), |(pattern, length)| (pattern, length.trim()));
        let minutes = match length.strip_suffix('d') {
            Some(days) => days.trim().parse::<u32>().ok()?.checked_mul(24 * 60)?,
            None => parse_minutes(length).filter(|&minutes| minutes == 0 || length.ends_with(['h', 'n']))?,
        };
        (minutes <= MAX_HORIZON).then(|| Self { pattern: pattern.trim().into(), minutes })
    }
}

impl std::fmt::Display for InputLead {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        if !self.pattern.is_empty() {
            write!(out, "{}=", self.pattern)?;
        }
        if self.minutes.is_multiple_of(60) {
            write!(out, "{}h", self.minutes / 60)
        } else {
            write!(out, "{}min", self.minutes)
        }
    }
}

/// Whether a name fits a pattern, in any case of letters. `*` stands for any text, and `?` for any one character.
pub fn matches(pattern: &str, name: &str) -> bool {
    let name: Vec<char> = name.to_lowercase().chars().collect();
    // Whether the pattern so far can stand for the name's first so many characters.
    let mut reached = vec![false; name.len() + 1];
    reached[0] = true;
    for wanted in pattern.to_lowercase().chars() {
        if wanted == '*' {
            (1..reached.len()).for_each(|length| reached[length] |= reached[length - 1]);
        } else {
            for length in (1..reached.len()).rev() {
                reached[length] = reached[length - 1] && (wanted == '?' || wanted == name[length - 1]);
            }
            reached[0] = false;
        }
    }
    reached[name.len()]
}

/// Whether a column of a file's table can be an input.
pub fn is_choosable(file: &DataFile, name: &str) -> bool {
    match file.kind {
        Kind::Forecasts => !KEYS.contains(&name),
        Kind::Irradiance => !(file.has_power() && name == Target::POWER.name),
        Kind::Weather | Kind::Series => true,
        _ => false,
    }
}

/// The columns that the settings name, and all those of the files whose role is that of an input. Columns of one name
/// in several files are one input.
pub fn choose(files: &[LoadedFile], settings: &Settings, site: Site) -> Result<Vec<InputColumn>> {
    let mut chosen: Vec<(&str, Timing, Vec<TimedValue>)> = Vec::new();
    let mut unmatched: Vec<&String> = settings.input_columns.iter().collect();
    let mut files: Vec<&LoadedFile> = files.iter().collect();
    files.sort_by_key(|file| &file.data.name);
    for loaded in &files {
        let file = &*loaded.data;
        // Measured weather has a way of its own into the models.
        let is_all_input = loaded.read_as.as_ref().is_some_and(|read_as| read_as.role == Some(Role::Input))
            && (file.kind != Kind::Weather || !settings.input_leads.is_empty());
        for (name, values) in file.table.iter().filter(|(name, _)| is_choosable(file, name)) {
            let header = file.header_of(name);
            let fits = |pattern: &str| matches(pattern, header) || matches(pattern, name);
            if !is_all_input && !settings.input_columns.iter().any(|pattern| fits(pattern)) {
                continue;
            }
            unmatched.retain(|pattern| !fits(pattern));
            let lead = settings.input_leads.iter().rfind(|lead| fits(&lead.pattern));
            let lead = lead.or(settings.input_leads.iter().rfind(|lead| lead.pattern.is_empty()));
            let (timing, rows) = timed(file, header, values, lead.map_or(0, |lead| lead.minutes))?;
            match chosen.iter_mut().find(|(other, ..)| *other == header) {
                Some((_, own, earlier)) if *own == timing => earlier.extend(rows),
                Some(_) => return Err(mixed_timing(header)),
                None => chosen.push((header, timing, rows)),
            }
        }
    }
    if let Some(pattern) = unmatched.first() {
        return Err(no_such_column(pattern, &files));
    } else if chosen.len() > MOST_COLUMNS {
        let cause = format!("{} columns are chosen as inputs, over the limit of {MOST_COLUMNS}.", chosen.len());
        return Err(Error::new(cause, "Choose fewer (--inputs)."));
    }
    chosen.sort_by_key(|(name, ..)| *name);
    Ok(chosen.into_iter().map(|(name, timing, rows)| InputColumn::new(name, timing, rows, site)).collect())
}

/// A column's values with their times. `lead` is in minutes.
fn timed(file: &DataFile, header: &str, values: &[f64], lead: u32) -> Result<(Timing, Vec<TimedValue>)> {
    let table = &file.table;
    let [issued, valid, horizon] = KEYS.map(|key| table.column(key).filter(|_| file.kind == Kind::Forecasts));
    if issued.is_some() && valid.is_none() && horizon.is_none() {
        return Err(Error::new(
            format!("{} says when {header} was issued, but not which time it is for.", file.name),
            "Give it a column of valid times or of horizons.",
        ));
    }
    let times = |row: usize| {
        let time = table.times[row];
        let ahead = || horizon.map(|minutes| minutes[row] * MINUTE as f64).filter(|ahead| ahead.abs() < 1e9);
        Some(match (issued, valid, horizon) {
            (Some(issued), Some(_), _) => (time, issued[row].is_finite().then_some(issued[row] as Time)?),
            (None, Some(_), Some(_)) => (time, time - ahead()? as i64),
            (_, None, Some(_)) => (time + ahead()? as i64, time),
            _ => (time, time - i64::from(lead) * MINUTE),
        })
    };
    let present = (0..table.len()).filter(|&row| values[row].is_finite());
    let rows = present.filter_map(|row| times(row).map(|(end, known)| (end, known, values[row] as f32)));
    let timing = match lead {
        _ if issued.is_some() || horizon.is_some() => Timing::Issued,
        0 => Timing::Measured,
        _ => Timing::Ahead(lead),
    };
    Ok((timing, rows.collect()))
}

/// The station's weather or the nearest NAM node as columns, for a range that takes every input in that form.
pub fn of_named(input: Input, dataset: &Dataset, site: Site) -> Vec<InputColumn> {
    let measured = |(name, values): (&str, &crate::Column), times: &[Time]| {
        let rows = times.iter().zip(values.iter()).filter(|(_, value)| value.is_finite());
        InputColumn::new(name, Timing::Measured, rows.map(|(&end, &value)| (end, end, value as f32)).collect(), site)
    };
    let of_nam = |name: &str| {
        let mut rows = Vec::new();
        for table in dataset.nam_nodes(site).first()?.files.iter().map(|file| &file.table) {
            let (valid, values) = table.column("valtime").zip(table.column(name))?;
            let present = (0..table.len()).filter(|&row| valid[row].is_finite() && values[row].is_finite());
            // Its values are for instants, which are the middles of their hours.
            rows.extend(
                present.map(|row| (valid[row] as Time + HOUR / 2, table.times[row] + NAM_DELAY, values[row] as f32)),
            );
        }
        Some(InputColumn::new(&format!("NAM {name}"), Timing::Issued, rows, site))
    };
    match input {
        Input::Weather => {
            let weather = dataset.weather().unwrap_or_default();
            weather.iter().map(|column| measured(column, &weather.times)).collect()
        }
        Input::Nam => ["dwsw", "cloud_cover", "temperature", "rel_humidity"].into_iter().filter_map(of_nam).collect(),
        _ => Vec::new(),
    }
}

fn mixed_timing(header: &str) -> Error {
    Error::new(
        format!("The input {header} has issue times in one file, and none in another."),
        "Rename one of the two columns, or load only one of the files.",
    )
}

fn no_such_column(pattern: &str, files: &[&LoadedFile]) -> Error {
    const MOST_LISTED: usize = 20;
    let mut names: Vec<&str> = Input::ALL.iter().map(|input| input.name()).collect();
    for file in files.iter().map(|file| &*file.data) {
        for name in file.table.names.iter().filter(|name| is_choosable(file, name)) {
            let header = file.header_of(name);
            names.extend((!names.contains(&header) && names.len() < MOST_LISTED).then_some(header));
        }
    }
    Error::new(format!("There is no input “{pattern}” (--inputs)."), format!("Use any of {}.", names.join(", ")))
}
