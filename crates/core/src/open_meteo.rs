//! Open-Meteo's weather forecasts: what to ask it, and its answers as files of inputs. Nothing here sends a request.

use crate::settings::Settings;
use crate::solar::Site;
use crate::time::{DAY, HOUR, MINUTE, Time, format_date, format_time, parse_date};
use crate::{Error, Result};

/// Its licence asks for this wherever its data is shown.
pub const CREDIT: &str = "Weather data by Open-Meteo.com (CC BY 4.0)";
/// Chooses the columns of its files as inputs.
pub const COLUMNS: &str = "open_meteo_*";
/// The largest answer that is read, in bytes. Ten years of past runs take 4 MB.
pub const MOST_BYTES: u64 = 1 << 25;

const FILE_PREFIX: &str = "open-meteo_";
/// Its archive of past runs begins on 2024-01-01.
const FIRST_PAST_RUN: Time = 1_704_067_200;
/// The next day ends up to 48 hours after its issue, so the run of one day before would not have been out in time.
const DAYS_BEFORE: i64 = 2;
/// Its variable, our column, and the factor from its unit to ours. GHI comes first.
const VARIABLES: [(&str, &str, f64); 6] = [
    ("shortwave_radiation", "open_meteo_ghi", 1.0),
    ("direct_normal_irradiance", "open_meteo_dni", 1.0),
    ("temperature_2m", "open_meteo_temperature", 1.0),
    ("wind_speed_10m", "open_meteo_wind_speed", 1.0 / 3.6),
    ("cloud_cover", "open_meteo_cloud_cover", 1.0),
    ("relative_humidity_2m", "open_meteo_humidity", 1.0),
];

/// Which of its forecasts to ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Runs {
    /// Each hour of the days from one time to another, as it was forecast two days before.
    Past(Time, Time),
    /// The newest run, from yesterday to three days ahead.
    Latest,
}

/// One request for one site.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    pub site: Site,
    pub runs: Runs,
}

impl Request {
    pub fn latest(site: Site) -> Self {
        Self { site, runs: Runs::Latest }
    }

    /// The past runs from one time to another; `None` if all that is before its archive begins.
    pub fn past(site: Site, from: Time, to: Time) -> Option<Self> {
        (to >= FIRST_PAST_RUN.max(from)).then(|| Self { site, runs: Runs::Past(from.max(FIRST_PAST_RUN), to) })
    }

    /// The past runs of the weeks up to `now`, which bring a saved model's running means up to date.
    pub fn recent(site: Site, now: Time) -> Option<Self> {
        const RECENT_DAYS: i64 = 60;
        Self::past(site, now - RECENT_DAYS * DAY, now)
    }

    /// A `mirror` such as `http://localhost:8080` takes the place of both of its hosts. The position is rounded to
    /// about a kilometre, which is finer than its models and does not tell a house.
    pub fn address(&self, mirror: Option<&str>) -> String {
        let (host, period) = match self.runs {
            Runs::Latest => ("https://api.open-meteo.com", "past_days=1&forecast_days=4".into()),
            Runs::Past(from, to) => (
                "https://previous-runs-api.open-meteo.com",
                format!("start_date={}&end_date={}", format_date(from), format_date(to)),
            ),
        };
        let host = mirror.map_or(host, |mirror| mirror.trim_end_matches('/').trim_end_matches("/v1/forecast"));
        let Site { latitude, longitude, .. } = self.site;
        let hourly = VARIABLES.map(|(name, ..)| self.variable(name)).join(",");
        format!(
            "{host}/v1/forecast?latitude={latitude:.2}&longitude={longitude:.2}&hourly={hourly}&{period}&timezone=GMT"
        )
    }

    /// The name of the file that [`Self::to_csv`] makes. The reader takes the position from it.
    pub fn file_name(&self) -> String {
        let runs = if self.runs == Runs::Latest { "latest" } else { "past" };
        format!("{FILE_PREFIX}{runs}_lat{:.2}_lon{:.2}.csv", self.site.latitude, self.site.longitude)
    }

