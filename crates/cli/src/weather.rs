//! Weather forecasts from Open-Meteo, as further input files. The last good answer of each kind is kept on disk.

use std::io::Cursor;
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Context, Result, anyhow, ensure};
use folsom::open_meteo::{self, Request};
use folsom::time::{DAY, Time};
use folsom::{Content, Files, LoadedFile, Settings, Station};
use folsom_core::Kind;
use folsom_core::solar::Site;

use crate::{fetch, output};

#[derive(clap::Args)]
#[command(next_help_heading = "Weather forecasts")]
pub(crate) struct WeatherFlags {
    /// Fetch weather forecasts as inputs. This sends the site's position, to about a kilometre, to the service
    #[arg(long, value_enum, value_name = "SERVICE")]
    weather: Option<Service>,
    /// A server to ask in place of the service's own, such as http://localhost:8080
    #[arg(long, value_name = "URL", requires = "weather")]
    weather_address: Option<String>,
    /// The folder that keeps the last forecasts, for when the service fails [default: ~/.cache/folsom]
    #[arg(long, value_name = "DIR", requires = "weather")]
    weather_cache: Option<PathBuf>,
    /// Give up when the service has sent nothing for this long
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    weather_timeout: u32,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Service {
    OpenMeteo,
}

/// A file of forecasts.
pub(crate) struct Fetched {
    pub file: LoadedFile,
    /// Why it is an earlier answer, if it is.
    pub failure: Option<String>,
}

impl WeatherFlags {
    pub(crate) fn is_wanted(&self) -> bool {
        self.weather.is_some()
    }

    /// If a service is chosen, adds its past runs for the days of the measurements, and makes them inputs.
    pub(crate) fn add_past_runs(&self, files: &mut Files, settings: &mut Settings) -> Result<()> {
        if !self.is_wanted() {
            return Ok(());
        }
        let station = Station::new(files.tables.clone(), settings.clone(), None);
        let site = site_of(&station)?;
        let span = station.dataset().table(&Kind::Irradiance).and_then(|table| table.span());
        let (first, last) =
            span.context("--weather needs measurements. If the file holds power, name its column (--target).")?;
        let request = Request::past(site, first, (last + 2 * DAY).min(now())).context(
            "Open-Meteo's past runs begin in 2024, after these measurements end. Bring your own forecasts (--inputs).",
        )?;
        let fetched = self.fetch(request, "training")?;
        fetched.failure.iter().for_each(output::warn);
        files.tables.push(fetched.file);
        open_meteo::choose_columns(settings);
        output::note(format!("{}.", open_meteo::CREDIT));
        Ok(())
    }

    pub(crate) fn latest(&self, site: Site) -> Result<Fetched> {
        self.fetch(Request::latest(site), "live")
    }

    /// The past runs of the last weeks, which a saved model compares the latest run with.
    pub(crate) fn recent(&self, site: Site) -> Result<Fetched> {
        let request = Request::recent(site, now()).context("This computer's clock is years behind.")?;
        self.fetch(request, "live")
    }

    /// Asks once, since a scheduled job comes again by itself. `purpose` names the folder in the cache.
    fn fetch(&self, request: Request, purpose: &str) -> Result<Fetched> {
        let name = request.file_name();
        let kept = self.cache().map(|folder| folder.join(purpose).join(&name));
        match self.ask(request) {
            Ok(csv) => {
                let keeping = kept.map(|path| output::write(&path, |sink| sink.write_all(csv.as_bytes())));
                if let Some(Err(error)) = keeping {
                    output::warn(format!("The weather forecast could not be kept for later: {error:#}"));
                }
                Ok(Fetched { file: read(&name, csv.into())?, failure: None })
            }
            Err(error) => {
                let Some(file) = kept.and_then(|path| read(&name, std::fs::read(path).ok()?).ok()) else {
                    return Err(error);
                };
                Ok(Fetched { file, failure: Some(format!("{error:#} Its last answer is used instead.")) })
            }
        }
    }

    fn ask(&self, request: Request) -> Result<String> {
        let address = request.address(self.weather_address.as_deref());
        let unreachable = |error: ureq::Error| anyhow!("Open-Meteo gave no answer ({error}). Try again later.");
        let call = fetch::agent(self.weather_timeout).get(&address).config().http_status_as_error(false).build().call();
        let mut response = call.map_err(unreachable)?;
        let body =
            response.body_mut().with_config().limit(open_meteo::MOST_BYTES).read_to_vec().map_err(unreachable)?;
        Ok(request.to_csv(response.status().as_u16(), &String::from_utf8_lossy(&body), now())?)
    }

    fn cache(&self) -> Option<PathBuf> {
        let set = |name: &str| std::env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
        let usual =
            || set("XDG_CACHE_HOME").or(set("LOCALAPPDATA")).or(std::env::home_dir().map(|home| home.join(".cache")));
        self.weather_cache.clone().or_else(|| Some(usual()?.join("folsom")))
    }
}

/// The site to ask about. Folsom's, which stands in where none is given, would give a forecast for the wrong place.
pub(crate) fn site_of(station: &Station) -> Result<Site> {
    ensure!(!station.is_simulated(), "Real weather forecasts say nothing of simulated data. Name your own files.");
    ensure!(station.has_site(), "--weather needs the site. Give its latitude and longitude (--lat, --lon).");
    Ok(station.site)
}

pub(crate) fn now() -> Time {
    SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).map_or(0, |since| since.as_secs() as Time)
}

fn read(name: &str, csv: Vec<u8>) -> Result<LoadedFile> {
    match folsom::read(name, Cursor::new(csv), &Settings::default(), &mut |_| true).pop().transpose()? {
        Some(Content::Table(file)) => Ok(file),
        _ => Err(anyhow!("{name} is not a table.")),
    }
}