    /// An answer as a file of forecasts with issue times, given its HTTP `status` and when it was `fetched`. Its numbers
    /// are whole and its times state their zone, so that no setting for a station's own files can change them.
    pub fn to_csv(&self, status: u16, answer: &str, fetched: Time) -> Result<String> {
        let failure = |what: String| Error::new(format!("Open-Meteo {what}."), "Try again later.");
        let reason = || value_of(answer, "reason").and_then(|rest| rest.strip_prefix('"')?.split('"').next());
        let reason =
            reason().map(|text| format!(" ({})", text.chars().take(200).collect::<String>())).unwrap_or_default();
        match status {
            429 => return Err(failure(format!("has had too many requests from this address{reason}"))),
            200 if reason.is_empty() => {}
            _ => return Err(failure(format!("answered with status {status}{reason}"))),
        }
        let hourly = value_of(answer, "hourly").unwrap_or_default();
        let offset =
            value_of(answer, "utc_offset_seconds").and_then(|rest| rest.split([',', '}']).next()?.trim().parse().ok());
        let times: Option<Vec<Time>> = array(hourly, "time").and_then(|times| times.map(parse_time).collect());
        let unreadable = || {
            failure(
                if answer.trim().is_empty() { "sent an empty answer" } else { "sent something that is no forecast" }
                    .into(),
            )
        };
        let times = times.filter(|_| answer.trim_end().ends_with('}')).ok_or_else(unreadable)?;
        let columns = VARIABLES.map(|(name, _, factor)| {
            let number =
                |text: &str| text.parse::<f64>().ok().filter(|value| value.abs() < 1e6).map(|value| value * factor);
            array(hourly, &self.variable(name)).map(|cells| cells.map(number).collect::<Vec<_>>()).unwrap_or_default()
        });
        if columns[0].len() != times.len() || !columns[0].iter().flatten().any(|ghi| *ghi > 0.0) {
            return Err(failure("has no forecast of sunlight for this place and time".into()));
        }

        let mut csv = format!("issued,valid (end),{}\n", VARIABLES.map(|(_, name, _)| name).join(","));
        for (row, time) in times.into_iter().enumerate().filter(|(row, _)| columns[0][*row].is_some()) {
            let valid = time - offset.map_or(0, |seconds: i32| i64::from(seconds));
            let issued = if self.runs == Runs::Latest { fetched } else { valid - DAYS_BEFORE * DAY };
            csv += &format!("{}Z,{}Z", format_time(issued), format_time(valid));
            for value in columns.iter().map(|column| column.get(row).copied().flatten()) {
                csv += &value.map_or(",".into(), |value| format!(",{}", value.round() as i64));
            }
            csv.push('\n');
        }
        Ok(csv)
    }

    fn variable(&self, name: &str) -> String {
        if self.runs == Runs::Latest { name.into() } else { format!("{name}_previous_day{DAYS_BEFORE}") }
    }
}

/// Whether a file of this name was made by [`Request::to_csv`].
pub fn is_file(name: &str) -> bool {
    base_name(name).starts_with(FILE_PREFIX) && name.contains("_lat")
}

/// The same, from [`Runs::Latest`].
pub fn is_latest_file(name: &str) -> bool {
    is_file(name) && base_name(name)[FILE_PREFIX.len()..].starts_with("latest")
}

/// Whether a column of this name is of its files.
pub fn is_column(name: &str) -> bool {
    crate::columns::matches(COLUMNS, name)
}

/// Makes the columns of its files inputs.
pub fn choose_columns(settings: &mut Settings) {
    if !settings.input_columns.iter().any(|pattern| pattern == COLUMNS) {
        settings.input_columns.push(COLUMNS.into());
    }
}

fn base_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// The JSON from the value of the first member of this name on. The answer is flat, so a search is enough, and is far
/// smaller in the page than a parser.
fn value_of<'a>(json: &'a str, name: &str) -> Option<&'a str> {
    let key = format!("\"{name}\"");
    let values = json.match_indices(&key).filter_map(|(at, _)| json[at + key.len()..].trim_start().strip_prefix(':'));
    values.map(str::trim_start).next()
}

/// The items of an array of numbers or plain strings, without their quotes.
fn array<'a>(json: &'a str, name: &str) -> Option<impl Iterator<Item = &'a str> + use<'a>> {
    let (items, _) = value_of(json, name)?.strip_prefix('[')?.split_once(']')?;
    Some(items.split(',').map(|item| item.trim().trim_matches('"')).filter(|item| !item.is_empty()))
}

/// `2025-06-01T13:00`.
fn parse_time(text: &str) -> Option<Time> {
    let (date, clock) = text.split_once('T')?;
    let mut parts = clock.split(':').map(|part| part.parse::<u8>().ok().map(i64::from));
    Some(parse_date(date)? + parts.next()?? * HOUR + parts.next()?? * MINUTE)
}
